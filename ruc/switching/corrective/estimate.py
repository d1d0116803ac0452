"""A remedy's next steps, ranked by a linear estimate: the AC flows so far, plus each step's change in DC."""

from collections.abc import Iterable

import numpy as np

from ruc.ac.network import SwitchedAcGrid
from ruc.ac.power_flow import AfterOutages
from ruc.network.states import Rating
from ruc.network.topology import Action, Remedy
from ruc.switching.corrective.held import HeldHour


def by_estimate(
    hour: HeldHour, network: SwitchedAcGrid, remedy: Remedy, solved: AfterOutages, actions: Iterable[Action]
) -> list[Action]:
    """The actions that cut nothing off, by the overload that is left and then by the highest loading."""
    (voltage_pu,), (loading_mva,), (flow_mw,) = solved
    own, limit_mva = slice(len(flow_mw)), network.hour.limit_mva[Rating.EMERGENCY]
    divisor, _ = network.circuit.rated_voltages(voltage_pu[network.from_bus], voltage_pu[network.to_bus])
    reactive_squared = np.maximum(loading_mva**2 - (flow_mw / divisor) ** 2, 0)
    before = hour.after(remedy)
    offset_mw, scores = flow_mw - (before.flows_mw * before.closed)[own], {}
    for action in actions:
        longer = Remedy(remedy.outage, remedy.steps.adding(action))
        if hour.switched.can_take(longer):
            after = hour.after(longer)
            estimate_mva = np.sqrt(((after.flows_mw[own] + offset_mw) / divisor) ** 2 + reactive_squared)
            shares = after.closed[own] * estimate_mva / np.where(limit_mva > 0, limit_mva, np.inf)
            highest = shares[hour.excused[own] == 0].max(initial=0)
            scores[action] = round(np.maximum(shares - 1, 0).sum(), 4), round(highest, 4)
    return sorted(scores, key=scores.__getitem__)
