"""Each rule is added to a result that was solved without it."""

from dataclasses import replace

import ruc
from tests.oracle.cases import changed, one_bus, triangle, unit
from tests.verify.corrupt import assert_among, with_case, with_cells, with_part


def two_hours(**more):
    return ruc.run(one_bus((20.0, 80.0), unit("cheap", 10), unit("dear", 50), **more), commit="all-on")


def test_a_budget_is_checked_on_both_sides_and_with_its_weights():
    assert_among(
        with_part(two_hours(), "units", "cheap", max_energy_mwh=99), "budget cheap from hour 1: the total"
    )
    assert_among(
        with_part(two_hours(), "units", "dear", min_energy_mwh=1), "budget dear from hour 1: the total"
    )
    hourly = ruc.EnergyBudget(name="cap", units=(("cheap", 2.0),), max_total=150, span_h=1)
    assert_among(with_case(two_hours(), budgets=(hourly,)), "budget cap from hour 2: the total")


def test_a_ramp_is_that_of_its_hour():
    assert ruc.find_faults(with_part(two_hours(), "units", "cheap", ramp_up_mw_per_h=(1.0, 60.0))) == []
    assert_among(
        with_part(two_hours(), "units", "cheap", ramp_up_mw_per_h=(60.0, 59.0)),
        "hour 2, unit cheap: the rise",
    )


def test_a_cycle_must_close():
    full = ruc.Storage(name="s", bus="a", max_mwh=10, max_charge_mw=5, max_discharge_mw=5, initial_mwh=10)
    assert_among(
        with_part(two_hours(storage=(full,)), "storage", "s", cyclic=True), "hour 1, storage s: level_mwh"
    )


def test_a_reserve_must_cover_the_largest_unit():
    result = two_hours(reserves=(ruc.Reserve(name="spin", requirement_mw=5),))
    assert_among(with_part(result, "reserves", "spin", covers_largest_unit=True), "requirement_mw is 5 but")


def test_a_shift_must_be_in_its_range_and_give_the_flows():
    result = ruc.run(changed(triangle(), "lines", "ac", min_shift_deg=-20, max_shift_deg=20), method="none")
    assert_among(with_part(result, "lines", "ac", max_shift_deg=1), "line ac: shift_deg")
    assert_among(with_cells(result, "shifters", "hour == 1", shift_deg=0.0), "line ac: flow_mw")


def test_the_flows_after_the_loss_of_a_dc_line_are_checked():
    link = ruc.DcLine(name="link", from_bus="a", to_bus="c", min_mw=0, max_mw=100)
    case = changed(replace(triangle(), dc_lines=(link,)), "buses", "a", participation=1)
    result = with_case(ruc.run(case, method="none"), outages=(ruc.Outage(name="cut", dc_lines=("link",)),))
    assert_among(result, "line ac after outage cut: a flow of 100 MW is past the limit of 60")
