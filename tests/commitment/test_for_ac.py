"""``--ac-commit``: units run where AC needs them, and nowhere else."""

from dataclasses import replace
from itertools import count

import numpy as np
import pytest

import ruc
from ruc import Outage, Reserve
from tests.oracle.ac_grids import delivered_mvar, line, pocket, two_buses, unit, with_ac_data
from tests.oracle.cases import changed, random_day
from tests.oracle.draw import Draw

pytest.importorskip("casadi")
pytest.importorskip("lightsim2grid")

STORM = (Outage(name="storm", lines=("north",)),)


def plan(case, **options):
    return ruc.plan(case, method="none", workers=1, **options)


def turbines_on(result):
    rows = result.dispatch.query("stage == 'baseline' and bus == 'B'")
    return rows.groupby("hour").on.sum().tolist()


def violations(result, kind):
    return result.ac_violations.query("stage == 'baseline' and kind == @kind")


def test_a_turbine_runs_in_the_hour_that_lacks_its_reactive_power():
    case = pocket((50.0, 100.0, 50.0))
    released, result = plan(case, ac_commit=False), plan(case)
    lacking_mvar = 100 - delivered_mvar(150)
    assert violations(released, "support").value.tolist() == pytest.approx([lacking_mvar], abs=0.01)
    assert "ac_added" not in released.tables
    assert result.ac_violations.empty
    assert turbines_on(result) == [0, 1, 0]
    (row,) = result.ac_added.itertuples()
    assert (row.hour, row.bus, row.reason) == (2, "B", f"bus B would lack {lacking_mvar:.1f} MVAr")
    assert result.summary["ac_commitment"]["extra_cost"] == pytest.approx(10 * (60 - 10), abs=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_each_hour_has_the_fewest_turbines_that_hold_its_voltage(seed):
    load_mvar = np.random.default_rng(seed).uniform(60, 140, 4).tolist()
    # A deficit within --support-tolerance is left if its price is below a turbine's.
    fewest = [
        next(n for n in count() if mvar - 20 * n - delivered_mvar(150 - 10 * n) <= 1) for mvar in load_mvar
    ]
    result = plan(pocket(load_mvar, turbines=3))
    assert turbines_on(result) == fewest
    assert len(result.ac_added) == sum(fewest)


def test_the_cheaper_of_two_turbines_is_added():
    case = changed(pocket((100.0, 100.0)), "units", "turbine 1", cost=ruc.Polynomial((0.0, 55.0)))
    assert set(plan(case).ac_added.generator) == {"turbine 1"}


def test_a_turbine_stays_on_for_its_minimum_time_and_says_so():
    result = plan(pocket((50.0, 50.0, 100.0, 50.0, 50.0), turbine={"min_up_h": 2.0, "initial_h": -5.0}))
    assert sum(turbines_on(result)) == 2
    assert sorted(result.ac_added.kind) == ["", "support"]
    assert set(result.ac_added.bus) == {"B"}


def test_a_run_in_dc_can_commit_for_ac_and_notes_what_is_left():
    case = pocket((100.0, 150.0))
    assert turbines_on(ruc.run(case, method="none", ac="intact", workers=1)) == [0, 0]
    result = ruc.run(case, method="none", ac_commit=True, workers=1)
    assert turbines_on(result) == [1, 2]
    assert any(
        f"Bus B needs up to {110 - delivered_mvar(130):.1f} MVAr" in note for note in result.summary["notes"]
    )


def test_a_unit_that_cannot_reach_the_deficit_is_not_added():
    case = changed(pocket((100.0, 100.0), turbines=1), "units", "turbine 0", bus="A")
    result = plan(case)
    assert result.ac_added.empty
    assert len(violations(result, "support")) == 2


def test_a_given_commitment_only_gains_units():
    given = plan(changed(pocket((50.0, 50.0, 50.0)), "units", "turbine 1", must_run=(True, True, False)))
    case = pocket((50.0, 120.0, 100.0))
    result = plan(case, commitment=given)
    assert turbines_on(result) == [1, 2, 1]
    assert sorted(result.ac_added.hour) == sorted(result.added.hour) == [2, 3]
    assert turbines_on(plan(case, commitment=given, commit="fixed")) == [1, 1, 0]


@pytest.mark.parametrize(("share", "runs"), [(0.8, 0), (1.25, 1)])
def test_a_turbine_holds_a_voltage_after_an_outage_if_it_costs_less_than_support(share, runs):
    lacking_mvar = 55 - delivered_mvar(150, voltage_pu=0.9, reactance_pu=0.2)
    result = plan(pocket((55.0, 20.0), outages=STORM), support_price=share * 600 / lacking_mvar)
    assert turbines_on(result) == [runs, 0]
    assert len(violations(result, "voltage")) == 1 - runs
    assert result.ac_added.outage.tolist() == ["storm"] * runs


def test_outages_add_no_unit_unless_they_are_run_in_ac():
    assert turbines_on(plan(pocket((55.0, 20.0), outages=STORM), ac="intact")) == [0, 0]


def test_a_turbine_gives_an_outage_a_power_flow():
    # At unity power factor one line carries at most V² / 2X = 276 MW.
    case = pocket((0.0, 0.0), load_mw=(200.0, 295.0), turbines=1, outages=STORM)
    assert violations(plan(case, ac_commit=False), "no_solution").hour.tolist() == [2]
    result = plan(case)
    assert violations(result, "no_solution").empty
    assert result.ac_added[["hour", "kind"]].to_numpy().tolist() == [[2, "no_solution"]]


@pytest.mark.parametrize(("price", "output_mw"), [(12.0, 25.0), (900.0, 0.0)])
def test_a_running_unit_rises_to_give_an_outage_a_power_flow_if_that_is_cheap(price, output_mw):
    case = pocket((0.0, 0.0), load_mw=(200.0, 295.0), turbines=0, outages=STORM)
    local = unit("local", "B", price, 100.0, must_run=True, min_mvar=0.0, max_mvar=0.0)
    result = plan(replace(case, units=(*case.units, local)))
    rows = result.ac_dispatch.query("stage == 'baseline' and generator == 'local'")
    assert rows.output_mw.tolist() == pytest.approx([0, output_mw], abs=1e-3)
    assert len(violations(result, "no_solution")) == (output_mw == 0)


def test_the_commitment_leaves_room_for_the_losses_and_the_reserve():
    spare = unit("spare", "B", 50.0, 40.0, min_mw=10.0)
    case = two_buses(
        line("AB", "A", "B", resistance_pu=0.05),
        units=(unit("cheap", "A", 10.0, 112.0), spare, unit("condenser", "B", 0.0, 0.0, committable=False)),
        reserves=(Reserve(name="spin", requirement_mw=10.0),),
        periods=2,
    )
    assert len(violations(plan(case, ac_commit=False), "shortfall")) == 2
    assert plan(case).ac_violations.empty


def test_the_hours_keep_a_ramp_that_they_would_break_together():
    case = with_ac_data(random_day(31, outages=True), Draw(31))
    options = {"ac": "intact", "method": "greedy", "switch_cost": 1, "workers": 1}
    assert "ramp" in set(ruc.plan(case, **options, ac_commit=False).ac_violations.kind)
    output_mw = ruc.plan(case, **options).ac_dispatch.set_index(["generator", "stage", "hour"]).sort_index()
    for each in case.units:
        own = output_mw.loc[each.name]
        is_steady = own.on.groupby("stage").diff().eq(0) & own.on.eq(1)
        change_mw = own.output_mw.groupby("stage").diff()[is_steady] / case.period_h
        assert change_mw.between(-each.ramp_down_mw_per_h - 1e-3, each.ramp_up_mw_per_h + 1e-3).all()


@pytest.mark.slow
def test_a_day_with_a_look_ahead_adds_units_and_resumes_as_it_began(tmp_path):
    case = pocket((50.0, 100.0) * 3, day="2021-03-01", period_min=720.0)
    options = {"method": "none", "workers": 1}
    ruc.plan_days(case, "2021-03-01..2021-03-02", tmp_path / "on", **options)
    assert ruc.load_result(tmp_path / "on" / "2021-03-02").ac_added.hour.tolist() == [2]
    with pytest.raises(ruc.InputError, match="was begun with --ac-commit set, not unset"):
        ruc.plan_days(case, "2021-03-01..2021-03-03", tmp_path / "on", **options, ac_commit=False)

    ruc.plan_days(case, "2021-03-01", tmp_path / "off", **options, ac_commit=False)
    ruc.plan_days(case, "2021-03-01..2021-03-02", tmp_path / "off", **options)
    assert turbines_on(ruc.load_result(tmp_path / "off" / "2021-03-02")) == [0, 0]


def test_a_time_limit_that_cuts_the_loop_short_is_reported(monkeypatch):
    monkeypatch.setattr("ruc.studies.study.COMMITMENT_SHARE", 1e-9)
    result = ruc.plan(pocket((50.0, 100.0)), time_limit=60, workers=1)
    assert result.summary["status"] == "time_limit"
    assert not result.summary["ac_commitment"]["is_complete"]
    assert len(violations(result, "support")) == 1
