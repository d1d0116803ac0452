import csv
import re
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from ruc.case import Case, Piecewise, Polynomial
from ruc.formats import bundled, read
from ruc.formats.native import schema, write_case
from ruc.runtime.errors import InputError

FIVE_BUS = bundled.cases_folder() / "five-bus"
DOCS = Path(__file__).parents[3] / "docs"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(FIVE_BUS, tmp_path / "five-bus")


def edit(folder, name, old, new):
    text = (folder / name).read_text()
    assert old in text
    (folder / name).write_text(text.replace(old, new, 1))


def faults(folder):
    with pytest.raises(InputError) as error:
        read(folder)
    return [row.strip() for row in str(error.value).splitlines()[1:]]


def test_the_example_reads_as_typed():
    case = read("five-bus")
    coal, gas, _, wind = case.units
    assert coal.cost == Piecewise(((0, 400), (300, 400 + 300 * 18), (500, 400 + 300 * 18 + 200 * 24)))
    assert (gas.cost, gas.startup_costs) == (Polynomial((200, 45)), ((0, 600),))
    assert (wind.committable, wind.max_mw[:2], case.periods) == (False, (100, 105), 24)
    assert case.load_mw[17].tolist() == [0, 100, 50, 0, 400]
    assert case.notes == ()


def upper_header(text):
    header, rest = text.split("\n", 1)
    return f"{header.upper().replace('_', ' ')},Remarks\n{rest}"


SAVED_AS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16 with tabs": lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "decimal commas": lambda text: ("sep=;\n" + text.replace(",", ";").replace(".", ",")).encode(),
    "spaces": lambda text: text.replace(",", " , ").encode(),
    "empty rows": lambda text: ("\n" + text.replace("\n", "\n,,\n\n")).encode(),
    "empty columns": lambda text: re.sub(r"(?m)^(.+)$", r",\1,,", text).encode(),
    "title": lambda text: f"Réseau, été 2020; draft\n\n{text}".encode("cp1252"),
    "usual names in a title": lambda text: f"Region,West,Date,2020-01-01\n{text}".encode(),
    "headings": lambda text: upper_header(text).encode(),
}


@pytest.mark.parametrize("way", SAVED_AS)
def test_a_table_reads_the_same_however_it_was_saved(folder, way):
    for path in folder.glob("*.csv"):
        path.write_bytes(SAVED_AS[way](path.read_text()))
    assert read(folder) == read("five-bus")


def typed_workbook():
    workbook = Workbook()
    for path in FIVE_BUS.glob("*.csv"):
        sheet = workbook.create_sheet(path.stem.title())
        sheet.append(["My grid"])
        for row in csv.reader(path.read_text().splitlines()):
            sheet.append([float(cell) if cell[:1].isdigit() else cell or None for cell in row])
    return workbook


def test_a_typed_workbook_equals_the_folder(tmp_path):
    typed_workbook().save(tmp_path / "five-bus.xlsx")
    assert read(tmp_path / "five-bus.xlsx") == read("five-bus")


def test_a_formula_with_no_saved_value_is_not_taken_for_an_empty_cell(tmp_path):
    workbook = typed_workbook()
    workbook["Lines"]["E3"] = "=2*200"
    workbook.save(tmp_path / "grid.xlsx")
    with pytest.raises(InputError, match="sheet Lines, cell E3"):
        read(tmp_path / "grid.xlsx")


@pytest.mark.parametrize(
    "text", ["hour,City\n2E+00,20\n1.0,10", "Bus,1,2\nCity,10,20", "bus,hour,load_mw\nCity,1,20\nCity,0,10"]
)
def test_load_may_have_any_layout(folder, text):
    (folder / "availability.csv").unlink()
    (folder / "load.csv").write_text(text)
    assert read(folder).buses[-1].load_mw == (10, 20)


@pytest.mark.parametrize(
    ("cell", "value"),
    [('"1,234.5"', 1234.5), ('"1.234,5"', 1234.5), ("1 234", 1234), ("1.234", 1.234), ('"1,234"', 1234)],
)
def test_numbers_read_as_people_write_them(folder, cell, value):
    edit(folder, "lines.csv", "150", cell)
    assert read(folder).lines[-1].limit_mw == value


def test_a_mark_that_could_be_either_is_refused(folder):
    (folder / "offers.csv").write_text("unit;mw;price\nCoal;1.200;18\n")
    assert faults(folder) == ["offers.csv, row 2, column mw: 1.200 is ambiguous; write 1200 or 1.2000"]


def test_every_fault_comes_at_once_with_file_row_and_column(folder):
    edit(folder, "lines.csv", "limit_mw", "limt_mw")
    edit(folder, "lines.csv", "NW,North,West", "NW,North,Wes")
    edit(folder, "units.csv", "40,250", "40,lots")
    edit(folder, "units.csv", "10,150", "160,150")
    edit(folder, "load.csv", "City", "Citty")
    assert faults(folder) == [
        "lines.csv: column limt_mw is not known; did you mean limit_mw?",
        "units.csv, row 3, column max_mw: 'lots' is not a number",
        "load.csv, column Citty: bus Citty is not in the bus table; did you mean City?",
        "lines.csv, row 3, line NW: to bus Wes is not in the bus table",
        "units.csv, row 4, unit Peaker: Pmin 160 MW is above Pmax 150 MW",
    ]


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("lines.csv", "0.04", "0,04", "row 7: a cell has no heading above it"),
        ("lines.csv", "0.04", "", "line NC: reactance_pu is empty"),
        ("lines.csv", "150", "nan", "'nan' is not a number"),
        ("lines.csv", "from_bus", "frm_bus", "did you mean from_bus?"),
        ("lines.csv", "EC,", '"EC,', "row 4: a quotation mark"),
        ("load.csv", "\n3,", "\n4,", "4 is there twice"),
        ("load.csv", "\n3,", "\nTotal,", "row 4, column hour: 'Total' is not an hour"),
        ("load.csv", "\n3,224", "\n3,", "row 4, column City: it is empty"),
        ("availability.csv", "24,100\n", "", "availability.csv has 23 hours, but load.csv has 24"),
        ("units.csv", ",no\n", ",nope\n", "'nope' is not yes or no"),
        ("units.csv", "500,,", "500,20,", "both price and a curve in offers.csv"),
        ("offers.csv", "500,24", "500,12", "unit Coal is not convex"),
        ("case.csv", "version,1", "version,2", "format_version 2"),
        ("case.csv", "version,1", "version,1\nperiod_mins,15", "did you mean period_min?"),
    ],
)
def test_a_slip_is_explained(folder, name, old, new, message):
    edit(folder, name, old, new)
    with pytest.raises(InputError, match=re.escape(message)):
        read(folder)


def test_an_empty_file_is_not_taken_for_no_lines(folder):
    (folder / "lines.csv").write_text("")
    with pytest.raises(InputError, match=r"lines\.csv is empty"):
        read(folder)
    (folder / "lines.csv").write_text("name,from_bus,to_bus,reactance_pu")
    assert "the case has no lines" in read(folder).notes[0]


def test_a_doubtful_code_page_is_warned_of(folder, caplog):
    text = (folder / "lines.csv").read_text()
    (folder / "lines.csv").write_bytes(text.replace("NE", "Zürich").encode("cp1252"))
    assert (read(folder).lines[0].name, caplog.text) == ("Zürich", "")
    (folder / "lines.csv").write_bytes(text.replace("NE", "Линия").encode("cp1251"))
    read(folder)
    assert "save it as UTF-8" in caplog.text


def test_a_misnamed_table_is_not_passed_over(folder):
    (folder / "load.csv").rename(folder / "laod.csv")
    assert "did you mean load?" in faults(folder)[0]


EXTRA_TABLES = {
    "series.csv": "table,name,column,"
    + ",".join(map(str, range(1, 25)))
    + "\nunits,Gas,must_run"
    + ",no" * 24,
    "polynomials.csv": "unit,hour,coefficients\nWind,,0 1\nWind,3,0 2",
    "reserves.csv": "name,requirement_mw\nSpin,30",
    "reserve_units.csv": "reserve,unit\nSpin,Gas",
    "interfaces.csv": "name,max_mw\nCut,300",
    "interface_lines.csv": "interface,line,weight\nCut,NC,1",
    "startup_costs.csv": "unit,hours_off,cost\nWind,2,5",
    "outages.csv": "line\nNE",
    "case.csv": "setting,value\nperiods,24\nday,2020-01-01\nperiod_min,60",
}
JUNK = [
    "",
    ",",
    ";",
    "\n",
    '"',
    "-",
    "nan",
    "inf",
    "1e999",
    "1e-320",
    "0",
    "99999999999",
    "\x00",
    "hour",
    "name",
    "%",
    "²",
]


def mangle(random, text):
    pieces = re.split(r"([,\n])", text)
    for _ in range(random.randint(1, 3)):
        first = random.randrange(len(pieces))
        pieces[first : first + random.choice([0, 1, 1, 1, 5, 500])] = [
            random.choice([*JUNK, random.choice(pieces)])
        ]
    return "".join(pieces)


@pytest.mark.slow
@settings(max_examples=200)
@given(st.randoms(use_true_random=True))
def test_a_mangled_table_gives_a_case_or_a_clear_error(random):
    tables = {path.name: path.read_text() for path in sorted(FIVE_BUS.glob("*.csv"))} | EXTRA_TABLES
    name = random.choice(list(tables))
    tables[name] = mangle(random, tables[name])
    with tempfile.TemporaryDirectory() as folder:
        for file, text in tables.items():
            Path(folder, file).write_text(text, encoding="utf-8")
        for source, options in ((folder, {}), ("five-bus", {"units": folder, "load": folder})):
            with suppress(InputError):
                assert isinstance(read(source, **options), Case)


def test_the_tables_that_get_mangled_are_sound_before(folder):
    for name, text in EXTRA_TABLES.items():
        (folder / name).write_text(text)
    assert read(folder).units[-1].cost[1:3] == (Polynomial((0, 1)), Polynomial((0, 2)))


def test_a_damaged_workbook_is_explained(tmp_path):
    write_case(read("five-bus"), tmp_path / "grid.xlsx")
    (tmp_path / "grid.xlsx").write_bytes((tmp_path / "grid.xlsx").read_bytes()[:2000])
    with pytest.raises(InputError, match="damaged"):
        read(tmp_path / "grid.xlsx")


def test_the_manual_names_every_table_and_column():
    words = {*schema.TABLES, *schema.setting_columns(), *schema.UNIT_COST_COLUMNS}
    words = words.union(*map(schema.columns, schema.PART_TABLES.values()), *schema.LIST_TABLES.values())
    page = (DOCS / "reference/formats.md").read_text(encoding="utf-8")
    assert words - set(re.findall(r"`(\w+)`", page)) == set()


def test_the_manuals_example_is_the_bundled_case(tmp_path):
    page = (DOCS / "guides/your-own-data.md").read_text(encoding="utf-8")
    for name, text in re.findall(r"(?s)\*\*(\w+)\*\*\n\n```csv\n(.*?)```", page):
        (tmp_path / f"{name}.csv").write_text(text)
    typed, case = read(tmp_path), read("five-bus")
    assert (typed.buses, typed.lines, typed.units) == (case.buses, case.lines, case.units)
