"""The table ``switch_orders``, played movement by movement on the case's own switches.

No disconnector may make or break a connection between feeders, no feeder that stays in use may lose its
busbar on the way, and the switches must end as the hour's or the remedy's topology says.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ruc.case import Switch, Terminal
from ruc.case.parts import BUSBAR, DISCONNECTOR, OTHER_FEEDER, SHUNT
from ruc.case.substations import LOAD
from ruc.schema.columns import CLOSED, OPEN, SWITCH_ORDERS, TAP_CHANGER
from ruc.verify.reading.bars import Arrangement
from ruc.verify.reading.record import Record
from ruc.verify.reading.rows import has_columns
from ruc.verify.reading.settings import Settings

NAME = "switch_orders"

States = dict[str, str]
"""The state of each switch, line or tap changer that has moved."""


@dataclass
class _Level:
    switches: list[Switch] = field(default_factory=list)
    terminals: list[Terminal] = field(default_factory=list)

    def parts(self, states: States) -> dict[Terminal, int]:
        """A number for each terminal, which those that are connected share."""
        closed = [each for each in self.switches if _state(each, states) == CLOSED]
        nodes = [each.node for each in self.terminals]
        nodes += [end for each in closed for end in (each.from_node, each.to_node)]
        numbers, count = pd.factorize(np.array(nodes, dtype=object))[0], len(self.terminals)
        links = sparse.csr_matrix(
            (np.ones(len(closed)), (numbers[count::2], numbers[count + 1 :: 2])), shape=(len(nodes),) * 2
        )
        _, part = connected_components(links, directed=False)
        return dict(zip(self.terminals, part[numbers[:count]].tolist(), strict=True))


@dataclass
class _Wanted:
    """A topology, by the names of its lines and buses."""

    opened: set[str]
    splits: Mapping[str, Arrangement]
    settings: Settings
    shunts_off: set[str] = field(default_factory=set)


def check_switch_orders(
    record: Record, tables: Mapping[str, pd.DataFrame], others: Set[tuple[int, str]] = frozenset()
) -> None:
    """``others`` are the hours and outages of remedies that are checked elsewhere."""
    case = record.case
    if not case.substation_terminals or not has_columns(tables, NAME, SWITCH_ORDERS, record.faults):
        return
    player, states = _Player(record), States()
    rows = dict(iter(tables[NAME].sort_values(["step", "order"], kind="stable").groupby(["hour", "outage"])))
    for period in range(case.periods):
        opened = {case.lines[line].name for line in np.flatnonzero(record.breakers_open[period])}
        hour = _Wanted(opened, record.bars.by_period[period], record.settings[period])
        found = [f": {fault}" for fault in player.play(rows.pop((period + 1, ""), None), states, hour)]
        for remedy in (each for each in record.remedies if each.period == period):
            outage = case.outages[remedy.outage].name
            after = _Wanted(
                opened | {case.lines[line].name for line in remedy.lines},
                {**hour.splits, **remedy.splits},
                hour.settings | remedy.settings,
                {case.buses[bus].name for bus in remedy.shunts},
            )
            own = player.play(rows.pop((period + 1, outage), None), dict(states), after)
            found += [f", outage {outage}: {fault}" for fault in own]
        # A rejected hour may have no safe order, and then the hours after it have no known start.
        for fault in found if not record.rejected[: period + 1].any() else ():
            record.faults.add(f"{NAME}, hour {period + 1}{fault}")
    for number, outage in sorted(rows.keys() - others):
        record.faults.add(f"{NAME} has rows for hour {number} and outage {outage}, which have no remedy")


class _Player:
    def __init__(self, record: Record) -> None:
        self.case, self.levels = record.case, defaultdict[str, _Level](_Level)
        self.switches = {each.name: each for each in self.case.substation_switches}
        self.level_of = {each.bus: each.voltage_level for each in self.case.substation_terminals}
        self.in_use = record.in_service.sum(axis=0)
        for switch in self.switches.values():
            self.levels[switch.voltage_level].switches.append(switch)
        for terminal in self.case.substation_terminals:
            self.levels[terminal.voltage_level].terminals.append(terminal)

    def play(self, rows: pd.DataFrame | None, states: States, wanted: _Wanted) -> Iterator[str]:
        """The faults of some movements, which change ``states``."""
        for row in rows.itertuples() if rows is not None else ():
            if switch := self.switches.get(row.switch):
                yield from (
                    f"step {row.step}, switch {switch.name}: {each}"
                    for each in self._move(switch, row, states)
                )
            states[f"{row.switch} {TAP_CHANGER}" if row.kind == TAP_CHANGER else row.switch] = str(row.state)
        yield from self._end_faults(states, wanted)

    def _move(self, switch: Switch, row: Any, states: States) -> Iterator[str]:
        if {row.state, _state(switch, states)} != {OPEN, CLOSED}:
            yield f"it is {_state(switch, states)}, and cannot be moved to {row.state}"
        level = self.levels[switch.voltage_level]
        before, after = level.parts(states), level.parts(states | {switch.name: row.state})
        feeders = [each for each in level.terminals if each.kind != BUSBAR]
        if switch.kind == DISCONNECTOR and not _are_alike(
            *([parts[each] for each in feeders] for parts in (before, after))
        ):
            yield "it is a disconnector, and moves under load"
        for feeder in feeders:
            is_own = feeder.element == row.element or (feeder.element == SHUNT and feeder.bus == row.element)
            if _has_busbar(feeder, before) and not _has_busbar(feeder, after) and not is_own:
                yield f"it cuts off {feeder.name}"

    def _end_faults(self, states: States, wanted: _Wanted) -> Iterator[str]:
        case = self.case
        lines = [
            case.lines[line] for line in (*wanted.settings, *map(case.line_index.__getitem__, wanted.opened))
        ]
        buses = [
            *wanted.splits,
            *wanted.shunts_off,
            *(bus for line in lines for bus in (line.from_bus, line.to_bus)),
        ]
        names = {
            *filter(None, map(self.level_of.get, buses)),
            *(self.switches[name].voltage_level for name in states if name in self.switches),
        }
        parted = {name for name, state in states.items() if state == OPEN}
        for name in sorted(names):
            parts = self.levels[name].parts(states)
            sides = {each: side for each in parts if (side := self._side(each, states, wanted))}
            if not _are_alike(list(sides.values()), [parts[each] for each in sides]):
                yield f"the switches of voltage level {name} do not end as its topology says"
            loose = [each for each in parts if not _has_busbar(each, parts)]
            parted.update(each.element if each.kind == "line" else each.name for each in loose)
            shunts = (
                each
                for each in parts
                if (each.kind, each.element) == (LOAD, SHUNT) and each.bus in wanted.shunts_off
            )
            yield from (f"{each.name} is not switched off" for each in shunts if each.name not in parted)
        yield from (f"line {name} is not opened" for name in sorted(wanted.opened - parted))
        for name in case.taps_of:
            line = case.lines[index := case.line_index[name]]
            position = tap.position if (tap := wanted.settings.get(index)) else line.tap_position
            if states.get(f"{name} {TAP_CHANGER}", f"{line.tap_position:g}") != f"{position:g}":
                yield f"line {name} does not end at tap {position:g}"

    def _side(self, terminal: Terminal, states: States, wanted: _Wanted) -> tuple[str, bool] | None:
        """The bus that a feeder must end on, and whether on its second bar. ``None`` if it is idle."""
        case, kind, name, bus = self.case, terminal.kind, terminal.element, terminal.bus
        if kind in (BUSBAR, OTHER_FEEDER) or (kind == LOAD and name == SHUNT and bus in wanted.shunts_off):
            return None
        if kind == "line":
            line = case.line_index[name]
            if name in wanted.opened or not (self.in_use[line] or line in wanted.settings):
                return None
        # A coupler that stands for its own breakers has no switch to close.
        couplers = (case.lines[line] for line in wanted.settings if case.lines[line].coupler)
        joined = {line.to_bus: line.from_bus for line in couplers if line.name not in states}
        return joined.get(bus, bus), (kind, bus if kind == LOAD else name) in wanted.splits.get(bus, ())


def _state(switch: Switch, states: States) -> str:
    return states.get(switch.name, OPEN if switch.is_open else CLOSED)


def _has_busbar(feeder: Terminal, parts: Mapping[Terminal, int]) -> bool:
    return any(each.kind == BUSBAR and part == parts[feeder] for each, part in parts.items())


def _are_alike(one: list[Any], other: list[Any]) -> bool:
    """Whether two lists of labels make the same groups."""
    return len(set(one)) == len(set(other)) == len(set(zip(one, other, strict=True)))
