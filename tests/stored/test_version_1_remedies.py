"""A case with short-term ratings, and two studies of its remedies. Never write them again."""

import shutil
from pathlib import Path

import pytest

import ruc
from ruc.results.tableset import find_faults_in_days

OPTIONS = {"actions": "splits", "max_open": 0, "corrective": 1, "lookahead": 0}


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(Path(__file__).parent / "v1-remedies", tmp_path / "v1-remedies")


def test_a_case_keeps_its_short_term_ratings(stored):
    assert [line.short_term_limit_mw for line in ruc.read(stored / "case").lines[:2]] == [149.2, 31.5]


def test_a_result_verifies_and_gives_its_remedy_to_an_evaluation(stored):
    result = ruc.load_result(stored / "days" / "2021-03-01")
    assert ruc.find_faults(result) == []
    again = ruc.evaluate(schedule=result, ac="none")
    assert list(again.remedies.detail) == ["line L4, line L7, unit g4, load"]
    assert again.summary["totals"]["saving"] == pytest.approx(result.summary["totals"]["saving"])


def test_a_study_of_days_resumes(stored):
    first = stored / "days" / "2021-03-01" / "summary.json"
    with_its_timings = first.read_bytes()
    study = ruc.run_days(stored / "case", "2021-03-01..2021-03-02", stored / "days", **OPTIONS)
    assert list(study.remedies.outage) == ["L6", "L6"]
    assert first.read_bytes() == with_its_timings
    assert find_faults_in_days(stored / "days") == []


def test_the_remedies_of_a_held_dispatch_open(stored):
    assert list(ruc.load_result(stored / "cures").remedies.status) == ["none", "relieved"] * 2
