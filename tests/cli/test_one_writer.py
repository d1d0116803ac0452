"""A folder has one writer at a time, and no lock outlives its run."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest

import ruc
from ruc.runtime.locks import sole_writer
from tests.oracle.cases import triangle
from tests.oracle.week import make_week

DAYS = ["--days", "2021-03-01", "--method", "none"]
HOLD = """
import sys
from ruc.runtime.locks import sole_writer
with sole_writer(sys.argv[1]):
    print(flush=True)
    sys.stdin.read()
"""


@contextmanager
def written_by_another(folder):
    """By a process that is killed at the end of the block."""
    with subprocess.Popen(
        [sys.executable, "-c", HOLD, folder],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": str(Path(ruc.__file__).parents[1])},
    ) as other:
        assert other.stdout.readline()
        try:
            yield
        finally:
            other.kill()


def hidden_files():
    return [path for path in Path().rglob(".*") if path.name != ".checksums"]


def test_every_writer_of_a_folder_in_use_is_refused(cli, monkeypatch):
    monkeypatch.setattr("ruc.runtime.locks.WAIT_S", 0)
    ruc.write_case(make_week(), "grid")
    result = ruc.run(triangle())
    result.save("out")
    before = {path: path.read_bytes() for path in Path("out").rglob("*.*")}
    commands = [[name, "grid", "--out", "out"] for name in ("run", "plan", "compare", "sweep", "sample")]
    commands += [["run", "grid", *DAYS, "--out", "out"], ["run", "grid", "--out", "out/inside"]]
    commands += [["convert", "grid", "out"], ["report", "out"], ["ac", "out"]]
    with written_by_another("out"):
        for command in commands:
            ended = cli(*command)
            assert (ended.code, "another run of ruc is writing" in ended.err) == (2, True), command
        with pytest.raises(ruc.InputError, match="another run"):
            result.save(Path("grid/../out").absolute())
        assert cli("convert", "grid", "beside").code == 0
    assert {path: path.read_bytes() for path in Path("out").rglob("*.*")} == before


@pytest.mark.parametrize(("command", "solve"), [(DAYS, "studies.days.run.save_day"), (["--hours", 4], "run")])
def test_a_folder_is_locked_while_its_study_is_solved(cli, monkeypatch, command, solve):
    def meet_a_second_writer(*_, **__):
        with ThreadPoolExecutor(1) as pool:
            pool.submit(ruc.run_days, "grid", "2021-03-01", "out").result()

    ruc.write_case(make_week(), "grid")
    monkeypatch.setattr(f"ruc.{solve}", meet_a_second_writer)
    assert "another run of ruc is writing out" in cli("run", "grid", *command, "--out", "out").err
    assert not hidden_files()


@pytest.mark.parametrize("killed", ["out", "out/inside"])
def test_the_lock_of_a_killed_run_blocks_nothing_and_is_removed(cli, killed):
    with written_by_another(killed):
        assert cli("convert", "five-bus", "out").code == 2
    assert hidden_files()
    assert cli("convert", "five-bus", "out").code == 0
    assert not hidden_files()


def test_a_refused_run_leaves_no_folder(cli):
    assert cli("run", "nowhere.m", "--out", "a/b/out").code == 2
    assert not list(Path().iterdir())


def test_a_folder_beside_which_no_lock_can_be_made_is_still_written(tmp_path):
    (tmp_path / ".out.ruc-lock").mkdir()
    with sole_writer(tmp_path / "out"):
        ruc.write_case(triangle(), tmp_path / "out")
    assert len(ruc.read(tmp_path / "out").buses) == 3
