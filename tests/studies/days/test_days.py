from dataclasses import replace
from datetime import date
from itertools import groupby

import numpy as np
import pandas as pd
import pytest

import ruc
from ruc.case.horizon import window
from ruc.results.tableset import find_faults_in_days
from ruc.runtime.options import Options
from ruc.studies.days.day_range import list_days
from ruc.studies.days.rolling import RollingHorizon
from tests.oracle.week import DAYS, WEEK, make_week

pytestmark = pytest.mark.usefixtures("blank_reports")

TWO_DAYS = DAYS[:2]


def one_bus(load_mw, *units, storage=()):
    """In periods of six hours."""
    return ruc.Case(
        buses=(ruc.Bus(name="A", load_mw=tuple(map(float, load_mw))),),
        units=units,
        storage=storage,
        periods=len(load_mw),
        period_min=360.0,
        day=DAYS[0],
    )


def unit(name, *cost, **fields):
    return ruc.Unit(name=name, bus="A", cost=ruc.Polynomial(cost), **{"max_mw": 200.0} | fields)


def stitched(folder, days, table):
    frames = [ruc.load_result(folder / day).tables[table].assign(day=day) for day in days]
    return pd.concat(frames, ignore_index=True)


@pytest.fixture(scope="module")
def week(tmp_path_factory):
    folder = tmp_path_factory.mktemp("week")
    return folder, ruc.run_days(make_week(), WEEK, folder, min_open_hours=12, method="greedy")


@pytest.mark.parametrize(
    ("lookahead", "costs"),
    [(0, [6 * (3 * 2500 + 1250), 6 * (3 * 3750 + 2500)]), (6, [6 * (3 * 2500 + 1500), 6 * 4 * 2500])],
)
def test_looking_ahead_keeps_a_unit_on_that_the_next_day_needs(tmp_path, lookahead, costs):
    base = unit("Base", 1000, 10, min_mw=50.0, min_down_h=24.0, initial_h=30.0)
    case = one_bus([150, 150, 150, 50, 150, 150, 150, 150], base, unit("Peaker", 0, 25))
    study = ruc.run_days(case, TWO_DAYS, tmp_path, lookahead=lookahead, gap=0)
    assert list(study.daily_costs.switched_cost) == pytest.approx(costs)
    assert find_faults_in_days(tmp_path) == []


def test_days_that_run_in_parallel_begin_with_the_least_net_load():
    wind = unit("Wind", 0, 0, committable=False, max_mw=(0.0,) * 8 + (90.0,) * 4)
    case = one_bus([120] * 4 + [100] * 4 + [150] * 4, unit("Gas", 0, 10), wind)
    first, second, third = map(date.fromisoformat, DAYS[:3])
    horizon = RollingHorizon(case, Options(), methods=None, lookahead_h=0, independent=True)
    assert horizon.longest_first([first, second, third]) == [third, second, first]


def test_a_store_is_filled_for_tomorrow_and_meets_its_final_level_only_at_the_end(tmp_path):
    store = ruc.Storage(
        name="S", bus="A", max_mwh=600.0, max_charge_mw=50.0, max_discharge_mw=50.0, final_max_mwh=0.0
    )
    case = one_bus([100] * 4 + [250] * 4, unit("Cheap", 0, 10), unit("Dear", 0, 50), storage=(store,))
    study = ruc.run_days(case, TWO_DAYS, tmp_path, gap=0)
    assert ruc.load_result(tmp_path / DAYS[1]).case.storage[0].initial_mwh == pytest.approx(600)
    assert list(study.daily_costs.switched_cost) == pytest.approx([10 * (2400 + 600), 10 * 4800 + 50 * 600])


def test_a_unit_ramps_down_before_midnight_for_an_outage_after_it(tmp_path):
    slow = unit(
        "Slow", 0, 10, in_service=(True,) * 5 + (False,) * 3, ramp_down_mw_per_h=10.0, shutdown_limit_mw=20.0
    )
    ruc.run_days(one_bus([200] * 8, slow, unit("Peaker", 0, 25)), TWO_DAYS, tmp_path, gap=0)
    output = stitched(tmp_path, TWO_DAYS, "dispatch").query("stage == 'switched' and generator == 'Slow'")
    assert list(output.output_mw) == pytest.approx([200, 200, 140, 80, 20, 0, 0, 0])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_days_that_see_to_the_end_cost_what_one_long_horizon_does(tmp_path, seed):
    case = make_week(seed, days=3)
    whole = ruc.run(case, method="none", gap=0, workers=1).summary["totals"]
    totals = ruc.run_days(case, DAYS[:3], tmp_path, lookahead=48, method="none", gap=0).summary["totals"]
    assert totals["baseline_cost"] + totals["baseline_penalty"] == pytest.approx(
        whole["baseline_cost"] + whole["baseline_penalty"], abs=0.01
    )


def test_one_day_with_no_lookahead_is_a_plain_run(tmp_path):
    plain = ruc.run(window(make_week(), 6, 6), method="greedy")
    study = ruc.run_days(make_week(), DAYS[1], tmp_path, lookahead=0, method="greedy")
    assert list(study.hourly_costs.switched_cost) == pytest.approx(list(plain.hourly_costs.switched_cost))


@pytest.mark.slow
def test_a_week_keeps_ramps_and_minimum_times_across_every_midnight(week):
    folder, study = week
    dispatch = stitched(folder, DAYS, "dispatch").query("stage == 'switched'")
    assert np.abs(np.diff(dispatch.query("generator == 'Coal'").output_mw)).max() <= 4 * 20 + 1e-6
    gas_spells = [len(list(spell)) for _, spell in groupby(dispatch.query("generator == 'Gas'").on)]
    assert min(gas_spells[1:-1]) >= 3

    switching = stitched(folder, DAYS, "switching")
    for line in study.lines.line:
        is_open = {(row.day, row.hour) for row in switching.itertuples() if row.line == line}
        flags = [(day, hour) in is_open for day in DAYS for hour in range(1, 7)]
        assert min(len(list(spell)) for opened, spell in groupby(flags) if opened) >= 3
    assert study.lines.hours_open.sum() == 4 * len(switching) > 0
    assert find_faults_in_days(folder) == []


@pytest.mark.slow
def test_the_tables_over_the_days_add_up(week):
    folder, study = week
    hourly = stitched(folder, DAYS, "hourly_costs")
    assert list(study.hourly_costs.columns) == ["day", *hourly.columns[:-1]]
    assert list(study.daily_costs.day) == DAYS
    assert list(study.daily_costs.saving) == pytest.approx(list(hourly.groupby("day").saving.sum()))
    assert study.lines.saving.sum() == pytest.approx(hourly.saving.sum())
    assert study.summary["totals"]["saving"] == pytest.approx(hourly.saving.sum())
    assert study.summary["status"] == "solved"
    assert (folder / "report.html").is_file()
    assert (folder / DAYS[0] / "report.html").is_file()


def test_a_line_does_not_open_so_late_that_the_next_day_would_owe_it_time(tmp_path):
    grid = ruc.read("five-bus")
    late_peak = replace(window(grid, 12, 1), periods=8, period_min=360.0, day=DAYS[0])
    shares = (0.3, 0.3, 0.3, 1, 0.3, 0.3, 0.3, 0.3)
    buses = tuple(replace(bus, load_mw=tuple(bus.load_mw * s for s in shares)) for bus in late_peak.buses)
    case = replace(late_peak, buses=buses)
    assert list(ruc.run(window(case, 0, 4), min_open_hours=12, switch_cost=0.01).switching.hour)[-1] == 4
    ruc.run_days(case, TWO_DAYS, tmp_path, min_open_hours=12, switch_cost=0.01)
    assert {3, 4} <= set(ruc.load_result(tmp_path / DAYS[0]).switching.hour)


@pytest.mark.slow
def test_an_independent_day_starts_from_a_warm_up_whatever_other_days_are_asked_for(tmp_path):
    case, options = make_week(), {"independent_days": True, "method": "greedy"}
    ruc.run_days(case, f"{DAYS[0]},{DAYS[4]}", tmp_path / "two", **options)
    ruc.run_days(case, DAYS[4], tmp_path / "one", **options)
    ruc.run_days(case, DAYS[3:5], tmp_path / "chain", method="none")
    first, alone, among, chained = (
        ruc.load_result(tmp_path / name)
        for name in (f"two/{DAYS[0]}", f"one/{DAYS[4]}", f"two/{DAYS[4]}", f"chain/{DAYS[4]}")
    )
    assert first.case.units[0].initial_mw == 220
    pd.testing.assert_frame_equal(alone.dispatch, among.dispatch)
    assert alone.case.units[0].initial_h == 20 + 24
    assert alone.case.units[0].initial_mw == pytest.approx(chained.case.units[0].initial_mw)
    assert find_faults_in_days(tmp_path / "two") == []


@pytest.mark.slow
def test_compare_sums_each_method_over_the_days(tmp_path):
    study = ruc.compare_days(make_week(), TWO_DAYS, tmp_path, ["pccr", "greedy"])
    by_hour = stitched(tmp_path, TWO_DAYS, "comparison")
    assert list(study.comparison.columns) == ["day", "none", "pccr", "greedy"]
    methods = study.methods.set_index("method")
    for name in ("none", "pccr", "greedy"):
        assert list(study.comparison[name]) == pytest.approx(list(by_hour.groupby("day")[name].sum()))
        assert methods.saving_pct[name] == pytest.approx(100 * (1 - by_hour[name].sum() / by_hour.none.sum()))
    congestion = by_hour.none.sum() - study.summary["totals"]["uncongested_cost"]
    assert methods.congestion_removed_pct["greedy"] == pytest.approx(
        100 * methods.saving["greedy"] / congestion
    )
    assert find_faults_in_days(tmp_path) == []


@pytest.mark.slow
def test_committing_again_still_hands_over_a_day_that_can_go_on(tmp_path):
    ruc.run_days(make_week(), DAYS[:3], tmp_path, recommit=True, method="greedy")
    assert find_faults_in_days(tmp_path) == []


@pytest.mark.parametrize(
    "days",
    [
        "2021-03-01..2021-03-02",
        "March 1, 2021 .. 2 Mar 2021",
        "2021-03-02, 2021-03-01,",
        [date(2021, 3, 1), "20210302"],
    ],
)
def test_days_may_be_spelt_in_many_ways(days):
    assert list_days(days) == [date(2021, 3, 1), date(2021, 3, 2)]


@pytest.mark.parametrize(
    ("days", "keywords", "message"),
    [
        ("2021-03-04..2021-03-02", {}, "write 2021-03-02..2021-03-04"),
        ("2021-03-04..", {}, "is not a range"),
        ("july", {}, "is not a day"),
        ([], {}, "names no day"),
        ("2021-03-01,2021-03-03", {}, "or --independent-days"),
        ("2021-03-08..2021-03-09", {}, "does not have the day 2021-03-09; its last is 2021-03-08"),
        ("2021-02-28", {}, "its first is 2021-03-01"),
        (WEEK, {"lookahead": -1}, "--lookahead must be from 0"),
        (WEEK, {"lookahead": float("nan")}, "--lookahead must be from 0"),
        (WEEK, {"method": "gredy"}, "did you mean greedy"),
        (WEEK, {"storage": True}, "give it to ruc.read"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, days, keywords, message):
    with pytest.raises(ruc.InputError, match=message):
        ruc.run_days(make_week(), days, tmp_path / "out", **keywords)
    assert not (tmp_path / "out").exists()


def test_a_case_with_no_dates_has_no_days(tmp_path):
    with pytest.raises(ruc.InputError, match="five-bus, which has no dates"):
        ruc.run_days("five-bus", WEEK, tmp_path)
