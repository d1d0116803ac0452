"""Every schedule and every topology, tried one by one."""

from functools import cache
from itertools import combinations, product
from math import inf

from tests.oracle.textbook import at, dispatch_cost, is_admissible


def transition_cost(case, unit, on):
    """What the starts and stops of one unit's schedule cost; infinite if the schedule is not allowed."""
    if any(on[t] != at(unit.in_service, t) for t in range(case.periods) if _is_forced(unit, t)):
        return inf
    if not unit.committable:
        return 0.0
    state, held_h = (on[0], inf) if unit.initial_h is None else (unit.initial_h > 0, abs(unit.initial_h))
    cost = 0.0
    for now in on:
        if now != state:
            if held_h < (unit.min_up_h if state else unit.min_down_h):
                return inf
            steps = [price for hours, price in unit.startup_costs[1:] if held_h >= hours]
            first = unit.startup_costs[0][1] if unit.startup_costs else 0.0
            cost += [first, *steps][-1] if now else unit.shutdown_cost
            state, held_h = now, 0.0
        held_h += case.period_h
    return cost


def _is_forced(unit, t):
    return not unit.committable or at(unit.must_run, t) or not at(unit.in_service, t)


def commitments(case):
    """Each allowed schedule of all the units, with the cost of its starts and stops."""
    schedules = list(product((False, True), repeat=case.periods))
    allowed = [
        [(on, cost) for on in schedules if (cost := transition_cost(case, unit, on)) < inf]
        for unit in case.units
    ]
    return [([on for on, _ in choice], sum(cost for _, cost in choice)) for choice in product(*allowed)]


@cache
def best_commitment_cost(case):
    best = inf
    for on, cost in commitments(case):
        best = min(best, dispatch_cost(case, on, cutoff=best - cost) + cost)
    return best


def topologies(case, max_open, among=None, hour=0):
    """Each admissible set of open lines."""
    names = [line.name for line in case.lines] if among is None else list(among)
    subsets = (frozenset(some) for count in range(max_open + 1) for some in combinations(names, count))
    return [opened for opened in subsets if is_admissible(case, opened, hour)]


def topology_costs(case, max_open, among=None, max_angle=60.0, caps=None):
    """The cost plus penalty of a one-hour case under each admissible topology."""
    return {
        opened: dispatch_cost(case, None, [opened], max_angle, caps=caps)
        for opened in topologies(case, max_open, among)
    }
