"""Reliability unit commitment: ``--commitment`` and ``--commit fixed``."""

from dataclasses import replace
from itertools import product
from math import inf

import numpy as np
import pandas as pd
import pytest

import ruc
from ruc.case.validate.commitment import commitment_faults
from ruc.results.tableset import find_faults_in_days
from tests.oracle.cases import changed, objective, one_bus, random_commitment, random_price_taker, unit
from tests.oracle.enumeration import commitments, transition_cost
from tests.oracle.textbook import dispatch_cost

pytestmark = pytest.mark.usefixtures("blank_reports")

BASE = unit("base", 10, 100, min_mw=20, no_load=50)
PEAK = unit("peak", 40, 60, min_mw=10, no_load=30, startup_costs=((0, 200),), min_up_h=2, initial_h=-5)


def day(*load_mw, **more):
    return one_bus(load_mw, BASE, PEAK, **more)


@pytest.fixture
def schedule(tmp_path):
    def write(**on):
        table = pd.DataFrame({name: list(map(int, flags)) for name, flags in on.items()})
        table.set_axis(table.index + 1).to_csv(tmp_path / "schedule.csv", index_label="hour")
        return tmp_path / "schedule.csv"

    return write


def run(case, **options):
    return ruc.run(case, method="none", gap=0, **options)


def test_what_is_committed_stays_on_though_it_is_not_needed(schedule):
    result = run(day(80, 80, 80), commitment=schedule(base="111", peak="011"))
    assert objective(result) == pytest.approx(3 * 50 + 10 * 220 + 200 + 2 * (30 + 400))
    assert result.added.empty


def test_the_units_that_more_load_needs_are_listed_with_their_cost():
    result = run(day(80, 130, 120, 80), commitment=run(day(80, 90, 90, 80)))
    assert result.added.to_dict("list") == {"generator": ["peak", "peak"], "hour": [2, 3]}
    totals = result.summary["totals"]
    assert totals["added_cost"] == pytest.approx(200 + 2 * 30 + 40 * (30 + 20))
    assert totals["added_unit_hours"] == 2


def test_a_fixed_commitment_sheds_load_rather_than_add_a_unit():
    result = run(day(80, 130), commitment=run(day(80, 90)), commit="fixed")
    assert result.summary["totals"]["baseline_penalty"] == pytest.approx(30 * 10_000)
    assert result.added.empty


def test_a_loose_gap_adds_nothing_that_does_not_pay():
    case = ruc.read("five-bus")
    assert ruc.run(case, method="none", gap=0.5, commitment=run(case)).added.empty


@pytest.mark.parametrize("seed", range(6))
def test_the_additions_are_the_best_of_all_and_fixed_is_the_schedules_own_cost(seed, schedule):
    case = random_commitment(seed, outages=seed % 2)
    case = replace(case, storage=())
    costs = {tuple(on): dispatch_cost(case, on) + cost for on, cost in commitments(case)}
    feasible = [on for on, cost in costs.items() if cost < inf]
    given = feasible[np.random.default_rng(seed).integers(len(feasible))]
    path = schedule(**{each.name: on for each, on in zip(case.units, given, strict=True)})
    best = min(costs[on] for on in feasible if (np.array(on) >= np.array(given)).all())
    assert objective(run(case, commitment=path)) == pytest.approx(best, rel=1e-6)
    assert objective(run(case, commitment=path, commit="fixed")) == pytest.approx(costs[given], rel=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_a_schedule_is_refused_exactly_where_the_textbook_has_no_dispatch(seed):
    case = replace(random_price_taker(seed, periods=4), reserves=())
    (seller,) = case.units
    for on in product((False, True), repeat=4):
        is_feasible = transition_cost(case, seller, on) < inf and dispatch_cost(case, [on]) < inf
        assert is_feasible == (not list(commitment_faults(replace(seller, committed=on), case))), on


@pytest.mark.parametrize("commit", ["optimize", "fixed"])
@pytest.mark.parametrize(
    ("rules", "on", "fault"),
    [
        ({}, "0100", "stops in hour 3 after 1 h on, but its minimum up time is 2 h"),
        ({"min_down_h": 7}, "0110", "starts in hour 2 after 6 h off, but its minimum down time is 7 h"),
        ({"in_service": (True, True, False, False)}, "0111", "is on in hours 3-4, but out of service"),
        ({"must_run": True}, "0111", "is off in hour 1, but must run"),
        (
            {"initial_h": 5, "initial_mw": 60, "ramp_down_mw_per_h": 10},
            "1100",
            "stops in hour 3 from 40 MW or more, but its shut-down limit is 20 MW",
        ),
    ],
)
def test_a_broken_rule_is_refused_with_the_unit_and_the_hour(schedule, commit, rules, on, fault):
    case = changed(day(80, 80, 80, 80), "units", "peak", **rules)
    with pytest.raises(ruc.InputError, match=f"schedule.csv has 1 fault\n  unit peak {fault}"):
        run(case, commitment=schedule(base="1111", peak=on), commit=commit)


def test_a_unit_that_is_left_out_may_be_added_but_is_off_in_a_fixed_commitment(schedule):
    case, path = changed(day(80, 80), "units", "peak", must_run=True), schedule(base="11")
    result = run(case, commitment=path)
    assert list(result.added.generator) == ["peak", "peak"]
    assert "unit peak: not in schedule.csv, so committed in no hour" in result.summary["notes"]
    with pytest.raises(ruc.InputError, match="unit peak is off in hours 1-2, but must run"):
        run(case, commitment=path, commit="fixed")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"commit": "fixed"}, "--commit fixed needs a commitment"),
        ({"commitment": "nowhere"}, "no result or file named nowhere"),
        ({"commitment": 3}, "not a int"),
        ({"commit": "fixed", "recommit": True}, "--recommit cannot change"),
    ],
)
def test_options_that_cannot_work_are_refused(options, message):
    with pytest.raises(ruc.InputError, match=message):
        run(day(80, 80), **options)


def test_a_commitment_must_fit_the_case(schedule):
    with pytest.raises(ruc.InputError, match=r"has no unit peek; did you mean peak\?"):
        run(day(80, 80), commitment=schedule(peek="11"))
    with pytest.raises(ruc.InputError, match="for 2 hours of the 3 that are studied"):
        run(day(80, 80, 80), commitment=schedule(base="11"))
    with pytest.raises(ruc.InputError, match="periods of 30 min, and case of 60"):
        run(day(80, 80), commitment=run(day(80, 80, period_min=30)))


def test_dated_hours_are_matched_by_the_clock_and_another_day_is_noted():
    halves = {"period_min": 720.0}
    two_days = run(day(80, 80, 130, 80, day="2021-03-01", **halves))
    second = run(day(80, 80, day="2021-03-02", **halves), commitment=two_days, commit="fixed")
    assert second.case.units[1].committed == (True, False)
    later = run(day(80, 80, day="2021-04-01", **halves), commitment=second, commit="fixed")
    assert later.case.units[1].committed == (True, False)
    assert any("is that of 2021-03-02, not of 2021-04-01" in note for note in later.summary["notes"])


def test_verification_holds_a_stored_result_to_its_commitment(tmp_path):
    run(day(80, 130, 120, 80), commitment=run(day(80, 90, 90, 80))).save(tmp_path / "out")
    result = ruc.load_result(tmp_path / "out")
    assert ruc.find_faults(result) == []

    def faults(**changes):
        return "\n".join(ruc.find_faults(replace(result, **changes)))

    assert "added has no row for it" in faults(tables={**result.tables, "added": result.added[:1]})
    assert "is off but committed" in faults(case=changed(result.case, "units", "peak", committed=True))
    for key, change, fault in (
        ("options", {"commit": "fixed"}, "not in the fixed commitment"),
        ("totals", {"added_cost": 1.0}, "totals.added_cost"),
    ):
        assert fault in faults(summary=result.summary | {key: result.summary[key] | change})


@pytest.mark.parametrize(
    "text",
    [
        "Generator;HE 1;HE 2;HE 3\nbase;on;on;on\npeak;OFF;On;on\n",
        "unit,1,2,3,Total\nbase,1.000,1E+00,0.9999999997,3\npeak,-0.0,1,1,2\nTotal,1,2,2,5\n",
        "hour,base,peak,Total\n1,1,0,1\n2,1,1,2\n3,1,1,2\nTotal,3,2,5\n",
        "Cleared units\n\nTime,Base,Peak\n00:00,yes,no\n01:00,yes,yes\n02:00,y,y\n",
        "unit,hour,status,MW\nbase,1,1,80\nbase,2,1,70\nbase,3,1,70\npeak,3,1,10\npeak,2,1,10\npeak,1,0,0\n",
        "Date,HE,base,peak\n2021-02-28,24,1,0\n2021-03-01,1,1,0\n2021-03-01,2,1,1\n2021-03-01,3,1,1\n",
    ],
)
def test_a_table_may_have_any_layout(text, tmp_path):
    (tmp_path / "cleared.csv").write_text(text)
    result = run(day(80, 80, 80, day="2021-03-01"), commitment=tmp_path / "cleared.csv", commit="fixed")
    assert [each.committed for each in result.case.units] == [True, (False, True, True)]


@pytest.mark.parametrize("times", [(), ("2021-03-01T06:00", "2021-03-01T07:00", "2021-03-01T08:00")])
def test_a_results_dispatch_or_workbook_is_a_commitment(times, tmp_path):
    case = day(80, 130, 120, day="2021-03-01", times=times)
    earlier = run(case)
    for path in (earlier.save(tmp_path / "out") / "dispatch.csv", earlier.to_excel(tmp_path / "out.xlsx")):
        assert run(case, commitment=path, commit="fixed").case.units[1].committed == (False, True, True)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("unit,1,2\nbase,80,80\n", "row 2, column 1: '80' is not yes or no"),
        ("unit,1,2\nbase,1,0.5\n", "'0.5' is not yes or no"),
        ("unit,1,2\nbase,1,\n", "row 2, column 2: it is empty"),
        ("unit,1,2\nbase,1,1\nbase,1,0\n", "unit base is there twice"),
        ("unit,hour,on\nbase,1,1\nbase,2,1\npeak,1,0\n", "row 4 has 1 hour, but .* row 2 has 2"),
        ("hour\n1\n2\n", "names no unit"),
    ],
)
def test_a_table_that_is_no_commitment_is_refused(text, fault, tmp_path):
    (tmp_path / "cleared.csv").write_text(text)
    with pytest.raises(ruc.InputError, match=fault):
        run(day(80, 80), commitment=tmp_path / "cleared.csv")


@pytest.mark.slow
def test_days_keep_the_commitment_of_an_earlier_study_and_add_to_it(tmp_path):
    halves = {"day": "2021-03-01", "period_min": 720.0}
    case, more = day(80, 80, 80, 130, 80, 80, **halves), day(80, 80, 130, 130, 80, 80, **halves)
    days, options = "2021-03-01..2021-03-02", {"method": "none", "gap": 0}
    first = ruc.run_days(case, days, tmp_path / "first", **options)
    options["commitment"] = tmp_path / "first"
    fixed = ruc.run_days(case, days, tmp_path / "fixed", commit="fixed", **options)
    assert list(fixed.daily_costs.baseline_cost) == pytest.approx(list(first.daily_costs.baseline_cost))
    revised = ruc.run_days(more, days, tmp_path / "revised", **options)
    assert revised.added.to_numpy().tolist() == [["2021-03-02", "peak", 1]]
    assert revised.summary["totals"]["added_cost"] == pytest.approx(200 + 12 * (30 + 40 * 30))
    assert find_faults_in_days(tmp_path / "revised") == []
    with pytest.raises(ruc.InputError, match="solved from other input"):
        ruc.run_days(more, days, tmp_path / "revised", **options | {"commitment": tmp_path / "revised"})
    with pytest.raises(ruc.InputError, match="for 4 periods of the 6"):
        ruc.run_days(case, "2021-03-01..2021-03-03", tmp_path / "longer", **options)
    with pytest.raises(ruc.InputError, match="--independent-days cannot go with --commitment"):
        ruc.run_days(case, days, tmp_path / "apart", independent_days=True, **options)
