import sys

import pytest

from benchmarks.auto import run_rival
from benchmarks.harness import Measured, measure, peer_cap_s, ratio_cell, watch
from benchmarks.jobs import run_ruc
from benchmarks.switching_mip import run_textbook

psutil = pytest.importorskip("psutil")


def test_a_job_answers_from_its_own_process(inputs):
    run = measure(run_ruc, str(inputs / "triangle.m"), method="greedy")
    assert (run.cell("baseline_cost"), run.cell("cost")) == ("3,900.00", "1,500.00")


def test_the_rival_of_auto_finds_the_known_cost(inputs):
    assert measure(run_rival, str(inputs / "triangle.m"), "cr_again").cell("cost") == "1,500.00"


def test_memory_counts_the_workers():
    worker = "import time; block = b'x' * 200_000_000; time.sleep(1.5)"
    run = watch(
        [sys.executable, "-c", f"import subprocess, sys; subprocess.run([sys.executable, '-c', {worker!r}])"]
    )
    assert run.finished
    assert 200 < run.peak_mb < 300


def test_a_run_is_stopped_at_its_cap_and_its_time_is_a_bound():
    run = watch([sys.executable, "-c", "import time; time.sleep(600)"], cap_s=0.2)
    assert run.cells()[0] == "stopped"
    assert run.time_cell().startswith("> ")


def test_a_failure_shows_its_last_words_and_has_no_ratio():
    run = watch([sys.executable, "-c", "raise ValueError('no such case')"])
    assert run.cells()[:2] == ["ValueError: no such case", "failed"]
    assert ratio_cell([(Measured(1, 0), run)]) == ratio_cell([(run, Measured(1, 0))]) == ""


def test_the_ratio_is_a_geometric_mean():
    assert ratio_cell([(Measured(1, 0), Measured(2, 0)), (Measured(2, 0), Measured(16, 0))]) == "4.00"
    assert ratio_cell([(Measured(20, 0), Measured(100, 0, stopped=True))]) == "> 5.00"


def test_a_peer_always_gets_as_long_as_we_took():
    assert [peer_cap_s(Measured(seconds, 0)) for seconds in (1, 10, 200)] == [30, 40, 260]


@pytest.mark.parametrize(
    ("file", "closed", "switched"),
    [("triangle.m", 3900, 1500), ("phase_shifter.m", 2852.802, 1500), ("angle_limit.m", 4358.407, 1500)],
)
def test_the_textbook_mip_finds_the_known_costs(inputs, file, closed, switched):
    assert run_textbook(str(inputs / file), [], 1e-6)["cost"] == pytest.approx(closed)
    assert run_textbook(str(inputs / file), ["1", "2", "3"], 1e-6)["cost"] == pytest.approx(switched)
