"""Small seeded cases, and shorthands for reading a result."""

from collections import Counter
from dataclasses import replace
from math import inf

import numpy as np

from ruc import Bid, Bus, Case, Interchange, Interface, Line, Outage, Polynomial, Reserve, Storage, Unit
from tests.oracle.draw import Draw


def unit(name, price, max_mw=100, bus="a", no_load=0.0, **more):
    return Unit(name=name, bus=bus, max_mw=max_mw, cost=Polynomial((no_load, price)), **more)


def one_bus(load_mw, *units, **more):
    periods = len(load_mw) if isinstance(load_mw, tuple) else 1
    return Case(buses=(Bus(name="a", load_mw=load_mw),), units=units, periods=periods, **more)


def triangle(load_mw=150.0, **more):
    """$10 power at a, and $50 power with the load at c. The direct line holds a to 90 MW until it opens."""
    return Case(
        buses=(Bus(name="a"), Bus(name="b"), Bus(name="c", load_mw=load_mw)),
        lines=tuple(
            Line(name=ends, from_bus=ends[0], to_bus=ends[1], reactance_pu=0.1, limit_mw=limit_mw)
            for ends, limit_mw in (("ab", 200), ("bc", 200), ("ac", 60))
        ),
        units=(unit("cheap", 10, 200), unit("dear", 50, 200, "c")),
        periods=len(load_mw) if isinstance(load_mw, tuple) else 1,
        **more,
    )


def changed(case, table, name, /, **changes):
    """The case with one of its parts changed."""
    parts = tuple(replace(part, **changes) if part.name == name else part for part in getattr(case, table))
    return replace(case, **{table: parts})


def with_more_load(case, bus, hour, mw):
    """As an export, so that the shares in which losses are drawn stay as they are."""
    import_mw = tuple(-mw * (t == hour) for t in range(case.periods))
    return replace(
        case, interchanges=(*case.interchanges, Interchange(name="probe", bus=bus, import_mw=import_mw))
    )


def random_lines(draw, bus_count, line_count, odd):
    """A ring with chords. ``odd`` adds taps, phase shifters, angle limits and a series capacitor."""
    pairs = [(bus, (bus + 1) % bus_count) for bus in range(bus_count)]
    pairs += [draw.rng.choice(bus_count, 2, replace=False) for _ in range(line_count - bus_count)]
    lines = []
    for number, ends in enumerate(pairs):
        first, second = draw.rng.permutation(ends)
        limit_mw = draw.one(draw(15, 50), draw(40, 120), draw(40, 120), inf)
        line = Line(
            name=f"L{number}",
            from_bus=f"b{first}",
            to_bus=f"b{second}",
            reactance_pu=draw(0.05, 0.3),
            resistance_pu=draw(0.002, 0.03),
            limit_mw=limit_mw,
            emergency_limit_mw=draw.one(None, 1.5 * limit_mw),
        )
        if odd:
            line = replace(
                line,
                reactance_pu=-draw(0.005, 0.015) if number == 1 else line.reactance_pu,
                tap=draw.one(1.0, draw(0.9, 1.1)),
                shift_deg=draw.one(0.0, 0.0, draw(-3, 3)),
                max_angle_deg=draw.one(inf, inf, draw(4, 8)),
                min_angle_deg=draw.one(-inf, -inf, -draw(4, 8)),
                overload_price=draw.one(None, None, draw(20, 200)),
            )
        lines.append(line)
    return tuple(lines)


def random_network(seed, buses=5, lines=8, periods=1, *, outages=False, odd=False, stress=1.0):
    """A congested case whose units are always on. ``odd`` also adds an interface and joint outages."""
    draw = Draw(seed)
    made = random_lines(draw, buses, lines, odd)
    names = [line.name for line in made]

    def some_lines(count):
        return tuple(map(str, draw.rng.choice(names, count, replace=False)))

    lost = [(name,) for name in some_lines(3)] + [some_lines(2) for _ in range(2 * odd)]
    interface = Interface(
        name="corridor",
        lines=tuple(zip(some_lines(3), (1.0, -1.0, 0.5), strict=True)),
        min_mw=-draw(20, 60),
        max_mw=draw(20, 60),
        emergency_min_mw=draw.one(-inf, -70),
        emergency_max_mw=draw.one(inf, 70),
    )
    return Case(
        name=f"random {seed}",
        buses=tuple(
            Bus(name=f"b{bus}", load_mw=tuple(stress * draw(5, 60) for _ in range(periods)))
            for bus in range(buses)
        ),
        lines=made,
        units=tuple(
            Unit(
                name=f"g{bus}",
                bus=f"b{bus}",
                max_mw=draw(100, 250),
                cost=Polynomial((0.0, draw(5, 80), draw.one(0.0, draw(0.01, 0.05)))),
                committable=False,
            )
            for bus in draw.rng.choice(buses, max(3, 2 * buses // 3), replace=False)
        ),
        outages=tuple(Outage(name="+".join(each), lines=each) for each in dict.fromkeys(lost) if outages),
        interfaces=(interface,) if odd else (),
        periods=periods,
    )


def with_commitment_data(draw, plain, periods):
    """A unit that may start and stop, with every rule that ties one period to the next."""
    min_mw, initial_h = draw.one(0.0, draw(10, 40), draw(10, 40)), draw.one(None, 0.5, 1, 6, -0.5, -1, -4)
    hot = draw(0, 200)
    return replace(
        plain,
        committable=True,
        min_mw=draw.one(min_mw, min_mw, tuple(min_mw * draw(0.5, 1) for _ in range(periods))),
        max_mw=draw.one(draw(80, 120), draw(80, 120), tuple(draw(70, 120) for _ in range(periods))),
        cost=Polynomial((draw(0, 400), draw(15, 35), draw.one(0.0, 0.08))),
        min_up_h=draw.one(0, 1, 1.5, 2, 3, 4),
        min_down_h=draw.one(0, 1, 2, 3),
        ramp_up_mw_per_h=draw.one(inf, draw(10, 60), draw(10, 60)),
        ramp_down_mw_per_h=draw.one(inf, draw(10, 60), draw(10, 60)),
        startup_limit_mw=draw.one(None, min_mw, min_mw + draw(0, 80)),
        shutdown_limit_mw=draw.one(None, min_mw, min_mw + draw(0, 80)),
        startup_costs=draw.one((), ((0, hot),), ((1, hot), (2, hot + 150), (4, hot + 400))),
        shutdown_cost=draw.one(0, draw(0, 100)),
        initial_h=initial_h,
        initial_mw=draw.one(None, min_mw + draw(0, 30)) if (initial_h or 0) > 0 else None,
        must_run=draw.one(False, False, False, tuple(t == periods - 1 for t in range(periods))),
    )


def random_price_taker(seed, periods=6):
    """One unit that sells to a bid at a wild price, and may hold headroom."""
    draw = Draw(seed)
    prices = tuple(draw.one(draw(-40, 10), draw(20, 40), draw(40, 90)) for _ in range(periods))
    seller = with_commitment_data(draw, unit("g", 0), periods)
    reserve = Reserve(name="r", kind="headroom", requirement_mw=tuple(draw(0, 30) for _ in range(periods)))
    case = one_bus(
        (0.0,) * periods,
        seller,
        bids=(Bid(name="market", bus="a", max_mw=500, price=prices),),
        reserves=draw.one((), (reserve,)),
        period_min=draw.one(60, 60, 30),
    )
    return replace(case, penalties=replace(case.penalties, shortfall_price=draw(5, 60)))


def random_store(draw, bus, simultaneous):
    return Storage(
        name="store",
        bus=bus,
        max_mwh=draw(20, 60),
        max_charge_mw=draw(10, 30),
        max_discharge_mw=draw(10, 30),
        charge_efficiency=draw(0.8, 1),
        discharge_efficiency=draw(0.8, 1),
        leak_per_h=draw.one(0, 0.03),
        inflow_mw=draw.one(0, 4),
        initial_mwh=10,
        final_min_mwh=draw.one(0, 10),
        discharge_price=draw(0, 2),
        simultaneous=simultaneous,
    )


def random_day(seed, periods=3, **network):
    """A network over some periods, with ramps, a store, a bid and a planned outage, and every unit on."""
    case, draw = random_network(seed, periods=periods, **network), Draw(seed + 1000)
    units = tuple(
        replace(g, ramp_up_mw_per_h=draw(20, 80), ramp_down_mw_per_h=draw(20, 80)) for g in case.units
    )
    away = draw.rng.integers(periods)
    case = changed(case, "lines", "L0", in_service=tuple(bool(t != away) for t in range(periods)))
    return replace(
        case,
        units=units,
        storage=(random_store(draw, "b1", True),),
        bids=(Bid(name="mill", bus="b2", max_mw=15, price=draw(20, 60)),),
        period_min=draw.one(60, 15),
    )


def random_commitment(seed, **network):
    """Three periods of four buses, with two units to commit."""
    case, draw = random_network(seed, 4, 6, 3, **network), Draw(seed + 1000)
    units = (*(with_commitment_data(draw, g, 3) for g in case.units[:2]), *case.units[2:])
    return replace(case, units=units, storage=draw.one((), (), (random_store(draw, "b1", False),)))


def with_lost_units(case, seed):
    """Each unit alone, two together, and one with a line. Odd seeds give some buses a participation."""
    draw, names = Draw(seed + 2000), [g.name for g in case.units]
    outages = [Outage(name=f"no {name}", units=(name,)) for name in names]
    outages += [
        Outage(name="plant", units=tuple(names[:2])),
        Outage(name="both", lines=(case.lines[2].name,), units=(names[-1],)),
    ]
    buses = tuple(replace(bus, participation=draw.one(0.0, draw(1, 5)) * (seed % 2)) for bus in case.buses)
    return replace(case, buses=buses, outages=(*case.outages, *outages))


def untied_day(seed):
    """Units with a minimum and a cost of running, and no rule that reaches into the next hour."""
    draw = Draw(seed)
    case = random_network(seed, 5, 7, 2, outages=True, odd=seed % 4 > 1, stress=2.5 if seed % 3 == 2 else 1)
    units = tuple(
        replace(g, committable=True, min_mw=draw(20, 70), cost=Polynomial((draw(50, 900), draw(10, 60))))
        for g in case.units
    )
    case = replace(case, units=units)
    return with_lost_units(case, seed) if seed % 2 else case


def curved_units(seed, count):
    """Narrow and very wide ranges, and some cubic terms."""
    rng = np.random.default_rng(seed)
    for number in range(count):
        terms = (rng.uniform(0, 500), rng.uniform(5, 40), 10 ** rng.uniform(-4, 0), rng.choice([0, 1e-4]))
        limits = {"min_mw": rng.choice([0, 10]), "max_mw": rng.choice([60, 300, 9999])}
        yield Unit(name=f"g{number}", bus="a", cost=Polynomial(terms), **limits)


def objective(result, stage="baseline"):
    totals = result.summary["totals"]
    return totals[f"{stage}_cost"] + totals[f"{stage}_penalty"]


def column(result, table, name, stage="baseline"):
    """Hours by elements."""
    rows = result.tables[table]
    return np.array(rows[rows.stage == stage][name]).reshape(result.case.periods, -1)


def violations_mw(result, stage="baseline"):
    """From the tables, with the keys of ``Day.cap_violations``."""
    found = Counter()
    limits, buses, reserves = (
        table[table.stage == stage].itertuples()
        for table in (result.constraints, result.imbalance, result.reserves)
    )
    for row in limits:
        found[row.hour - 1, row.direction, row.line, row.outage] += row.violation_mw
    for row in buses:
        found[row.hour - 1, "unserved", row.bus] += row.unserved_mw
        found[row.hour - 1, "surplus", row.bus] += row.surplus_mw
    for row in reserves:
        found[row.hour - 1, "shortfall", row.reserve] += row.shortfall_mw
    return +found


def open_lines(result):
    """The names of the lines that are open in each hour."""
    rows = result.switching
    return [frozenset(rows.line[rows.hour == hour + 1]) for hour in range(result.case.periods)]
