import math
from dataclasses import fields, replace

import pytest

from ruc.case import (
    Bid,
    Bus,
    Case,
    DcLine,
    Interchange,
    Interface,
    Line,
    Outage,
    Penalties,
    Piecewise,
    Polynomial,
    Reserve,
    ReserveOffer,
    Storage,
    Unit,
)
from ruc.case.horizon import part_tables
from ruc.case.notes import notes_on
from ruc.case.parts import Split
from ruc.case.validate import validate
from ruc.runtime.errors import InputError

SOUND = Case(
    periods=3,
    buses=(Bus(name="A", zone="north"), Bus(name="B", load_mw=(50, -5, 70))),
    lines=(Line(name="L", from_bus="A", to_bus="B", reactance_pu=-0.1),),
    dc_lines=(DcLine(name="D", from_bus="A", to_bus="B", min_mw=-5, max_mw=5),),
    units=(Unit(name="G", bus="A", min_mw=10, max_mw=100, cost=Polynomial((0, -20))),),
    storage=(Storage(name="S", bus="B", max_mwh=10, max_charge_mw=5, max_discharge_mw=5),),
    bids=(Bid(name="bid", bus="B", max_mw=5, price=30),),
    interchanges=(Interchange(name="tie", bus="B", import_mw=-3),),
    reserves=(
        Reserve(name="R", requirement_mw=5),
        Reserve(name="Z", requirement_mw=2, product="R", zone="north"),
    ),
    reserve_offers=(ReserveOffer(unit="G", product="R"),),
    outages=(Outage(name="O", lines=("L",)),),
    interfaces=(Interface(name="I", lines=(("L", -1),)),),
)


def changed(table, **changes):
    first, *others = getattr(SOUND, table)
    return replace(SOUND, **{table: (replace(first, **changes), *others)})


def faults(case, *own):
    with pytest.raises(InputError) as error:
        validate(case, "grid", own)
    return [row.strip() for row in str(error.value).splitlines()[1:]]


@pytest.mark.parametrize(
    ("table", "changes", "message"),
    [
        ("lines", {"to_bus": "8"}, "line L: to bus 8 is not in the bus table"),
        ("lines", {"to_bus": "A"}, "both of its ends are at bus A"),
        ("lines", {"tap": 0}, "tap must be finite and above 0"),
        ("lines", {"limit_mw": (5, -1, 5)}, "limit_mw must be at least 0, not -1 in hour 2"),
        ("lines", {"in_service": (True, False)}, "in_service has 2 values, but the case has 3 periods"),
        ("lines", {"reactance_pu": math.inf}, "reactance_pu must be a finite number"),
        ("buses", {"load_mw": [1, 2, 3]}, "must be a number or a tuple of numbers, not list"),
        ("bids", {"name": " "}, "bid number 1: it has no name"),
        ("bids", {"bus": 7}, "must be a name in text"),
        ("units", {"min_mw": 250, "max_mw": 200}, "unit G: Pmin 250 MW is above Pmax 200 MW"),
        ("units", {"max_mw": (100, 100, 5)}, "Pmin 10 MW is above Pmax 5 MW in hour 3"),
        ("units", {"ramp_up_mw_per_h": -1}, "ramp_up_mw_per_h must be at least 0"),
        ("units", {"initial_h": 0}, "initial_h cannot be 0"),
        ("units", {"initial_h": -2, "initial_mw": 30}, "begins off, yet initial_mw is 30"),
        ("units", {"initial_h": -1, "min_down_h": 3, "must_run": (False, True, True)}, "must run in hour 2"),
        ("units", {"initial_h": 1, "min_up_h": 3, "in_service": (True, False, True)}, "2 h of up time left"),
        ("units", {"startup_limit_mw": 9}, "startup_limit_mw 9 is below Pmin 10 MW"),
        ("units", {"shutdown_limit_mw": (10, 9, 10)}, "shutdown_limit_mw 9 is below Pmin 10 MW in hour 2"),
        ("units", {"startup_costs": ((1, 50), (4, 20))}, "start-up cost falls with time off"),
        ("units", {"startup_costs": ((1, math.nan),)}, "each start-up cost must be finite"),
        (
            "units",
            {"cost": Piecewise(((10, 100), (50, 900), (100, 1000)))},
            "unit G is not convex: at 50 MW it lies $400.00/h",
        ),
        ("units", {"cost": Polynomial((0, 20, -0.01))}, "unit G is not convex"),
        ("units", {"cost": Polynomial((0, math.nan))}, "not a finite number"),
        ("units", {"cost": Piecewise(((50, 1), (10, 0)))}, "rising order of MW"),
        ("units", {"cost": Piecewise(((10, 1), (10, 5)))}, "two costs at 10 MW"),
        ("units", {"cost": (Polynomial(),)}, "cost has 1 curve,"),
        ("storage", {"charge_efficiency": 85}, "from 0 to 1"),
        ("storage", {"discharge_efficiency": 0}, "above 0 and at most 1"),
        ("storage", {"min_mwh": -2, "initial_mwh": -3}, "initial_mwh -3 is below -2"),
        ("storage", {"initial_mwh": 11}, "initial_mwh 11 is above max_mwh 10"),
        ("storage", {"final_min_mwh": 11}, "final_min_mwh 11 is above max_mwh 10"),
        ("dc_lines", {"min_mw": 6}, "min_mw 6 is above max_mw 5"),
        ("reserves", {"kind": "spining"}, "did you mean spinning?"),
        ("reserves", {"kind": "headroom", "direction": "down"}, "cannot go down"),
        ("reserves", {"response_min": 5}, "shares the product R"),
        ("reserves", {"units": ("H",)}, "unit H is not in the unit table"),
        ("reserves", {"zone": "nort"}, "did you mean north?"),
        ("reserve_offers", {"product": "X"}, "no reserve has the product X"),
        ("outages", {"lines": ("L", "L")}, "line L is listed more than once"),
        ("outages", {"lines": ()}, "it has no lines"),
        ("interfaces", {"name": "L"}, "a line is also named L"),
        ("interfaces", {"lines": (("M", 1),)}, "line M is not in the line table"),
    ],
)
def test_a_fault_is_named_once(table, changes, message):
    [fault] = faults(changed(table, **changes))
    assert message in fault


@pytest.mark.parametrize(
    "changes",
    [
        {"min_mw": -30},
        {"initial_h": -1, "min_down_h": 3, "must_run": (False, False, True)},
        {"cost": Piecewise(((20, 100), (20, 100), (60, 900)))},
        {"cost": Piecewise(((0, 0), (5, 900), (10, 1000), (100, 2800)))},
        {"cost": Piecewise(((10, 100), (55, 550.009), (100, 1000)))},
        {"ramp_up_mw_per_h": 1, "min_up_h": 500},
    ],
)
def test_an_odd_but_legal_unit_passes(changes):
    assert validate(changed("units", **changes), "grid") is None


def test_a_bend_of_two_cents_is_more_than_rounding():
    [fault] = faults(changed("units", cost=Piecewise(((10, 100), (55, 550.02), (100, 1000)))))
    assert "$0.02/h" in fault


def test_nan_is_found_in_every_number_of_every_part():
    checked = 0
    for table, kind in part_tables().items():
        for field in fields(kind) if kind is not Split and getattr(SOUND, table) else ():
            value = getattr(getattr(SOUND, table)[0], field.name)
            if isinstance(value, int | float) or (value is None and field.name != "units"):
                assert any(field.name in fault for fault in faults(changed(table, **{field.name: math.nan})))
                checked += 1
    assert checked > 70


def test_every_fault_comes_at_once_with_its_place():
    case = replace(
        changed("units", bus="C", place="line 17, generator 1"),
        buses=(*SOUND.buses, Bus(name="A")),
        penalties=Penalties(unserved_price=0),
    )
    assert faults(case, "the reader's own") == [
        "the reader's own",
        "unserved_price must be a number above 0, not 0",
        "bus A: another bus is named A",
        "line 17, generator 1: bus C is not in the bus table",
    ]


def test_missing_costs_are_one_fault():
    units = tuple(Unit(name=name, bus="A", max_mw=5, cost=Piecewise(())) for name in "GHIJKLM")
    [fault] = faults(replace(SOUND, units=units))
    assert "and 2 more" in fault
    assert "--units" in fault


def test_a_horizon_past_the_limit_is_refused():
    with pytest.raises(InputError, match="the limit is 110,000"):
        validate(replace(SOUND, periods=10**9), "grid")


def test_zero_reactance_is_a_remark():
    assert notes_on(SOUND) == []
    assert notes_on(changed("lines", reactance_pu=0)) == ["line L: zero reactance, treated as 1e-05 p.u."]
