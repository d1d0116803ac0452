import sys
from pathlib import Path

import pytest

import ruc
from tests.oracle.other_tools import matpower_matrices

DAY = Path(__file__).parents[1] / "stored" / "v1-splits" / "days" / "2021-03-01"


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def assert_refused(cli, *arguments, words):
    before, done = files(), cli(*arguments)
    assert (done.code, words in done.err) == (2, True), done
    assert files() == before


def test_convert_writes_the_peak_hour_and_says_so(cli):
    load_mw = ruc.read("five-bus").load_mw.sum(axis=1).tolist()
    assert f"This is hour {load_mw.index(max(load_mw)) + 1}," in cli("convert", "five-bus", "grid.m").out
    assert matpower_matrices(Path("grid.m"))["bus"][:, 2].sum() == pytest.approx(max(load_mw))
    assert "This is hour" not in cli("convert", "five-bus", "grid.m", "--hour", 2).out
    assert matpower_matrices(Path("grid.m"))["bus"][:, 2].sum() == pytest.approx(load_mw[1])


@pytest.mark.parametrize("name", ["hour.m", "hour.raw", pytest.param("hour.nc", marks=pytest.mark.slow)])
def test_only_an_unedited_export_is_replaced(cli, name):
    assert "has the peak load" in cli("export", DAY, name).out
    first = Path(name).read_bytes()
    assert cli("export", DAY, name, "--stage", "baseline").code == 0
    assert Path(name).read_bytes() != first
    assert_refused(cli, "convert", "five-bus", name, words="is not a case as ruc wrote it")
    Path(name).write_bytes(first.replace(b"switched", b"Switched"))
    assert_refused(cli, "export", DAY, name, words="is not an exported hour as ruc wrote it")


def test_a_con_file_of_the_users_stops_the_raw_file_too(cli):
    Path("hour.con").write_text("END\n")
    assert_refused(cli, "export", DAY, "hour.raw", words="hour.con is there already")


@pytest.mark.usefixtures("blank_reports")
def test_no_input_is_replaced(cli):
    Path("storm.csv").write_text("outage,line\nstorm,1\n")
    assert cli("convert", "five-bus", "grid.m").code == 0
    assert cli("convert", "grid.m", "grid.raw", "--outages", "storm.csv").code == 0
    assert_refused(cli, "convert", "grid.m", "grid.raw", "--outages", "grid.con", words="which is an input")
    assert_refused(cli, "export", DAY, "grid.m", words="is there already")
    assert cli("export", DAY, "hour.m").code == 0
    assert cli("run", "hour.m", "--method", "none", "--workers", 1, "--out", "again").code == 0
    assert_refused(cli, "export", "again", "hour.m", words="this result's input")
    assert cli("export", "again", "again/kept.raw").code == 0
    assert_refused(cli, "export", "again", "again/kept.raw", words="inside a result")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["export", DAY, "hour.uct"], "must end in .m (MATPOWER), .raw (PSS/E) or .nc (PyPSA)"),
        (["export", DAY, "hour.xiidm"], "was not read from CGMES, XIIDM or UCTE"),
        (["export", DAY, "hour.m", "--hour", 99], "--hour must be a whole number from 1 to"),
        (["export", DAY, "hour.m", "--stage", "ac"], "--stage must be baseline or switched"),
        (["export", DAY.parent, "hour.m"], "give the folder of one of its days"),
        (["convert", "five-bus", "grid.MAT"], "ruc writes no .mat files"),
        (["convert", "five-bus", "grid", "--hour", 2], "takes every hour"),
    ],
)
def test_a_bad_request_writes_nothing(cli, arguments, words):
    assert_refused(cli, *arguments, words=words)
    assert not list(Path().iterdir())


def test_netcdf_asks_for_its_extra(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "pypsa", None)
    assert_refused(cli, "export", DAY, "hour.nc", words="writing hour.nc needs the extra pypsa")
