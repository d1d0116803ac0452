from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import ruc
from tests.oracle.cases import changed, column, random_day, random_network, triangle, with_more_load
from tests.oracle.textbook import dispatch_cost, lossy_cost, power_flow


def slopes(cost, case, bus, hour, step_mw):
    """The cost of a MWh less and of a MWh more at a bus. A price lies between them."""
    less, now, more = (cost(with_more_load(case, bus, hour, mw)) for mw in (-step_mw, 0, step_mw))
    return (now - less) / step_mw / case.period_h, (more - now) / step_mw / case.period_h


@pytest.mark.parametrize("seed", range(6))
def test_prices_are_finite_differences_of_cost(seed):
    case = random_day(seed, outages=seed % 2, odd=seed > 1, stress=2.5 if seed > 3 else 1)
    prices, hour = column(ruc.run(case, method="none", segments=4), "prices", "lmp"), seed % 3
    for bus, price in zip(case.buses, prices[hour], strict=True):
        down, up = slopes(partial(dispatch_cost, chords=4), case, bus.name, hour, 0.01)
        assert down - 1e-3 <= price <= up + 1e-3


@pytest.mark.parametrize("seed", range(6))
def test_by_default_prices_are_within_a_thousandth_of_those_on_the_true_curves(seed):
    case = random_day(seed, outages=seed % 2, odd=seed > 1)
    prices, hour = column(ruc.run(case, method="none"), "prices", "lmp"), seed % 3
    for bus, price in zip(case.buses, prices[hour], strict=True):
        down, up = slopes(dispatch_cost, case, bus.name, hour, 0.05)
        assert down - 1e-3 * abs(down) <= price <= up + 1e-3 * abs(up)


@pytest.mark.parametrize("seed", [0, 1, 3])
def test_prices_after_switching_are_those_of_the_switched_network(seed):
    case = random_network(seed, odd=True)
    result = ruc.run(case, method="greedy", segments=4)
    opened = set(result.switching.line)
    assert opened
    for bus, price in zip(case.buses, column(result, "prices", "lmp", "switched")[0], strict=True):
        down, up = slopes(lambda case: dispatch_cost(case, None, [opened], chords=4), case, bus.name, 0, 0.01)
        assert down - 1e-3 <= price <= up + 1e-3


@pytest.mark.parametrize("seed", [0, 3])
def test_prices_with_losses_are_finite_differences_of_cost(seed):
    case = random_network(seed, outages=seed % 2, odd=seed > 1)
    prices = column(ruc.run(case, method="none", losses=True), "prices", "lmp")[0]
    for bus, price in zip(case.buses, prices, strict=True):
        down, up = slopes(lossy_cost, case, bus.name, 0, 0.2)
        assert down - 0.02 <= price <= up + 0.02


@pytest.mark.parametrize("seed", range(4))
def test_with_no_limit_the_loss_component_is_the_price_of_marginal_losses(seed):
    case = random_network(seed)
    case = replace(
        case, lines=tuple(replace(k, limit_mw=np.inf, emergency_limit_mw=None) for k in case.lines)
    )
    result = ruc.run(case, method="none", losses=True)
    flows, prices = column(result, "flows", "flow_mw")[0], column(result, "prices", "lmp")[0]
    # Losses are drawn where the load is, so a MWh of them costs the load-weighted price.
    loss_price = np.average(prices, weights=case.load_mw[0])
    resistance = np.array([line.resistance_pu for line in case.lines]) / case.base_mva
    to_each_bus = np.eye(5)[0] - np.eye(5)
    marginal = [2 * resistance * flows @ power_flow(case, transfer) for transfer in to_each_bus]
    assert column(result, "prices", "loss")[0] == pytest.approx(loss_price * np.array(marginal), abs=0.02)
    assert not column(result, "prices", "congestion").any()


def test_the_energy_component_is_the_price_at_the_reference_bus():
    result = ruc.run(changed(triangle(), "buses", "b", reference=True), method="none")
    assert column(result, "prices", "energy")[0] == pytest.approx([30, 30, 30])
    assert column(result, "prices", "congestion")[0] == pytest.approx([-20, 0, 20])
