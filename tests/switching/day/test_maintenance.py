"""A line that is open stays so while it is out of service."""

from dataclasses import replace
from itertools import product

import pytest

import ruc
from ruc.results.tableset import find_faults_in_days
from tests.oracle.cases import changed, triangle
from tests.verify.corrupt import assert_among, with_summary

pytestmark = pytest.mark.usefixtures("blank_reports")


def steps(result):
    return list(result.plan[["hour", "operation"]].itertuples(index=False, name=None))


@pytest.mark.slow
def test_a_line_is_not_closed_for_its_maintenance(inputs):
    result = ruc.plan(ruc.read(inputs / "own" / "open_then_out"), ac="none")
    assert (steps(result), result.summary["totals"]["switchings"]) == ([(1, "open")], 1)
    assert result.plan.saving.item() == pytest.approx(74_601)
    assert result.actions[["element", "first_hour", "last_hour"]].to_numpy().tolist() == [["NC", 1, 24]]
    assert_among(with_summary(result, "totals", switchings=3), "totals.switchings is 3 but should be 1")


def out_in_hour_2(load_mw, **more):
    case = triangle(load_mw, **more)
    return changed(case, "lines", "ac", in_service=tuple(hour != 1 for hour in range(case.periods)))


@pytest.mark.parametrize(("method", "most"), list(product(["auto", "cr"], [1, 2])))
def test_one_operation_serves_both_sides_of_the_maintenance(method, most):
    result = ruc.run(out_in_hour_2((150.0,) * 3), method=method, max_operations=most)
    totals = result.summary["totals"]
    assert (totals["saving"], totals["switchings"]) == (pytest.approx(2 * 60 * 40), 1)


def test_a_line_is_closed_as_it_returns_but_not_before_its_least_time():
    case = changed(out_in_hour_2((150.0, 50.0, 80.0)), "lines", "bc", limit_mw=(200, 200, 70))
    assert steps(ruc.plan(case, ac="none")) == [(1, "open"), (3, "close")]
    assert steps(ruc.plan(case, ac="none", min_open_hours=3)) == [(1, "open")]


def test_a_line_stays_open_through_maintenance_over_midnight(tmp_path):
    case = triangle((150.0,) * 4, day="2021-03-01", period_min=720.0)
    case = changed(case, "lines", "ac", in_service=(True, False, False, True))
    study = ruc.plan_days(
        replace(case, name="two days"), "2021-03-01..2021-03-02", tmp_path, lookahead=0, ac="none"
    )
    assert study.summary["totals"]["switchings"] == 1
    assert study.summary["totals"]["saving"] == pytest.approx(2 * 12 * 60 * 40)
    assert find_faults_in_days(tmp_path, study) == []
