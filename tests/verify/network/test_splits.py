from dataclasses import replace

import pytest

import ruc
from tests.oracle.cases import changed, unit
from tests.oracle.splits import HUB_SPLIT, hub, split
from tests.verify.corrupt import (
    assert_among,
    assert_only,
    with_case,
    with_cells,
    with_part,
    with_row,
    with_summary,
    with_table,
)


@pytest.fixture(scope="module")
def result():
    """Split in both hours, with a load and a unit on the second bar."""
    case = changed(hub((200.0, 200.0)), "buses", "H", load_mw=2.0)
    arrangement = split("H", "weak", "long", ("unit", "local"), "load", name="apart")
    case = replace(case, units=(*case.units, unit("local", 1, 9, "H")), splits=(arrangement,))
    return ruc.run(case, actions="splits")


def without_rows(result, name, where):
    return with_table(result, name, result.tables[name].query(f"not ({where})"))


def test_each_element_is_settled_at_its_own_bar(result):
    # A MW at the second bar takes 6/7 MW off the weak line, and a MW from A adds 2/7 to it.
    prices = result.prices.query("stage == 'switched' and hour == 1 and bus == 'H'")
    assert prices.bar.tolist() == [1, 2]
    assert prices.lmp.tolist() == pytest.approx([30, 130])
    assert result.unit_settlement.query(
        "stage == 'switched' and generator == 'local'"
    ).revenue.item() == pytest.approx(2 * 9 * 130)
    assert result.settlement.load_payment.iloc[-1] == pytest.approx(200 * 50 + 2 * 130)
    assert result.dispatch.query("stage == 'switched' and hour == 1").bar.tolist() == [1, 1, 2]


@pytest.mark.parametrize("element", ["long", "local", "H"])
def test_an_element_on_the_wrong_bar_shows_in_the_flows(result, element):
    assert_among(
        without_rows(result, "splits", f"element == '{element}' and hour == 2"),
        "hour 2, line weak: flow_mw is",
    )


def test_a_second_bars_price_is_checked(result):
    assert_among(
        with_cells(result, "prices", "bar == 2", lmp=30.0, congestion=20.0),
        "bus H, bar 2: the congestion component is 20",
    )
    assert_among(without_rows(result, "prices", "bar == 2"), "bus H, bar 2: prices has no row")
    assert_only(
        with_row(result, "prices", "baseline", 1, "H", 50.0, 10.0, 40.0, 0.0, 2),
        "baseline, hour 1, bus H, bar 2: prices has a row for it, but the bus is not split",
    )


def test_the_bar_of_a_unit_and_the_counts_are_checked(result):
    assert_only(
        with_cells(result, "dispatch", "bar == 2 and hour == 1", bar=1),
        "switched, hour 1, unit local: bar is 1 but should be 2",
    )
    assert_among(
        with_cells(result, "hourly_costs", "hour == 1", buses_split=0), "buses_split is 0 but should be 1"
    )
    assert_among(without_rows(result, "split_buses", "hour == 1"), "only one of splits and split_buses")
    assert_among(
        with_case(result, initial_splits=result.case.splits), "totals.switchings is 1 but should be 0"
    )
    assert_among(with_case(result, initial_splits=(HUB_SPLIT,)), "totals.switchings is 1 but should be 2")


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"max_open": 0}, "the number of open lines and split buses is 1, above max_open of 0"),
        ({"splittable": ["A"]}, "bus H: is split but not in the splittable option"),
        ({"actions": "lines"}, "bus H: is split, but the option actions has no splits"),
        ({"max_angle": 1}, "bus H: the angle between its bars is"),
        ({"actions": "units"}, "options.actions cannot be 'units'"),
    ],
)
def test_the_options_hold(result, options, fault):
    assert_among(with_summary(result, "options", **options), fault)


def test_the_cases_rules_hold(result):
    assert_among(with_case(result, splits=(HUB_SPLIT,)), "in a way that the case's splits do not list")
    assert_among(
        with_part(with_case(result, splits=()), "lines", "long", in_service=False),
        "too few lines in service on one bar",
    )
    assert_among(
        with_case(result, outages=(ruc.Outage(name="tower", lines=("weak", "long")),)),
        "outage tower splits the network",
    )


def test_a_split_must_last():
    case = changed(hub((200.0, 100.0)), "lines", "short", limit_mw=(500, 500))
    result = ruc.run(changed(case, "lines", "strong", limit_mw=(500, 40)), actions="splits")
    assert result.split_buses.hour.tolist() == [1]
    assert_only(
        with_summary(result, "options", min_open_hours=2),
        "switched, hour 2, bus H: is joined 1 h before min_open_hours is over",
    )
    assert ruc.run(result.case, actions="splits", min_open_hours=2).split_buses.hour.tolist() in ([], [1, 2])


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ((1, "H", "unit", "cheap"), "the bus has no such element"),
        ((1, "H", "line", "weak"), "repeats an earlier row"),
        ((1, "H", "cable", "weak"), "kind cable is unknown"),
        ((3, "H", "line", "weak"), "hour 3 is unknown"),
    ],
)
def test_a_damaged_row_is_named(result, row, fault):
    assert_among(with_row(result, "splits", *row), fault)


def test_the_table_of_splits_may_not_be_lost(result):
    tables = {name: table for name, table in result.tables.items() if name != "splits"}
    assert_only(replace(result, tables=tables), "the table splits is missing")
