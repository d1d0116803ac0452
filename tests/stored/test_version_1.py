"""Folders of format version 1, less their reports. Users hold such files, so never write them again."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import ruc
from ruc.results.tableset import load_table_set

RESULTS = ["compared", "days/2021-03-01", "days/2021-03-02"]


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(Path(__file__).parent / "v1", tmp_path / "v1")


def test_a_case_keeps_its_settings_and_parts(stored):
    case = ruc.read(stored / "case")
    assert (case.day, case.periods, case.period_min) == ("2021-03-01", 12, 360)
    for name in ("buses", "lines", "units"):
        assert len(getattr(case, name)) == len(pd.read_csv(stored / "case" / f"{name}.csv"))


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_opens_whole_and_verifies(stored, name):
    result = ruc.load_result(stored / name)
    assert list(ruc.find_faults(result)) == []
    assert result.summary["totals"] == json.loads((stored / name / "summary.json").read_text())["totals"]
    for path in (stored / name).glob("*.csv"):
        written, table = pd.read_csv(path), result.tables[path.stem]
        assert set(written) <= set(table)
        for column in written.dropna(axis=1, how="all").select_dtypes("number"):
            assert list(table[column].astype(float)) == pytest.approx(list(written[column]), nan_ok=True)


def test_a_sweep_opens(stored):
    written = pd.read_csv(stored / "swept" / "sweep.csv")
    assert list(load_table_set(stored / "swept").sweep["saving"]) == list(written["saving"])


def test_a_study_of_days_goes_on_without_solving_its_days_again(stored):
    first = stored / "days" / "2021-03-01" / "summary.json"
    with_its_timings = first.read_bytes()
    study = ruc.run_days(stored / "case", "2021-03-01..2021-03-03", stored / "days")
    assert len(study.daily_costs) == 3
    assert first.read_bytes() == with_its_timings


def test_a_stored_study_keeps_its_four_chords_unless_it_is_told_otherwise(stored):
    study = ruc.run_days(stored / "case", "2021-03-01..2021-03-02", stored / "days")
    assert study.summary["options"]["segments"] == 4
    with pytest.raises(ruc.InputError, match="was begun with --segments 4, not 8"):
        ruc.run_days(stored / "case", "2021-03-01..2021-03-02", stored / "days", segments=8)


def test_a_later_field_changes_the_digest_only_where_it_is_set(stored):
    case = ruc.read(stored / "case")
    case = replace(case, units=(replace(case.units[0], shutdown_reserve_limit_mw=400.0), *case.units[1:]))
    with pytest.raises(ruc.InputError, match="solved from other input"):
        ruc.run_days(case, "2021-03-01..2021-03-02", stored / "days")


def test_the_report_of_a_stored_result_says_what_its_worth_is(stored):
    report = ruc.load_result(stored / "compared").save(stored / "again") / "report.html"
    assert "with the others held fixed" in report.read_text("utf-8")
