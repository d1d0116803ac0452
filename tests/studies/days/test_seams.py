import shutil
from dataclasses import replace

import pandas as pd
import pytest

import ruc
from ruc.results.result import Result
from ruc.results.tableset import find_faults_in_days
from ruc.verify.seams import find_seam_faults
from tests.oracle.week import DAYS, make_week

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("blank_reports")]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("days")
    ruc.run_days(make_week(), DAYS[:3], folder, method="greedy")
    return folder


@pytest.fixture(scope="module")
def pair(folder):
    return ruc.load_result(folder / DAYS[0]), ruc.load_result(folder / DAYS[1])


@pytest.mark.parametrize(
    ("table", "field", "named"),
    [
        ("units", "initial_h", "unit Coal"),
        ("units", "initial_mw", "unit Coal"),
        ("storage", "initial_mwh", "storage Battery"),
        ("lines", "initial_open_h", "line NE"),
    ],
)
def test_each_part_of_the_state_is_checked(pair, table, field, named):
    earlier, later = pair
    assert find_seam_faults(earlier, later) == []
    first, *others = getattr(later.case, table)
    parts = (replace(first, **{field: getattr(first, field) + 1}), *others)
    [fault] = find_seam_faults(earlier, replace(later, case=replace(later.case, **{table: parts})))
    assert fault.startswith(f"{named}: {field} is")


def test_a_running_unit_may_not_forget_its_output(pair):
    earlier, later = pair
    units = (replace(later.case.units[0], initial_mw=None), *later.case.units[1:])
    [fault] = find_seam_faults(earlier, replace(later, case=replace(later.case, units=units)))
    assert fault.startswith("unit Coal: initial_mw is nan")


def test_a_line_that_opens_late_may_not_close_at_midnight(pair):
    earlier, later = pair
    opened = pd.DataFrame({"hour": [6], "line": "WS", "from_bus": "West", "to_bus": "South", "worth": 1.0})
    lines = tuple(replace(line, initial_open_h=4.0 * (line.name == "WS")) for line in later.case.lines)
    summary = later.summary | {"options": later.summary["options"] | {"min_open_hours": 12}}
    faults = find_seam_faults(
        replace(earlier, tables={**earlier.tables, "switching": opened}),
        Result(
            replace(later.case, lines=lines), summary, {**later.tables, "switching": opened.assign(hour=1)}
        ),
    )
    assert faults == ["line WS: closes 4 h before min_open_hours is over"]


def test_a_sound_day_from_another_start_breaks_the_seam(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    ruc.run_days(make_week(), DAYS[2], tmp_path / "alone", method="greedy")
    shutil.rmtree(copy / DAYS[2])
    shutil.copytree(tmp_path / "alone" / DAYS[2], copy / DAYS[2])
    assert "2021-03-03, at the seam: unit Coal: initial_h is 20 but should be 68" in find_faults_in_days(copy)
    ruc.run_days(make_week(), DAYS[:3], copy, method="greedy")
    assert find_faults_in_days(copy) == []


@pytest.mark.parametrize(
    ("table", "column"),
    [("daily_costs", "saving"), ("hourly_costs", "load_mw"), ("lines", "hours_open"), ("lines", "saving")],
)
def test_the_tables_over_the_days_are_checked(folder, tmp_path, table, column):
    path = shutil.copytree(folder, tmp_path / "copy") / f"{table}.csv"
    frame = pd.read_csv(path)
    frame.loc[0, column] += 1
    frame.to_csv(path, index=False)
    assert path.name in find_faults_in_days(path.parent)[0]
