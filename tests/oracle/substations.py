"""Substations with real switches, a search of all their safe states, and grids with standby lines."""

from dataclasses import replace

import networkx as nx
import numpy as np

import ruc
from tests.oracle.splits import hub

KINDS = {"b": "breaker", "d": "disconnector"}


def substation(switches, feeders, busbars="A B"):
    """A bus ``hub`` in one voltage level, with a line to a far bus for each feeder but ``load``.

    A switch is written as ``A-1:d``, between two nodes and of a kind; a capital letter is an open one.
    ``feeders`` gives each feeder's node.
    """
    parts = [
        ruc.Switch(
            name=text[:-2],
            voltage_level="L",
            kind=KINDS[text[-1].lower()],
            from_node=ends[0],
            to_node=ends[1],
            is_open=text[-1].isupper(),
        )
        for text in switches.split()
        for ends in [text[:-2].split("-")]
    ]
    live = nx.node_connected_component(
        _graph(parts, feeders, {each.name for each in parts if each.is_open}), next(iter(feeders.values()))
    )
    terminals = [
        ruc.Terminal(name=bar, voltage_level="L", node=bar, kind="busbar", bus="hub" * (bar in live))
        for bar in busbars.split()
    ]
    terminals += [
        ruc.Terminal(
            name=name,
            voltage_level="L",
            node=node,
            bus="hub",
            **({"kind": "load"} if name == "load" else {"kind": "line", "element": name}),
        )
        for name, node in feeders.items()
    ]
    return ruc.Case(
        buses=(ruc.Bus(name="hub", load_mw=10.0 * ("load" in feeders)), ruc.Bus(name="far")),
        lines=tuple(
            ruc.Line(name=name, from_bus="hub", to_bus="far", reactance_pu=0.1)
            for name in feeders
            if name != "load"
        ),
        substation_switches=tuple(parts),
        substation_terminals=tuple(terminals),
    )


def bays(*bars):
    """The switches of a bay for each feeder, which can reach the busbars of its word and is on the first."""
    text = ""
    for number, reach in enumerate(bars):
        text += " ".join(f"{bar}-j{number}:{'D' if place else 'd'}" for place, bar in enumerate(reach))
        text += f" j{number}-f{number}:b "
    return text, {f"l{number}": f"f{number}" for number in range(len(bars))}


def _graph(switches, feeders, opened):
    graph = nx.Graph((each.from_node, each.to_node) for each in switches if each.name not in opened)
    graph.add_nodes_from(feeders.values())
    return graph


def groups(case, opened):
    """The sets of feeders that are connected together when some switches are open."""
    feeders = {each.name: each.node for each in case.substation_terminals if each.kind != "busbar"}
    parts = nx.connected_components(_graph(case.substation_switches, feeders, opened))
    return frozenset(
        filter(None, (frozenset(name for name, node in feeders.items() if node in part) for part in parts))
    )


def open_at_start(case):
    return frozenset(each.name for each in case.substation_switches if each.is_open)


def played(case, moves):
    """The groups after some movements, of which only the last changes them, and by a breaker."""
    opened, kinds = set(open_at_start(case)), {each.name: each.kind for each in case.substation_switches}
    for name, opens in moves:
        assert groups(case, opened) == groups(case, open_at_start(case))
        assert (name in opened) != opens
        opened ^= {name}
    assert kinds[moves[-1][0]] == "breaker"
    return groups(case, opened)


def safe_splits(case):
    """Every parting of the feeders in two sets of two or more that safe movements can reach."""
    whole, seen, found = groups(case, open_at_start(case)), {open_at_start(case)}, set()
    waiting = [*seen]
    while waiting:
        state = waiting.pop()
        for switch in case.substation_switches:
            if (after := state ^ {switch.name}) in seen:
                continue
            if (parts := groups(case, after)) == whole:
                seen.add(after)
                waiting.append(after)
            elif switch.kind == "breaker" and len(parts) == 2 and min(map(len, parts)) > 1:
                found.add(parts)
    return found


def switched_hub(**more):
    """``hub`` of the tests of splits, with two real busbars at its hub that every feeder can reach."""
    case = hub(**more)
    name = max(
        case.bus_index, key=lambda bus: sum(bus in (line.from_bus, line.to_bus) for line in case.lines)
    )
    elements = [("line", line.name) for line in case.lines if name in (line.from_bus, line.to_bus)]
    elements += [("unit", unit.name) for unit in case.units if unit.bus == name] + [("load", "")]
    text, _ = bays(*["AB"] * len(elements))
    level = substation(f"{text} A-B:b", {f"l{number}": f"f{number}" for number in range(len(elements))})
    terminals = [
        replace(each, bus=name, **dict(zip(("kind", "element"), own, strict=False)))
        for each, own in zip(level.substation_terminals, [(), (), *elements], strict=True)
    ]
    return replace(case, substation_switches=level.substation_switches, substation_terminals=tuple(terminals))


def with_standby(seed, periods=1):
    """A congested ring of six buses with a phase shifter, two lines that stand open, and an open coupler."""
    rng = np.random.default_rng(seed)
    buses = tuple(
        ruc.Bus(name=f"b{at}", load_mw=tuple(rng.uniform(20, 80, periods).round(1).tolist()), load_mvar=5.0)
        for at in range(6)
    )

    def line(name, ends, **more):
        sizes = {"reactance_pu": round(rng.uniform(0.05, 0.2), 3), "limit_mw": round(rng.uniform(90, 160), 1)}
        return ruc.Line(
            name=name, from_bus=f"b{ends[0]}", to_bus=f"b{ends[1]}", **sizes | {"resistance_pu": 0.01} | more
        )

    standing = {"in_service": False, "closable": True}
    lines = (
        *(line(f"r{at}", (at, (at + 1) % 6)) for at in range(6)),
        line("shifter", (0, 3), reactance_pu=0.1, tap_position=0.0),
        line("s1", (0, 2), **standing),
        line("s2", (1, 4), **standing),
        line(
            "b4 + b5", (4, 5), **standing, coupler=True, reactance_pu=1e-5, resistance_pu=0.0, limit_mw=np.inf
        ),
    )
    taps = (
        ruc.Tap(
            name=f"tap {at}",
            line="shifter",
            position=float(at),
            shift_deg=2.0 * at,
            reactance_pu=0.1 + 0.01 * abs(at),
            resistance_pu=0.01,
            tap=1 + at / 200,
        )
        for at in range(-2, 3)
    )
    units = (
        ruc.Unit(
            name=f"g{at}",
            bus=f"b{at}",
            max_mw=400.0,
            cost=ruc.Polynomial((0, price)),
            committable=False,
            min_mvar=-200.0,
            max_mvar=200.0,
        )
        for at, price in ((0, 10.0), (2, 45.0), (4, 60.0), (5, 80.0))
    )
    return ruc.Case(buses=buses, lines=lines, units=tuple(units), shifter_taps=tuple(taps), periods=periods)


def settings_of(case):
    """Every closing, join and tap, as a line with a position or ``None``."""
    taps = [(tap.line, tap.position) for tap in case.shifter_taps if tap.position]
    return [*((line.name, None) for line in case.lines if line.closable), *taps]


def typed_in(case, settings, opened=()):
    """The case that a user would write by hand for some settings and open lines."""
    lines = {
        line.name: replace(line, in_service=False) if line.name in opened else line for line in case.lines
    }
    for name, position in settings:
        own = [tap for tap in case.shifter_taps if (tap.line, tap.position) == (name, position)]
        fields = {
            key: getattr(tap, key)
            for tap in own
            for key in ("shift_deg", "reactance_pu", "resistance_pu", "tap")
        }
        lines[name] = replace(lines[name], in_service=True, closable=False, **fields)
    return replace(case, lines=tuple(lines.values()), shifter_taps=())
