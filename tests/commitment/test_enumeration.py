from itertools import product
from math import inf, sqrt

import numpy as np
import pytest

import ruc
from tests.marks import slow_at
from tests.oracle.cases import objective, random_commitment, random_price_taker, unit
from tests.oracle.enumeration import best_commitment_cost, commitments
from tests.oracle.textbook import lossy_bound


def assert_optimal(case):
    best = best_commitment_cost(case)
    if best == inf:
        with pytest.raises((ruc.InputError, ruc.NoSolutionError)):
            ruc.run(case, method="none")
    else:
        result = ruc.run(case, method="none", gap=0)
        assert objective(result) == pytest.approx(best, rel=1e-7, abs=1e-4)
        assert result.summary["status"] == "solved"


@pytest.mark.parametrize("seed", range(78))
def test_one_unit_against_wild_prices_follows_the_best_of_all_schedules(seed):
    assert_optimal(random_price_taker(seed))


@pytest.mark.parametrize("seed", slow_at(range(24), 15))
def test_commitment_on_a_network_is_the_best_of_all_schedules(seed):
    assert_optimal(
        random_commitment(seed, outages=seed % 2, odd=seed % 4 > 1, stress=2.5 if seed > 15 else 1)
    )


@pytest.mark.parametrize("seed", range(6))
def test_a_loose_gap_is_kept_and_its_bound_is_true(seed):
    case = random_commitment(seed, outages=True)
    found = ruc.run(case, method="none", gap=0.05).summary["commitment"]
    assert found["bound"] - 1e-4 <= best_commitment_cost(case) <= found["objective"] + 1e-4
    assert found["gap"] == pytest.approx(1 - found["bound"] / found["objective"], abs=1e-9)
    assert found["gap"] <= 0.05


@pytest.mark.parametrize("seed", range(16))
@pytest.mark.parametrize("gap", [0, 0.3])
def test_the_bound_from_the_units_near_the_margin_is_true(seed, gap, monkeypatch):
    monkeypatch.setattr("ruc.commitment.tuning.LARGE_ROWS", 0)
    case = random_commitment(seed, outages=seed % 2)
    best, found = best_commitment_cost(case), ruc.run(case, method="none", gap=gap).summary["commitment"]
    assert found["bound"] - 1e-4 <= best <= found["objective"] + 1e-4
    assert found["objective"] * (1 - gap) <= best + 1e-3


@pytest.mark.parametrize("seed", range(10))
def test_with_losses_the_bound_is_true_and_solved_means_the_best_of_all_schedules(seed):
    case = random_commitment(seed, outages=seed % 2)
    relaxed = [(*lossy_bound(case, (), on), moves) for on, moves in commitments(case)]
    least = min(cost + moves for cost, _, moves in relaxed)
    best = min((cost + moves for cost, is_exact, moves in relaxed if is_exact), default=inf)
    summary = ruc.run(case, method="none", gap=0, losses=True).summary
    assert summary["commitment"]["bound"] <= best + 1e-3
    assert least * (1 - 1e-5) <= summary["commitment"]["objective"] <= best * (1 + 1e-5)
    assert (summary["status"] == "solved") == (summary["commitment"]["gap"] <= 1e-6)


@pytest.mark.parametrize("seed", range(10))
def test_a_minimum_above_the_load_is_never_burnt_as_losses(seed):
    rng = np.random.default_rng(seed)
    loads_mw, min_mw, r = rng.uniform(20, 120, 3), rng.uniform(50, 110), rng.uniform(0.01, 0.05) / 100
    case = ruc.Case(
        buses=(ruc.Bus(name="a"), ruc.Bus(name="b", load_mw=tuple(loads_mw))),
        lines=(ruc.Line(name="ab", from_bus="a", to_bus="b", reactance_pu=0.1, resistance_pu=100 * r),),
        units=(
            unit("big", 10, 200, min_mw=min_mw, min_up_h=2),
            unit("small", 100, 200, "b", committable=False),
        ),
        periods=3,
    )

    def hour_cost(load_mw, on):
        # Losses are drawn at b, so a flow f serves the load where f - r f^2 equals it.
        flow_mw = (1 - sqrt(1 - 4 * r * load_mw)) / (2 * r)
        surplus = case.penalties.surplus_price * max(0, min_mw - flow_mw)
        return 10 * max(min_mw, flow_mw) + surplus if on else 100 * load_mw

    allowed = (on for on in product((0, 1), repeat=3) if on != (0, 1, 0))
    best = min(sum(map(hour_cost, loads_mw, on)) for on in allowed)
    result = ruc.run(case, method="none", gap=0, losses=True)
    assert objective(result) == pytest.approx(best, rel=1e-5)
    assert result.summary["commitment"]["bound"] <= best + 1e-3
