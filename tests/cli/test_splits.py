from pathlib import Path

import pytest

import ruc
from tests.oracle.splits import hub


@pytest.fixture
def case(cli):
    ruc.write_case(hub((200.0, 200.0), day="2021-03-01", period_min=720.0), "hub")
    return "hub"


@pytest.mark.parametrize("buses", ["H", "buses.txt"])
def test_a_run_names_its_splits_and_verifies(cli, case, buses):
    Path("buses.txt").write_text("hour;Bus;kind\n1;H;line\n")
    done = cli("run", case, "--actions", "splits", "--splittable", buses)
    assert "with 1 split bus and 1 operation.\n  split bus H in periods 1-2: line weak, line long" in done.out
    assert Path("results/splits.csv").read_text().split()[:3] == [
        "hour,bus,kind,element",
        "1,H,line,weak",
        "1,H,line,long",
    ]
    assert cli("verify", "results").code == 0
    assert "Splitting 1 bus, with 1 operation" in Path("results/report.html").read_text("utf-8")


def test_a_run_that_splits_nothing_says_so(cli, case):
    assert (
        "No line is opened and no bus is split."
        in cli("run", case, "--actions", "splits", "--max-open", 0).out
    )
    assert cli("verify", "results").code == cli("report", "results").code == 0


def test_a_study_of_days_lists_its_splits(cli, case):
    assert "hours split" in cli("run", case, "--actions", "splits", "--days", "2021-03-01").out
    assert "Which buses split?" in Path("results/report.html").read_text("utf-8")


def test_a_method_that_cannot_split_is_a_usage_error(cli, case):
    done = cli("run", case, "--actions", "lines,splits", "--method", "priority")
    assert (done.code, "priority cannot split buses" in done.err) == (2, True)
