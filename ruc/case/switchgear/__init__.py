"""A case's real substations: the movements of switches that open or close a line, or split or join buses.

Each is planned from the case's own positions. So two that rearrange one voltage level cannot go together.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ruc.case.case import Case
from ruc.case.parts import SHUNT, Line, Switch, Terminal
from ruc.case.substations import LOAD, Element
from ruc.case.switchgear.level import Move, VoltageLevel
from ruc.case.switchgear.splits import BusSplits


class Order(NamedTuple):
    """The movements of one action, in a safe order."""

    moves: list[tuple[str, bool]]
    """Each switch's name, and whether it opens. A line stands for its own breakers if the case has none."""
    rearranged: frozenset[str] = frozenset()
    """The voltage levels in which the action leaves no room for another."""


class Levels(dict[str, VoltageLevel]):
    """The voltage levels by name. Each graph is made when it is first needed."""

    def __init__(self, switches: Iterable[Switch], terminals: Iterable[Terminal]) -> None:
        self._parts = defaultdict[str, tuple[list[Switch], list[Terminal]]](_no_parts)
        for switch in switches:
            self._parts[switch.voltage_level][0].append(switch)
        for terminal in terminals:
            self._parts[terminal.voltage_level][1].append(terminal)

    def __missing__(self, name: str) -> VoltageLevel:
        return self.setdefault(name, VoltageLevel(*self._parts[name]))


def _no_parts() -> tuple[list[Switch], list[Terminal]]:
    return [], []


class Switchgear:
    """A method gives ``None`` where the switches allow no safe order."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self._splits: dict[str, BusSplits] = {}

    @cached_property
    def _levels(self) -> Levels:
        return Levels(self.case.substation_switches, self.case.substation_terminals)

    @cached_property
    def _level_of(self) -> dict[str, str]:
        return {each.bus: each.voltage_level for each in self.case.substation_terminals}

    @cached_property
    def _ends(self) -> dict[str, list[Terminal]]:
        ends = defaultdict(list)
        for each in self.case.substation_terminals:
            if each.kind == "line":
                ends[each.element].append(each)
        return ends

    @cached_property
    def _idle(self) -> set[Element]:
        return {("line", line.name) for line in self.case.lines if not np.any(line.in_service)}

    def opening(self, line: Line) -> Order:
        """Each end that has breakers of its own is opened. A tee has none."""
        ends = [
            (end.voltage_level, moves)
            for end in self._ends[line.name]
            if (moves := self._levels[end.voltage_level].disconnecting(end))
        ]
        # A feeder with two breakers is part of a ring, or of a string between two busbars.
        rings = frozenset(level for level, moves in ends if moves[1:])
        return Order(self._named(ends) or [(line.name, True)], rings)

    def closing(self, line: Line) -> Order | None:
        """The closing of a line at each end that is open, or of a coupler between two buses."""
        levels, ends = self._levels, []
        rearranged = frozenset(filter(None, map(self._level_of.get, (line.from_bus, line.to_bus))))
        if line.coupler and len(rearranged) == 1:
            level = levels[name := min(rearranged)]
            ends.append((name, level.connecting(*map(level.busbars_of, (line.from_bus, line.to_bus)))))
        for end in self._ends[line.name]:
            level = levels[end.voltage_level]
            if (node := level.feeders[end]) not in level.connected_to(busbars := level.busbars_of(end.bus)):
                ends.append((end.voltage_level, level.connecting([node], busbars) if busbars else []))
        possible = [(name, moves) for name, moves in ends if moves is not None]
        return Order(self._named(possible) or [(line.name, False)], rearranged) if possible == ends else None

    def switching_off_shunts(self, bus: str) -> Order | None:
        """In a level with no switches, a shunt stands for its own breaker."""
        level, moves = self._levels[name := self._level_of.get(bus, "")], list[tuple[str, bool]]()
        for shunt in (
            each for each in level.feeders if (each.kind, each.element, each.bus) == (LOAD, SHUNT, bus)
        ):
            if not (own := level.disconnecting(shunt)) and level.switches:
                return None
            moves += self._named([(name, own)]) if own else [(shunt.name, True)]
        return Order(moves, frozenset([name]))

    def splitting(self, bus: str, moved: Iterable[Element]) -> Order | None:
        if bus not in self._level_of or not (moves := self._splits_of(bus).moves(frozenset(moved))):
            return None
        return Order(self._named([(self._level_of[bus], moves)]), frozenset([self._level_of[bus]]))

    def arrangements(self, bus: str) -> list[frozenset[Element]]:
        """The likely sets of elements on a second bar. ``splitting`` has the last word on each."""
        return self._splits_of(bus).arrangements() if bus in self._level_of else []

    def _splits_of(self, bus: str) -> BusSplits:
        if bus not in self._splits:
            self._splits[bus] = BusSplits(self._levels[self._level_of[bus]], bus, self._idle)
        return self._splits[bus]

    def _named(self, by_level: Iterable[tuple[str, Sequence[Move]]]) -> list[tuple[str, bool]]:
        return [
            (self._levels[level].switches[switch].name, opens)
            for level, moves in by_level
            for switch, opens in moves
        ]
