"""Cycles, budgets, the largest unit, phase shifters, ramps by hour and lost DC lines, by the textbook."""

from dataclasses import replace
from functools import reduce
from math import inf

import pytest

import ruc
from ruc.results.result import load_result
from tests.oracle import every_feature
from tests.oracle.cases import (
    objective,
    open_lines,
    random_commitment,
    random_day,
    random_network,
    random_price_taker,
    violations_mw,
)
from tests.oracle.controls import (
    CHANGES,
    with_hourly_ramps,
    with_largest_unit,
    with_lost_dc_line,
    with_shifters,
)
from tests.oracle.draw import Draw
from tests.oracle.enumeration import best_commitment_cost, topology_costs
from tests.oracle.textbook import dispatch_cost, lossy_bound

SEEDS = range(int(__import__("os").environ.get("N", 3)))


def with_all(case, seed, changes=CHANGES):
    draw = Draw(seed + 3000)
    return reduce(lambda case, change: change(case, draw), changes, case)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("change", CHANGES)
def test_the_commitment_is_the_best_of_all(change, seed):
    case = change(random_commitment(seed, outages=True), Draw(seed))
    if (best := best_commitment_cost(case)) == inf:
        with pytest.raises(ruc.NoSolutionError):
            ruc.run(case, method="none")
    else:
        assert objective(ruc.run(case, method="none", gap=0)) == pytest.approx(best, rel=2e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_ramps_by_hour_cut_off_no_schedule_of_a_unit_that_starts_and_stops(seed):
    case = with_hourly_ramps(random_price_taker(seed), Draw(seed))
    best = best_commitment_cost(case)
    assert objective(ruc.run(case, gap=0)) == pytest.approx(best, rel=1e-5, abs=0.02)


@pytest.mark.parametrize("seed", SEEDS)
def test_both_stages_of_a_switched_day_cost_what_the_textbook_says(seed):
    case = with_all(random_day(seed, outages=True, odd=True), seed)
    result = ruc.run(case, allow_violations=True)
    assert objective(result) == pytest.approx(dispatch_cost(case), rel=1e-6)
    assert objective(result, "switched") == pytest.approx(
        dispatch_cost(case, None, open_lines(result)), rel=1e-6
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_the_switching_mip_finds_the_best_topology_with_shifters_and_a_dc_line_to_lose(seed):
    case = with_all(
        random_network(seed, outages=True, odd=seed % 2), seed, (with_shifters, with_lost_dc_line)
    )
    result = ruc.run(case, method="exact", max_open=2, switch_cost=0)
    best = min(topology_costs(case, 2, caps=violations_mw(result)).values())
    assert objective(result, "switched") == pytest.approx(best, rel=1e-4)


@pytest.mark.parametrize("seed", SEEDS)
def test_shifters_also_lower_the_losses(seed):
    case = with_shifters(random_network(seed, stress=0.7), Draw(seed))
    bound, is_exact = lossy_bound(case)
    assert is_exact
    assert objective(ruc.run(case, losses=True, method="none")) == pytest.approx(bound, rel=1e-4)


@pytest.mark.usefixtures("blank_reports")
@pytest.mark.parametrize("seed", SEEDS)
def test_a_study_with_everything_holds_after_a_round_trip(seed, tmp_path):
    draw = Draw(seed)
    case = with_all(
        every_feature.random_case(draw), seed, [each for each in CHANGES if each is not with_largest_unit]
    )
    reserves = (
        replace(each, covers_largest_unit=each.direction == "up" and draw.one(True, False))
        for each in case.reserves
    )
    more = draw.one(
        {}, {"actions": "lines,splits"}, {"actions": "lines,splits", "corrective": 1, "short_term": 1.5}
    )
    result = ruc.run(replace(case, reserves=tuple(reserves)), **every_feature.random_options(draw), **more)
    stored = load_result(result.save(tmp_path / "out"))
    assert stored.case == result.case
    assert ruc.find_faults(stored) == []
    assert set(ruc.remedies(stored, ac="none").remedies.hour) <= {1, 2, 3, 4}
