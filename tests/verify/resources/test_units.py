import pytest

import ruc
from ruc.case import Bus, Case, Polynomial, Unit
from tests.verify.corrupt import assert_among, assert_only, with_cells, with_part, with_summary


@pytest.fixture(scope="module")
def day():
    """In half hours, base makes 50, 100, 100, 60, 100 and peak makes off, 50, 70, off, 30."""
    base = Unit(
        name="base", bus="a", min_mw=20, max_mw=100, cost=Polynomial((0, 10)), initial_h=5, initial_mw=40
    )
    peak = Unit(
        name="peak",
        bus="a",
        min_mw=10,
        max_mw=100,
        cost=Polynomial((500, 30, 0.01)),
        initial_h=-2,
        startup_costs=((0, 10), (2.5, 20)),
        shutdown_cost=5,
    )
    bus = Bus(name="a", load_mw=(50, 150, 170, 60, 130))
    return ruc.run(Case(buses=(bus,), units=(base, peak), periods=5, period_min=30), gap=0, segments=4)


@pytest.mark.parametrize(
    ("unit", "fields", "hour", "fault"),
    [
        ("peak", {"must_run": (False, False, False, True, False)}, 4, "is off but must run"),
        ("peak", {"in_service": (True, True, False, True, True)}, 3, "is on but out of service"),
        ("peak", {"min_up_h": 1.1}, 4, "stops 0.5 h before its minimum up time is over"),
        ("peak", {"min_down_h": 1}, 5, "starts 0.5 h before its minimum down time is over"),
        (
            "base",
            {"max_mw": (100, 99.999, 100, 100, 100)},
            2,
            "output plus reserves is 100, above its maximum of 99.999",
        ),
        ("base", {"min_mw": 51}, 1, "output less reserves is 50, below its minimum of 51"),
        ("base", {"ramp_up_mw_per_h": 90}, 2, "the rise is 50, above its ramp of 45"),
        ("base", {"ramp_down_mw_per_h": 70}, 4, "the fall is 40, above its ramp of 35"),
        ("base", {"ramp_down_mw_per_h": 80, "initial_mw": 95}, 1, "the fall is 45, above its ramp of 40"),
        ("peak", {"startup_limit_mw": 40}, 2, "output at the start is 50, above its start-up limit of 40"),
        ("peak", {"ramp_up_mw_per_h": 60}, 2, "output at the start is 50, above its start-up limit of 40"),
        (
            "peak",
            {"shutdown_limit_mw": (99, 99, 60, 99, 99)},
            4,
            "output before the stop is 70, above its shut-down limit of 60",
        ),
        (
            "peak",
            {"ramp_down_mw_per_h": 100},
            4,
            "output before the stop is 70, above its shut-down limit of 60",
        ),
        ("peak", {"shutdown_cost": 6}, 4, "cost is 5 but should be 6"),
    ],
)
def test_a_broken_rule_is_named(day, unit, fields, hour, fault):
    spoilt = with_part(day, "units", unit, **fields)
    if "min_mw" in fields or "max_mw" in fields:
        assert_among(spoilt, f"switched, hour {hour}, unit {unit}: {fault}")
    else:
        assert_only(spoilt, f"both, hour {hour}, unit {unit}: {fault}")


def test_rules_that_just_hold_are_no_fault(day):
    tight = {"min_up_h": 1, "min_down_h": 0.5, "startup_limit_mw": 50, "shutdown_limit_mw": 70}
    assert_only(with_part(day, "units", "peak", ramp_up_mw_per_h=40, ramp_down_mw_per_h=0, **tight))


def test_the_day_before_counts(day):
    early = with_part(day, "units", "peak", min_down_h=3)
    assert_among(early, "hour 2, unit peak: starts 0.5 h before its minimum down time is over")
    running = with_part(day, "units", "peak", initial_h=0.25, initial_mw=80, min_up_h=1, shutdown_limit_mw=75)
    assert_among(running, "hour 1, unit peak: stops 1 h before its minimum up time is over")
    assert_among(running, "hour 1, unit peak: output before the stop is 80, above its shut-down limit of 75")


def test_a_start_pays_by_its_hours_off(day):
    # The chord from 32.5 to 55 MW lies 0.01 · 17.5 · 5 above the curve at 50 MW.
    running = (500 + 30 * 50 + 0.01 * 50**2 + 0.01 * 17.5 * 5) / 2
    fault = f"both, hour 2, unit peak: cost is {running + 20:,} but should be {running + 10:,}"
    assert_only(with_part(day, "units", "peak", initial_h=-1.9), fault)
    assert_only(with_part(day, "units", "peak", initial_h=None))


def test_cost_follows_the_chords(day):
    assert_among(with_summary(day, "options", segments=None), "hour 2, unit peak: cost is")
    assert_among(with_summary(day, "options", segments=5), "hour 2, unit peak: cost is")


def test_all_on_spares_only_a_unit_whose_down_time_runs(day):
    all_on = with_summary(day, "options", commit="all-on")
    fault = "both, hour {}, unit peak: is off though the commitment is all-on"
    assert_only(all_on, fault.format(1), fault.format(4))
    assert_among(with_part(all_on, "units", "peak", min_down_h=2.5), "hour 4, unit peak: is off though")


def test_a_unit_that_is_not_committable_is_on(day):
    assert_among(
        with_part(day, "units", "peak", committable=False), "is off but in service and not committable"
    )


def test_a_unit_is_on_or_off(day):
    where = "hour == 2 and generator == 'base'"
    assert_only(with_cells(day, "dispatch", where, on=0.9), "both, hour 2, unit base: on is 0.9, not 0 or 1")
    assert_among(with_cells(day, "dispatch", where, on=0), "unit base: is off but its output is 100")


def test_the_stages_share_a_commitment_unless_it_was_made_again(day):
    idle = with_cells(day, "dispatch", "stage == 'switched' and hour == 1 and generator == 'peak'", on=1)
    assert_among(idle, "switched, hour 1, unit peak: on is 1 but 0 in the baseline, with no recommitment")
    with pytest.raises(AssertionError):
        assert_among(with_summary(idle, "options", recommit=True), "recommitment")
