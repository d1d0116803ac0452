"""Remedies against the enumeration of every choice in the textbook model."""

from dataclasses import replace

import pytest

import ruc
from tests.marks import slow_at
from tests.oracle.cases import changed, objective, random_network, violations_mw, with_lost_units
from tests.oracle.enumeration import topologies
from tests.oracle.remedies import bypass, bypass_cost, cost_with_remedies, least_cost, meshed, steps_of
from tests.oracle.splits import arrangements

AFTER_ONLY = {"max_open": 0, "corrective": 1, "short_term": 1.3, "switch_cost": 0, "workers": 1}


def assert_best(case, choices, preventive=((),), gains=True, **options):
    """``exact`` has the least cost of all choices, and its own remedies cost that in the textbook too."""
    options = AFTER_ONLY | options
    result = ruc.run(case, method="exact", **options)
    rules = {
        "caps": None if options.get("allow_violations") else violations_mw(result),
        "max_angle": options.get("max_angle", 60.0),
    }
    best = least_cost(case, choices, options["corrective"], 1.3, preventive, **rules)
    assert objective(result, "switched") == pytest.approx(best, abs=0.02, rel=1e-6)
    own = cost_with_remedies(case, steps_of(result.remedies), 1.3, list(result.switching.line), **rules)
    assert own == pytest.approx(best, abs=0.02, rel=1e-6)
    assert best < objective(result) - 1 or not gains
    return result


@pytest.mark.parametrize("seed", range(12))
def test_exact_equals_the_enumeration_of_one_line_for_each_outage(seed):
    case = random_network(seed, 5, 8, outages=True, odd=seed % 3 == 0, stress=1 + (seed % 4 == 2))
    case = replace(case, outages=case.outages[-2:])
    assert_best(case, list(case.line_index), gains=False, allow_violations=seed % 4 == 2)


@pytest.mark.parametrize("seed", [0, 6, 14, 36, 37])
def test_exact_finds_the_gain_of_one_line_and_proves_it(seed):
    case, _ = meshed(seed)
    assert assert_best(case, list(case.line_index)).summary["switching_gap"] == 0


@pytest.mark.parametrize("seed", slow_at([5, 17], 5, 17))
def test_two_steps_gain_more_than_one(seed):
    case, _ = meshed(seed)
    result = assert_best(case, list(case.line_index), corrective=2)
    assert result.remedies.step.max() == 2


@pytest.mark.parametrize("seed", [5, 14, 122, 260])
def test_exact_equals_the_enumeration_of_splits(seed):
    case, bus = meshed(seed)
    assert_best(case, list(arrangements(case, bus)), actions="splits", splittable=[bus])


@pytest.mark.parametrize("seed", slow_at([0, 14], 0, 14))
def test_exact_chooses_the_line_before_the_outage_with_the_remedies(seed):
    case, _ = meshed(seed)
    result = assert_best(case, list(case.line_index), topologies(case, 1), max_open=1)
    assert len(result.switching) == 1
    assert len(result.remedies) > 0


@pytest.mark.parametrize("seed", [0, 11, 31])
def test_the_outage_of_a_unit_has_remedies_too(seed):
    case = with_lost_units(meshed(seed)[0], seed)
    assert_best(replace(case, outages=case.outages[2:4]), list(case.line_index))


@pytest.mark.parametrize("seed", [0, 37])
def test_a_remedy_keeps_the_largest_angle(seed):
    case, _ = meshed(seed)
    tight = assert_best(case, list(case.line_index), max_angle=6)
    assert objective(tight, "switched") > objective(ruc.run(case, **AFTER_ONLY), "switched") + 100


@pytest.mark.parametrize("seed", [0, 5, 6, 9, 11, 14, 17, 23, 37])
def test_auto_finds_the_best_line_of_each_outage_on_a_small_grid(seed):
    case, _ = meshed(seed)
    result = ruc.run(case, **AFTER_ONLY)
    best = least_cost(case, list(case.line_index), 1, 1.3, caps=violations_mw(result))
    assert objective(result, "switched") == pytest.approx(best, abs=0.02, rel=1e-6)


def test_outages_that_bind_together_each_get_a_remedy():
    """Either twin's loss binds alike, so a remedy for one alone would gain nothing."""
    twin = ruc.Outage(name="flood", lines=("spare",))
    result = ruc.run(replace(bypass(), outages=(*bypass().outages, twin)), **AFTER_ONLY)
    assert steps_of(result.remedies) == {"storm": ("weak",), "flood": ("weak",)}
    assert objective(result, "switched") == pytest.approx(bypass_cost(2 * 60 * 1.3))


@pytest.mark.parametrize("seed", [0, 6, 122, 260])
def test_a_bus_s_price_is_the_cost_of_more_load_with_the_remedies_frozen(seed):
    case, bus = meshed(seed)
    result = ruc.run(case, method="exact", actions="splits", splittable=[bus], **AFTER_ONLY)
    steps, prices = steps_of(result.remedies), result.prices.query("stage == 'switched'")
    for each, lmp in zip(case.buses, prices.lmp, strict=True):
        less, more = (
            cost_with_remedies(changed(case, "buses", each.name, load_mw=each.load_mw[0] + mw), steps, 1.3)
            for mw in (-0.1, 0.1)
        )
        assert lmp == pytest.approx((more - less) / 0.2, abs=0.05)


@pytest.mark.parametrize("seed", [122, 159, 350])
def test_a_marginal_unit_that_a_remedy_moves_is_paid_its_own_marginal_cost(seed):
    case, bus = meshed(seed)
    result = ruc.run(case, method="exact", actions="splits", splittable=[bus], **AFTER_ONLY)
    (own,) = result.remedy_prices.itertuples()
    output_mw = result.dispatch.query("stage == 'switched' and generator == @own.element").output_mw.item()
    _, price, quadratic = case.units[case.unit_index[own.element]].cost.coefficients
    assert own.lmp == pytest.approx(price + 2 * quadratic * output_mw, abs=0.01)
    assert abs(own.lmp - result.prices.query("stage == 'switched' and bus == @bus").lmp.item()) > 1
    paid = result.unit_settlement.query("stage == 'switched' and generator == @own.element").revenue.item()
    assert paid == pytest.approx(own.lmp * output_mw)


def test_exact_refuses_more_remedies_than_it_can_try():
    case = random_network(0, 30, 60, outages=True)
    with pytest.raises(ruc.InputError, match="at most 5,000 remedies"):
        ruc.run(case, method="exact", **AFTER_ONLY | {"corrective": 3, "node_limit": 1})
