"""Each answer is worked out beside its case. The backup unit costs $50/MWh and has no rules."""

import pytest

import ruc
from ruc import Piecewise, Storage, Unit
from ruc.model.lp.secure_lp import SecureLP
from ruc.solver.outcome import Outcome, Status
from tests.oracle.cases import column, objective, one_bus, unit


def solve(load_mw, *units, **more):
    case = one_bus(load_mw, *units, unit("backup", 50, 500), **more)
    return ruc.run(case, method="none", commit="optimize", gap=0)


def output(result):
    return column(result, "dispatch", "output_mw")[:, 0].tolist()


def test_a_minimum_up_time_past_the_horizon_holds_to_its_end():
    result = solve((200.0, 20.0, 20.0), unit("g", 10, min_mw=20, no_load=900, min_up_h=30, initial_h=-5))
    assert output(result) == pytest.approx([100, 20, 20])
    assert objective(result) == pytest.approx(3 * 900 + 140 * 10 + 100 * 50)


def test_a_minimum_down_time_past_the_horizon_holds_to_its_end():
    result = solve((60.0, 0.0, 80.0), unit("g", 10, min_mw=20, min_down_h=30, initial_h=5))
    assert output(result) == pytest.approx([60, 0, 0])


def test_up_time_left_from_the_day_before_is_served():
    result = solve((50.0,) * 4, unit("g", 90, min_mw=20, min_up_h=5, initial_h=3))
    assert output(result) == pytest.approx([20, 20, 0, 0])


def test_down_time_left_from_the_day_before_is_served():
    assert output(solve((50.0,) * 4, unit("g", 10, min_down_h=5, initial_h=-3))) == pytest.approx(
        [0, 0, 50, 50]
    )


def test_a_unit_whose_ramp_is_below_its_minimum_can_start_and_stop():
    slow = unit("g", 10, min_mw=50, ramp_up_mw_per_h=10, ramp_down_mw_per_h=10, initial_h=-5)
    assert output(solve((100.0, 100.0, 100.0, 0.0), slow)) == pytest.approx([60, 70, 60, 0])


def test_a_unit_far_above_its_minimum_ramps_down_before_it_stops():
    dear = unit("g", 90, min_mw=20, ramp_down_mw_per_h=25, initial_h=5, initial_mw=100)
    assert output(solve((100.0,) * 5, dear)) == pytest.approx([75, 50, 25, 0, 0])


def test_a_must_run_unit_with_down_time_left_is_named():
    with pytest.raises(ruc.InputError, match="Old Mill"):
        solve((50.0,) * 3, unit("Old Mill", 10, must_run=True, min_down_h=4, initial_h=-1))


@pytest.mark.parametrize(
    "rules",
    [
        {"must_run": True, "min_mw": (0, 80), "max_mw": (10, 100), "ramp_up_mw_per_h": 20},
        {"in_service": False, "ramp_down_mw_per_h": 10, "initial_h": 5, "initial_mw": 100},
        {"in_service": (True, False), "min_up_h": 5, "initial_h": 1},
    ],
    ids=["ramp too slow", "forced off from full output", "forced off with up time left"],
)
def test_a_unit_whose_rules_conflict_is_solved_or_named(rules):
    try:
        outcome = solve((100.0, 100.0), unit("Old Mill", 10, **rules)).summary["status"]
    except (ruc.InputError, ruc.NoSolutionError) as error:
        outcome = str(error)
    assert outcome == "solved" or "Old Mill" in outcome


def test_a_store_that_cannot_reach_its_end_state_is_named():
    store = Storage(name="Lake", bus="a", max_mwh=99, max_charge_mw=10, max_discharge_mw=10, final_min_mwh=50)
    with pytest.raises((ruc.InputError, ruc.NoSolutionError), match="Lake"):
        solve((50.0, 50.0), storage=(store,))


def test_a_curve_that_is_not_convex_is_named():
    with pytest.raises(ruc.InputError, match="Old Mill"):
        solve(
            50.0,
            Unit(name="Old Mill", bus="a", max_mw=100, cost=Piecewise(((0, 0), (50, 2000), (100, 2500)))),
        )


@pytest.mark.parametrize(("load_mw", "cost"), [(10.0, 100), (50.0, 600), (100.0, 1600)])
def test_a_narrow_curve_with_a_repeated_point_goes_on_beyond_its_ends(load_mw, cost):
    curve = Piecewise(((20, 200), (40, 400), (40, 400), (60, 800)))
    assert objective(solve(load_mw, Unit(name="g", bus="a", max_mw=100, cost=curve))) == pytest.approx(cost)


def test_a_negative_load_a_negative_price_and_a_negative_minimum_are_legal():
    result = solve((-20.0, 50.0), unit("pump", 30, min_mw=-40), unit("wind", -5))
    assert output(result) == pytest.approx([-40, -40])
    assert result.hourly_costs.baseline_cost.tolist() == pytest.approx([-1200 - 5 * 20, -1200 - 5 * 90])
    assert column(result, "prices", "lmp").ravel() == pytest.approx([-5, -5])


@pytest.mark.parametrize(("hours_off", "paid"), [(1, 100), (2, 100), (3, 300), (5, 700)])
def test_a_start_pays_by_the_time_off(hours_off, paid):
    steps = ((2, 100), (3, 300), (5, 700))
    cycler = unit("g", 10, min_mw=20, startup_costs=steps, shutdown_cost=7, initial_h=9)
    assert objective(solve((80.0, *[0.0] * hours_off, 80.0), cycler)) == pytest.approx(1600 + 7 + paid)


@pytest.mark.parametrize(("periods", "minutes"), [(23, 60), (25, 60), (36, 60), (48, 60), (96, 15)])
def test_any_horizon_has_costs_in_dollars_and_prices_per_mwh(periods, minutes):
    base = unit("g", 10, no_load=40, startup_costs=((0, 500),), initial_h=-1)
    result = solve((130.0,) * periods, base, period_min=minutes)
    assert objective(result) == pytest.approx(500 + periods * minutes / 60 * (40 + 100 * 10 + 30 * 50))
    assert column(result, "prices", "lmp").ravel() == pytest.approx([50] * periods)


def test_short_periods_scale_ramps_and_minimum_times():
    dear = unit("g", 90, min_mw=20, ramp_down_mw_per_h=80, min_up_h=2, initial_h=0.75, initial_mw=80)
    assert output(solve((100.0,) * 7, dear, period_min=15)) == pytest.approx([60, 40, 20, 20, 20, 0, 0])


def test_one_hour_with_no_commitment_data_runs_every_unit_unless_told_otherwise():
    case = one_bus(50.0, unit("cheap", 10), unit("dear", 90, min_mw=20))
    assert objective(ruc.run(case)) == pytest.approx(30 * 10 + 20 * 90)
    assert objective(ruc.run(case, commit="optimize")) == pytest.approx(50 * 10)


def test_all_on_holds_over_a_day():
    case = one_bus((50.0, 50.0), unit("cheap", 10), unit("dear", 90, min_mw=20))
    assert objective(ruc.run(case, commit="all-on")) == pytest.approx(2 * (30 * 10 + 20 * 90))


def test_a_case_with_no_load_costs_nothing():
    assert objective(solve((0.0, 0.0), unit("g", 10, min_mw=20))) == 0


def test_a_solver_that_fails_before_any_schedule_is_not_taken_for_an_infeasible_case(monkeypatch):
    monkeypatch.setattr("ruc.commitment.scuc.dive", lambda *_: None)
    monkeypatch.setattr(SecureLP, "solve_mip", lambda *_: Outcome(Status.FAILED, reason="the solver gave up"))
    with pytest.raises(ruc.NoSolutionError, match="the solver gave up"):
        ruc.run(ruc.read("five-bus", hours=3), method="none")
