"""Each way to spoil a plan is found."""

from dataclasses import replace

import pytest

import ruc
from tests.oracle.ac_grids import pocket, three_paths, with_ac_data
from tests.oracle.cases import random_day
from tests.oracle.draw import Draw
from tests.oracle.splits import hub
from tests.verify.corrupt import assert_among, with_cells, with_part, with_row, with_summary, with_table

pytest.importorskip("casadi")
pytest.importorskip("lightsim2grid")

SWITCHED_B = "stage == 'switched' and bus == 'B'"


@pytest.fixture(scope="module")
def opened():
    return ruc.plan(three_paths(), workers=1)


@pytest.fixture(scope="module")
def split():
    return ruc.plan(hub(), actions="splits", workers=1)


@pytest.mark.parametrize(
    ("table", "where", "values", "fault"),
    [
        ("ac_buses", SWITCHED_B, {"angle_deg": -10.0}, "in AC, switched, hour 1, bus A: injection_mw is"),
        ("ac_buses", SWITCHED_B, {"voltage_pu": 0.9501}, "injection_mvar plus support_mvar is"),
        ("ac_buses", SWITCHED_B, {"support_mvar": 3.0}, "support in ac_violations is 0 but should be 3"),
        ("ac_buses", SWITCHED_B, {"bar": 2}, "has a row for it, but the bus is not split"),
        ("ac_dispatch", SWITCHED_B, {"output_mw": 5.0}, "the dispatch less the load is -145"),
        ("ac_dispatch", SWITCHED_B, {"cost": 5.0}, "in AC, switched, hour 1, unit dear: cost is 5"),
        ("ac_dispatch", SWITCHED_B, {"on": 0}, "on is 0 but 1 in DC"),
        ("ac_dispatch", SWITCHED_B, {"output_mvar": 1.0}, "bus B: the units' output_mvar is 1 but"),
        ("ac_dispatch", SWITCHED_B, {"output_mvar": 61.0}, "output_mvar is 61, above its maximum of 60"),
        ("ac_flows", "line == 'north'", {"to_mvar": 0.0}, "line north: to_mvar is 0 but"),
        ("ac_flows", "line == 'direct'", {"loading_pct": 1.0}, "line direct: loading_pct is 1 but"),
        (
            "ac_trials",
            "hour == 1",
            {"support_bus": "B", "support_mvar": 5.0},
            "passed, so it needs no support",
        ),
        ("ac_trials", "hour == 1", {"support_mvar": 5.0}, "must come together"),
        ("ac", "hour == 1", {"saving": 1.0}, "in AC, hour 1: saving is 1 but"),
        ("ac", "hour == 1", {"switched_loss_mw": 0.0}, "switched_loss_mw is 0 but"),
        ("ac", "hour == 1", {"min_voltage": 0.9}, "min_voltage is 0.9 but"),
        ("ac_violations", "hour == 1", {"element": "nowhere"}, "element nowhere is unknown"),
        ("plan", "step == 1", {"element": "north"}, "plan lacks: open direct in hour 1"),
        ("plan", "step == 1", {"saving": 1.0}, "saving is 1 but"),
        ("plan", "step == 1", {"step": 2}, "step is 2 but should be 1"),
        ("actions", "hour == 1", {"dc_saving": 1.0}, "the sum of dc_saving is 1 but"),
        ("actions", "hour == 1", {"first_hour": 2}, "actions lacks: line direct in hour 1"),
    ],
)
def test_a_changed_cell_is_found(opened, table, where, values, fault):
    assert_among(with_cells(opened, table, where, **values), fault)


@pytest.mark.parametrize("table", ["ac", "ac_buses", "ac_dispatch", "ac_flows", "plan", "actions"])
def test_a_missing_table_or_row_is_found(opened, table):
    assert ruc.find_faults(with_table(opened, table, opened.tables[table][1:])) != []
    assert_among(replace(opened, tables={k: v for k, v in opened.tables.items() if k != table}), "is missing")


@pytest.mark.parametrize(
    ("family", "name", "fields", "fault"),
    [
        ("buses", "A", {"max_voltage_pu": 1.0}, "voltage_pu is 1.05, above its maximum of 1"),
        ("units", "dear", {"max_mvar": 1.0}, "the units' MVAr is"),
        ("lines", "north", {"charging_pu": 0.01}, "injection_mvar plus support_mvar is"),
        (
            "lines",
            "north",
            {"limit_mw": 75.1, "emergency_limit_mw": 999},
            "overload in ac_violations is 0 but",
        ),
        ("lines", "south", {"emergency_limit_mw": 150.1}, "outage storm, line south: its overload in MW"),
    ],
)
def test_a_limit_or_a_law_that_ac_breaks_is_found(opened, family, name, fields, fault):
    assert_among(with_part(opened, family, name, **fields), fault)


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        (("no_solution", "", None, None), "has no solution, though the baseline has one"),
        (("voltage", "B", 0.899, 0.9), "the voltage is 0.899, below the rules' minimum of 0.9"),
        (("overload", "south", 104.0, 100.0), "the MVA is 104, above the rules' maximum of 103"),
    ],
)
def test_a_listed_outage_that_breaks_a_rule_is_found_unless_the_baseline_has_it(opened, row, fault):
    worse = with_row(opened, "ac_violations", "switched", 1, "storm", *row, 1)
    assert_among(worse, fault)
    assert ruc.find_faults(with_row(worse, "ac_violations", "baseline", 1, "storm", *row, 1)) == []


def test_the_totals_and_the_options_are_held(opened, split):
    assert_among(with_summary(opened, "totals", ac_saving=1.0), "totals.ac_saving is 1 but")
    assert_among(with_summary(opened, "options", max_operations=0), "above max_operations of 0")
    assert_among(with_cells(opened, "ac_buses", SWITCHED_B, support_mvar=1.1), "plus support_tolerance of 1")
    assert_among(with_summary(split, "options", max_angle=0.1), "in AC, switched, hour 1, bus H: the angle")


def test_what_a_split_moves_is_held(split):
    assert_among(with_cells(split, "plan", "step == 1", detail="line weak"), "actions has no such action")
    assert_among(with_cells(split, "actions", "hour == 1", detail="line weak"), "actions lacks: split H")


def test_a_ramp_that_the_hours_break_together_must_be_listed():
    case = with_ac_data(random_day(31, outages=True), Draw(31))
    result = ruc.plan(case, ac="intact", method="greedy", switch_cost=1, workers=1, ac_commit=False)
    rows = result.ac_violations
    assert_among(with_table(result, "ac_violations", rows[rows.kind != "ramp"]), "above its ramp")
    claimed = with_summary(result, "options", ac_commit=True)
    assert_among(claimed, "ac_commitment.extra_cost is missing")
    summary = claimed.summary | {"ac_commitment": {"extra_cost": 0.0, "is_complete": True}}
    assert_among(replace(claimed, summary=summary), "above its ramp")


def test_a_unit_that_is_listed_for_ac_must_run_by_choice():
    result = ruc.plan(pocket((50.0, 100.0)), workers=1)
    assert_among(with_cells(result, "ac_added", "hour == 2", hour=1), "is off, but ac_added lists it")
    assert_among(with_cells(result, "ac_added", "hour == 2", bus="C"), "bus C is unknown")
    forced = with_part(result, "units", result.ac_added.generator[0], must_run=(False, True))
    assert_among(forced, "must run anyway, but ac_added lists it")
