"""The reactive support with which a refused topology would pass: a synchronous condenser at one bus.

Power flows choose the bus. The validator itself then tries sizes, so the answer is one that has passed.
"""

from math import inf

import numpy as np

from ruc.ac.network import AcNetwork, Source
from ruc.ac.rules import Refusal, Rules
from ruc.ac.support import MOST_MVAR, violations_with, weak_buses
from ruc.ac.validator import AcValidator, Verdict
from ruc.ac.violations import SecurityAnalysis, with_outages
from ruc.network.topology import Topology

SIZES_MVAR = (2, 5, 10, 15, 20, 30, 40, 60, 80, 100, 150, 200, 300, 400, 600)
REFUSALS_SEARCHED = 4
"""The worst broken rules, whose buses are tried."""


def wants_support(refusal: Refusal | None) -> bool:
    return refusal is not None and (refusal.rule == "support" or refusal.is_of_power_flow)


def support_to_pass(validator: AcValidator, topology: Topology, verdict: Verdict) -> Source | None:
    """The least of ``SIZES_MVAR`` that passes, by bisection."""
    assert verdict.analysis and verdict.refusal
    point = verdict.analysis.point
    if verdict.refusal.rule == "support":
        bus = int(np.abs(point.support_mvar).argmax())
    else:
        bus = _best_bus(validator, AcNetwork(validator.hour, topology), SecurityAnalysis(point, []))
    passing, low, high = None, 0, len(SIZES_MVAR)
    while low < high:
        middle = (low + high) // 2
        source = Source.condenser(bus, SIZES_MVAR[middle])
        if validator.judge(topology, point.limits, [verdict.refusal.outage], source).refusal:
            low = middle + 1
        else:
            passing, high = source, middle
    return passing


def _best_bus(validator: AcValidator, network: AcNetwork, intact: SecurityAnalysis) -> int:
    """The bus at which an unlimited condenser leaves the least of the broken rules, by its size if none."""
    rules, options = Rules(validator.baseline, validator.options), validator.options
    refusals = rules.outage_refusals(network, with_outages(network, intact, options).violations)
    outages = {refusal.outage for refusal in refusals}

    def left(bus: int) -> float:
        total = 0.0
        for mvar in (MOST_MVAR, *SIZES_MVAR[3::4]):
            found = violations_with(Source.condenser(bus, mvar), network, intact.point, outages, options)
            total += sum(_excess(each) for each in rules.outage_refusals(network, found))
        return total

    worst = refusals[:REFUSALS_SEARCHED]
    buses = [bus for each in worst for bus in weak_buses(network, each.outage, each.rule, each.element)]
    return min(dict.fromkeys(buses), key=left)


def _excess(refusal: Refusal) -> float:
    """How far a rule is broken, as a share of its limit. An outage with no power flow counts as 1."""
    return min(float(np.nan_to_num(abs(refusal.value / refusal.allowed - 1), nan=inf)), 1.0)
