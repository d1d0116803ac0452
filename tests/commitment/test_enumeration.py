from math import inf

import pytest

import ruc
from tests.oracle.cases import objective, random_commitment, random_price_taker
from tests.oracle.enumeration import best_commitment_cost


def seeds(quick, slow):
    return [pytest.param(seed, marks=[pytest.mark.slow] * (seed >= quick)) for seed in range(quick + slow)]


def assert_optimal(case):
    best = best_commitment_cost(case)
    if best == inf:
        with pytest.raises((ruc.InputError, ruc.NoSolutionError)):
            ruc.run(case, method="none")
    else:
        assert objective(ruc.run(case, method="none", gap=0)) == pytest.approx(best, rel=1e-7, abs=1e-4)


@pytest.mark.parametrize("seed", seeds(8, 70))
def test_one_unit_against_wild_prices_follows_the_best_of_all_schedules(seed):
    assert_optimal(random_price_taker(seed))


@pytest.mark.parametrize("seed", seeds(4, 20))
def test_commitment_on_a_network_is_the_best_of_all_schedules(seed):
    assert_optimal(
        random_commitment(seed, outages=seed % 2, odd=seed % 4 > 1, stress=2.5 if seed > 15 else 1)
    )


@pytest.mark.parametrize("seed", seeds(1, 5))
def test_a_loose_gap_is_kept_and_its_bound_is_true(seed):
    case = random_commitment(seed, outages=True)
    found = ruc.run(case, method="none", gap=0.05).summary["commitment"]
    assert found["bound"] - 1e-4 <= best_commitment_cost(case) <= found["objective"] + 1e-4
    assert found["gap"] == pytest.approx(1 - found["bound"] / found["objective"], abs=1e-9)
    assert found["gap"] <= 0.05


@pytest.mark.parametrize("seed", seeds(4, 12))
@pytest.mark.parametrize("gap", [0, 0.3])
def test_the_bound_from_the_units_near_the_margin_is_true(seed, gap, monkeypatch):
    monkeypatch.setattr("ruc.commitment.search.LARGE_ROWS", 0)
    case = random_commitment(seed, outages=seed % 2)
    best, found = best_commitment_cost(case), ruc.run(case, method="none", gap=gap).summary["commitment"]
    assert found["bound"] - 1e-4 <= best <= found["objective"] + 1e-4
    assert found["objective"] * (1 - gap) <= best + 1e-3
