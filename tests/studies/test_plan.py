from dataclasses import replace
from math import degrees

import pandas as pd
import pytest

import ruc
from ruc.results.tableset import find_faults_in_days
from tests.oracle.ac_grids import bypassed, three_paths, with_ac_data
from tests.oracle.cases import changed, triangle
from tests.oracle.draw import Draw
from tests.oracle.every_feature import random_case, random_options
from tests.oracle.splits import HUB_COSTS, HUB_SPLIT, hub, typed_in

pytestmark = pytest.mark.usefixtures("blank_reports")

pytest.importorskip("casadi")
pytest.importorskip("lightsim2grid")


def plan(case, **options):
    return ruc.plan(case, workers=1, **options)


def steps(result):
    return list(result.plan[["hour", "operation", "element"]].itertuples(index=False, name=None))


def test_the_saving_in_ac_is_that_of_pypowers_opf():
    api, oracle = pytest.importorskip("pypower.api"), pytest.importorskip("tests.oracle.power_flows")
    case = changed(hub(splits=(HUB_SPLIT,)), "buses", "A", reference=True)
    typed, (coupler,) = typed_in(case, [HUB_SPLIT])
    apart = replace(typed, lines=tuple(line for line in typed.lines if line.name != coupler))
    whole, split = (
        api.runopf(oracle.as_pypower(each), api.ppoption(VERBOSE=0, OUT_ALL=0))["f"] for each in (case, apart)
    )

    result = plan(case, actions="splits")
    assert result.ac[["baseline_cost", "switched_cost"]].iloc[0].tolist() == pytest.approx(
        [whole, split], abs=0.05
    )
    assert result.summary["totals"]["saving"] == pytest.approx(HUB_COSTS[0] - HUB_COSTS[1])
    assert result.plan.saving.tolist() == [pytest.approx(whole - split, abs=0.05)]


def test_an_action_that_saves_in_dc_and_loses_in_ac_is_refused():
    case = bypassed(detour_pu=0.05, dear_price=11.0)
    assert steps(plan(case, ac="none", switch_cost=0)) == [(1, "open", "direct")]
    result = plan(case, switch_cost=0)
    assert (steps(result), result.ac_trials.status.tolist()) == ([], ["costs_more"])


def test_a_plan_says_what_its_action_does():
    result = plan(changed(triangle((50.0, 150.0, 120.0, 50.0)), "lines", "bc", limit_mw=(20, 200, 200, 20)))
    assert steps(result) == [(2, "open", "ac"), (4, "close", "ac")]
    (action,) = result.actions.itertuples()
    # Two thirds of a's power take the line of 60 MW, so a sends 90 MW, and the rest costs $40 more.
    assert (action.first_hour, action.last_hour, action.saving) == (2, 3, pytest.approx(40 * (60 + 30)))
    assert (action.hour, action.line, action.binding_line) == (2, "line ac", "")
    loadings = [action.baseline_pct, action.without_pct, action.switched_pct]
    assert loadings == pytest.approx([100, 100 * (150 * 2 / 3) / 60, 0])
    assert (action.radial_load_mw, action.radial_outage, action.radial_line) == (150, "", "bc")
    assert action.closing_angle_deg == pytest.approx(degrees(1.2 * 0.2))
    assert (action.alternative, action.alternative_loss) == ("", pytest.approx(3600 - 2 * 100))


@pytest.mark.parametrize(("level", "within"), [("none", 1e-6), ("intact", 100)])
def test_the_next_best_is_another_action_where_there_is_one(level, within):
    case = hub(splits=(HUB_SPLIT,))
    (action,) = plan(case, ac=level, max_open=1, switchable=["weak"]).actions.itertuples()
    assert (action.element, action.alternative) == ("weak", "splitting bus H (apart)")
    assert action.alternative_loss == pytest.approx(HUB_COSTS[1] - 200 * 10, abs=within)


@pytest.mark.parametrize(("most", "expected"), [(0, []), (1, [1]), (2, [1, 2]), (3, [1, 2, 3])])
def test_the_most_operations_go_where_they_save_most(most, expected):
    # Opening ac saves $2,400 in the first hour and $1,200 in the last. In between, it loses $2,120.
    case = changed(triangle((150.0, 80.0, 120.0)), "lines", "bc", limit_mw=(200, 27, 200))
    assert plan(case, max_operations=most, switch_cost=1).plan.hour.tolist() == expected


def test_a_refusal_leads_to_another_action():
    # DC opens both short lines. AC cannot do without the stronger one.
    case = three_paths(most_mvar=5.0, dear_mw=70.0)
    case = replace(case, lines=(*case.lines, replace(case.lines[0], name="twin", limit_mw=36.0)))
    assert set(plan(case, ac="none", actions="lines").plan.element) == {"direct", "twin"}
    result = plan(case, actions="lines")
    assert steps(result) == [(1, "open", "twin")]
    assert result.ac_trials.set_index("lines").outage["direct twin"] == "storm"


def test_a_comparison_is_judged_in_ac():
    result = ruc.compare(three_paths(), ["cr", "greedy"], ac="n-1", workers=1)
    assert result.methods.ac_saving.tolist() == [0, *[pytest.approx(result.ac.saving.sum())] * 2]


@pytest.mark.slow
def test_days_rank_their_actions_by_days_and_dollars(tmp_path):
    case = changed(triangle((150.0, 50.0, 120.0)), "lines", "bc", limit_mw=(200, 20, 200))
    study = ruc.plan_days(
        replace(case, day="2021-03-01", period_min=1440.0),
        "2021-03-01..2021-03-03",
        tmp_path / "out",
        lookahead=0,
    )
    (action,) = study.actions.itertuples()
    assert (action.element, action.days, action.hours) == ("ac", 2, 48)
    assert action.saving == pytest.approx(24 * 40 * (60 + 30))
    assert find_faults_in_days(tmp_path / "out") == []

    study.actions.assign(days=3).to_csv(tmp_path / "out" / "actions.csv", index=False)
    assert find_faults_in_days(tmp_path / "out") == ["actions.csv differs from the days' own tables"]


@pytest.mark.slow
def test_the_plan_is_the_same_on_two_workers(monkeypatch):
    monkeypatch.setattr("ruc.studies.study.SMALL_LINE_HOURS", 0)
    case = three_paths(most_mvar=30.0, periods=3)
    one, two = (ruc.plan(case, workers=workers, actions="lines") for workers in (1, 2))
    assert len(one.ac) == 3
    for name in ("plan", "ac_buses", "ac_trials"):
        pd.testing.assert_frame_equal(one.tables[name], two.tables[name], check_exact=True)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [3, 6])
def test_a_random_plan_holds_after_a_round_trip(seed, tmp_path):
    draw = Draw(seed)
    case, options = with_ac_data(random_case(draw), draw), random_options(draw)
    result = ruc.plan(case, **options, method="greedy", switch_cost=1, effort=0.2)
    assert len(result.ac) > 0
    assert ruc.find_faults(ruc.load_result(result.save(tmp_path / "out"))) == []


@pytest.mark.parametrize("option", [{"ac_check": True}, {"voltage_margin": 0.1}])
def test_an_option_that_does_not_go_with_ac_is_refused(option):
    with pytest.raises(ruc.InputError, match="a plan does not take"):
        plan(hub(), ac="none", **option)
    with pytest.raises(ruc.InputError, match="cannot go with --ac intact"):
        ruc.run(hub(), ac="intact", **option)
