from dataclasses import replace

import pytest

import ruc
from ruc.case import Bus, Case, Polynomial, Reserve, ReserveOffer, Unit
from tests.verify.corrupt import assert_among, assert_only, with_case, with_cells, with_part

FIRST_HOUR = "both, hour 1, unit {}: {}"
PRICES = {"reg": 3, "spin": 2, "room": 1, "down": 1}


@pytest.fixture(scope="module")
def hour():
    """Main rises from 40 to 50 MW and holds each requirement exactly. Spare stays off and holds ``cold``."""
    units = (
        Unit(
            name="main", bus="a", min_mw=10, max_mw=100, cost=Polynomial((0, 10)), initial_h=1, initial_mw=40
        ),
        Unit(name="spare", bus="a", max_mw=50, cost=Polynomial((900, 50)), initial_h=-1),
    )
    reserves = (
        Reserve(name="reg", kind="regulation", requirement_mw=4),
        Reserve(name="spin", kind="spinning", requirement_mw=6),
        Reserve(name="cold", kind="non_spinning", requirement_mw=8),
        Reserve(name="room", kind="headroom", requirement_mw=3),
        Reserve(name="down", kind="flexible_ramp", direction="down", requirement_mw=5),
    )
    offers = (
        *(ReserveOffer(unit="main", product=name, price=price) for name, price in PRICES.items()),
        ReserveOffer(unit="spare", product="cold", price=1, offline_mw=20),
    )
    case = Case(buses=(Bus(name="a", load_mw=50),), units=units, reserves=reserves, reserve_offers=offers)
    return ruc.run(case, commit="optimize", gap=0)


def with_offer(result, product, **terms):
    offers = (replace(o, **terms) if o.product == product else o for o in result.case.reserve_offers)
    return with_case(result, reserve_offers=tuple(offers))


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        ({"max_mw": 62}, "output plus reserves is 63, above its maximum of 62"),
        ({"min_mw": 46}, "output less reserves is 45, below its minimum of 46"),
        ({"regulation_max_mw": 62}, "output plus reserves is 63, above its regulation maximum of 62"),
        ({"regulation_min_mw": 46}, "output less reserves is 45, below its regulation minimum of 46"),
        (
            {"ramp_up_mw_per_h": 54},
            "reserve_spin_mw with faster reserves is 10, above its ramp in the response time of 9",
        ),
        ({"ramp_down_mw_per_h": 12}, "reserve_down_mw is 5, above its ramp in the response time of 4"),
        (
            {"initial_h": -1, "startup_limit_mw": 52},
            "output at the start is 53, above its start-up limit of 52",
        ),
    ],
)
def test_reserves_fit_the_unit(hour, fields, fault):
    assert_only(with_part(hour, "units", "main", **fields), FIRST_HOUR.format("main", fault))


def test_reserves_fit_the_offer(hour):
    fault = "reserve_spin_mw with faster reserves is 10, above its offer of 9"
    assert_only(with_offer(hour, "spin", max_mw=9), FIRST_HOUR.format("main", fault))
    fault = "reserve_cold_mw with faster reserves is 8, above its offline offer of 7"
    assert_only(with_offer(hour, "cold", offline_mw=7), FIRST_HOUR.format("spare", fault))
    assert_only(with_offer(hour, "cold", price=2), FIRST_HOUR.format("spare", "cost is 8 but should be 16"))


def test_reserves_may_share_the_ramp(hour):
    slow = with_part(hour, "units", "main", ramp_up_mw_per_h=90, ramp_down_mw_per_h=15, initial_mw=40)
    assert_only(slow)
    shared = with_case(slow, reserves_share_ramp=True)
    rise = 10 + 3 + 4 * 60 / 5 + 6 * 60 / 10
    assert_only(shared, FIRST_HOUR.format("main", f"the rise is {rise:g}, above its ramp of 90"))
    falling = with_part(shared, "units", "main", initial_mw=51)
    assert_only(falling, FIRST_HOUR.format("main", f"the fall is {1 + 5 * 60 / 20:g}, above its ramp of 15"))


def test_who_may_provide(hour):
    assert_among(with_part(hour, "reserves", "room", units=("spare",)), "is 3 but the unit is not eligible")
    assert_among(with_part(hour, "reserves", "room", zone="north"), "is 3 but the unit is not eligible")
    fault = FIRST_HOUR.format("spare", "reserve_cold_mw is 8 but the unit is {}")
    assert_only(with_part(hour, "units", "spare", in_service=False), fault.format("out of service"))
    assert_only(with_part(hour, "reserves", "cold", kind="spinning"), fault.format("off"))
    assert_among(with_part(hour, "reserves", "spin", kind="non_spinning"), "spin_mw is 6 but the unit is on")
    negative = with_cells(hour, "dispatch", "generator == 'spare'", reserve_down_mw=-1)
    assert_among(negative, "reserve_down_mw is -1, below its minimum of 0")


def with_requirement(result, name, mw):
    result = with_part(result, "reserves", name, requirement_mw=mw)
    return with_cells(result, "reserves", f"reserve == '{name}'", requirement_mw=mw)


def test_a_requirement_is_met_with_what_faster_ones_leave_over(hour):
    short = with_requirement(hour, "cold", 9)
    assert_only(
        short, "both, hour 1, reserve cold: provided plus shortfall is 18, below the requirement of 19"
    )
    assert_only(with_requirement(short, "reg", 3))
    elsewhere = with_part(with_requirement(short, "reg", 3), "reserves", "reg", zone="x", units=("main",))
    assert_only(
        elsewhere, "both, hour 1, reserve cold: provided plus shortfall is 14, below the requirement of 15"
    )


def test_the_reserves_table_is_true_and_a_shortfall_is_paid_for(hour):
    where = "reserve == 'room'"
    fault = "both, hour 1, reserve room: {} is 4 but should be 3"
    for column in ("provided_mw", "requirement_mw"):
        assert_only(with_cells(hour, "reserves", where, **{column: 4}), fault.format(column))
    assert_among(with_cells(hour, "reserves", where, shortfall_mw=4), "is 4, above its maximum of 3")
    short = with_cells(
        with_part(hour, "reserves", "room", shortfall_price=70), "reserves", where, shortfall_mw=2
    )
    assert_only(
        short, *(f"hour 1: {stage}_penalty is 0 but should be 140" for stage in ("baseline", "switched"))
    )


@pytest.mark.parametrize("initial_h", [-1, 1])
def test_a_unit_within_its_down_time_holds_no_offline_reserve(hour, initial_h):
    fault = "reserve_cold_mw is 8 but the unit is within its minimum down time"
    resting = with_part(hour, "units", "spare", initial_h=initial_h, min_down_h=2)
    assert_only(resting, FIRST_HOUR.format("spare", fault))
