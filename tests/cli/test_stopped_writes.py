"""What a command says when Ctrl-C or a full disk stops it, and what becomes of its folder."""

import gc
import os
import signal
import sys
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import ruc
from ruc.formats.files.workbook_writer import write_workbook
from tests.oracle.cases import triangle
from tests.oracle.week import make_week

DAYS = ["--days", "2021-03-01"]


def ctrl_c(*_, **__):
    raise KeyboardInterrupt


@pytest.fixture
def grid(cli):
    ruc.write_case(make_week(), "grid")
    return ["grid", "--quiet", "--out", "out"]


@pytest.mark.parametrize("command", [["run", "--hours", 4], ["compare", "--methods", "cr", *DAYS]])
def test_ctrl_c_in_the_workbook_says_that_the_result_is_written(cli, grid, monkeypatch, command):
    monkeypatch.setattr("ruc.formats.files.workbook_writer._fill", ctrl_c)
    ended = cli(*command, *grid, "--xlsx", "book.xlsx")
    assert (ended.code, ended.err) == (130, "interrupted; out is written; nothing else has changed\n")
    assert sorted(os.listdir()) == ["grid", "out"]
    assert cli("verify", "out").code == 0


def test_ctrl_c_before_the_result_is_whole_says_that_nothing_is_replaced(cli, grid, monkeypatch):
    monkeypatch.setattr("ruc.results.folder.describe_files", ctrl_c)
    assert cli("run", *grid, "--hours", 4).err == "interrupted; any earlier result is unchanged\n"
    assert os.listdir() == ["grid"]


def test_ctrl_c_as_a_folder_takes_its_place_says_that_it_is_written(cli, monkeypatch):
    rename, usual = Path.rename, signal.signal(signal.SIGINT, signal.default_int_handler)
    monkeypatch.setattr(Path, "rename", lambda *paths: (rename(*paths), signal.raise_signal(signal.SIGINT)))
    try:
        assert "out is written" in cli("convert", "five-bus", "out").err
    finally:
        signal.signal(signal.SIGINT, usual)
    assert len(ruc.read("out").buses) == 5


def test_a_study_of_days_that_was_stopped_is_called_unfinished(cli, grid, monkeypatch):
    monkeypatch.setattr("ruc.studies.days.run.tabulate_days", ctrl_c)
    assert "out keeps any finished days" in cli("run", *grid, *DAYS, "--method", "none").err
    for command in (["verify", "out"], ["run", "grid", "--commitment", "out"]):
        assert "unfinished" in cli(*command).err
    with pytest.raises(ruc.InputError, match="out is a study of many days that is unfinished"):
        ruc.load_result("out")


@pytest.mark.parametrize("room_bytes", [0, 1_000, 5_000, 30_000])
def test_a_full_disk_is_one_error_and_leaves_nothing_open(tmp_path, monkeypatch, room_bytes):
    resource = pytest.importorskip("resource")
    sheets = {f"t{rows}": pd.DataFrame({"mw": map(float, range(rows))}) for rows in (1, 60, 2_000)}
    ignored, usual = [], resource.getrlimit(resource.RLIMIT_FSIZE)
    monkeypatch.setattr(sys, "unraisablehook", ignored.append)
    write_workbook(tmp_path / "whole.xlsx", sheets)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room_bytes, usual[1]))
    try:
        with pytest.raises(OSError, match="too large"):
            write_workbook(tmp_path / "book.xlsx", sheets)
        gc.collect()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert not ignored


def test_an_option_longer_than_a_cell_goes_on_in_the_next_rows(tmp_path):
    result, names = ruc.run(triangle()), [f"line{number}" for number in range(5_000)]
    result.summary["options"]["switchable"] = names
    rows = openpyxl.load_workbook(result.to_excel(tmp_path / "book.xlsx"))["summary"].values
    assert "".join(value for item, value in rows if item == "--switchable") == ",".join(names)
