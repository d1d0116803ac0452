"""A case with a table of splits, and a study of days that split a bus. Never write them again."""

import shutil
from pathlib import Path

import pytest

import ruc
from ruc.results.tableset import find_faults_in_days

OPTIONS = {"actions": "lines,splits", "switch_cost": 100, "security": "n-1", "lookahead": 0}


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(Path(__file__).parent / "v1-splits", tmp_path / "v1-splits")


def test_a_case_keeps_its_splits(stored):
    elements = (("line", "weak"), ("line", "long"))
    assert ruc.read(stored / "case").splits == (ruc.Split(name="apart", bus="H", elements=elements),)


def test_a_result_that_began_split_opens_and_verifies(stored):
    result = ruc.load_result(stored / "days" / "2021-03-02")
    assert ruc.find_faults(result) == []
    assert (len(result.case.initial_splits), len(result.splits), result.prices.bar.max()) == (1, 4, 2)


def test_a_study_goes_on_from_its_split(stored):
    second = stored / "days" / "2021-03-02" / "summary.json"
    with_its_timings = second.read_bytes()
    study = ruc.run_days(stored / "case", "2021-03-01..2021-03-03", stored / "days", **OPTIONS)
    assert (study.summary["totals"]["switchings"], study.split_buses.hours_split.tolist()) == (1, [72])
    assert second.read_bytes() == with_its_timings
    assert find_faults_in_days(stored / "days") == []
