"""An hour's states after outages and remedies in AC, by power flows from its held set-points."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ruc.ac.hour import AcGrid
from ruc.ac.network import SwitchedAcGrid
from ruc.ac.power_flow import AfterOutages, PowerFlows
from ruc.ac.set_points import SetPoints
from ruc.ac.support import nearest_buses, weak_buses
from ruc.ac.violations import Violation, outage_violations, violations_in
from ruc.network.limits import Limit
from ruc.network.states import Rating, State
from ruc.network.topology import UNSWITCHED, Action, OpenLine, Remedy, ShuntOff
from ruc.runtime.step_options import AcOptions
from ruc.switching.corrective.cures import UNSOLVED, Violations
from ruc.switching.corrective.effect import Effect, loadings_pct, status_of
from ruc.switching.corrective.held import HeldHour, Screen

UNSOLVED_AMOUNT = 1e3
"""The size of a lack of a power flow, beside overloads as shares of their ratings and voltages in p.u."""


@dataclass(frozen=True, eq=False)
class AcJudge:
    hour: HeldHour
    """The same dispatch in DC, for the rules on a remedy and for the screening."""
    grid: AcGrid
    set_points: SetPoints
    options: AcOptions
    switches_shunts: bool
    model = "AC"

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_flows"}

    @cached_property
    def _flows(self) -> PowerFlows:
        return PowerFlows(SwitchedAcGrid(self.grid, self.hour.topology), self.set_points)

    def _solve(self, remedy: Remedy) -> tuple[AfterOutages, list[Violation]]:
        states = [State(self.hour.topology.adding(*remedy.steps), remedy.outage, Rating.EMERGENCY)]
        after = self._flows.solve(states)
        return after, violations_in(after, self._flows.network, states, self.options)

    def _loadings(self, after: AfterOutages) -> np.ndarray:
        return after.loadings(self.grid.limit_mva[Rating.EMERGENCY])[0]

    def breaking(self, outages: Sequence[int]) -> Iterable[int]:
        states = [State.of(self.hour.topology, each) for each in outages]
        return dict.fromkeys(each.outage for each in outage_violations(self._flows, states, self.options))

    def violations(self, remedy: Remedy) -> Violations | None:
        if self.hour.after_if_allowed(remedy) is None:
            return None
        after, found = self._solve(remedy)
        if not after.solved[0]:
            return Violations({UNSOLVED: UNSOLVED_AMOUNT}, np.inf)
        amounts = {
            (each.kind, each.element): abs(each.value - each.limit) / max(each.limit, 1.0) for each in found
        }
        return Violations(amounts, self._loadings(after).max())

    def candidates(self, remedy: Remedy, screen: Screen) -> list[Action]:
        """The screened actions for overloads. For a voltage, the shunts nearby and the lines at its bus."""
        network, (_, found) = self._flows.network, self._solve(remedy)
        signs = np.where(self.hour.after(remedy).flows_mw < 0, -1, 1).tolist()
        overloads = {
            Limit.intact(each.element, signs[each.element]): each.value - each.limit
            for each in found
            if each.kind == "overload"
        }
        actions = self.hour.candidates(remedy, screen, overloads) if overloads else []
        if not (
            worst := _worst_voltage(found) or next((each for each in found if each.kind == UNSOLVED), None)
        ):
            return actions
        weak = weak_buses(network, remedy.outage, worst.kind, worst.element)
        nodes = np.flatnonzero(self.grid.circuit.shunt.imag * self.switches_shunts)
        near = nearest_buses(network, weak, set(network.bar_of_node[nodes].tolist()))
        shunts = nodes[np.isin(network.bar_of_node[nodes], near)].tolist()
        lines = np.flatnonzero(np.isin([network.from_bus, network.to_bus], weak).any(axis=0)).tolist()
        return [*actions, *map(ShuntOff, shunts), *map(OpenLine, lines)]

    def effect(self, remedy: Remedy) -> Effect:
        before, broken = self._solve(Remedy(remedy.outage, UNSWITCHED))
        after, left = self._solve(remedy) if remedy.steps else (before, broken)
        waiting = [State.of(self.hour.topology, remedy.outage, waits=True)]
        until_then = violations_in(before, self._flows.network, waiting, self.options)
        # A voltage has no short-term limit, but a collapse leaves no time to act.
        in_time = all(each.kind == "voltage" for each in until_then)
        effect = Effect(
            status_of(remedy, cures=not left, in_time=in_time), highest_pct=100 * self._loadings(after).max()
        )
        if worst := _worst_voltage(broken):
            bus = int(self._flows.network.bus_of_bar[worst.element])
            effect = effect._replace(
                bus=bus, before_pu=worst.value, after_pu=after.voltage_pu[0, worst.element]
            )
        elif not before.solved[0] and after.solved[0]:
            effect = effect._replace(after_pu=after.voltage_pu[0, np.abs(after.voltage_pu[0] - 1).argmax()])
        if any(each.kind == "overload" for each in broken):
            monitor, before_pct, after_pct, _ = loadings_pct(self._loadings(before), self._loadings(after))
            effect = effect._replace(monitor=monitor, before_pct=before_pct, after_pct=after_pct)
        return effect


def _worst_voltage(found: Sequence[Violation]) -> Violation | None:
    voltages = (each for each in found if each.kind == "voltage")
    return max(voltages, key=lambda each: round(abs(each.value - each.limit), 6), default=None)
