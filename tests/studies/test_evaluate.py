from dataclasses import replace
from math import inf, isnan

import numpy as np
import pytest

import ruc
from ruc.report.pages import page_of
from ruc.schema.wording.plan_worse import made_worse
from tests.oracle import textbook
from tests.oracle.ac_grids import bypassed, line, three_paths, weak_paths, with_ac_data
from tests.oracle.cases import changed, column, objective, random_network, triangle, unit, violations_mw
from tests.oracle.draw import Draw
from tests.oracle.every_feature import random_case, random_options
from tests.oracle.splits import HUB_COSTS, HUB_SPLIT, hub
from tests.verify.corrupt import assert_among, with_cells

pytestmark = pytest.mark.usefixtures("blank_reports")

DAY = triangle((150.0, 150.0, 50.0, 150.0))
SAVING = 60 * 40
"""With ac open, 60 MW more come from a, at $40 less."""


@pytest.fixture
def ac():
    pytest.importorskip("casadi")
    pytest.importorskip("lightsim2grid")


def evaluate(case=None, schedule=None, **options):
    return ruc.evaluate(case, schedule, workers=1, **options)


def rejected(result):
    rows = result.verdicts.query("verdict == 'reject'")
    return dict(zip(rows.hour, rows.reason, strict=True))


def table(tmp_path, text):
    (tmp_path / "typed.csv").write_text(text, encoding="utf-8")
    return tmp_path / "typed.csv"


def test_exactly_the_given_hours_are_switched():
    result = evaluate(DAY, open="ac@2-3")
    assert result.switching.hour.tolist() == [2, 3]
    assert result.verdicts.saving.tolist() == pytest.approx([0, SAVING, 0, 0])
    assert set(result.verdicts.verdict) == {"approve"}
    assert result.plan[["hour", "operation"]].to_numpy().tolist() == [[2, "open"], [4, "close"]]


def test_an_hour_that_loses_is_priced_and_rejected():
    result = evaluate(DAY, open="ac@1,ab@2")
    # With ab open, only the direct line's 60 MW come from a, in place of 90.
    assert result.verdicts.saving.tolist() == pytest.approx([SAVING, -30 * 40, 0, 0])
    assert rejected(result) == {2: "its cost plus penalty is $1,200.00 higher in DC"}
    assert page_of(result).headline == "The schedule is rejected in 1 of its 2 hours"


def test_a_loss_is_charged_to_the_action_that_does_the_harm():
    spare = ruc.Line(name="spare", from_bus="a", to_bus="c", reactance_pu=1e3, limit_mw=200)
    result = evaluate(replace(triangle(), lines=(*triangle().lines, spare)), open="ab,spare")
    assert dict(zip(result.actions.element, result.actions.saving, strict=True)) == {
        "ab": pytest.approx(-1200, abs=1),
        "spare": pytest.approx(0, abs=1),
    }


@pytest.mark.parametrize(
    ("case", "lines", "options", "expected"),
    [
        (DAY, "ab,bc@2", {}, {2: "it cuts off bus b, so it is not priced"}),
        (DAY, "ac@2", {"security": "n-1"}, {2: "it lets outage ab cut off bus a, so it is not priced"}),
        (DAY, "ac@1", {"max_open": 0}, {1: "it has 1 action, and --max-open is 0"}),
        (DAY, "ac@1", {"keep_closed": ["ac"]}, {1: "line ac may not open, since --keep-closed names it"}),
        (DAY, "ac@1", {"switchable": ["ab"]}, {1: "line ac may not open, since --switchable leaves it out"}),
        (DAY, "ac@1", {"actions": "splits"}, {1: "line ac may not open, since --actions has no lines"}),
        (DAY, "ac@1", {"min_open_hours": 2}, {2: "line ac closes before --min-open-hours 2 is over"}),
        (DAY, "ac@1,ac@4", {"max_operations": 2}, {4: "it takes operation 3, and --max-operations is 2"}),
        (
            DAY,
            "ac@1",
            {"max_radial_mw": 100},
            {1: "it can leave 150 MW on line bc alone, and --max-radial-mw is 100"},
        ),
        (
            changed(DAY, "units", "dear", max_mw=70.0),
            "ab@1",
            {"overload_price": 20_000},
            {1: "in DC, it sheds 20.00 MW more at bus c than the baseline"},
        ),
        (
            changed(DAY, "units", "dear", max_mw=70.0),
            "ab@1",
            {},
            {1: "in DC, it overloads line ac by 20.00 MW more than the baseline"},
        ),
    ],
)
def test_a_broken_rule_is_rejected_with_its_hour_and_cause(case, lines, options, expected):
    result = evaluate(case, open=lines, **options)
    assert {hour: reason.split("; ")[0] for hour, reason in rejected(result).items()} == expected
    assert made_worse(result).empty
    approved = with_cells(result, "verdicts", "verdict == 'reject'", verdict="approve")
    assert ruc.find_faults(approved) != []


def test_an_hour_that_is_not_priced_is_named_beside_every_claim():
    result = evaluate(DAY, open="ab,bc@2,ac@1")
    page = page_of(result)
    assert isnan(result.verdicts.saving[1])
    assert "As a whole, with hour 2 left unswitched, it saves $2,400 in DC." in page.lead
    assert any("with hour 2 left unswitched" in badge.detail for badge in page.badges)


def test_an_angle_that_no_dispatch_can_keep_leaves_its_hour_unswitched():
    shifted = changed(triangle((150.0, 150.0)), "lines", "ac", shift_deg=(0.0, 150.0), limit_mw=(60.0, inf))
    shifted = replace(
        shifted,
        lines=tuple(replace(each, limit_mw=inf) if each.name != "ac" else each for each in shifted.lines),
    )
    result = evaluate(shifted, open="ac")
    assert rejected(result) == {2: "no dispatch keeps its angles within --max-angle 60, so it is not priced"}
    assert result.verdicts.saving[0] == pytest.approx(SAVING)


def test_opening_a_line_in_its_maintenance_changes_nothing():
    result = evaluate(ruc.read(DAY, out_of_service="ac@2"), open="ac@1-2")
    assert (result.switching.hour.tolist(), rejected(result)) == ([1], {})
    assert (
        "line ac is out of service in hour 2, so opening it then changes nothing" in result.summary["notes"]
    )


def test_an_hour_that_charges_a_store_is_not_rejected_for_that():
    store = ruc.Storage(name="battery", bus="c", max_mwh=50.0, max_charge_mw=50.0, max_discharge_mw=50.0)
    result = evaluate(replace(triangle((90.0, 150.0)), storage=(store,)), open="ac@1")
    assert result.verdicts.saving.tolist() == pytest.approx([-50 * 10, 50 * 50])
    assert rejected(result) == {}


@pytest.mark.parametrize("seed", range(12))
def test_any_lines_cost_what_a_textbook_model_says(seed):
    case, draw = random_network(seed, periods=2, outages=True, odd=seed % 2), Draw(seed)
    opened = [
        set(draw.rng.choice(list(case.line_index), draw.one(1, 2), replace=False).tolist()) for _ in range(2)
    ]
    typed = [f"{','.join(lines)}@{hour}" for hour, lines in enumerate(opened, start=1)]
    result = evaluate(case, open=typed, allow_violations=True)
    is_whole = [textbook.is_admissible(case, lines) for lines in opened]
    assert result.verdicts.saving.notna().tolist() == is_whole
    kept = [lines if whole else () for lines, whole in zip(opened, is_whole, strict=True)]
    assert objective(result, "switched") == pytest.approx(textbook.dispatch_cost(case, opened=kept), rel=1e-5)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.slow
def test_a_results_own_schedule_gives_its_cost_to_the_cent(seed, tmp_path):
    draw = Draw(seed)
    earlier = ruc.run(random_case(draw), method="greedy", actions="lines,splits", **random_options(draw))
    result = evaluate(schedule=earlier.save(tmp_path / "earlier"), ac="none")
    for name in ("switched_cost", "switched_penalty", "switchings"):
        assert result.summary["totals"][name] == pytest.approx(earlier.summary["totals"][name], abs=0.01)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.slow
def test_any_schedule_on_any_case_passes_verification(seed, ac):
    draw = Draw(seed)
    case = with_ac_data(random_case(draw), draw)
    options = random_options(draw) | {"ac": draw.one("none", "intact", "n-1"), "max_open": 2}
    del options["recommit"]
    typed = [f"{draw.one(*case.line_index)}@{draw.one('1', '2', '1-2', '2-3')}" for _ in range(3)]
    result = ruc.evaluate(case, open=typed, **options)
    grown = (violations_mw(result, "switched") - violations_mw(result)).items()
    assert {key[0] + 1 for key, mw in grown if mw > 1e-3} <= set(rejected(result))
    assert page_of(result).sections[0].key == "verdicts"


@pytest.mark.parametrize(
    "text",
    [
        "kind,element,detail,first_hour,last_hour\nsplit,H,apart,2,3\n",
        'Proposal 7\n\nBus;Second bar;From;To\nH;"weak, long";01:00;03:00\n',
        'hour,operation,element,detail\n4,Join,H,\n2,Split,H,"line\u00a0weak, Line long"\n',
        "hour,bus,kind,element\n2,H,line,weak\n2,H,line,long\n3,H,line,long\n3,H,line,weak\n",
        "hour,bus,arrangement\n2,h,apart\n3,h,apart\n",
    ],
)
def test_a_split_for_given_hours_is_read_from_any_table(text, tmp_path):
    result = evaluate(hub((200.0,) * 4, splits=(HUB_SPLIT,)), table(tmp_path, text), ac="none")
    whole, apart = HUB_COSTS
    assert result.hourly_costs.switched_cost.tolist() == pytest.approx([whole, apart, apart, whole])
    assert rejected(result) == {}


def test_a_split_that_the_case_does_not_list_is_priced_and_rejected(tmp_path):
    result = evaluate(hub(splits=(HUB_SPLIT,)), table(tmp_path, "bus,detail\nH,weak\n"), ac="none")
    assert "the case's table splits does not list that arrangement" in rejected(result)[1]
    assert result.splits.element.tolist() == ["weak"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "line,hour\nweek,2\n",
            "typed.csv, row 2: hub has no line week to open in hour 2; did you mean weak?",
        ),
        ("bus,detail,hour\nH,line nope,2\n", "in hour 2, bus H has no line nope"),
        ("bus,hour\nH,2\n", "needs a detail"),
        ("hour,operation,element\n2,close,weak\n", "line weak is not open before hour 2"),
        ("hour,operation,element\n2,shut,weak\n", "shut is not known"),
        ("operation,element\nopen,weak\n", "an operation needs an hour"),
        ("bus,detail,hour\nH,weak,2\nH,long,2\n", "bus H is split in another way in hour 2"),
        ("line,first_hour,lats_hour\nweak,1,2\n", "column lats_hour is not known"),
        ("line,first_hour,last_hour\nweak,1,9\n", "has no hour 9"),
        ("hour\n2\n", "needs a column element, line or bus"),
    ],
)
def test_a_bad_schedule_is_refused_with_its_row_and_cause(text, message, tmp_path):
    with pytest.raises(ruc.InputError) as refusal:
        evaluate(hub((200.0,) * 4), table(tmp_path, text))
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"case": DAY}, "give one schedule"),
        ({"case": DAY, "schedule": "a.csv", "open": "ac"}, "give one schedule"),
        ({"open": "ac"}, "give the case"),
        ({"case": DAY, "open": "ac", "method": "cr"}, "searches for nothing"),
        ({"case": DAY, "schedule": "nowhere"}, "no result or file named nowhere"),
    ],
)
def test_a_call_with_no_one_schedule_is_refused(arguments, message):
    with pytest.raises(ruc.InputError, match=message):
        ruc.evaluate(**arguments)


def with_peaker(load_mw):
    case = triangle(load_mw)
    return replace(case, units=(*case.units, unit("peaker", 80, 100, "c", no_load=500.0)))


def test_on_another_forecast_the_results_units_stay_on_and_others_may_start():
    case = changed(with_peaker((150.0,)), "units", "dear", max_mw=70.0, min_mw=10.0)
    earlier = ruc.run(case, commit="optimize")
    assert column(earlier, "dispatch", "on").tolist() == [[1, 1, 0]]
    for factor, on in ((0.3, [1, 1, 0]), (1.2, [1, 1, 1])):
        result = evaluate(ruc.read(case, scale={"load": factor}), earlier)
        assert column(result, "dispatch", "on").tolist() == [on]
    anew = evaluate(ruc.read(case, scale="load=0.3"), earlier, commit="optimize")
    assert column(anew, "dispatch", "on").tolist() == [[1, 0, 0]]


def test_a_unit_that_is_now_out_of_service_gets_a_new_commitment():
    case = with_peaker((150.0,))
    result = evaluate(ruc.read(case, out_of_service="dear"), ruc.run(case, commit="optimize"))
    assert column(result, "dispatch", "on").tolist() == [[1, 0, 1]]


def test_a_plans_own_schedule_gets_its_ac_verdicts(ac, tmp_path):
    plan = ruc.plan(three_paths(periods=2), workers=1)
    folder = plan.save(tmp_path / "plan")
    assert len(plan.ac) == 2
    for schedule in (plan, folder / "plan.csv", folder / "actions.csv"):
        result = evaluate(schedule=schedule)
        assert result.verdicts.verdict.tolist() == ["approve"] * 2
        assert result.verdicts.ac_saving.tolist() == pytest.approx(plan.ac.saving.tolist(), abs=0.01)


def test_what_a_plan_refuses_in_ac_is_rejected_for_the_same_reason(ac):
    (trial,) = ruc.plan(weak_paths(), ac_commit=False, workers=1).ac_trials.itertuples()
    result = evaluate(weak_paths(), open="direct", ac_commit=False)
    assert rejected(result) == {1: f"in AC, {trial.reason}"}
    assert (result.ac_violations.query("stage == 'switched'").outage == "storm").any()
    assert ruc.find_faults(with_cells(result, "verdicts", "hour == 1", verdict="approve")) != []


def test_an_hour_that_saves_in_dc_and_loses_in_ac_is_rejected(ac):
    result = evaluate(bypassed(detour_pu=0.05, dear_price=11.0), open="direct", ac_commit=False)
    (row,) = result.verdicts.itertuples()
    assert (row.saving > 0, row.ac_saving < 0, row.verdict) == (True, True, "reject")
    assert_among(with_cells(result, "verdicts", "hour == 1", ac_saving=5.0), "the ac_saving in verdicts is 5")
    assert_among(with_cells(result, "verdicts", "hour == 1", saving=5.0), "the saving in verdicts is 5")
    assert_among(with_cells(result, "verdicts", "hour == 1", reason=""), "is rejected with no reason")


def test_an_hour_with_no_ac_solution_is_rejected_and_left_out_of_the_ac_saving(ac, monkeypatch):
    from ruc.ac import validator
    from ruc.solver.outcome import Outcome, Status

    def failing_in_hour_2(opf, *more):
        fails = opf.network.topology and opf.network.hour.resources.hours == (1,)
        return Outcome(Status.FAILED) if fails else solve(opf, *more)

    solve = validator.solve_opf
    monkeypatch.setattr(validator, "solve_opf", failing_in_hour_2)
    result = evaluate(bypassed(periods=2), open="direct")
    assert list(rejected(result)) == [2]
    assert np.isnan(result.verdicts.ac_saving).tolist() == [False, True]
    assert result.summary["totals"]["ac_saving"] == pytest.approx(result.verdicts.ac_saving[0])
    assert "(without hour 2, for lack of a solution)" in page_of(result).lead


def test_a_switchable_line_that_may_not_open_is_named_with_its_hours_and_cause():
    case = replace(DAY, buses=(*DAY.buses, ruc.Bus(name="d")), lines=(*DAY.lines, line("cd", "c", "d")))
    notes = ruc.run(ruc.read(case, out_of_service="ab@2"), switchable=["cd", "ac", "ab"]).summary["notes"]
    assert notes[-3:] == [
        "--switchable: line cd may not open in hours 1-4, since that cuts off bus d",
        "--switchable: line ac may not open in hour 2, since that cuts off bus a",
        "--switchable: line ab may not open in hour 2, since it is out of service",
    ]


def test_a_plan_says_how_it_fares_with_other_wind_and_load():
    case = changed(triangle(), "units", "cheap", fuel="wind", committable=False, max_mw=140.0)
    result = ruc.plan(changed(case, "units", "dear", must_run=True), workers=1)
    # Wind sends at most 90 MW with ac closed. With it open, wind serves all that it can.
    expected = [
        40 * (min(140 * wind, 150 * load) - 90) for wind, load in ((0.8, 1), (1.2, 1), (1, 0.97), (1, 1.03))
    ]
    assert result.sensitivity.saving.tolist() == pytest.approx(expected)
    (section,) = (each for each in page_of(result).sections if each.key == "sensitivity")
    assert "$880 with wind 20% down, $2,400 with wind 20% up" in section.lead


def test_a_plan_that_would_lose_with_other_wind_says_so():
    case = changed(triangle(), "units", "cheap", fuel="wind", committable=False, max_mw=100.0, min_mw=100.0)
    case = changed(changed(case, "lines", "ab", limit_mw=100.0), "lines", "ac", limit_mw=65.0)
    result = ruc.plan(changed(case, "lines", "ab", overload_price=9_000.0), workers=1)
    assert result.sensitivity.losing_hours.tolist() == ["", "1", "", ""]


@pytest.mark.slow
def test_two_lines_in_the_evening_of_the_default_day_lose_what_another_implementation_found():
    result = ruc.evaluate(ruc.read("rts-gmlc"), open="C14,C28@17-24", ac="none", workers=1)
    assert list(rejected(result)) == [23, 24]
    # That implementation has no ramps or reserves, which bind in the other hours.
    assert result.verdicts.saving[[17, 19, 23]].tolist() == pytest.approx([146, 490, -998], abs=0.5)
