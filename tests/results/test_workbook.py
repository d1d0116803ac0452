"""``to_excel``, and the column of times."""

from dataclasses import replace
from datetime import datetime

import pandas as pd
import pytest
from openpyxl import load_workbook

import ruc
from ruc.report import write_report
from tests.oracle.ac_grids import bypassed
from tests.oracle.cases import changed, triangle

TIMES = ("2024-11-03T01:00-04:00", "2024-11-03T01:00-05:00")


@pytest.fixture(scope="module")
def result():
    return ruc.run(changed(triangle((150.0, 120.0)), "lines", "ac", name="=SUM(A1)"))


def test_the_hourly_costs_come_first_with_totals_formats_and_frozen_headings(result, tmp_path):
    book = load_workbook(result.to_excel(tmp_path / "day.xlsx"))
    sheet = book.worksheets[0]
    columns = {column[0].value: column[1:] for column in sheet.columns}
    assert (sheet.title, list(columns)) == ("hourly_costs", list(result.hourly_costs))
    # The direct line carries two thirds of the cheap unit's output, so 90 MW until it opens.
    baseline = [900 + 50 * 60, 900 + 50 * 30]
    assert [cell.value for cell in columns["hour"]] == [1, 2, "total"]
    assert [cell.value for cell in columns["baseline_cost"]] == pytest.approx([*baseline, 6300])
    assert columns["saving_pct"][-1].value == pytest.approx(100 * (6300 - 2700) / 6300)
    assert {cell.number_format for cell in (*columns["saving"], *columns["saving_pct"])} == {"#,##0.00"}
    assert {each.freeze_panes for each in book} == {"A2"}


def test_a_name_stays_text_and_the_details_are_there(result, tmp_path):
    book = load_workbook(result.to_excel(tmp_path / "day.xlsx"))
    assert (book["switching"]["B2"].value, book["switching"]["B2"].data_type) == ("=SUM(A1)", "s")
    assert not [cell for sheet in book for row in sheet.rows for cell in row if cell.data_type == "f"]
    assert book["prices"].max_row == 1 + 2 * 2 * 3
    assert "within limits in DC" in dict(book["summary"].values)["check"]


def test_a_table_too_large_for_a_sheet_is_said_to_be_left_out(result, tmp_path, monkeypatch):
    monkeypatch.setattr("ruc.results.workbook.MOST_CELLS", result.flows.size - 1)
    book = load_workbook(result.to_excel(tmp_path / "day.xlsx"))
    assert "flows" not in book
    assert ("note", "flows is too large for a sheet, and is left out") in book["summary"].values


def test_only_an_unedited_workbook_of_a_study_is_replaced(result, tmp_path):
    path = result.to_excel(result.to_excel(tmp_path / "day.xlsx"))
    book = load_workbook(path)
    book.worksheets[0]["Z1"] = "mine"
    book.save(path)
    with pytest.raises(ruc.InputError, match="is there already"):
        result.to_excel(path)
    assert load_workbook(path).worksheets[0]["Z1"].value == "mine"


def test_each_table_by_hour_gives_the_time(tmp_path):
    case = triangle((150.0, 120.0), day="2024-11-03", times=TIMES)
    result = ruc.load_result(ruc.compare(case, ["cr"]).save(tmp_path / "out"))
    assert list(result.hourly_costs.time) == ["2024-11-03 01:00-04:00", "2024-11-03 01:00-05:00"]
    ends = {name: list(table.loc[:, "time":]) for name, table in result.tables.items() if "hour" in table}
    assert ends.pop("settlement") == ends.pop("zone_prices") == ["time", "penalty_priced"]
    assert all(end == ["time"] for end in ends.values())
    assert set(result.prices.time[result.prices.hour == 2]) == {"2024-11-03 01:00-05:00"}
    assert ruc.find_faults(result) == []
    wrong = replace(result, tables={**result.tables, "prices": result.prices.assign(time="2024-11-03 02:00")})
    assert "time is 2024-11-03 02:00 but should be" in ruc.find_faults(wrong)[0]
    sheets = pd.read_excel(result.to_excel(tmp_path / "day.xlsx"), sheet_name=None)
    assert sheets["hourly_costs"].time[0] == "2024-11-03 01:00-04:00"
    assert sheets["comparison"].cr.iloc[-1] == pytest.approx(2700)


def test_times_with_no_offset_are_a_spreadsheets_own(tmp_path):
    case = triangle((150.0, 120.0), day="2024-07-01", times=("2024-07-01T17:00", "2024-07-01T18:00"))
    sheet = load_workbook(ruc.plan(case).to_excel(tmp_path / "day.xlsx")).worksheets[0]
    assert sheet.cell(3, sheet.max_column).value == datetime(2024, 7, 1, 18)


@pytest.mark.parametrize("options", [{"ac": "n-1"}, {"ac_check": True, "actions": "lines,splits"}])
def test_the_pages_and_figures_of_a_result_with_times_are_drawn(options, tmp_path):
    pytest.importorskip("casadi")
    pytest.importorskip("lightsim2grid")
    result = ruc.compare(replace(bypassed(periods=2), day="2024-11-03", times=TIMES), ["greedy"], **options)
    assert result.ac.columns[-1] == "time"
    write_report(result, tmp_path / "report.html")
    assert "2024-11-03 01:00-05:00" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_sweep_has_a_workbook_too(tmp_path):
    sheets = pd.read_excel(
        ruc.sweep(triangle(), 3, [0, 1]).to_excel(tmp_path / "sweep.xlsx"), sheet_name=None
    )
    assert list(sheets) == ["sweep", "summary"]
    assert list(sheets["sweep"].saving) == pytest.approx([0, 2400])
