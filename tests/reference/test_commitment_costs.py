"""The optima, bounds and prices that the tests of Egret and UnitCommitment.jl publish."""

from dataclasses import replace
from functools import partial
from math import inf

import pytest

import ruc
from ruc.model.lp.secure_lp import SecureLP
from ruc.solver.highs import PROVING, solve_on_highs
from ruc.studies.prepare import prepare
from tests.marks import slow_at
from tests.oracle.cases import column, objective

OPTIMA = {
    "test_case_1": 4_201_915.017,
    "test_case_2": 5_454_367.767,
    "test_case_3": 5_999_272.361,
    "tiny_uc_9": 52_800,
    "tiny_uc_tc_3": 486_110.333,
    "tiny_uc_tc_4": 486_110.333,
    "tiny_uc_1": 487_389.245,
    "tiny_uc_6": 487_412.785,
    "tiny_uc_7": 523_633.311,
    "tiny_uc_tc": 490_825.577,
    "tiny_uc_tc_2": 490_825.577,
    "tiny_uc_tc_7": 494_296.735,
    "tiny_uc_tc_8": 415_176.729,
}
BOUNDS = {"test_case_1": 4_194_720.23, "test_case_2": 5_441_076.85, "test_case_3": 5_988_496.93}
FEW_CUTS = {
    "mip_pool_soft_limit": 20,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 2,
}
"""Settings of HiGHS that prove the same gap on Egret's small cases in half the time, by cheaper nodes."""


def egret(reference_data, name):
    return ruc.read(reference_data / "egret" / f"{name}.json")


def optimum(case):
    return objective(ruc.run(case, method="none", gap=1e-4, workers=1))


@pytest.mark.parametrize(
    "name", slow_at(OPTIMA, *OPTIMA.keys() - {"tiny_uc_9", "tiny_uc_tc_3", "tiny_uc_tc_4"})
)
def test_egrets_optimum_is_reached(reference_data, name, monkeypatch):
    monkeypatch.setattr("ruc.solver.mip.solve_on_highs", partial(solve_on_highs, **PROVING | FEW_CUTS))
    assert optimum(egret(reference_data, name)) == pytest.approx(OPTIMA[name], rel=1e-4)


@pytest.mark.slow
def test_egrets_optimum_with_only_lines_of_300_kv_monitored_is_reached(reference_data):
    case = egret(reference_data, "test_scuc_masked")
    high = {bus.name for bus in case.buses if bus.base_kv >= 300}
    lines = tuple(
        line if {line.from_bus, line.to_bus} <= high else replace(line, limit_mw=inf, emergency_limit_mw=inf)
        for line in case.lines
    )
    assert optimum(replace(case, lines=lines)) == pytest.approx(661_510.531, rel=1e-4)


@pytest.mark.parametrize("name", BOUNDS)
def test_the_relaxation_is_as_tight_as_egrets(reference_data, name):
    formulation, _ = prepare(egret(reference_data, name), ruc.Options())
    bound = SecureLP(formulation.resources, formulation.networks()).solve().solution.objective
    assert BOUNDS[name] * (1 - 5e-4) <= bound <= OPTIMA[name]


@pytest.mark.parametrize(("number", "prices"), [(1, [50, 50]), (3, [50, 70, 100])])
def test_the_prices_of_unitcommitment_jl_match(reference_data, number, prices):
    case = ruc.read(reference_data / "unitcommitment-jl" / f"lmp_simple_test_{number}.json.gz")
    assert column(ruc.run(case, method="none"), "prices", "lmp")[0] == pytest.approx(prices)


@pytest.mark.slow
@pytest.mark.usefixtures("reference_data")
def test_the_default_day_costs_what_egret_says_and_switching_pays():
    case = ruc.read()
    assert objective(ruc.run(case, security="base", method="none")) == pytest.approx(1_593_504, rel=0.015)
    summary = ruc.run(case).summary
    totals = summary["totals"]
    assert totals["baseline_cost"] == pytest.approx(1_663_981, rel=0.015)
    assert totals["saving"] >= 5000
    assert summary["congestion_removed_pct"] >= 13
    assert totals["baseline_penalty"] == totals["switched_penalty"] == 0


@pytest.mark.slow
def test_a_day_of_tx_123bt_costs_what_its_owners_publish(reference_data):
    case = ruc.read(reference_data / "tx-123bt" / "day-110")
    cover = replace(case.reserves[0], requirement_mw=0.0, covers_largest_unit=True)
    totals = ruc.run(replace(case, reserves=(cover,)), method="none", gap=0.004).summary["totals"]
    assert (totals["baseline_cost"], totals["baseline_penalty"]) == pytest.approx((7_954_663, 0), rel=0.005)
