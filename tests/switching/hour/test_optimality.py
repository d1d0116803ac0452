from dataclasses import replace
from functools import cache
from math import inf

import pytest

import ruc
from tests.oracle.cases import changed, objective, open_lines, random_network, triangle
from tests.oracle.enumeration import topologies, topology_costs
from tests.oracle.textbook import big_m_cost, lossy_cost

CHARGE = ruc.Options().switch_cost
SEEDS = range(24)


@cache
def enumerated(seed):
    """A case, its options, and each topology's cost with penalties and switch costs."""
    case = random_network(seed, outages=seed % 2, odd=seed % 4 > 1, stress=2.5 if seed % 12 >= 8 else 1)
    options = {"max_open": 3, "max_angle": 60 if seed % 5 else 8}
    costs = topology_costs(case, **options)
    return (
        case,
        options | {"allow_violations": True},
        {opened: cost + CHARGE * len(opened) for opened, cost in costs.items()},
    )


def score(result):
    return objective(result, "switched") + result.summary["totals"]["switch_cost"]


@pytest.mark.parametrize("method", ["exact", "auto"])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_best_of_all_topologies_is_found(seed, method):
    case, options, scores = enumerated(seed)
    result = ruc.run(case, method=method, **options)
    assert score(result) == pytest.approx(min(scores.values()), rel=1e-6)
    assert score(result) == pytest.approx(scores[open_lines(result)[0]], rel=1e-7)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_ranking_finds_the_best_topology_among_its_candidates(seed):
    case, options, scores = enumerated(seed)
    result = ruc.run(case, method=("cr", "lodf", "pc")[seed % 3], candidates=5, **options)
    candidates = set(result.candidates.line)
    assert len(candidates) <= 5
    assert score(result) == pytest.approx(min(v for k, v in scores.items() if k <= candidates), rel=1e-6)


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 6, 7])
def test_exact_equals_the_angle_form_with_big_m(seed):
    case = random_network(seed, 8, 13, outages=seed % 2, odd=seed % 4 > 1, stress=1.4)
    result = ruc.run(case, method="exact", max_open=5)
    assert score(result) == pytest.approx(big_m_cost(case, 5, CHARGE), rel=1e-6)
    assert result.search.gap.item() <= 1e-4


@cache
def lossy_scores(case):
    return [lossy_cost(case, opened) + CHARGE * len(opened) for opened in topologies(case, 2)]


@pytest.mark.parametrize("method", ["exact", "auto"])
@pytest.mark.parametrize("seed", [0, 1, 2, 4, 6, 8])
def test_with_losses_the_best_of_all_topologies_is_found(seed, method):
    case = random_network(seed, 4, 6, odd=0 < seed < 4)
    if seed >= 4:
        # Nothing binds, and opening a line of high resistance pays by its losses alone.
        free = (replace(line, limit_mw=inf, emergency_limit_mw=None) for line in case.lines)
        case = changed(replace(case, lines=tuple(free)), "lines", "L1", resistance_pu=0.2, reactance_pu=0.05)
    result = ruc.run(case, method=method, max_open=2, losses=True, allow_violations=True)
    assert score(result) == pytest.approx(min(lossy_scores(case)), rel=2e-5)
    assert seed < 4 or len(result.switching)
    assert result.summary["congestion_removed_pct"] <= 100
    assert result.summary["totals"]["uncongested_cost"] <= objective(result, "switched") + 0.01


@pytest.fixture(scope="module")
def large_grid():
    """A case, some of its lines, and the least cost with one of those lines open."""
    case = random_network(5, 120, 170)
    among = [line.name for line in case.lines[::8]]
    return case, among, min(topology_costs(case, 1, among).values())


@pytest.mark.slow
@pytest.mark.parametrize("method", ["cr", "greedy", "auto"])
def test_switching_a_grid_with_hundreds_of_offers_reaches_the_best_single_line(large_grid, method):
    case, among, best = large_grid
    options = {"max_open": 1, "switchable": among, "candidates": len(among), "effort": 0.1, "workers": 1}
    result = ruc.run(case, method=method, allow_violations=True, **options)
    assert objective(result, "switched") == pytest.approx(best, rel=1e-7)


@pytest.mark.parametrize("method", ["exact", "cr", "auto"])
def test_an_outage_of_lines_that_are_open_limits_nothing(method):
    # Opening one twin loses money, so only the MIP can find the pair.
    case = changed(triangle(), "lines", "ab", emergency_limit_mw=80)
    twins = [replace(case.lines[2], name=name, reactance_pu=0.2, limit_mw=30) for name in ("ac1", "ac2")]
    tower = ruc.Outage(name="tower", lines=("ac1", "ac2"))
    result = ruc.run(replace(case, lines=(*case.lines[:2], *twins), outages=(tower,)), method=method)
    assert (objective(result), objective(result, "switched")) == pytest.approx((80 * 10 + 70 * 50, 150 * 10))
