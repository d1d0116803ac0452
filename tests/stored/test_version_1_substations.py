"""Results with real switches, with closings and taps, and with a grid file. Never write them again."""

from pathlib import Path

import pytest

import ruc

STORED = Path(__file__).parent / "v1-substations"


@pytest.mark.parametrize(
    ("name", "table"),
    [("split", "switch_orders"), ("settings", "line_settings"), ("snapshot", "switch_orders")],
)
def test_a_result_verifies_and_an_evaluation_repeats_it(name, table):
    result = ruc.load_result(STORED / name)
    assert ruc.find_faults(result) == []
    again = ruc.evaluate(schedule=result, ac="none", workers=1)
    assert len(again.tables[table]) == len(result.tables[table]) > 0
    assert again.summary["totals"]["saving"] == pytest.approx(result.summary["totals"]["saving"])


def test_a_result_exports_to_the_grid_file_that_it_keeps(tmp_path):
    pypowsybl = pytest.importorskip("pypowsybl")
    ruc.export(STORED / "snapshot", tmp_path / "hour.xiidm")
    lines = pypowsybl.network.load(tmp_path / "hour.xiidm").get_lines()
    assert list(lines.index[~lines.connected1]) == ["L-1-5-1"]
