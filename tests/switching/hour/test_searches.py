"""The published searches, each replayed on the costs of the textbook model, whose limits are soft."""

from collections import Counter
from functools import cache
from itertools import combinations
from math import inf

import pytest

import ruc
from tests.oracle.cases import changed, column, objective, open_lines, random_network, triangle, violations_mw
from tests.oracle.textbook import dispatch_cost, is_admissible

METHODS = [
    "auto",
    "line_profit",
    "random",
    "greedy",
    "priority",
    "partition",
    "exact",
    "cr",
    "binding",
    "lodf",
]
CHARGE = ruc.Options().switch_cost
SEEDS = [0, 8, 11]


@cache
def network(seed):
    return random_network(seed, 7, 12, stress=1.6)


@cache
def score(seed, opened):
    case = network(seed)
    return dispatch_cost(case, None, [opened]) + CHARGE * len(opened) if is_admissible(case, opened) else inf


def opened_by(seed, method, /, **options):
    return open_lines(ruc.run(network(seed), method=method, allow_violations=True, **options))[0]


def best_move(seed, opened, most=1, reclose=True):
    names = [line.name for line in network(seed).lines if reclose or line.name not in opened]
    moves = [some for count in range(most + 1) for some in combinations(names, count)]
    return min((opened ^ set(some) for some in moves), key=lambda each: round(score(seed, each), 5))


def rents(seed, opened):
    case = network(seed)
    for name in opened:
        case = changed(case, "lines", name, in_service=False)
    result = ruc.run(case, method="none")
    price = dict(zip(case.bus_index, column(result, "prices", "lmp")[0], strict=True))
    flows = zip(case.lines, column(result, "flows", "flow_mw")[0], strict=True)
    return {line.name: mw * (price[line.from_bus] - price[line.to_bus]) for line, mw in flows}


@pytest.mark.parametrize("options", [{}, {"reclose": True}, {"pairs": True}, {"iterations": 1}], ids=str)
@pytest.mark.parametrize("seed", SEEDS)
def test_greedy_takes_the_best_step_each_time(seed, options):
    opened = frozenset()
    for _ in range(options.get("iterations", 6)):
        opened = best_move(seed, opened, 1 + ("pairs" in options), "reclose" in options)
    assert opened
    assert score(seed, opened_by(seed, "greedy", **options)) == pytest.approx(score(seed, opened))


@pytest.mark.parametrize("iterations", [1, 12])
@pytest.mark.parametrize("seed", SEEDS)
def test_line_profit_tries_the_most_unprofitable_line_once(seed, iterations):
    opened, tried = frozenset(), set()
    for _ in range(iterations):
        left = {k: v for k, v in rents(seed, opened).items() if v > 1e-6 and k not in tried}
        if not (left := {k: v for k, v in left.items() if is_admissible(network(seed), opened | {k})}):
            break
        tried.add(line := max(left, key=left.get))
        opened = min(opened, opened | {line}, key=lambda each: score(seed, each))
    assert opened_by(seed, "line_profit", iterations=iterations) == opened


@pytest.mark.parametrize("seed", SEEDS)
def test_line_profit_follows_a_given_order(seed):
    order, opened = [f"L{k}" for k in range(11, 1, -1)], frozenset()
    for line in order:
        opened = min(opened, opened | {line}, key=lambda each: score(seed, each))
    assert opened_by(seed, "line_profit", order=order) == opened


def test_a_bus_with_load_or_a_unit_keeps_two_lines_if_asked():
    assert ruc.run(triangle(), method="line_profit", order=["ac"]).switching.line.tolist() == ["ac"]
    assert ruc.run(triangle(), method="line_profit", order=["ac"], two_lines=True).switching.empty
    opened = opened_by(0, "random", two_lines=True)
    ends = Counter(bus for k in network(0).lines if k.name not in opened for bus in (k.from_bus, k.to_bus))
    assert min(ends.values()) >= 2


def test_random_repeats_with_its_seed_and_tries_unprofitable_lines():
    first = [opened_by(0, "random", seed=seed, iterations=1) for seed in range(6)]
    assert first[:2] == [opened_by(0, "random", seed=seed, iterations=1) for seed in range(2)]
    assert len(set(first)) > 1
    assert frozenset().union(*first) <= {line for line, rent in rents(0, ()).items() if rent > 0}


@pytest.mark.parametrize("seed", SEEDS)
def test_priority_takes_the_first_line_that_pays_and_ends_where_none_does(seed):
    rent = rents(seed, ())
    paying = [line for line in rent if score(seed, frozenset({line})) < score(seed, frozenset())]
    assert opened_by(seed, "priority", iterations=1) == {max(paying, key=rent.get)}
    opened = opened_by(seed, "priority")
    assert score(seed, best_move(seed, opened)) == pytest.approx(score(seed, opened))


@pytest.mark.parametrize("seed", SEEDS)
def test_partition_keeps_the_best_of_its_groups(seed):
    groups = [[f"L{k}" for k in range(first, first + 3)] for first in range(0, 12, 3)]
    subsets = [
        frozenset(some) for group in groups for count in range(4) for some in combinations(group, count)
    ]
    opened = opened_by(seed, "partition", group_size=3, iterations=1)
    assert score(seed, opened) == pytest.approx(min(score(seed, each) for each in subsets))


@pytest.mark.parametrize("method", METHODS)
def test_every_method_keeps_to_the_lines_and_the_number_allowed(method):
    favourites = sorted(best_move(0, frozenset(), 2))
    case = changed(network(0), "lines", favourites[0], switchable=False)
    allowed = [line.name for line in case.lines[:-1]]
    result = ruc.run(case, method=method, max_open=1, keep_closed=favourites[1:], switchable=allowed)
    caps = {key: mw + 1e-7 for key, mw in violations_mw(result).items()}
    assert len(result.switching) <= 1
    assert {*result.switching.line, *result.candidates.line} <= set(allowed) - set(favourites)
    assert objective(result, "switched") == pytest.approx(
        dispatch_cost(case, None, open_lines(result), caps=caps)
    )


@pytest.mark.parametrize("method", METHODS)
def test_no_method_opens_a_line_that_an_outage_needs(method):
    assert ruc.run(triangle(), method=method, security="n-1").switching.empty


def test_the_angle_across_an_open_line_limits_the_saving():
    # With ac open, 0.2 p.u. of reactance lies across it: 12 degrees let 104.72 MW through.
    result = ruc.run(triangle(), max_angle=12)
    assert objective(result, "switched") == pytest.approx(150 * 50 - 104.71976 * (50 - 10))
    assert ruc.run(triangle(), max_angle=10).switching.empty


def test_an_hour_with_nothing_binding_is_not_searched():
    assert ruc.run(triangle(50.0)).search.solves.tolist() == [0]


@pytest.mark.parametrize("method", ["auto", "greedy", "exact"])
def test_a_line_opens_where_its_angle_sheds_less_than_the_overload_costs_only_if_allowed(method):
    # Closed, ac is 40 MW over its rating. Open, 17 degrees let 148.353 of the 150 MW through.
    case = changed(triangle(), "units", "dear", max_mw=0)
    assert ruc.run(case, method=method, max_angle=17).switching.empty
    result = ruc.run(case, method=method, max_angle=17, allow_violations=True)
    assert objective(result) == pytest.approx(150 * 10 + 40 * 5000)
    assert objective(result, "switched") == pytest.approx(148.352986 * 10 + 1.647014 * 10_000)
