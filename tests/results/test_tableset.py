import json

import pandas as pd
import pytest

import ruc
from ruc.results.tableset import TableSet, is_table_set, load_table_set
from tests.oracle.week import make_week


@pytest.fixture(scope="module")
def swept():
    return ruc.sweep(ruc.read("non-commutative"), 5, [1, 2], method="greedy")


def test_a_saved_table_set_reads_back(swept, tmp_path):
    folder = swept.save(tmp_path / "out")
    loaded = load_table_set(folder)
    assert {path.name for path in folder.iterdir()} == {"summary.json", "sweep.csv", "report.html"}
    assert (loaded.kind, loaded.summary["format_version"]) == ("sweep", 1)
    pd.testing.assert_frame_equal(loaded.sweep, swept.sweep)
    assert is_table_set(folder)
    assert not is_table_set(folder, "sample")


def test_saving_again_drops_its_old_tables_and_keeps_the_users_files(swept, tmp_path):
    def with_table(name):
        return TableSet("sweep", swept.summary, {**swept.tables, name: swept.sweep})

    folder = with_table("old").save(tmp_path / "out")
    (folder / "notes").mkdir()
    (folder / "notes" / "why.txt").write_text("mine")
    (folder / "extra.csv").write_text("mine too")
    with_table("extra").save(folder)
    assert not (folder / "old.csv").exists()
    assert (folder / "notes" / "why.txt").read_text() == "mine"
    assert (folder / "extra.csv.kept").read_text() == "mine too"


def test_a_failed_save_leaves_the_earlier_one_whole(swept, tmp_path):
    folder = swept.save(tmp_path / "out")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    with pytest.raises(ruc.InputError, match="cannot save a table named"):
        TableSet("sweep", swept.summary, {"../up": swept.sweep}).save(folder)
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize(
    "summary", ["[", "[]", '{"format_version": 1}', '{"format_version": 1, "kind": "sample"}']
)
def test_a_folder_of_something_else_is_never_replaced(swept, tmp_path, summary):
    (tmp_path / "summary.json").write_text(summary)
    with pytest.raises(ruc.InputError, match="not a sweep study"):
        swept.save(tmp_path)
    assert (tmp_path / "summary.json").read_text() == summary


def test_a_later_format_is_refused(tmp_path):
    (tmp_path / "summary.json").write_text(json.dumps({"format_version": 99, "kind": "sweep"}))
    with pytest.raises(ruc.InputError, match="upgrade ruc"):
        load_table_set(tmp_path)


def test_a_misspelt_table_gets_a_hint(swept):
    with pytest.raises(AttributeError, match="did you mean sweep"):
        _ = swept.swep


def test_load_result_opens_a_sweep_and_a_study_of_days(swept, tmp_path):
    days = ruc.run_days(make_week(), "2021-03-01", tmp_path / "days", method="none")
    pd.testing.assert_frame_equal(ruc.load_result(tmp_path / "days").daily_costs, days.daily_costs)
    pd.testing.assert_frame_equal(ruc.load_result(swept.save(tmp_path / "sweep")).sweep, swept.sweep)


def test_what_needs_one_result_says_what_a_table_set_is(swept, tmp_path):
    with pytest.raises(ruc.InputError, match="this is a study of many"):
        ruc.find_faults(swept)
    with pytest.raises(ruc.InputError, match="is a sweep study, and not one result"):
        ruc.run(ruc.read("non-commutative"), commitment=swept.save(tmp_path / "sweep"))
