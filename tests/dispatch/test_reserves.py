from dataclasses import replace

import pytest

import ruc
from ruc import Reserve, ReserveOffer
from tests.marks import slow_at
from tests.oracle.cases import changed, column, objective, one_bus, triangle, unit
from tests.oracle.draw import Draw
from tests.oracle.every_feature import random_case


def solve(case):
    return ruc.run(case, method="none", gap=0)


def need(kind, mw, **more):
    return Reserve(name=kind, kind=kind, requirement_mw=mw, **more)


@pytest.mark.parametrize(
    ("kind", "minutes"), [("regulation", 5), ("spinning", 10), ("flexible_ramp", 20), ("supplemental", 30)]
)
def test_what_a_slow_unit_cannot_ramp_in_time_is_held_on_the_cheap_one(kind, minutes):
    units = unit("cheap", 10), unit("slow", 50, ramp_up_mw_per_h=60)
    result = solve(one_bus(120.0, *units, reserves=(need(kind, 40),)))
    assert objective(result) == pytest.approx(100 * 10 + 20 * 50 + (40 - minutes) * (50 - 10))
    assert column(result, "reserves", "price").item() == pytest.approx(50 - 10)


def test_downward_reserve_holds_a_unit_above_its_minimum():
    units = unit("cheap", 10, ramp_down_mw_per_h=60), unit("dear", 50, min_mw=10)
    result = solve(one_bus(80.0, *units, reserves=(need("regulation", 20, direction="down"),)))
    assert column(result, "dispatch", "output_mw")[0] == pytest.approx([55, 10 + (20 - 5)])


def test_non_spinning_reserve_comes_from_a_unit_that_is_off():
    offer = ReserveOffer(unit="peaker", product="non_spinning", price=3, offline_mw=25)
    units = unit("cheap", 10, 200), unit("peaker", 50, min_mw=10)
    case = one_bus(80.0, *units, reserves=(need("non_spinning", 30),), reserve_offers=(offer,))
    totals = ruc.run(case, commit="optimize", gap=0).summary["totals"]
    assert (totals["baseline_cost"], totals["baseline_penalty"]) == pytest.approx((800 + 25 * 3, 5 * 1000))


def test_a_faster_reserve_stands_in_for_a_dearer_slow_one():
    offers = tuple(
        ReserveOffer(unit="g", product=p, price=c) for p, c in (("regulation", 2), ("spinning", 9))
    )
    reserves = need("regulation", 5), need("spinning", 20)
    result = solve(one_bus(50.0, unit("g", 10), reserves=reserves, reserve_offers=offers))
    assert objective(result) == pytest.approx(500 + 25 * 2)
    assert column(result, "reserves", "price")[0] == pytest.approx([2, 2])


def test_a_zone_holds_its_own_reserve():
    case = changed(triangle(reserves=(need("spinning", 130, zone="west"),)), "buses", "a", zone="west")
    assert objective(solve(case)) == pytest.approx(70 * 10 + 80 * 50)


def test_a_regulating_unit_keeps_within_its_band():
    units = unit("cheap", 10, regulation_max_mw=70), unit("dear", 50)
    result = solve(one_bus(120.0, *units, reserves=(need("regulation", 5, units=("cheap",)),)))
    assert objective(result) == pytest.approx(65 * 10 + 55 * 50)


def test_a_shared_ramp_leaves_less_for_energy():
    slow = unit("slow", 10, 200, ramp_up_mw_per_h=60, initial_h=5, initial_mw=50)
    case = one_bus(150.0, slow, unit("dear", 50), reserves=(need("flexible_ramp", 10, units=("slow",)),))
    assert objective(solve(case)) == pytest.approx(110 * 10 + 40 * 50)
    assert objective(solve(replace(case, reserves_share_ramp=True))) == pytest.approx(80 * 10 + 70 * 50)


@pytest.mark.parametrize("seed", slow_at(range(4), 2, 3))
def test_reserve_prices_are_finite_differences_of_cost(seed):
    case, hour, step_mw = random_case(Draw(seed)), seed % 4, 0.001
    case = replace(case, storage=(), units=tuple(replace(g, regulation_max_mw=None) for g in case.units))

    def solved(reserve, mw):
        required = tuple(each + mw * (t == hour) for t, each in enumerate(reserve.requirement_mw))
        more = changed(case, "reserves", reserve.name, requirement_mw=required)
        return ruc.run(more, method="none", commit="all-on", security="base")

    result = solved(case.reserves[0], 0)
    for reserve, price in zip(case.reserves, column(result, "reserves", "price")[hour], strict=True):
        down, up = (
            (objective(solved(reserve, mw)) - objective(result)) / mw / case.period_h
            for mw in (-step_mw, step_mw)
        )
        assert down - 0.01 <= price <= up + 0.01, reserve.name


@pytest.mark.parametrize(
    ("peaker", "resting"),
    [
        ({"initial_h": -1, "min_down_h": 3}, [1, 1, 0, 0]),
        ({"initial_h": 5, "min_down_h": 3}, [1, 1, 1, 0]),
        ({"initial_h": 5, "min_down_h": 1}, [1, 0, 0, 0]),
        ({"must_run": (True, False, False, False), "min_down_h": 1}, [1, 1, 0, 0]),
        ({"initial_h": 5}, [0, 0, 0, 0]),
    ],
)
def test_a_unit_that_must_still_stay_off_gives_no_offline_reserve(peaker, resting):
    offer = ReserveOffer(unit="peaker", product="non_spinning", offline_mw=25)
    units = unit("cheap", 10, 200), unit("peaker", 50, no_load=100, **peaker)
    case = one_bus((80.0,) * 4, *units, reserves=(need("non_spinning", 20),), reserve_offers=(offer,))
    assert column(solve(case), "reserves", "shortfall_mw").ravel() == pytest.approx([20 * r for r in resting])
