"""A case with budgets, a hub and a phase shifter, and three studies of it. Never write them again."""

import shutil
from pathlib import Path

import pytest

import ruc
from ruc.results.tableset import find_faults_in_days


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(Path(__file__).parent / "v1-budgets", tmp_path / "v1-budgets")


def test_a_case_keeps_its_budgets_hubs_and_controls(stored):
    case = ruc.read(stored / "case")
    coal, gas, *_ = case.units
    assert case.budgets == (
        ruc.EnergyBudget(name="fuel", units=(("Coal", 1), ("Peaker", 2)), max_total=13000, span_h=48),
    )
    assert case.hubs == (ruc.Hub(name="Town", buses=(("City", 2), ("East", 1))),)
    assert (coal.co2_curve, coal.ramp_up_mw_per_h) == (((100, 110), (500, 470)), (20, 25) * 6)
    assert (gas.co2_t_per_mwh, gas.max_energy_mwh) == (0.37, 4000)
    assert (case.lines[0].min_shift_deg, case.outages[-1].dc_lines) == (-1, ("Cable",))
    assert (case.storage[0].cyclic, case.reserves[0].covers_largest_unit) == (True, True)


def test_a_study_of_days_resumes(stored):
    first = stored / "days" / "2021-03-01" / "summary.json"
    with_its_timings = first.read_bytes()
    study = ruc.run_days(stored / "case", "2021-03-01..2021-03-02", stored / "days", lookahead=0)
    assert set(study.zone_prices.day[study.zone_prices.zone == "Town"]) == {"2021-03-01", "2021-03-02"}
    assert first.read_bytes() == with_its_timings
    assert find_faults_in_days(stored / "days") == []


def test_a_result_with_an_added_cost_verifies_without_its_function(stored):
    result = ruc.load_result(stored / "extended")
    assert ruc.find_faults(result) == []
    assert result.extension.value.sum() == pytest.approx(2 * result.plants.co2_t.sum())


def test_a_diff_opens_and_is_what_its_results_still_give(stored):
    again = ruc.diff(stored / "days" / "2021-03-01", stored / "extended")
    assert ruc.load_result(stored / "diff").costs.change.tolist() == pytest.approx(
        again.costs.change.tolist()
    )
