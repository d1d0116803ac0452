"""Splits as a user would type them: a further bus, and a coupler that is an open line."""

from dataclasses import replace
from itertools import combinations, product
from math import inf

from ruc import Bus, Case, Line, Split
from tests.oracle.cases import unit
from tests.oracle.textbook import dispatch_cost, is_admissible

TABLES = {
    "line": "lines",
    "unit": "units",
    "storage": "storage",
    "dc_line": "dc_lines",
    "bid": "bids",
    "interchange": "interchanges",
}
ENDS = ("bus", "from_bus", "to_bus")


def split(bus, *elements, name=None):
    """``L1`` is a line, ``load`` the load, and any other element a pair."""
    pairs = [("load", bus) if e == "load" else ("line", e) if isinstance(e, str) else e for e in elements]
    return Split(name=name or f"{bus}: {' '.join(each for _, each in pairs)}", bus=bus, elements=tuple(pairs))


def typed_in(case, splits):
    """The case with a bus ``X'`` for each split of X, and the names of the couplers."""
    for each in splits:
        second, moved = f"{each.bus}'", set(each.elements)

        def rewired(part, kind, each=each, second=second, moved=moved):
            ends = [
                end for end in ENDS if getattr(part, end, None) == each.bus and (kind, part.name) in moved
            ]
            return replace(part, **dict.fromkeys(ends, second)) if ends else part

        tables = {
            name: tuple(rewired(part, kind) for part in getattr(case, name)) for kind, name in TABLES.items()
        }
        buses, at = list(case.buses), case.bus_index[each.bus]
        full = buses[at]
        empty = replace(full, load_mw=0.0, load_mvar=0.0, shunt_mw=0.0, shunt_mvar=0.0, participation=0.0)
        buses[at], other = (empty, full) if ("load", each.bus) in moved else (full, empty)
        buses.append(replace(other, name=second, reference=False))
        tables["lines"] += (
            Line(name=f"coupler {each.bus}", from_bus=each.bus, to_bus=second, reactance_pu=0.1),
        )
        case = replace(case, buses=tuple(buses), splits=(), initial_splits=(), **tables)
    return case, [f"coupler {each.bus}" for each in splits]


def arrangements(case, bus):
    """Every way to put two lines or more on each bar, with the first line on the first."""
    at_bus = [
        (kind, part.name)
        for kind, name in TABLES.items()
        for part in getattr(case, name)
        if bus in [getattr(part, end, None) for end in ENDS]
    ]
    lines = sum(kind == "line" for kind, _ in at_bus)
    movable = [*at_bus[1:], *([("load", bus)] if case.load_mw[:, case.bus_index[bus]].any() else [])]
    for flags in product((False, True), repeat=len(movable) if lines >= 4 else 0):
        moved = [element for element, flag in zip(movable, flags, strict=False) if flag]
        if 2 <= sum(kind == "line" for kind, _ in moved) <= lines - 2:
            yield split(bus, *moved)


def cost_with(case, actions, max_angle=60.0, cutoff=inf):
    """Cost plus penalty with some splits and some names of open lines, all day. ``None`` if inadmissible."""
    splits = [each for each in actions if isinstance(each, Split)]
    if len({each.bus for each in splits}) < len(splits):
        return None
    typed, couplers = typed_in(case, splits)
    opened = [*couplers, *(each for each in actions if isinstance(each, str))]
    return (
        dispatch_cost(typed, None, [opened] * case.periods, max_angle, cutoff=cutoff)
        if is_admissible(typed, opened)
        else None
    )


def least_score(case, actions, max_open, charge, max_angle=60.0):
    best = inf
    for size in range(max_open + 1):
        for some in combinations(actions, size):
            if (cost := cost_with(case, some, max_angle, best - charge * size)) is not None:
                best = min(best, cost + charge * size)
    return best


def actions_of(result, hour=1):
    rows = result.splits[result.splits.hour == hour]
    splits = [split(bus, *zip(own.kind, own.element, strict=True)) for bus, own in rows.groupby("bus")]
    return [*splits, *result.switching.line[result.switching.hour == hour]]


def hub(load_mw=(200.0,), **more):
    """Two pairs of lines from $10 power at A meet at H, and go on to the load at B, where power is $50.

    The weak line is held to 40 MW, so A can send 80 MW in all. With ``weak`` and ``long`` on a bar of their
    own, the paths have reactances of 0.5 and 0.2, so the weak one takes 2/7 of what is sent, and A can send
    140 MW.
    """
    lines = (
        ("strong", "A", "H", 0.1, 500),
        ("weak", "A", "H", 0.1, 40),
        ("short", "H", "B", 0.1, 500),
        ("long", "H", "B", 0.4, 500),
    )
    return Case(
        name="hub",
        buses=(Bus(name="A"), Bus(name="H"), Bus(name="B", load_mw=load_mw)),
        lines=tuple(
            Line(name=name, from_bus=first, to_bus=last, reactance_pu=x, limit_mw=mw, resistance_pu=x / 100)
            for name, first, last, x, mw in lines
        ),
        units=tuple(
            unit(name, price, 300, bus, min_mvar=-200, max_mvar=200)
            for name, price, bus in (("cheap", 10, "A"), ("dear", 50, "B"))
        ),
        periods=len(load_mw),
        **more,
    )


HUB_SPLIT = split("H", "weak", "long", name="apart")
HUB_COSTS = (80 * 10 + 120 * 50, 140 * 10 + 60 * 50)
"""Whole and split, with 200 MW of load."""


def random_actions(case, rng, buses, lines):
    splits = []
    for bus in rng.permutation(list(case.bus_index)).tolist():
        if len(splits) < buses and (possible := list(arrangements(case, bus))):
            splits.append(possible[rng.integers(len(possible))])
    return splits, rng.choice(list(case.line_index), lines, replace=False).tolist()
