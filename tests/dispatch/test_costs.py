from dataclasses import replace

import numpy as np
import pytest

import ruc
from ruc import Bid, Bus, Case, DcLine, Interchange, Outage, Storage
from tests.oracle.cases import (
    changed,
    column,
    objective,
    one_bus,
    random_day,
    random_network,
    triangle,
    unit,
)
from tests.oracle.textbook import dispatch_cost, lossy_cost, power_flow


def dispatch(case, **options):
    return ruc.run(case, method="none", **options)


@pytest.mark.parametrize("seed", range(8))
def test_a_day_costs_what_the_angle_form_says(seed):
    case = random_day(seed, outages=seed % 2, odd=seed % 4 > 1, stress=2.5 if seed > 4 else 1)
    assert objective(dispatch(case)) == pytest.approx(dispatch_cost(case), rel=1e-7)


@pytest.mark.parametrize("seed", range(4))
def test_losses_are_those_of_the_flows_and_cost_what_cutting_planes_say(seed):
    case = random_network(seed, outages=seed % 2, odd=seed > 1)
    result = dispatch(case, losses=True)
    lost_mw = column(result, "flows", "flow_mw")[0] ** 2 @ [line.resistance_pu / 100 for line in case.lines]
    assert column(result, "losses", "loss_mw").sum() == pytest.approx(lost_mw, abs=1e-3)
    assert objective(result) == pytest.approx(lossy_cost(case), rel=1e-5)


def test_power_at_a_negative_price_is_not_burnt_as_losses():
    case = changed(triangle(60.0), "units", "cheap", cost=ruc.Polynomial((0, -10)))
    case = replace(case, lines=tuple(replace(line, resistance_pu=0.01) for line in case.lines))
    output_mw = 60.0
    for _ in range(20):
        output_mw = 60 + np.sum(power_flow(case, np.array([output_mw, 0, -output_mw])) ** 2) * 0.01 / 100
    assert objective(dispatch(case, losses=True)) == pytest.approx(-10 * output_mw, abs=0.01)


def test_losses_need_resistances():
    with pytest.raises(ruc.InputError, match="resistance"):
        dispatch(triangle(), losses=True)


def test_the_uncongested_cost_has_no_line_limit():
    assert dispatch(triangle()).hourly_costs.uncongested_cost.tolist() == pytest.approx([150 * 10])


def test_an_outage_holds_flows_to_the_emergency_rating():
    case = changed(triangle(outages=(Outage(name="x", lines=("ab",)),)), "lines", "ac", emergency_limit_mw=70)
    result = dispatch(case)
    assert objective(result) == pytest.approx(70 * 10 + 80 * 50)
    row = result.constraints.iloc[0]
    assert (row.line, row.outage, row.limit_mw, row.shadow_price) == ("ac", "x", 70, pytest.approx(40))
    assert objective(dispatch(case, security="base")) == pytest.approx(90 * 10 + 60 * 50)


def test_an_outage_that_splits_the_network_is_left_out_and_listed():
    result = dispatch(triangle(outages=(Outage(name="both", lines=("ab", "ac")),)))
    assert objective(result) == pytest.approx(3900)
    assert not result.case.outages
    assert "both" in " ".join(result.summary["notes"])


def test_ratings_and_planned_outages_vary_by_hour():
    case = changed(
        triangle((150.0,) * 3), "lines", "ac", limit_mw=(60, 80, 60), in_service=(True, True, False)
    )
    assert dispatch(case).hourly_costs.baseline_cost.tolist() == pytest.approx([3900, 1200 + 30 * 50, 1500])


def test_a_planned_outage_that_makes_an_island_balances_it_alone():
    case = changed(triangle((150.0,) * 2), "lines", "ac", in_service=(True, False))
    result = dispatch(changed(case, "lines", "bc", in_service=(True, False)))
    assert result.hourly_costs.baseline_cost.tolist() == pytest.approx([3900, 150 * 50])
    assert column(result, "prices", "lmp")[1, 2] == pytest.approx(50)


def test_an_overload_that_is_cheaper_than_redispatch_is_a_penalty_and_no_cost():
    totals = dispatch(triangle(), overload_price=30).summary["totals"]
    assert (totals["baseline_cost"], totals["baseline_penalty"]) == pytest.approx((1500, (100 - 60) * 30))


def test_output_that_cannot_be_used_is_priced_as_surplus():
    result = dispatch(one_bus(30.0, unit("g", 10, min_mw=50)), surplus_price=200)
    assert objective(result) == pytest.approx(50 * 10 + 20 * 200)
    assert column(result, "prices", "lmp").item() == pytest.approx(-200)


def test_a_dc_line_joins_islands_less_its_losses():
    link = DcLine(
        name="dc", from_bus="a", to_bus="b", min_mw=0, max_mw=50, loss_mw=1, loss_fraction=0.1, price=2
    )
    buses, units = (Bus(name="a"), Bus(name="b", load_mw=80)), (unit("cheap", 10), unit("dear", 50, bus="b"))
    result = dispatch(Case(buses=buses, units=units, dc_lines=(link,)))
    assert objective(result) == pytest.approx(50 * (10 + 2) + (80 - (45 - 1)) * 50)


def test_a_bid_is_served_only_below_its_price_and_an_import_displaces_output():
    case = one_bus(
        (50.0, 120.0),
        unit("cheap", 10),
        unit("dear", 50),
        bids=(Bid(name="mill", bus="a", max_mw=20, price=30),),
        interchanges=(Interchange(name="tie", bus="a", import_mw=5),),
    )
    assert dispatch(case).hourly_costs.baseline_cost.tolist() == pytest.approx([650 - 600, 1000 + 15 * 50])


def test_a_store_moves_energy_to_the_dear_hour_and_keeps_its_end_state():
    store = Storage(
        name="s",
        bus="a",
        max_mwh=100,
        max_charge_mw=40,
        max_discharge_mw=40,
        charge_efficiency=0.9,
        discharge_efficiency=0.5,
        final_min_mwh=6,
    )
    result = dispatch(one_bus((50.0, 150.0), unit("cheap", 10), unit("dear", 50), storage=(store,)), gap=0)
    assert objective(result) == pytest.approx(90 * 10 + 100 * 10 + (50 - (36 - 6) * 0.5) * 50)


def test_a_store_that_goes_one_way_at_a_time_cannot_burn_power():
    def cost(simultaneous):
        rates = {"max_charge_mw": 40, "max_discharge_mw": 40, "charge_efficiency": 0.5}
        store = Storage(name="s", bus="a", max_mwh=5, simultaneous=simultaneous, **rates)
        return objective(dispatch(one_bus(50.0, unit("wind", -10), storage=(store,)), gap=0))

    assert (cost(False), cost(True)) == pytest.approx((-10 * (50 + 10), -10 * (50 + 40 - 15)))
