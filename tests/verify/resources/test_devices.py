import pytest

import ruc
from ruc.case import Bid, Bus, Case, DcLine, Interchange, Polynomial, Storage, Unit
from tests.verify.corrupt import assert_among, assert_only, with_cells, with_part


@pytest.fixture(scope="module")
def day():
    """The store takes 10 MW at $10 and gives 8 at $50. The bid buys only at $10. The link sends 20 MW."""
    store = Storage(
        name="s", bus="a", max_mwh=50, max_charge_mw=10, max_discharge_mw=10, charge_efficiency=0.8
    )
    case = Case(
        buses=(Bus(name="a", load_mw=30), Bus(name="b", load_mw=20)),
        units=(Unit(name="g", bus="a", max_mw=200, cost=(Polynomial((0, 10)), Polynomial((0, 50)))),),
        storage=(store,),
        bids=(Bid(name="mill", bus="a", max_mw=5, price=20),),
        dc_lines=(
            DcLine(name="link", from_bus="a", to_bus="b", min_mw=0, max_mw=40, loss_mw=1, loss_fraction=0.1),
        ),
        interchanges=(Interchange(name="tie", bus="b", import_mw=3),),
        periods=2,
    )
    return ruc.run(case, gap=0)


@pytest.mark.parametrize(
    ("fields", "hour", "fault"),
    [
        ({"max_charge_mw": 9}, 1, "charge_mw is 10, above its maximum of 9"),
        ({"max_discharge_mw": 7}, 2, "discharge_mw is 8, above its maximum of 7"),
        ({"min_discharge_mw": 9}, 2, "discharge_mw is 8, below its minimum of 9"),
        ({"max_mwh": 7}, 1, "level_mwh is 8, above its maximum of 7"),
        ({"min_mwh": 1}, 2, "level_mwh is 0, below its minimum of 1"),
        ({"final_min_mwh": 1}, 2, "level_mwh is 0, below its final minimum of 1"),
        ({"final_max_mwh": -1}, 2, "level_mwh is 0, above its final maximum of -1"),
        ({"initial_mwh": 1}, 1, "level_mwh is 8 but should be 9"),
        ({"charge_efficiency": 0.9}, 1, "level_mwh is 8 but should be 9"),
        ({"discharge_efficiency": 0.8}, 2, "level_mwh is 0 but should be -2"),
        ({"leak_per_h": 0.25}, 2, "level_mwh is 0 but should be -2"),
        ({"inflow_mw": (0, 2)}, 2, "level_mwh is 0 but should be 2"),
    ],
)
def test_a_store_keeps_its_rules(day, fields, hour, fault):
    assert_only(with_part(day, "storage", "s", **fields), f"both, hour {hour}, storage s: {fault}")


def test_a_store_goes_one_way_and_spills_only_its_inflow(day):
    both_ways = with_cells(day, "storage", "hour == 2", charge_mw=1, discharge_mw=9)
    both_ways = with_part(both_ways, "storage", "s", charge_efficiency=(0.8, 1))
    assert_only(both_ways, "both, hour 2, storage s: charges 1 MW and discharges 9 MW at once")
    assert_only(with_part(both_ways, "storage", "s", simultaneous=True))
    spilt = with_part(with_cells(day, "storage", "hour == 1", spill_mw=1), "storage", "s", initial_mwh=1)
    assert_only(spilt, "both, hour 1, storage s: spill_mw is 1, above its maximum of 0")


def test_bids_and_dc_lines_keep_their_limits(day):
    assert_only(
        with_part(day, "bids", "mill", max_mw=4),
        "both, hour 1, bid mill: served_mw is 5, above its maximum of 4",
    )
    fault = "both, hour 2, DC line link: flow_mw is 20, above its maximum of 19"
    assert_only(with_part(day, "dc_lines", "link", max_mw=(40, 19)), fault)


@pytest.mark.parametrize(
    ("family", "name", "fields", "hour", "change"),
    [
        ("storage", "s", {"charge_price": 1}, 1, 10),
        ("storage", "s", {"discharge_price": 1}, 2, 8),
        ("bids", "mill", {"price": 21}, 1, -5),
        ("dc_lines", "link", {"price": 1}, 2, 20),
    ],
)
def test_their_prices_are_in_the_cost(day, family, name, fields, hour, change):
    cost = {1: 10 * (30 + 20 + 10 + 5) - 20 * 5, 2: 50 * (30 + 20 - 8)}[hour]
    fault = f"hour {hour}: baseline_cost is {cost:,} but should be {cost + change:,}"
    assert_among(with_part(day, family, name, **fields), fault)


def test_each_island_balances_by_itself(day):
    fault = "both, hour 2, island of bus b: supply less demand is 1 but should be 0"
    assert_only(with_part(day, "interchanges", "tie", import_mw=(3, 4)), fault)
    assert_among(with_part(day, "dc_lines", "link", loss_fraction=0.2), "bus b: supply less demand is -2")
