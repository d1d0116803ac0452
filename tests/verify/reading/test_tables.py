"""A result that is not whole is a fault, never a crash or a pass."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ruc.schema.columns import TABLES, TEXT_COLUMNS
from ruc.verify import find_faults
from ruc.verify.faults import Faults
from tests.verify.by_hand import triangle

SOUND = triangle()
FILLED = [name for name, frame in SOUND.tables.items() if len(frame)]
COLUMNS = [(name, column) for name in FILLED for column in TABLES[name]]


def faults_with(name, change):
    return find_faults(replace(SOUND, tables={**SOUND.tables, name: change(SOUND.tables[name])}))


def test_a_result_worked_by_hand_holds():
    assert find_faults(triangle()) == []


def test_the_order_of_rows_does_not_matter():
    result = triangle()
    assert (
        find_faults(replace(result, tables={name: rows[::-1] for name, rows in result.tables.items()})) == []
    )


@pytest.mark.parametrize("name", TABLES)
def test_a_missing_table_or_column(name):
    result = triangle()
    del result.tables[name]
    assert find_faults(result) == [f"the table {name} is missing"]
    last = TABLES[name][-1]
    assert faults_with(name, lambda rows: rows.drop(columns=last)) == [
        f"{name}: the column {last} is missing"
    ]


@pytest.mark.parametrize("name", FILLED)
def test_a_repeated_row(name):
    [fault] = faults_with(name, lambda rows: pd.concat([rows, rows[:1]]))
    assert f"{name} has 2 rows" in fault or (name in fault and "repeats an earlier row" in fault)


@pytest.mark.parametrize("name", sorted(set(FILLED) - {"constraints", "candidates", "switching"}))
def test_a_missing_row(name):
    [fault] = faults_with(name, lambda rows: rows[1:])
    assert fault.endswith(f"{name} has no row for it")


@pytest.mark.parametrize("junk", [np.nan, np.inf, "lots"])
def test_junk_in_any_column(junk):
    for name, column in COLUMNS:
        faults = faults_with(name, lambda rows, column=column: rows.assign(**{column: junk}))
        if column == "reason" or (column in ("gap", "worth") and junk is np.nan):
            assert faults == []
        else:
            assert any(column in fault for fault in faults), (name, column)


def test_every_checked_number_matters():
    unchecked = {("switching", "worth"), ("search", "solves"), ("search", "gap")}
    for name, column in COLUMNS:
        if column not in TEXT_COLUMNS and name != "candidates" and (name, column) not in unchecked:
            faults = faults_with(name, lambda rows, key=column: rows.assign(**{key: rows[key] + 0.02}))
            assert faults, (name, column)


def test_a_row_names_its_elements_own_buses():
    faults = faults_with("switching", lambda rows: rows.assign(to_bus="2"))
    assert faults == ["switching row 1 (hour 1, line 3): to_bus is 2 but should be 3"]


def test_a_candidate_is_opened_or_not():
    [fault] = faults_with("candidates", lambda rows: rows.assign(opened=2))
    assert fault.endswith("opened is 2, not 0 or 1")


def test_an_incomplete_summary():
    result = triangle()
    del result.summary["options"]["max_open"]
    result.summary["totals"]["saving"] = float("nan")
    result.summary.update(status="great", case="another")
    assert find_faults(result) == [
        "summary: status cannot be 'great'",
        "summary: options.max_open is missing",
        "summary: totals.saving cannot be nan",
        "summary: case cannot be 'another'",
    ]


def test_reactances_that_cancel_are_a_fault():
    result = triangle()
    lines = (replace(result.case.lines[0], reactance_pu=-0.2), *result.case.lines[1:])
    faults = find_faults(replace(result, case=replace(result.case, lines=lines)))
    assert faults == ["baseline, hour 1: reactances cancel, so flows are undefined"]


def test_a_fault_is_one_line_and_many_of_a_kind_are_counted():
    faults = Faults()
    faults.along(("line", [f"a\n{number}" for number in range(25)])).equal("{x}", np.arange(25.0), 0.0, 0.5)
    assert faults.lines()[0] == "line a 1: {x} is 1 but should be 0"
    assert faults.lines()[-1] == "line a 10: {x} is 10 but should be 0 (and 14 more like it)"
