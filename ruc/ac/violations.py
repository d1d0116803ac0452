"""The limits that an hour breaks in AC, before and after outages."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from ruc.ac.network import AcNetwork
from ruc.ac.power_flow import PowerFlows
from ruc.ac.security import bounds_mw
from ruc.ac.soft_opf import NOISE_MW, SetPoints
from ruc.network.limits import Limit
from ruc.network.states import NO_OUTAGE
from ruc.runtime.step_options import AcOptions

OUTAGES_AT_ONCE = 128
NOISE_PU = 1e-6
"""A unit that holds its voltage at the limit does not pass it."""


class Violation(NamedTuple):
    outage: int
    kind: str
    element: int
    """A bus for ``voltage`` and ``support``, and a line or an interface for an overload."""
    value: float
    limit: float


def intact_violations(network: AcNetwork, point: SetPoints) -> list[Violation]:
    """Those of the OPF. ``lodf_overload`` is of the real flow after an outage, and of any on an interface."""
    limit_mva, allowed_mw = (
        network.hour.limit_mva[0],
        bounds_mw(network.switched, network.hour.ratings, point.limits),
    )
    found = [
        Violation(NO_OUTAGE, "support", bus, point.support_mvar[bus], 0.0)
        for bus in np.flatnonzero(point.support_mvar).tolist()
    ]
    found += [
        Violation(NO_OUTAGE, "overload", line, point.loading_mva[line], limit_mva[line])
        for line in np.flatnonzero(point.loading_mva > limit_mva + NOISE_MW).tolist()
    ]
    for limit, flow_mw, most_mw in zip(point.limits, point.limit_flows_mw, allowed_mw, strict=True):
        if flow_mw > most_mw + NOISE_MW:
            kind = "lodf_overload" if limit.monitor < network.hour.grid.line_count else "interface"
            found.append(Violation(limit.outage, kind, limit.monitor, flow_mw, most_mw))
    return found


def outages_of(network: AcNetwork) -> list[int]:
    """Those that take a line in service. One whose lines are open leaves the hour as it is."""
    return [outage for outage, lines in enumerate(network.hour.grid.outages) if lines]


def in_batches(outages: Sequence[int]) -> list[Sequence[int]]:
    return [outages[first : first + OUTAGES_AT_ONCE] for first in range(0, len(outages), OUTAGES_AT_ONCE)]


def outage_violations(flows: PowerFlows, outages: Sequence[int], options: AcOptions) -> list[Violation]:
    after, limit_mva = flows.after(outages), flows.network.hour.limit_mva[1]
    found = [
        Violation(outage, "no_solution", -1, np.nan, np.nan)
        for outage in after.outages[~after.solved].tolist()
    ]
    nearest_pu = np.clip(after.voltage_pu, options.outage_min_voltage, options.outage_max_voltage)
    for row, bus in np.argwhere(np.abs(after.voltage_pu - nearest_pu) > NOISE_PU).tolist():
        found.append(
            Violation(outages[row], "voltage", bus, after.voltage_pu[row, bus], nearest_pu[row, bus])
        )
    for row, line in np.argwhere(after.loading_mva > limit_mva + NOISE_MW).tolist():
        found.append(Violation(outages[row], "overload", line, after.loading_mva[row, line], limit_mva[line]))
    return sorted(found)


def loading_pct(network: AcNetwork, point: SetPoints, limit: Limit, options: AcOptions) -> float:
    """A line's MVA against its rating. NaN for an interface, and after an outage that is not run in AC."""
    is_intact = limit.outage == NO_OUTAGE
    if limit.monitor >= len(point.loading_mva) or not (is_intact or options.runs_outages):
        return np.nan
    loading_mva = (
        point.loading_mva if is_intact else PowerFlows(network, point).after([limit.outage]).loading_mva[0]
    )
    rating_mva = network.hour.limit_mva[int(not is_intact), limit.monitor]
    return float(100 * loading_mva[limit.monitor] / rating_mva) if 0 < rating_mva < inf else np.nan
