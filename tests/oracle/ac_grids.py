"""Small cases with AC data."""

from dataclasses import replace

import numpy as np

import ruc
from ruc import Bus, Case, Line, Polynomial, Unit


def unit(name, bus, price, max_mw=1000.0, **more):
    given = {"cost": Polynomial((0.0, price)), "min_mvar": -500.0, "max_mvar": 500.0} | more
    return Unit(name=name, bus=bus, max_mw=max_mw, **given)


def line(name, from_bus, to_bus, **more):
    return Line(
        name=name, from_bus=from_bus, to_bus=to_bus, **{"reactance_pu": 0.1, "resistance_pu": 1e-7} | more
    )


def two_buses(*lines, load_mw=100.0, **more):
    """Power at $10 at A, and the load with power at $50 at B. Both voltages are held at 1."""
    held = {"min_voltage_pu": 1.0, "max_voltage_pu": 1.0}
    parts = {
        "buses": (Bus(name="A", reference=True, **held), Bus(name="B", load_mw=load_mw, **held)),
        "lines": lines or (line("AB", "A", "B"),),
        "units": (unit("cheap", "A", 10.0), unit("dear", "B", 50.0)),
    }
    return Case(**parts | more)


def bypassed(load_mw=200.0, periods=1, detour_pu=1e-3, dear_price=50.0):
    """A weak direct line holds back cheap power that the detour through M could carry.

    With ``direct`` open, DC serves all the load at $10. In AC the detour loses power to its resistance.
    """
    return Case(
        periods=periods,
        buses=(Bus(name="A", reference=True), Bus(name="M"), Bus(name="B", load_mw=load_mw)),
        lines=(
            line("direct", "A", "B", limit_mw=100.0, resistance_pu=1e-3),
            line("AM", "A", "M", resistance_pu=detour_pu, switchable=False),
            line("MB", "M", "B", resistance_pu=detour_pu, switchable=False),
        ),
        units=(unit("cheap", "A", 10.0), unit("dear", "B", dear_price)),
    )


def five_bus(hours=None):
    case = ruc.read("five-bus", hours=hours)
    return replace(
        case,
        lines=tuple(replace(each, resistance_pu=each.reactance_pu / 10) for each in case.lines),
        units=tuple(replace(each, min_mvar=-150.0, max_mvar=150.0) for each in case.units),
    )


def with_ac_data(case, draw):
    """Reactive load, shunts, charging and reactive limits, drawn at random."""
    buses = (
        replace(
            bus, load_mvar=draw(-3, 15), shunt_mvar=draw.one(0, 0, draw(-5, 10)), shunt_mw=draw.one(0, 0, 1)
        )
        for bus in case.buses
    )
    units = (
        replace(
            each, min_mvar=-draw(5, 40), max_mvar=draw(10, 80), mvar_per_mw=draw.one(None, None, None, 0.2)
        )
        for each in case.units
    )
    lines = (replace(each, charging_pu=draw(0, 0.04)) for each in case.lines)
    return replace(case, buses=tuple(buses), units=tuple(units), lines=tuple(lines))


def three_paths(most_mvar=60.0, dear_mw=200.0, periods=1, **more):
    """$10 power at A reaches 150 MW of load at B by a direct line of 70 MW and by two long ones.

    In DC, opening ``direct`` lets all of the load come from A. In AC, one more outage then leaves B on a
    single long line, with only the reactive power of its own unit, which costs $50.
    """
    band = {"min_voltage_pu": 0.95, "max_voltage_pu": 1.05}
    long = {"reactance_pu": 0.4, "resistance_pu": 0.01, "switchable": False}
    return Case(
        name="three paths",
        periods=periods,
        buses=(
            Bus(name="A", reference=True, **band),
            Bus(name="B", load_mw=150.0, load_mvar=30.0, **band),
        ),
        lines=(
            line("direct", "A", "B", limit_mw=70.0, resistance_pu=0.005),
            line("north", "A", "B", **long),
            line("south", "A", "B", **long),
        ),
        units=(
            unit("cheap", "A", 10.0),
            unit("dear", "B", 50.0, dear_mw, min_mvar=-most_mvar, max_mvar=most_mvar),
        ),
        outages=(ruc.Outage(name="storm", lines=("north",)),),
        **more,
    )


def weak_paths(**more):
    """Too little runs at B to hold its voltage on one long line, whatever the set-points."""
    return three_paths(most_mvar=5.0, dear_mw=70.0, **more)


def random_ac_grid(seed):
    """Six buses in a ring with two chords, with taps, phase shifters, shunts and quadratic costs."""
    draw = np.random.default_rng(seed).uniform
    buses = [
        Bus(
            name=str(n),
            load_mw=draw(20, 60),
            load_mvar=draw(0, 15),
            shunt_mw=draw(0, 3),
            shunt_mvar=draw(-8, 8),
        )
        for n in range(6)
    ]
    lines = [
        line(
            f"L{k}",
            str(a),
            str(b),
            resistance_pu=draw(0.005, 0.03),
            reactance_pu=draw(0.05, 0.2),
            charging_pu=draw(0, 0.1),
            tap=draw(0.97, 1.03),
            shift_deg=draw(-2, 2),
            limit_mw=draw(70, 110),
        )
        for k, (a, b) in enumerate([(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 0), (0, 3), (4, 1)])
    ]
    units = [
        unit(
            f"G{n}",
            str(n),
            0,
            250.0,
            cost=Polynomial((5, 10 + 8 * n, draw(0, 0.05))),
            min_mvar=-30,
            max_mvar=40,
        )
        for n in (0, 2, 4)
    ]
    return Case(buses=tuple(buses), lines=tuple(lines), units=tuple(units))


def pocket(load_mvar, load_mw=150.0, turbines=2, turbine=(), **more):
    """Load at B, two lines away from $10 power at A, whose voltage is 1.05. Each hour has a ``load_mvar``.

    Each turbine at B gives 10 MW for $600 an hour and up to 20 MVAr, so DC never runs one.
    """
    fields = {"min_mw": 10.0, "min_mvar": -20.0, "max_mvar": 20.0} | dict(turbine)
    return Case(
        name="pocket",
        periods=len(load_mvar),
        buses=(
            Bus(name="A", reference=True, min_voltage_pu=1.05, max_voltage_pu=1.05),
            Bus(name="B", load_mw=load_mw, load_mvar=tuple(load_mvar), min_voltage_pu=0.95),
        ),
        lines=tuple(line(name, "A", "B", reactance_pu=0.2) for name in ("north", "south")),
        units=(
            unit("cheap", "A", 10.0),
            *(unit(f"turbine {n}", "B", 60.0, 10.0, **fields) for n in range(turbines)),
        ),
        **more,
    )


def delivered_mvar(mw, voltage_pu=0.95, reactance_pu=0.1):
    """The reactive power that arrives in a ``pocket`` with some real power, by the two-bus equations."""
    both = 1.05 * voltage_pu
    return 100 * (np.sqrt(both**2 - (mw / 100 * reactance_pu) ** 2) - voltage_pu**2) / reactance_pu
