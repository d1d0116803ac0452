"""Q-V analysis: the reactive support with which an outage passes, by power flows with a further source."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from ruc.ac.network import AcNetwork, Source
from ruc.ac.opf.point import OperatingPoint
from ruc.ac.power_flow import PowerFlows
from ruc.ac.violations import Violation, outage_violations
from ruc.network.states import State
from ruc.runtime.step_options import AcOptions

LEAST_MVAR = 1.0
PRECISION = 1.1
"""The factor by which a bisection's answer may exceed the least support."""


def violations_with(
    source: Source,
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
    return outage_violations(flows, [State.of(network.topology, each) for each in sorted(outages)], options)


def least_condenser(passes: Callable[[Source], bool], buses: Sequence[int], most_mvar: float) -> Source | None:
    """The smallest synchronous condenser that passes a test at any one of some buses, by bisection."""
    best = None
    for bus in dict.fromkeys(buses):
        failing_mvar, passing_mvar = LEAST_MVAR / PRECISION, best.max_mvar / PRECISION if best else most_mvar
        if passing_mvar < LEAST_MVAR or not passes(Source.condenser(bus, passing_mvar)):
            continue
        while passing_mvar > PRECISION * failing_mvar:
            if passes(Source.condenser(bus, mvar := (failing_mvar * passing_mvar) ** 0.5)):
                passing_mvar = mvar
            else:
                failing_mvar = mvar
        best = Source.condenser(bus, passing_mvar)
    return best


def weak_buses(network: AcNetwork, outage: int, kind: str, element: int) -> list[int]:
    """Where a violation after an outage most likely needs support: at its bus, or at the lost lines' ends."""
    if kind == "voltage":
        return [int(element)]
    lines = [element] if kind == "overload" else list(network.hour.grid.lines_of(outage))
    return network.ends[:, lines].ravel().tolist()
