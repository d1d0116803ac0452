"""``--xlsx``, ``--commitment`` and lists of names, as a user types them."""

import csv
from dataclasses import replace
from datetime import datetime

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ruc
from ruc.case.substations import describe
from ruc.runtime.words import names_in_a_cell
from tests.oracle.ac_grids import bypassed
from tests.oracle.cases import changed, triangle


@pytest.mark.slow
@pytest.mark.parametrize("command", ["run", "plan"])
def test_a_day_and_many_days_give_a_workbook(cli, command):
    ruc.write_case(triangle((150.0,) * 4, day="2021-03-01", period_min=720.0), "grid")
    assert cli(command, "grid", "--day", "2021-03-02", "--xlsx", "day.xlsx").code == 0
    days = ("--days", "2021-03-01..2021-03-02", "--out", "days")
    assert "Written to days.xlsx" in cli(command, "grid", *days, "--xlsx", "days.xlsx").out
    one, many = (pd.read_excel(name, sheet_name=None) for name in ("day.xlsx", "days.xlsx"))
    assert (next(iter(one)), list(many)[:2]) == ("hourly_costs", ["hourly_costs", "daily_costs"])
    assert ("plan" in one) == ("actions" in many) == (command == "plan")
    assert one["hourly_costs"].saving.iloc[-1] == pytest.approx(24 * 2400)
    assert list(many["daily_costs"].saving) == pytest.approx([24 * 2400, 24 * 2400, 48 * 2400])
    assert list(many["daily_costs"].day) == [datetime(2021, 3, 1), datetime(2021, 3, 2), "total"]


def test_a_users_workbook_is_refused_before_the_solve(cli, tmp_path):
    ruc.write_case(triangle(), "mine.xlsx")
    for case in ("five-bus", "mine.xlsx"):
        assert cli("run", case, "--xlsx", "mine.xlsx").code == 2
    assert ruc.read("mine.xlsx").lines == triangle().lines
    assert not (tmp_path / "results").exists()


def test_an_earlier_commitment_is_held_or_added_to(cli, tmp_path):
    case = triangle((50.0, 50.0))
    case = changed(case, "units", "dear", min_mw=10.0, cost=ruc.Polynomial((100.0, 50.0)))
    ruc.write_case(case, "grid")
    (tmp_path / "forecast.csv").write_text("bus,1,2\nc,50,150\n")
    cli("run", "grid")
    again = ("run", "grid", "--commitment", "results", "--method", "none")
    assert "which is an input" in cli(*again).err
    fixed = cli(*again, "--commit", "fixed", "--out", "fixed").out
    assert "The commitment is the given one." in fixed
    assert "optimal" not in fixed
    added = cli(*again, "--load", "forecast.csv", "--out", "added").out
    assert "adds 1 unit to the given commitment, for 1 h in all" in added
    assert f"account for ${100 + 50 * 60:,}.00 of the baseline cost.\n  dear: hour 2\n" in added
    assert (tmp_path / "added" / "added.csv").read_text().split() == ["generator,hour", "dear,2"]
    assert "Which units are added?" in (tmp_path / "added" / "report.html").read_text(encoding="utf-8")


@given(st.lists(st.text(' \t",;ab', min_size=1), min_size=1))
def test_names_in_one_cell_read_back_as_csv(names):
    assert next(csv.reader([names_in_a_cell(names)], delimiter=" ")) == names


def test_only_names_that_would_be_ambiguous_are_quoted():
    assert names_in_a_cell(["A1", "North East", "7"]) == 'A1 "North East" 7'
    assert describe([("line", "a b"), ("line", "c, unit d")]) == 'line a b, line "c, unit d"'


def test_a_line_with_a_space_and_a_comma_is_one_name_in_and_out(cli):
    pytest.importorskip("casadi")
    case = bypassed()
    ruc.write_case(replace(case, lines=(replace(case.lines[0], name="A, B"), *case.lines[1:])), "grid")
    assert cli("run", "grid", "--switchable", '"A, B"', "--ac-check").code == 0
    assert list(ruc.load_result("results").ac.lines) == ['"A, B"']
