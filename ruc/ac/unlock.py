"""The reactive support with which a refused topology would pass: a synchronous condenser at one bus.

Power flows choose the bus. The validator itself then tries sizes, so the answer is one that has passed.
"""

from bisect import bisect_left

import numpy as np

from ruc.ac.network import AcNetwork, Source
from ruc.ac.opf.point import OperatingPoint
from ruc.ac.rules import Refusal, Rules
from ruc.ac.support import violations_with, weak_buses
from ruc.ac.validator import AcValidator, Verdict
from ruc.ac.violations import after_every_outage
from ruc.network.topology import Topology

SIZES_MVAR = (5, 10, 20, 35, 50, 75, 100, 150, 300)
REFUSALS_SEARCHED = 4
"""The worst broken rules, whose buses are tried."""


def wants_support(refusal: Refusal | None) -> bool:
    return refusal is not None and (refusal.rule == "support" or refusal.is_of_power_flow)


def buses_in_need(network: AcNetwork, point: OperatingPoint, refusal: Refusal) -> list[int]:
    if refusal.is_of_power_flow:
        return weak_buses(network, refusal.outage, refusal.rule, refusal.element)
    return [int(np.abs(point.support_mvar).argmax())]


def support_to_pass(validator: AcValidator, topology: Topology, verdict: Verdict) -> Source | None:
    """The least of ``SIZES_MVAR`` that passes, by bisection. ``None`` if the largest fails too."""
    assert verdict.analysis
    assert verdict.refusal
    point = verdict.analysis.point
    network = AcNetwork(validator.hour, topology)
    if verdict.refusal.is_of_power_flow:
        bus = _best_bus(validator, network, point)
    else:
        (bus,) = buses_in_need(network, point, verdict.refusal)
    suspects = [verdict.refusal.outage]

    def passes(mvar: float) -> bool:
        return not validator.judge(topology, point.limits, suspects, Source.condenser(bus, mvar)).refusal

    if not passes(SIZES_MVAR[-1]):
        return None
    return Source.condenser(
        bus, SIZES_MVAR[bisect_left(SIZES_MVAR, True, hi=len(SIZES_MVAR) - 1, key=passes)]
    )


def _best_bus(validator: AcValidator, network: AcNetwork, point: OperatingPoint) -> int:
    """The bus at which condensers of several sizes leave the least of the broken rules."""
    rules, options = Rules(validator.baseline, validator.options), validator.options
    refusals = rules.outage_refusals(network, after_every_outage(network, point, options))
    outages = {refusal.outage for refusal in refusals}

    def left(bus: int) -> float:
        total = 0.0
        for mvar in SIZES_MVAR[::2]:
            found = violations_with(Source.condenser(bus, mvar), network, point, outages, options)
            total += sum(min(each.severity, 1.0) for each in rules.outage_refusals(network, found))
        return total

    worst = refusals[:REFUSALS_SEARCHED]
    buses = [bus for each in worst for bus in buses_in_need(network, point, each)]
    return min(dict.fromkeys(buses), key=left)
