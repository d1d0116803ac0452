"""The steps that only a large day takes, forced on small ones and held to enumeration."""

import logging
import re
from dataclasses import replace

import pytest

import ruc
from ruc import Polynomial, Reserve
from ruc.runtime.clock import Deadline
from tests.oracle.cases import (
    objective,
    random_commitment,
    random_day,
    random_network,
    untied_day,
    with_lost_units,
)
from tests.oracle.draw import Draw
from tests.oracle.enumeration import best_commitment_cost
from tests.oracle.textbook import dispatch_cost

TUNING = "ruc.commitment.tuning"


def bounds_shown(caplog):
    return [float(shown.replace(",", "")) for shown in re.findall(r"bound \$(-?[\d,]+),", caplog.text)]


def steps_of_a_true_answer(case, gap, caplog):
    with caplog.at_level(logging.INFO, "ruc"):
        summary = ruc.run(case, method="none", gap=gap).summary
    best, found = best_commitment_cost(case), summary["commitment"]
    assert found["bound"] - 1e-3 <= best <= found["objective"] + 1e-3
    assert found["objective"] * (1 - gap) <= best + 1e-3
    assert summary["status"] == "solved"
    bounds = bounds_shown(caplog)
    assert bounds == sorted(bounds)
    assert max(bounds, default=0) <= best + 1
    return caplog.text


@pytest.mark.parametrize("gap", [0, 0.05])
@pytest.mark.parametrize("seed", range(6))
def test_hours_that_nothing_ties_are_committed_apart(seed, gap, monkeypatch, caplog):
    monkeypatch.setattr(f"{TUNING}.LEAST_BINARIES_AN_HOUR", 1)
    steps = steps_of_a_true_answer(untied_day(seed), gap, caplog)
    assert "each hour's relaxation" in steps


@pytest.mark.parametrize(("load_mw", "most_on"), [(45.0, 4), (60.0, 5), (250.0, 5)])
def test_units_that_cost_nothing_are_curtailed_rather_than_stopped(load_mw, most_on, monkeypatch):
    monkeypatch.setattr(f"{TUNING}.LEAST_BINARIES_AN_HOUR", 1)
    wind = {"bus": "A", "min_mw": 10.0, "max_mw": 100.0, "cost": Polynomial((0, 0)), "committable": True}
    units = tuple(ruc.Unit(name=name, **wind) for name in "abcde")
    result = ruc.run(
        ruc.Case(buses=(ruc.Bus(name="A", load_mw=load_mw),), units=units), method="none", commit="optimize"
    )
    assert objective(result) == pytest.approx(0, abs=1e-6)
    assert result.dispatch.query("stage == 'baseline'").on.sum() == most_on


@pytest.mark.parametrize("seed", range(3))
def test_hours_that_are_tied_are_never_committed_apart(seed, monkeypatch, caplog):
    monkeypatch.setattr(f"{TUNING}.LEAST_BINARIES_AN_HOUR", 1)
    case = untied_day(seed)
    case = replace(case, units=tuple(replace(g, startup_costs=((0, 500),), initial_h=-5) for g in case.units))
    assert "each hour's" not in steps_of_a_true_answer(case, 0, caplog)


@pytest.mark.parametrize("seed", range(4))
def test_dives_within_bands_leave_the_bound_true(seed, monkeypatch, caplog):
    monkeypatch.setattr(f"{TUNING}.FEW_CHOICES", 0)
    steps_of_a_true_answer(random_commitment(seed, outages=True), 0.02, caplog)


@pytest.mark.parametrize("seed", range(4))
def test_the_lagrangian_bound_holds_with_outages_of_units(seed, monkeypatch, caplog):
    monkeypatch.setattr(f"{TUNING}.LARGE_ROWS", 0)
    case = with_lost_units(random_commitment(seed, outages=True), seed)
    assert "near the margin" in steps_of_a_true_answer(case, 0.05, caplog)


@pytest.mark.parametrize("seed", range(3))
def test_the_lagrangian_bound_holds_where_negative_prices_pay_for_losses(seed, monkeypatch, caplog):
    monkeypatch.setattr(f"{TUNING}.LARGE_ROWS", 0)
    bus, line = ruc.Bus, ruc.Line(name="ab", from_bus="a", to_bus="b", reactance_pu=0.1, resistance_pu=0.05)
    price, load_mw = -Draw(seed)(5, 50), 100.0
    paid = ruc.Unit(name="wind", bus="a", min_mw=5, max_mw=300, min_up_h=2, cost=Polynomial((0, price)))
    case = ruc.Case(
        buses=(bus(name="a"), bus(name="b", load_mw=load_mw)), lines=(line,), units=(paid,), periods=2
    )
    with caplog.at_level(logging.INFO, "ruc"):
        ruc.run(case, method="none", losses=True)
    # The flow f serves the load where f - r f^2 equals it.
    flow_mw = (1 - (1 - 4 * 0.05 / 100 * load_mw) ** 0.5) / (2 * 0.05 / 100)
    assert max(bounds_shown(caplog)) <= 2 * price * flow_mw + 1


@pytest.mark.parametrize("seed", range(4))
def test_out_of_time_a_large_day_still_has_a_schedule_and_a_true_gap(seed, monkeypatch):
    monkeypatch.setattr(f"{TUNING}.LARGE_ROWS", 0)
    monkeypatch.setattr(Deadline, "share", lambda deadline, fraction: Deadline(0))
    case = random_commitment(seed, outages=True)
    summary = ruc.run(case, method="none", gap=0, time_limit=1_000).summary
    found = summary["commitment"]
    assert found["bound"] - 1e-3 <= best_commitment_cost(case) <= found["objective"] + 1e-3
    assert summary["verified"]
    assert summary["status"] == ("solved" if found["gap"] < 1e-6 else "time_limit")


@pytest.mark.parametrize("large_rows", [0, 60_000])
def test_a_day_whose_first_dive_runs_out_of_time_still_has_a_schedule(large_rows, monkeypatch):
    def out_of_time(*_):
        monkeypatch.setattr(Deadline, "passed", True)

    monkeypatch.setattr(f"{TUNING}.LARGE_ROWS", large_rows)
    monkeypatch.setattr(f"{TUNING}.FEW_CHOICES", 0)
    monkeypatch.setattr("ruc.commitment.scuc.dive", out_of_time)
    case = random_commitment(1, outages=True)
    found = ruc.run(case, method="none", gap=0, time_limit=1_000).summary["commitment"]
    assert found["bound"] - 1e-3 <= best_commitment_cost(case) <= found["objective"] + 1e-3


@pytest.mark.parametrize("few_choices", [0, 200])
@pytest.mark.parametrize("seed", range(4))
def test_counts_of_like_units_leave_the_optimum_as_it_is(seed, few_choices, monkeypatch, caplog):
    monkeypatch.setattr(f"{TUNING}.FEW_CHOICES", few_choices)
    case, draw = random_network(seed, 4, 6, 2, outages=True), Draw(seed)
    alike = {"committable": True, "min_mw": 40.0, "max_mw": 70.0, "min_up_h": 2, "initial_h": -5}
    units = (replace(g, cost=Polynomial((draw(300, 900), draw(10, 30))), **alike) for g in case.units)
    assert "whole MIP" in steps_of_a_true_answer(replace(case, units=tuple(units)), 0, caplog)


@pytest.mark.parametrize("seed", range(4))
def test_a_model_that_is_built_a_unit_at_a_time_is_the_same(seed, monkeypatch):
    monkeypatch.setattr("ruc.model.unit_groups.UNIT_HOURS_A_GROUP", 1)
    reserve = Reserve(name="r", kind="headroom", requirement_mw=150.0)
    case = replace(random_commitment(seed, outages=True), reserves=(reserve,))
    assert objective(ruc.run(case, method="none", gap=0)) == pytest.approx(best_commitment_cost(case))


@pytest.mark.parametrize("seed", range(2))
def test_hours_are_dispatched_apart_only_where_that_costs_the_same(seed, monkeypatch):
    monkeypatch.setattr("ruc.dispatch.sced.LEAST_BUS_HOURS_APART", 0)
    for case in (random_network(seed, periods=3, outages=True, odd=True), random_day(seed, outages=True)):
        assert objective(ruc.run(case, method="none")) == pytest.approx(dispatch_cost(case), rel=1e-6)
