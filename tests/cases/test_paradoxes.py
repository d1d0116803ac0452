"""Each paradox is proved over every topology, by an angle LP that shares nothing with ruc's model."""

from functools import cache
from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog

import ruc


@cache
def cost_of_every_topology(name):
    case = ruc.read(name)
    subsets = (some for count in range(len(case.lines) + 1) for some in combinations(case.line_index, count))
    costs = {frozenset(opened): dispatch_cost(case, opened) for opened in subsets}
    return {opened: cost for opened, cost in costs.items() if cost is not None}


def dispatch_cost(case, opened):
    closed = [line for line in case.lines if line.name not in opened]
    at_bus = dict(zip(case.bus_index, np.eye(len(case.buses)), strict=True))
    incidence = np.array([at_bus[line.from_bus] - at_bus[line.to_bus] for line in closed])
    if not closed or np.linalg.matrix_rank(incidence) < len(case.buses) - 1:
        return None
    flows = incidence / [[line.reactance_pu] for line in closed]
    supply = np.array([at_bus[unit.bus] for unit in case.units]).T
    rows = np.hstack([np.zeros((len(closed), len(case.units))), flows])
    return linprog(
        [unit.cost(1.0) for unit in case.units] + [0] * len(case.buses),
        A_ub=np.vstack([rows, -rows]),
        b_ub=[line.limit_mw for line in closed] * 2,
        A_eq=np.hstack([supply, -incidence.T @ flows]),
        b_eq=case.load_mw[0],
        bounds=[(0, unit.max_mw) for unit in case.units] + [(None, None)] * len(case.buses),
    ).fun


def descend(costs, at_once=1, reclose=False):
    """The lines of each greedy step, and the last cost. No step may hang on a tie."""
    now, steps = frozenset(), []
    while True:
        near = [other for other in costs if len(other ^ now) <= at_once and (reclose or other >= now)]
        best, *others = sorted(near, key=costs.get)
        if costs[best] > costs[now] - 1e-6:
            return steps, costs[now]
        assert costs[others[0]] > costs[best] + 1
        steps.append("".join(sorted(best ^ now)))
        now = best


def test_the_best_line_is_not_in_the_best_pair():
    costs = cost_of_every_topology("non-commutative")
    assert costs[frozenset()] == pytest.approx(4320)
    assert descend(costs) == (["E"], pytest.approx(2600))
    assert descend(costs, at_once=2) == (["BD"], pytest.approx(1000))


def test_the_first_line_to_open_closes_again():
    costs = cost_of_every_topology("non-monotonic")
    assert costs[frozenset()] == pytest.approx(4040)
    assert descend(costs) == (["C", "E", "D"], pytest.approx(2680))
    assert descend(costs, reclose=True) == (["C", "E", "D", "C"], pytest.approx(min(costs.values())))
    assert min(costs.values()) == pytest.approx(1636.36, abs=0.005)


def test_trying_pairs_ends_worse_than_trying_single_lines():
    costs = cost_of_every_topology("non-consistent")
    assert costs[frozenset()] == pytest.approx(4600)
    assert descend(costs) == (["F", "E", "B", "A"], pytest.approx(1000))
    assert descend(costs, at_once=2) == (["BC"], pytest.approx(3000))


@pytest.mark.parametrize("name", ["non-commutative", "non-monotonic", "non-consistent"])
def test_greedy_and_exact_end_where_enumeration_does(name):
    def switched_cost(**options):
        return ruc.run(ruc.read(name), **options).summary["totals"]["switched_cost"]

    costs = cost_of_every_topology(name)
    assert switched_cost(method="exact") == pytest.approx(min(costs.values()))
    assert switched_cost(method="greedy") == pytest.approx(descend(costs)[1])
    assert switched_cost(method="greedy", pairs=True) == pytest.approx(descend(costs, at_once=2)[1])
    assert switched_cost(method="greedy", reclose=True) == pytest.approx(descend(costs, reclose=True)[1])
