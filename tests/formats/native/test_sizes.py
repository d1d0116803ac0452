"""Wide tables are read, and no table takes more memory than its cells and the hours that are asked for."""

import tracemalloc
import zipfile
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from openpyxl import Workbook

import ruc
from ruc.case.horizon import window

INPUTS = Path(__file__).parents[2] / "inputs"
BUSES = "\n".join(["name,load_mw,load_mvar", "A,2,1", *(f"bus{number},2,1" for number in range(1999))])


@contextmanager
def within(most_mb):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < most_mb * 1e6
    finally:
        tracemalloc.stop()


def rising(periods, heading="System"):
    return "\n".join([f"hour,{heading}", *(f"{hour},{hour}" for hour in range(1, periods + 1))])


def test_a_load_table_may_have_20000_columns(one_bus):
    names = [f"bus{number}" for number in range(20_000)]
    case = one_bus(
        buses="\n".join(["name", "A", *names]),
        load=f"hour,{','.join(names)}\n1,{','.join(map(str, range(20_000)))}",
    )
    assert case.load_mw.tolist() == [[0, *range(20_000)]]


@pytest.mark.slow
def test_a_system_load_past_the_limit_is_refused_before_it_is_shared_out(one_bus):
    with within(150), pytest.raises(ruc.InputError, match="2,001 parts over 105,120 periods; the limit is"):
        one_bus(buses=BUSES, load=rising(105_120))


def test_a_day_is_read_from_a_year_that_is_past_the_limit(one_bus):
    settings = "setting,value\nday,2021-01-01\nperiod_min,5"
    case = one_bus({"day": "2021-01-02"}, buses=BUSES, load=rising(105_120), case=settings)
    assert case.load_mw.sum(axis=1) == pytest.approx(range(289, 577))


@pytest.mark.parametrize("option", [None, "load", "profile"])
def test_a_day_of_a_year_takes_the_memory_of_a_day(one_bus, tmp_path, option):
    """As an array alone, the year's load would be 2,000 x 8,760 x 8 bytes, or 140 MB."""
    (path := tmp_path / ("year.txt" if option else "load.csv")).write_text(rising(8760, "load"))
    options = {"day": "2021-01-02"} | ({option: path} if option else {})
    with within(25):
        case = one_bus(options, buses=BUSES, case="setting,value\nday,2021-01-01")
    load_mw = np.arange(25, 49) * (2 / 8760 if option == "profile" else 1 / 2000)
    assert case.buses[-1].load_mw == pytest.approx(load_mw)
    assert case.buses[-1].load_mvar == pytest.approx(load_mw / 2 if option else 1)


def test_a_day_of_shared_load_is_that_day_of_the_whole_to_the_last_digit(tmp_path):
    (tmp_path / "load.csv").write_text(rising(72))
    ruc.write_case(replace(ruc.read("five-bus"), units=(), day="2021-01-01"), tmp_path / "case")
    whole, day = (
        ruc.read(tmp_path / "case", load=tmp_path / "load.csv", day=d) for d in (None, "2021-01-02")
    )
    assert day == window(whole, 24, 24)


def test_spaces_in_a_sheets_last_column_take_no_memory():
    """As rows of 16,384 cells, its 5,000 would be 650 MB."""
    clean = ruc.read(INPUTS / "spreadsheets" / "clean.xlsx")
    with within(20):
        assert replace(ruc.read(INPUTS / "sheets" / "far_column.xlsx"), name="clean") == clean


def test_a_row_may_have_any_number(tmp_path):
    far = b'<row r="1000000000"><c r="A1000000000" t="inlineStr"><is><t>Far</t></is></c></row></sheetData>'
    with (
        zipfile.ZipFile(INPUTS / "spreadsheets" / "clean.xlsx") as clean,
        zipfile.ZipFile(tmp_path / "far.xlsx", "w") as longer,
    ):
        for name in clean.namelist():
            content = clean.read(name)
            longer.writestr(name, content.replace(b"</sheetData>", far) if "sheet1" in name else content)
    with within(20):
        assert ruc.read(tmp_path / "far.xlsx").buses[-1].place == "sheet buses, row 1000000000, bus Far"


def test_a_table_that_is_nearly_all_absent_cells_is_refused(one_bus, tmp_path):
    book = Workbook()
    for place in range(1, 3301):
        book.active.cell(place, place, 1)
    book.save(tmp_path / "diagonal.xlsx")
    with pytest.raises(ruc.InputError, match="sheet Sheet has 5,443,350 empty cells among 3,300 others"):
        ruc.read(tmp_path / "diagonal.xlsx")
    with pytest.raises(ruc.InputError, match=r"load\.csv has 9,000,000 empty cells among 3,000 others"):
        one_bus(load="hour" + ",A" * 3000 + "\n1" * 3000)
