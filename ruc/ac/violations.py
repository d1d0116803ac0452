"""The limits that an hour breaks in AC, before and after outages."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from ruc.ac.network import AcNetwork, SwitchedAcGrid
from ruc.ac.opf.point import OperatingPoint
from ruc.ac.power_flow import AfterOutages, PowerFlows
from ruc.ac.security import VIOLATION_TOLERANCE_MW, bounds_mw
from ruc.ac.set_points import SetPoints
from ruc.network.limits import Limit
from ruc.network.states import NO_OUTAGE, Rating, State
from ruc.runtime.step_options import AcOptions

STATES_AT_ONCE = 128
VOLTAGE_TOLERANCE_PU = 1e-6
"""A unit that holds its voltage at the limit does not pass it."""


class Violation(NamedTuple):
    outage: int
    kind: str
    element: int
    """A bus for ``voltage`` and ``support``, and a line or an interface for an overload."""
    value: float
    limit: float
    waits: bool = False
    """Whether it is in the state that waits for the outage's remedy."""


class SecurityAnalysis(NamedTuple):
    """An hour's operating point under one topology, with the limits that it breaks in each state."""

    point: OperatingPoint
    violations: list[Violation]


def intact_analysis(network: AcNetwork, point: OperatingPoint) -> SecurityAnalysis:
    """The violations in the OPF itself. An ``lodf_overload`` is of the real flow after an outage."""
    limit_mva = network.hour.limit_mva[Rating.NORMAL]
    found = [
        Violation(NO_OUTAGE, "support", bus, point.support_mvar[bus], 0.0)
        for bus in np.flatnonzero(point.support_mvar).tolist()
    ]
    found += [
        Violation(NO_OUTAGE, "overload", line, point.loading_mva[line], limit_mva[line])
        for line in np.flatnonzero(point.loading_mva > limit_mva + VIOLATION_TOLERANCE_MW).tolist()
    ]
    allowed_mw = bounds_mw(network.switched, network.hour.ratings, point.limits)
    for limit, flow_mw, most_mw in zip(point.limits, point.limit_flows_mw, allowed_mw, strict=True):
        if flow_mw > most_mw + VIOLATION_TOLERANCE_MW:
            kind = "lodf_overload" if limit.monitor < network.hour.grid.line_count else "interface"
            found.append(Violation(limit.outage, kind, limit.monitor, flow_mw, most_mw, limit.waits))
    return SecurityAnalysis(point, found)


def in_batches(states: Sequence[State]) -> list[Sequence[State]]:
    return [states[first : first + STATES_AT_ONCE] for first in range(0, len(states), STATES_AT_ONCE)]


def outage_violations(flows: PowerFlows, states: Sequence[State], options: AcOptions) -> list[Violation]:
    return violations_in(flows.solve(states), flows.network, states, options)


def violations_in(
    after: AfterOutages, network: SwitchedAcGrid, states: Sequence[State], options: AcOptions
) -> list[Violation]:
    found = [
        Violation(states[row].outage, "no_solution", -1, np.nan, np.nan, states[row].waits)
        for row in np.flatnonzero(~after.solved).tolist()
    ]
    nearest_pu = np.clip(after.voltage_pu, options.outage_min_voltage, options.outage_max_voltage)
    limit_mva = network.hour.limit_mva[[state.rating for state in states]]
    for kind, values, limits, is_broken in (
        (
            "voltage",
            after.voltage_pu,
            nearest_pu,
            np.abs(after.voltage_pu - nearest_pu) > VOLTAGE_TOLERANCE_PU,
        ),
        ("overload", after.loading_mva, limit_mva, after.loading_mva > limit_mva + VIOLATION_TOLERANCE_MW),
    ):
        found += [
            Violation(
                states[row].outage,
                kind,
                element,
                values[row, element],
                limits[row, element],
                states[row].waits,
            )
            for row, element in np.argwhere(is_broken).tolist()
        ]
    return sorted(found)


def after_every_outage(network: SwitchedAcGrid, point: SetPoints, options: AcOptions) -> list[Violation]:
    """The violations after all the outages, or none if those are not run in AC."""
    flows, states = PowerFlows(network, point), network.outage_states if options.runs_outages else []
    return [each for batch in in_batches(states) for each in outage_violations(flows, batch, options)]


def loading_pct(network: AcNetwork, point: OperatingPoint, limit: Limit, options: AcOptions) -> float:
    """A line's MVA against its rating. NaN for an interface, and after an outage that is not run in AC."""
    state = limit.state(network.topology)
    if limit.monitor >= len(point.loading_mva) or not (state.is_intact or options.runs_outages):
        return np.nan
    loading_mva = (
        point.loading_mva if state.is_intact else PowerFlows(network, point).solve([state]).loading_mva[0]
    )
    rating_mva = network.hour.limit_mva[state.rating, limit.monitor]
    return float(100 * loading_mva[limit.monitor] / rating_mva) if 0 < rating_mva < inf else np.nan
