"""Q-V analysis: the reactive support with which an outage passes, by power flows with a further source."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ruc.ac.network import AcNetwork, Source, SwitchedAcGrid
from ruc.ac.opf.point import OperatingPoint
from ruc.ac.power_flow import PowerFlows
from ruc.ac.violations import Violation, outage_violations
from ruc.runtime.step_options import AcOptions

NEAREST_BUSES = 3
"""The buses that are tried for an outage. Reactive power does not travel far."""
LEAST_MVAR, MOST_MVAR = 1.0, 1_000.0
PRECISION = 1.1
"""The factor by which a bisection's answer may exceed the least support."""


def violations_with(
    source: Source | None,
    network: AcNetwork,
    point: OperatingPoint,
    outages: Iterable[int],
    options: AcOptions,
    more_mw: Mapping[int, float] = {},
) -> list[Violation]:
    """The violations after some outages, with a source that holds its bus at the voltage that it had."""
    injection_mva = point.injection_mva.copy()
    injection_mva[list(more_mw)] += list(more_mw.values())
    flows = PowerFlows(
        AcNetwork(network.hour, network.topology, source), replace(point, injection_mva=injection_mva)
    )
    return outage_violations(
        flows, [state for each in sorted(outages) for state in network.states_of(each)], options
    )


def least_condenser(passes: Callable[[Source], bool], buses: Sequence[int]) -> Source | None:
    """The smallest synchronous condenser that passes a test at any one of some buses, by bisection."""
    best = None
    for bus in dict.fromkeys(buses):
        failing_mvar, passing_mvar = LEAST_MVAR / PRECISION, best.max_mvar / PRECISION if best else MOST_MVAR
        if passing_mvar < LEAST_MVAR or not passes(Source.condenser(bus, passing_mvar)):
            continue
        while passing_mvar > PRECISION * failing_mvar:
            if passes(Source.condenser(bus, mvar := (failing_mvar * passing_mvar) ** 0.5)):
                passing_mvar = mvar
            else:
                failing_mvar = mvar
        best = Source.condenser(bus, passing_mvar)
    return best


def headroom_mw(network: AcNetwork, point: OperatingPoint) -> np.ndarray:
    """The further output that each bus's running units could give. A unit with no limit counts for none."""
    return network.output @ np.nan_to_num(network.hour.resources.program.upper - point.values, posinf=0.0)


def nearest_buses(network: SwitchedAcGrid, weak: list[int], among: Iterable[int]) -> list[int]:
    return sorted(among, key=network.distance_pu(weak).__getitem__)[:NEAREST_BUSES]


def weak_buses(network: SwitchedAcGrid, outage: int, kind: str, element: int) -> list[int]:
    """Where a violation after an outage most likely needs support: at its bus, or at the lost lines' ends."""
    if kind == "voltage":
        return [int(element)]
    lines = [element] if kind == "overload" else list(network.switched.grid.lines_of(outage))
    return network.ends[:, lines].ravel().tolist()
