import csv
import shutil

import pytest
from openpyxl import Workbook

import ruc
from ruc.formats import bundled

ONE_BUS = {"buses": "name\nA", "units": "name,bus,max_mw,price\nG,A,1000,10"}


def typed(cell):
    try:
        return float(cell)
    except ValueError:
        return cell or None


@pytest.fixture(params=["folder", "workbook"])
def save(request, tmp_path):
    """Writes tables, each given as the text of a CSV file, as a folder and as a workbook."""

    def write(**tables):
        if request.param == "folder":
            folder = tmp_path / "case"
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            for name, text in tables.items():
                (folder / f"{name}.csv").write_text(text, encoding="utf-8")
            return folder
        workbook = Workbook()
        workbook.remove(workbook.active)
        for name, text in tables.items():
            sheet = workbook.create_sheet(name)
            for row in csv.reader(text.splitlines()):
                sheet.append(list(map(typed, row)))
        workbook.save(tmp_path / "case.xlsx")
        return tmp_path / "case.xlsx"

    return write


@pytest.fixture
def one_bus(tmp_path):
    """Reads a bus A and its unit G, with some more tables."""

    def read(options=(), **tables):
        for name, text in (ONE_BUS | tables).items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        return ruc.read(tmp_path, **dict(options))

    return read


@pytest.fixture
def five_bus():
    """The text of each of its tables."""
    return {path.stem: path.read_text() for path in (bundled.cases_folder() / "five-bus").glob("*.csv")}
