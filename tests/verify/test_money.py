import pytest

from ruc.schema.columns import TABLES
from tests.verify.by_hand import triangle
from tests.verify.corrupt import assert_among, assert_only, with_cells, with_part, with_summary, with_table


@pytest.mark.parametrize(
    ("table", "column"),
    [
        *(("hourly_costs", column) for column in TABLES["hourly_costs"][1:]),
        *(("settlement", column) for column in TABLES["settlement"][2:]),
        *(("unit_settlement", column) for column in TABLES["unit_settlement"][2:]),
    ],
)
def test_each_figure_is_recomputed(table, column):
    result = triangle()
    frame = result.tables[table]
    assert_among(with_table(result, table, frame.assign(**{column: frame[column] + 2})), column)


def test_two_cents_are_a_fault():
    fault = "summary: totals.saving is 2,400.02 but should be 2,400"
    assert_only(with_summary(triangle(), "totals", saving=2400.02), fault)


def test_switchings_count_from_the_initial_state():
    assert_only(
        with_part(triangle(), "lines", "1", initial_open_h=2),
        "summary: totals.switchings is 1 but should be 2",
        "summary: totals.switch_cost is 0.25 but should be 0.5",
    )


def test_nothing_costs_more_than_the_baseline():
    dear = with_summary(
        with_cells(triangle(), "hourly_costs", "hour == 1", uncongested_cost=3910),
        "totals",
        uncongested_cost=3910,
    )
    assert_only(dear, "summary: uncongested_cost is 3,910, above the baseline's cost plus penalty of 3,900")
    worse = with_cells(triangle(), "hourly_costs", "hour == 1", switched_penalty=2410)
    assert_among(worse, "the switched cost plus penalty is 3,910, above the baseline's")


@pytest.mark.parametrize(
    ("cells", "faults"),
    [
        ({"lmp": 11}, ["lmp is 11 but should be 10"]),
        (
            {"energy": 9, "congestion": 1},
            ["the energy component is 9 but should be 10", "the congestion component is 1 but should be 0"],
        ),
        ({"lmp": 11, "loss": 1}, ["the loss component is 1 but should be 0"]),
    ],
)
def test_prices_split_into_their_components(cells, faults):
    # Nothing is bought or sold at this bus, and as much flows in as out, so no payment changes.
    spoilt = with_cells(triangle(), "prices", "stage == 'switched' and bus == '2'", **cells)
    assert_only(spoilt, *(f"switched, hour 1, bus 2: {fault}" for fault in faults))


def test_congestion_follows_from_the_shadow_prices():
    assert_only(
        with_cells(triangle(), "constraints", "line == '3'", shadow_price=63),
        "baseline, hour 1, bus 2: the congestion component is 20 but should be 21",
        "baseline, hour 1, bus 3: the congestion component is 40 but should be 42",
    )
