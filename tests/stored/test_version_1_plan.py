"""A study of days made by ``ruc plan``, with its tables in AC. Never write it again."""

import shutil
from pathlib import Path

import pytest

import ruc
from ruc.report import write_report
from ruc.results.tableset import find_faults_in_days


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(Path(__file__).parent / "v1-plan", tmp_path / "v1-plan")


def test_a_plan_opens_verifies_and_has_its_page(stored):
    result = ruc.load_result(stored / "days" / "2021-03-01")
    assert ruc.find_faults(result) == []
    assert result.plan[["operation", "element", "detail"]].to_numpy().tolist() == [["split", "H", "apart"]]
    write_report(result, stored / "report.html")
    assert "Split bus H" in (stored / "report.html").read_text(encoding="utf-8")


def test_a_study_of_plans_goes_on(stored):
    pytest.importorskip("lightsim2grid")
    first = stored / "days" / "2021-03-01" / "summary.json"
    with_its_timings = first.read_bytes()
    study = ruc.plan_days(
        stored / "case", "2021-03-01..2021-03-02", stored / "days", actions="splits", lookahead=0
    )
    assert study.actions[["element", "days"]].to_numpy().tolist() == [["H", 2]]
    assert first.read_bytes() == with_its_timings
    assert "ac_added" not in ruc.load_result(stored / "days" / "2021-03-02").tables
    assert find_faults_in_days(stored / "days") == []
