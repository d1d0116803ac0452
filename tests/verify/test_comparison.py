"""The topologies and the costs of a comparison's other methods."""

from dataclasses import replace

import pytest

import ruc
from tests.oracle.cases import changed, triangle
from tests.oracle.splits import HUB_SPLIT, hub
from tests.verify.corrupt import assert_among, assert_only, with_cells, with_row, with_table


@pytest.fixture(scope="module")
def lines():
    """Both methods open ``ac`` in both hours, and the first counts as the best."""
    return ruc.compare(triangle((150.0, 120.0)), ["cr", "greedy"], max_open=1)


@pytest.fixture(scope="module")
def splits():
    return ruc.compare(changed(hub(), "lines", "weak", name='we, "ak"'), ["cr", "greedy"], actions="splits")


@pytest.mark.parametrize(
    ("cells", "fault"),
    [
        ({"line": "xy"}, "line xy is unknown"),
        ({"method": "other"}, "method other is unknown"),
        ({"hour": 3}, "hour 3 is unknown"),
        ({"hour": 2}, "repeats an earlier row"),
        ({"bus": "a"}, "has both a line and a split"),
        ({"line": "ab"}, "method greedy, methods.csv: lines_open is 1 but should be 2"),
        ({"line": "ab"}, "method greedy, methods.csv: switchings is 1 but should be 3"),
    ],
)
def test_a_wrong_row_of_topologies_is_found(lines, cells, fault):
    assert_among(with_cells(lines, "topologies", "method == 'greedy' and hour == 1", **cells), fault)


def test_another_methods_topology_must_keep_the_rules(lines):
    spoilt = with_row(lines, "topologies", "greedy", 1, "ab", "", "")
    assert_among(
        spoilt, "method greedy, switched, hour 1: the number of open lines is 2, above max_open of 1"
    )
    assert_among(spoilt, "method greedy, switched, hour 1: the open lines leave 2 islands")


def test_the_best_methods_topologies_are_those_of_the_result(lines):
    assert_only(
        with_cells(lines, "topologies", "method == 'cr'", line="ab"),
        *(f"method cr, hour {hour}: topologies differs from the switched stage" for hour in (1, 2)),
    )


def test_the_costs_by_hour_agree_with_the_other_tables(lines):
    # With ac open, all 150 and 120 MW cost $10.
    assert_only(
        with_cells(lines, "comparison", "hour == 1", greedy=1400.0),
        "method greedy: cost is 2,700 but should be 2,600",
    )
    assert_among(
        with_cells(lines, "comparison", "hour == 1", none=1.0),
        "hour 1: the cost of none is 1 but should be 3,900",
    )


@pytest.mark.parametrize(
    ("table", "column"), [("topologies", "bus"), ("methods", "cost"), ("comparison", "cr")]
)
def test_a_missing_column_is_named(lines, table, column):
    spoilt = with_table(lines, table, lines.tables[table].drop(columns=column))
    assert_only(spoilt, f"{table}: the column {column} is missing")


@pytest.mark.parametrize(
    ("arrangement", "fault"),
    [
        ("line short, unit cheap", "the bus has no such arrangement"),
        ("line short", "method greedy, switched, hour 1, bus H: is split with too few lines in service"),
    ],
)
def test_another_methods_split_must_be_one_that_the_bus_allows(splits, arrangement, fault):
    assert splits.topologies.method.tolist() == ["cr", "greedy"]
    assert_among(with_cells(splits, "topologies", "method == 'greedy'", arrangement=arrangement), fault)


def test_a_split_is_known_by_its_name_in_the_case():
    result = ruc.compare(replace(hub(), splits=(HUB_SPLIT,)), ["cr", "greedy"], actions="splits")
    assert result.topologies.arrangement.tolist() == ["apart", "apart"]
    assert_only(result)
