import numpy as np
import pytest

import ruc
from tests.oracle.cases import column, one_bus, random_network, triangle, unit


@pytest.mark.parametrize("seed", [0, 1, 3])
def test_the_three_forms_of_the_congestion_rent_agree(seed):
    result = ruc.run(random_network(seed, periods=2, outages=seed % 2, stress=1.6), method="greedy")
    for row in result.settlement.itertuples():
        limits = result.constraints.query("stage == @row.stage and hour == @row.hour")
        assert row.congestion_rent == pytest.approx(row.load_payment - row.generator_revenue, abs=1e-5)
        assert row.congestion_rent == pytest.approx(limits.shadow_price @ limits.flow_mw.abs(), abs=1e-5)
    assert result.settlement.congestion_rent.max() > 1


def test_switching_the_triangle_moves_the_rent_to_the_load():
    before, after = ruc.run(triangle(period_min=30)).settlement.itertuples()
    assert (before.load_payment, before.generator_revenue) == pytest.approx((150 * 50 / 2, 3900 / 2))
    assert (before.congestion_rent, after.congestion_rent) == pytest.approx((60 * 60 / 2, 0))
    assert after.load_payment == pytest.approx(150 * 10 / 2)
    # The margin is (limit² - flow²) / susceptance, over the closed lines.
    assert before.stability_margin == pytest.approx(2 * (200**2 - 30**2) / 1000)
    assert after.stability_margin == pytest.approx(2 * (200**2 - 150**2) / 1000)


def test_a_unit_is_made_whole_over_the_day_and_not_by_the_hour():
    peaker = unit(
        "peaker", 40, 50, no_load=100, min_mw=20, min_up_h=2, startup_costs=((0, 700),), initial_h=-9
    )
    result = ruc.run(one_bus((170.0, 60.0), unit("base", 10), peaker, unit("last", 70, 40)), gap=0)
    revenue, cost = 50 * 70 + 20 * 10, 700 + 2 * 100 + 70 * 40
    assert column(result, "prices", "lmp").ravel() == pytest.approx([70, 10])
    paid = result.unit_settlement.query("stage == 'baseline'").set_index("generator")
    assert (paid.revenue["peaker"], paid.cost["peaker"]) == pytest.approx((revenue, cost))
    assert paid.make_whole.to_numpy() == pytest.approx(np.zeros(3), abs=1e-6)


def test_a_unit_held_at_its_minimum_is_paid_its_loss():
    result = ruc.run(one_bus(60.0, unit("base", 10), unit("dear", 40, min_mw=20)))
    assert result.unit_settlement.make_whole.tolist() == pytest.approx([0, 20 * (40 - 10)] * 2)


def test_reserve_revenue_leaves_a_unit_as_well_off_as_energy_would():
    reserve = ruc.Reserve(name="spin", requirement_mw=30, units=("cheap",))
    result = ruc.run(one_bus(120.0, unit("cheap", 10), unit("dear", 50), reserves=(reserve,)))
    cheap = result.unit_settlement.iloc[0]
    assert (cheap.reserve_revenue, cheap.profit) == pytest.approx((30 * 40, 100 * 40))


def test_unserved_load_pays_nothing():
    result = ruc.run(one_bus(130.0, unit("g", 10)), unserved_price=900)
    assert result.settlement.load_payment.tolist() == pytest.approx([100 * 900] * 2)
