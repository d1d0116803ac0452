"""Cycles, budgets, the largest unit, phase shifters, ramps by hour and lost DC lines, by the textbook."""

from dataclasses import replace
from functools import reduce
from math import inf

import pytest

import ruc
from ruc.results.result import load_result
from ruc.schema.wording.violations import violations
from tests.oracle import every_feature
from tests.oracle.cases import (
    changed,
    column,
    objective,
    one_bus,
    open_lines,
    random_commitment,
    random_day,
    random_network,
    random_price_taker,
    triangle,
    unit,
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
from tests.oracle.week import make_week

SEEDS = range(3)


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


@pytest.mark.parametrize("seed", range(8))
def test_ramps_by_hour_cut_off_no_schedule_of_a_unit_that_starts_and_stops(seed):
    case = with_hourly_ramps(random_price_taker(seed), Draw(seed))
    best = best_commitment_cost(case)
    assert objective(ruc.run(case, gap=0)) == pytest.approx(best, rel=1e-5, abs=0.02)


@pytest.mark.parametrize("seed", [0, 1, 4])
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
@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 5, 20])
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


def cheap_and_dear(periods, **budget):
    return one_bus((100.0,) * periods, unit("cheap", 10, **budget), unit("dear", 50), period_min=360)


def test_a_unit_s_budget_holds_for_each_day_and_a_part_of_a_day_gets_its_share():
    result = ruc.run(cheap_and_dear(10, max_energy_mwh=1200))
    energy_mwh = 6 * column(result, "dispatch", "output_mw")[:, 0]
    assert [energy_mwh[first : first + 4].sum() for first in (0, 4, 8)] == pytest.approx([1200, 1200, 600])


@pytest.mark.parametrize("most_t", [5700, 6344])
def test_an_hour_takes_a_topology_that_needs_more_than_its_share_of_a_budget(most_t):
    cap = ruc.EnergyBudget(
        name="co2", units=(("Coal", 0.95), ("Gas", 0.37), ("Peaker", 0.6)), max_total=most_t
    )
    case = replace(ruc.read("five-bus"), budgets=(cap,))
    result = ruc.run(case)
    on = column(result, "dispatch", "on").T
    by_opening_all_day = dispatch_cost(case, on) - dispatch_cost(case, on, [{"NC"}] * 24)
    assert result.summary["totals"]["saving"] + 0.01 >= by_opening_all_day > 1000


def test_a_budget_that_cannot_be_met_is_named():
    with pytest.raises(ruc.NoSolutionError, match=r"unit cheap cannot meet .* budget"):
        ruc.run(cheap_and_dear(4, min_energy_mwh=2401))
    both = ruc.EnergyBudget(name="river", units=(("cheap", 1.0), ("dear", 1.0)), min_total=5000)
    with pytest.raises(ruc.NoSolutionError, match="relax budget river"):
        ruc.run(replace(cheap_and_dear(4), budgets=(both,)))


@pytest.mark.usefixtures("blank_reports")
def test_a_study_of_days_shares_a_long_budget_and_closes_a_cycle_where_it_began(tmp_path):
    week = changed(make_week(days=2), "storage", "Battery", cyclic=True)
    cap = ruc.EnergyBudget(name="cap", units=((week.units[0].name, 1.0),), max_total=8000, span_h=48)
    study = ruc.run_days(
        replace(week, budgets=(cap,)), "2021-03-01..2021-03-02", tmp_path / "days", workers=1
    )
    days = [ruc.load_result(tmp_path / "days" / day) for day in study.summary["days"]]
    assert max(
        4 * column(day, "dispatch", "output_mw", "switched")[:, 0].sum() for day in days
    ) == pytest.approx(4000)
    assert column(days[-1], "storage", "level_mwh")[-1, 0] == pytest.approx(100)


def test_the_ac_model_refuses_what_it_would_pass_over():
    case = ruc.read("ieee118", hours=1)
    with pytest.raises(ruc.InputError, match=r"does not choose phase shifts.*--ac none"):
        ruc.plan(
            changed(
                case,
                "lines",
                case.lines[0].name,
                min_shift_deg=-5,
                max_shift_deg=5,
                min_angle_deg=-inf,
                max_angle_deg=inf,
            )
        )
    with pytest.raises(ruc.InputError, match="no outages of units or DC lines"):
        ruc.plan(with_lost_dc_line(case, Draw(0)))


def test_an_island_must_be_able_to_replace_the_dc_line_that_feeds_it():
    link = ruc.DcLine(name="cable", from_bus="a", to_bus="b", min_mw=0, max_mw=100)
    case = ruc.Case(
        buses=(ruc.Bus(name="a"), ruc.Bus(name="b", load_mw=80)),
        units=(unit("cheap", 10), unit("local", 50, 50, "b")),
        dc_lines=(link,),
        outages=(ruc.Outage(name="cut", dc_lines=("cable",)),),
    )
    assert violations(ruc.run(case))[["place", "mw"]].to_numpy().tolist() == [["DC line cable", 80 - 50]]


def test_an_exported_hour_has_the_shift_that_the_dispatch_chose(tmp_path):
    result = ruc.run(changed(triangle(), "lines", "ac", min_shift_deg=-20, max_shift_deg=20), method="none")
    assert objective(result) == pytest.approx(1500)
    ruc.export(result, tmp_path / "hour.m")
    assert ruc.read(tmp_path / "hour.m").lines[2].shift_deg == pytest.approx(result.shifters.shift_deg[1])
