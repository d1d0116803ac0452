from dataclasses import replace
from math import degrees

import pytest

import ruc
from ruc.case import Interface, Line, Outage
from tests.verify.by_hand import triangle
from tests.verify.corrupt import (
    assert_among,
    assert_only,
    with_case,
    with_cells,
    with_part,
    with_row,
    with_summary,
    with_table,
)

UNLISTED = "a flow of {} MW is past the limit of {}, but constraints does not list it"


@pytest.fixture(scope="module")
def ring():
    """Line 3 carries 60 MW in the baseline and is open after switching, when the others carry 150."""
    return ruc.run(triangle().case)


@pytest.fixture(scope="module")
def secure():
    """After outage 1 or 2, line 3 carries all 150 MW, 10 past its emergency limit. Nothing may open."""
    case = with_part(
        triangle(), "lines", "3", emergency_limit_mw=140.0, overload_price=7.0, limit_mw=200
    ).case
    return ruc.run(case, security="n-1")


def test_flows_follow_the_reactances(ring):
    # A flow round the loop keeps every bus in balance.
    for line, flow_mw in (("1", -29), ("2", 91), ("3", 59)):
        ring = with_cells(ring, "flows", f"stage == 'baseline' and line == '{line}'", flow_mw=flow_mw)
    assert_among(ring, "baseline, hour 1, line 2: flow_mw is 91 but should be 90")


@pytest.mark.parametrize(
    "fields", [{"tap": 1.01}, {"shift_deg": 0.1}, {"reactance_pu": 0.0}, {"in_service": False}]
)
def test_flows_follow_every_field_of_a_line(ring, fields):
    assert_among(with_part(ring, "lines", "1", **fields), "baseline, hour 1, line 2: flow_mw is 90 but")


def test_an_open_line_carries_nothing(ring):
    spoilt = with_cells(ring, "flows", "stage == 'switched' and line == '3'", flow_mw=1)
    assert_only(spoilt, "switched, hour 1, line 3: flow_mw is 1 but should be 0")


def test_an_overload_must_be_listed(ring):
    rated = with_cells(with_part(ring, "lines", "2", limit_mw=149), "flows", "line == '2'", limit_mw=149)
    assert_among(rated, "switched, hour 1, line 2: " + UNLISTED.format(150, 149))
    angle = with_part(ring, "lines", "1", min_angle_deg=degrees(-0.02))
    assert_only(angle, "baseline, hour 1, line 1: " + UNLISTED.format(-30, -20))
    export = Interface(name="out", lines=(("1", -1.0), ("3", -1.0)), min_mw=-100)
    assert_only(
        with_case(ring, interfaces=(export,)),
        "switched, hour 1, interface out: " + UNLISTED.format(-150, -100),
    )


def test_an_overload_after_an_outage_must_be_listed(secure):
    assert_only(
        with_part(secure, "lines", "2", emergency_limit_mw=149),
        "both, hour 1, line 2 after outage 3: " + UNLISTED.format(150, 149),
    )
    corridor = Interface(name="west", lines=(("1", 1.0), ("2", 1.0)), emergency_max_mw=299)
    fault = "both, hour 1, interface west after outage 3: " + UNLISTED.format(300, 299)
    assert_only(with_case(secure, interfaces=(corridor,)), fault)
    hidden = with_table(secure, "constraints", secure.constraints.query("outage != '2'"))
    assert_among(hidden, "baseline, hour 1, line 3 after outage 2: " + UNLISTED.format(150, 140))


def test_an_outage_that_splits_the_baseline_is_skipped(secure):
    both = with_case(secure, outages=(*secure.case.outages, Outage(name="two", lines=("1", "2"))))
    assert_only(both)
    listed = with_row(both, "constraints", "switched", 1, "3", "two", 140.0, 140.0, 0.0, 0.0, "line", 1)
    assert_among(listed, "outage two, kind line): that outage is not enforced in that hour")


@pytest.mark.parametrize(
    ("cells", "fault"),
    [
        ({"flow_mw": 149}, "flow_mw is 149 but should be 150"),
        ({"limit_mw": 145, "violation_mw": 5}, "limit_mw is 145 but should be 140"),
        ({"violation_mw": 9}, "violation_mw is 9 but should be 10"),
        ({"direction": -1}, "the flow that should bind is -150, below its limit of 140"),
        ({"kind": "angle"}, "no limit of kind angle applies there"),
        ({"kind": "open_angle"}, "no limit of kind open_angle applies there"),
        ({"shadow_price": -7}, "shadow_price is -7, below its minimum of 0"),
    ],
)
def test_a_listed_row_is_true(secure, cells, fault):
    assert_among(with_cells(secure, "constraints", "outage == '2'", **cells), fault)


def test_an_overload_is_paid_for_at_its_own_price(secure):
    faults = (f"hour 1: {stage}_penalty is 140 but should be 100,000" for stage in ("baseline", "switched"))
    assert_only(with_part(secure, "lines", "3", overload_price=None), *faults)


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"max_open": 0}, ": the number of open lines is 1, above max_open of 0"),
        ({"keep_closed": ["3"]}, ", line 3: is open but in keep_closed"),
        ({"switchable": []}, ", line 3: is open but not in the switchable option"),
        ({"max_angle": 17}, f", line 3: the angle while open is {degrees(0.3):.6f}, above max_angle of 17"),
    ],
)
def test_switching_keeps_to_the_options(ring, options, fault):
    assert_only(with_summary(ring, "options", **options), "switched, hour 1" + fault)


def test_only_a_switchable_line_in_service_opens(ring):
    assert_only(
        with_part(ring, "lines", "3", switchable=False),
        "switched, hour 1, line 3: is open but not switchable",
    )
    assert_among(with_part(ring, "lines", "3", in_service=False), "line 3: is open but out of service")


def test_switching_leaves_the_network_whole(ring):
    cut = with_row(ring, "switching", 1, "2", "2", "3", 0.0, 0.0)
    assert_among(cut, "switched, hour 1: the open lines leave 2 islands in place of 1, and cut off bus 3")
    exposed = with_part(
        with_case(ring, outages=(Outage(name="x", lines=("1",)),)), "lines", "3", emergency_limit_mw=999
    )
    assert_only(exposed, "switched, hour 1: with the open lines, outage x splits the network")


def test_the_angle_across_an_open_line_holds_after_outages():
    case = triangle().case
    twin = Line(name="4", from_bus="2", to_bus="3", reactance_pu=0.1)
    lines = (*case.lines[:2], replace(case.lines[2], emergency_limit_mw=999), twin)
    result = ruc.run(replace(case, lines=lines, outages=(Outage(name="x", lines=("4",)),)), switchable=["3"])
    fault = f"after outage x: the angle while open is {degrees(0.3):.6f}, above max_angle of 15"
    assert_only(with_summary(result, "options", max_angle=15), f"switched, hour 1, line 3 {fault}")


def test_a_line_stays_open_long_enough():
    case = with_part(triangle(), "buses", "3", load_mw=(150.0, 50.0, 50.0)).case
    result = ruc.run(replace(case, periods=3))
    result = with_table(result, "switching", result.switching.query("hour == 1"))
    held = with_summary(result, "options", min_open_hours=2.5)
    assert_among(held, "switched, hour 2, line 3: closes 2 h before min_open_hours is over")
    with pytest.raises(AssertionError):
        assert_among(with_part(held, "lines", "3", initial_open_h=0.5), "min_open_hours")


def test_imbalance_is_within_what_a_bus_can_draw_or_inject(ring):
    # The two cancel, so every flow stays true.
    spoilt = with_row(ring, "imbalance", "baseline", 1, "3", 151.0, 151.0)
    assert_among(spoilt, "bus 3: unserved_mw is 151, above its maximum of 150")
    assert_among(spoilt, "bus 3: surplus_mw is 151, above its maximum of 0")
    assert_among(spoilt, "hour 1: baseline_penalty is 0 but should be 3,020,000")


def test_losses_are_those_of_the_flows_and_fall_on_the_load():
    lossy = ruc.run(with_part(triangle(), "lines", "2", resistance_pu=0.01).case, losses=True)
    assert_among(
        with_part(lossy, "lines", "2", resistance_pu=0.011), "island of bus 1: the sum of loss_mw is"
    )
    assert_among(
        with_cells(lossy, "losses", "bus == '3'", bus="2"), "bus 3: its share of the losses is 0 but"
    )
    assert_among(with_summary(lossy, "options", losses=False), "in a study without losses")
