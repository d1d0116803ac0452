"""Polynomial costs, against the dispatch at equal incremental cost."""

import numpy as np
import pytest
from scipy.optimize import brentq

import ruc
from tests.oracle.cases import column, curved_units, objective, one_bus, random_network
from tests.oracle.textbook import dispatch_cost


@pytest.mark.parametrize("seed", range(12))
def test_cost_and_price_are_those_of_equal_incremental_cost(seed):
    units = list(curved_units(seed, count := (2, 5, 40)[seed % 3]))
    load_mw = 45.0 * count

    def output_mw(unit, price):
        _, b, c, d = unit.cost.coefficients
        over = max(price - b, 0)
        return np.clip(over / (c + np.sqrt(c**2 + 3 * d * over)), unit.min_mw, unit.max_mw)

    price = brentq(lambda price: sum(output_mw(unit, price) for unit in units) - load_mw, 0, 1e4, xtol=1e-12)
    result = ruc.run(one_bus(load_mw, *units))
    assert objective(result) == pytest.approx(sum(g.cost(output_mw(g, price)) for g in units), rel=1e-6)
    assert column(result, "prices", "lmp").item() == pytest.approx(price, rel=1e-3)
    assert result.summary["chord_error"] is None


@pytest.mark.parametrize("segments", [1, 4, 9])
def test_equal_chords_cost_what_they_did_and_state_their_error(segments):
    case = random_network(1)
    on_chords, true = dispatch_cost(case, chords=segments), dispatch_cost(case)
    result = ruc.run(case, method="none", segments=segments)
    assert objective(result) == pytest.approx(on_chords)
    assert result.summary["chord_error"] == pytest.approx(on_chords - true, abs=0.005)
    assert result.summary["chord_error_pct"] == pytest.approx(100 * (on_chords / true - 1), abs=1e-4)
    assert on_chords > true + 0.05
