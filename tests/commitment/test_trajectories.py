"""Start-up and shut-down curves, through every step."""

from dataclasses import replace

import pytest

import ruc
from ruc.commitment import tuning
from ruc.model import unit_groups
from ruc.verify.seams import find_seam_faults
from tests.oracle.cases import changed, column, objective, one_bus, triangle, unit
from tests.oracle.enumeration import commitments
from tests.oracle.textbook import dispatch_cost
from tests.oracle.trajectories import RISING, coal, random_trajectories, with_curves_as_imports


def held(*on):
    return {"must_run": tuple(map(bool, on)), "in_service": tuple(map(bool, on))}


def solve(case, **options):
    result = ruc.run(case, **{"method": "none", "gap": 0} | options)
    assert ruc.find_faults(result) == []
    return result


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(
    "settings", [{}, {"FEW_CHOICES": 0}, {"LARGE_ROWS": 0}], ids=["dive", "bands", "large"]
)
def test_the_commitment_is_the_best_of_all(seed, settings, monkeypatch):
    for name, value in settings.items():
        monkeypatch.setattr(tuning, name, value)
        monkeypatch.setattr(unit_groups, "UNIT_HOURS_A_GROUP", 4)
    case = random_trajectories(seed)
    best = min(dispatch_cost(with_curves_as_imports(case, on), on) + cost for on, cost in commitments(case))
    assert objective(solve(case)) == pytest.approx(best)


def test_the_curves_are_free_and_add_up_where_they_meet():
    case = one_bus((100.0,) * 6, coal(initial_h=-1, **held(0, 0, 1, 0, 0, 1)), unit("gas", 50))
    result = solve(case)
    assert column(result, "dispatch", "output_mw")[:, 0] == pytest.approx(
        [6 + 10, 25, 90, 18 + 10, 6 + 25, 90]
    )
    assert objective(result) == pytest.approx(20 * 180 + 50 * (600 - 280))


def test_a_step_lasts_its_hours_in_shorter_periods():
    case = one_bus((100.0,) * 6, coal(initial_h=-9, **held(0, 0, 0, 0, 0, 1)), unit("gas", 50), period_min=30)
    assert column(solve(case), "dispatch", "output_mw")[:5, 0] == pytest.approx([0, 10, 10, 25, 25])


def test_an_hour_solved_alone_has_what_is_left_of_a_stop(monkeypatch):
    monkeypatch.setattr(tuning, "LEAST_BINARIES_AN_HOUR", 0)
    case = one_bus(50.0, coal(initial_h=5, no_load=2000), unit("gas", 50))
    assert objective(solve(case)) == pytest.approx(50 * (50 - 18))


def test_verify_finds_output_that_is_off_its_curve():
    result = solve(one_bus((100.0,) * 2, coal(initial_h=-9, **held(0, 1)), unit("gas", 50)))
    other = changed(result.case, "units", "coal", startup_curve=((1, 20.0),))
    assert "an output of 25, but its curves give 20" in ruc.find_faults(replace(result, case=other))[0]


def test_a_shut_down_curve_goes_on_past_midnight(tmp_path):
    slow = coal(
        initial_h=5, startup_curve=(), **held(1, 0, 0, 0), min_down_h=24, shutdown_curve=((12, 18), (24, 6))
    )
    case = one_bus((100.0,) * 4, slow, unit("gas", 50), period_min=720, day="2021-03-01")
    ruc.run_days(case, "2021-03-01..2021-03-02", tmp_path / "days", method="none", gap=0)
    first, second = (ruc.load_result(tmp_path / "days" / day) for day in ("2021-03-01", "2021-03-02"))
    assert ruc.find_faults(second) == find_seam_faults(first, second) == []
    assert column(second, "dispatch", "output_mw")[:, 0] == pytest.approx([6, 0])
    with pytest.raises(ruc.InputError, match="cannot carry a start-up curve across midnight, and unit coal"):
        ruc.run_days(changed(case, "units", "coal", startup_curve=RISING), "2021-03-01", tmp_path / "more")


@pytest.fixture
def congested():
    case = triangle((150.0, 150.0))
    return replace(case, units=(*case.units, coal(bus="c", initial_h=-9, **held(0, 1))))


def test_switching_counts_the_curve(congested):
    assert objective(solve(congested, method="exact"), "switched") == pytest.approx(
        10 * (125 + 110) + 20 * 40
    )


def test_in_ac_the_curve_is_a_fixed_injection(congested):
    congested = changed(congested, "units", "cheap", min_mvar=-200, max_mvar=200)
    congested = changed(congested, "lines", "ab", resistance_pu=1e-6)
    checked = ruc.check_ac(solve(congested, method="exact")).ac
    assert checked.switched_cost[0] == pytest.approx(10 * 125, rel=1e-4)
    plan = ruc.plan(congested, gap=0)
    assert ruc.find_faults(plan) == []
    assert column(plan, "dispatch", "output_mw", "switched")[0, 2] == pytest.approx(25)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"min_down_h": 1}, "startup_curve lasts 2 h, longer than min_down_h 1"),
        ({"startup_curve": ((1, -5),)}, "MW that are finite and at least 0"),
        ({"startup_curve": RISING[::-1]}, "rising order"),
        ({"shutdown_curve": (5, 3)}, "pairs of hours and MW"),
        ({"committable": False}, "make the unit committable"),
    ],
)
def test_a_curve_that_cannot_hold_is_refused(changes, message):
    with pytest.raises(ruc.InputError, match=message):
        solve(one_bus(50.0, coal(**changes)))
