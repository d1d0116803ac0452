"""No output replaces an input or an edit, and no finished result is thrown away."""

import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

import ruc
from tests.oracle.cases import changed, triangle

STORED = Path(__file__).parents[1] / "stored" / "v1"


def contents(folder="."):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def assert_refused(cli, *command, words):
    before, ended = contents(), cli(*command)
    assert (ended.code, contents()) == (2, before)
    assert words in ended.err


def edit_workbook(path):
    book = openpyxl.load_workbook(path)
    book.worksheets[-1]["B2"] = 123
    book.save(path)


def edit_table(path):
    path.write_bytes(path.read_bytes().replace(b"0", b"7"))
    return path.read_bytes()


@pytest.mark.parametrize(
    "command",
    [
        ["compare", "grid.xlsx", "--xlsx", "grid.xlsx"],
        ["compare", "grid.xlsx", "--xlsx", "grid/../grid.xlsx"],
        ["compare", "grid", "--units", "grid.xlsx", "--xlsx", "grid.xlsx"],
        ["convert", "grid.xlsx", "grid.xlsx"],
        ["convert", "grid", "grid"],
        ["convert", "grid.xlsx", "grid", "--units", "grid/units.csv"],
        ["ac", "grid.xlsx", "--units", "grid/units.csv", "--out", "grid/units.csv"],
    ],
    ids=" ".join,
)
def test_an_output_never_replaces_an_input(cli, command):
    ruc.write_case(triangle(), "grid.xlsx")
    ruc.write_case(triangle(), "grid")
    assert_refused(cli, *command, words="is an input")


def test_a_result_never_replaces_the_one_that_it_reads_but_keeps_an_added_input(cli):
    shutil.copytree(STORED / "compared", "results")
    for reading in (["results"], ["results/case"], ["five-bus", "--switchable", "results/switching.csv"]):
        assert_refused(cli, "run", *reading, words="is an input")
    Path("results/mine.csv").write_text("name,price\nGas,40\n")
    assert cli("run", "five-bus", "--hours", 1, "--units", "results/mine.csv").code == 0
    assert Path("results/mine.csv").read_text() == "name,price\nGas,40\n"


@pytest.mark.parametrize("command", [["convert", "grid"], ["compare", "grid", "--methods", "cr", "--xlsx"]])
def test_a_workbook_is_written_again_until_it_is_edited(cli, command):
    ruc.write_case(triangle(), "grid")
    assert [cli(*command, "book.xlsx").code for _ in range(2)] == [0, 0]
    edit_workbook("book.xlsx")
    assert_refused(cli, *command, "book.xlsx", words="as ruc wrote it")


def test_a_comparison_never_replaces_the_workbook_of_another_case(cli):
    ruc.write_case(triangle(), "other.xlsx")
    assert_refused(cli, "compare", "five-bus", "--xlsx", "other.xlsx", words="not a comparison")


@pytest.mark.parametrize(
    "edit", [lambda folder: edit_table(folder / "units.csv"), lambda f: (f / ".git").mkdir()]
)
def test_a_case_folder_is_written_again_until_it_is_edited(cli, edit):
    ruc.write_case(triangle(), "grid")
    assert cli("convert", "five-bus", "grid").code == 0
    assert len(ruc.read("grid").buses) == 5
    edit(Path("grid"))
    assert_refused(cli, "convert", "five-bus", "grid", words="as ruc wrote it")


def test_a_case_folder_without_checksums_is_written_only_with_what_it_holds(cli):
    shutil.copytree(STORED / "case", "grid")
    assert_refused(cli, "convert", "five-bus", "grid", words="as ruc wrote it")
    assert cli("convert", STORED / "case", "grid").code == 0


def test_the_table_of_an_ac_study_never_replaces_another_file(cli):
    Path("levels.csv").write_text("my,own\n1,2\n")
    assert_refused(
        cli, "ac", "five-bus", "--out", "levels.csv", words="exists, and is not a table as ruc ac writes it"
    )


@pytest.mark.parametrize(
    ("command", "tables"),
    [
        (["run", "--hours", 1], ["hourly_costs.csv", "case/units.csv"]),
        (["sweep", "--hours", 1, "--candidates", 2, "--max-open", 1], ["sweep.csv"]),
        (["run", "--days", "2021-03-01", "--method", "none"], ["daily_costs.csv"]),
    ],
)
def test_an_edited_table_outlives_the_next_study(cli, command, tables):
    command = [*command, STORED / "case", "--out", "out"]
    assert cli(*command).code == 0
    edited = {Path("out", f"{name}.kept"): edit_table(Path("out", name)) for name in tables}
    assert cli(*command).code == 0
    assert {path: text for path, text in contents("out").items() if path.suffix == ".kept"} == edited


def lock(monkeypatch, name):
    """As Windows treats a file that is open in Excel, and its folder."""

    def refusing(move):
        def attempt(path, target):
            if Path(name).resolve() in (path, target):
                raise PermissionError(errno.EACCES, "Access is denied")
            return move(path, target)

        return attempt

    for method in ("rename", "replace"):
        monkeypatch.setattr(Path, method, refusing(getattr(Path, method)))


def test_a_result_whose_folder_is_in_use_is_kept_beside_it(cli, inputs, monkeypatch):
    shutil.copytree(STORED / "compared", "results")
    before = contents("results")
    lock(monkeypatch, "results")
    for kept in ("results-new", "results-new2"):
        ended = cli("run", inputs / "triangle.m", "--quiet")
        assert (ended.code, contents("results")) == (1, before)
        assert ended.err.strip().endswith(f"kept as {Path(kept).resolve()}")
        assert ruc.load_result(kept).summary["totals"]["switched_cost"] == pytest.approx(1500)
    assert not list(Path().glob(".*"))


def test_a_workbook_that_is_in_use_is_kept_beside_it(cli, monkeypatch):
    ruc.write_case(triangle(), "book.xlsx")
    lock(monkeypatch, "book.xlsx")
    assert "book-new.xlsx" in cli("convert", "five-bus", "book.xlsx").err
    assert [len(ruc.read(name).buses) for name in ("book.xlsx", "book-new.xlsx")] == [3, 5]


def test_a_name_that_the_console_cannot_encode_is_escaped(tmp_path):
    ruc.write_case(changed(triangle(), "lines", "ab", name="Łódź", limit_mw=0), tmp_path / "grid")
    ended = subprocess.run(
        [sys.executable, "-m", "ruc", "check", tmp_path / "grid"],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
    )
    assert (ended.returncode, ended.stderr) == (0, b"")
    assert r"\u0141ód\u017a" in ended.stdout.decode("cp1252")
