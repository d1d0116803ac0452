"""Results that earlier releases stored are schedules too."""

from pathlib import Path

import pytest

import ruc


@pytest.mark.parametrize(
    "folder", ["v1/compared", "v1/days/2021-03-02", "v1-plan/days/2021-03-01", "v1-splits/days/2021-03-02"]
)
def test_a_stored_result_s_schedule_has_its_stored_cost(folder):
    stored = ruc.load_result(Path(__file__).parent / folder)
    result = ruc.evaluate(schedule=stored, ac="none")
    for total in ("baseline_cost", "switched_cost"):
        assert result.summary["totals"][total] == pytest.approx(stored.summary["totals"][total], abs=0.005)
