"""Switching actions, and topologies: sets of them.

Searches, pools and the day's schedule handle these without knowing what kind an action is. Screening, the OTS
MIP and ``SwitchedGrid`` do know.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple, Protocol, Self

from ruc.case import Case
from ruc.case.node_breaker import NodeBreakerCase
from ruc.case.parts import Split
from ruc.case.series import at
from ruc.case.substations import LEAST_LINES_A_BAR, Element, describe
from ruc.runtime.words import names_in_a_cell, quoted


class Action(Protocol):
    """A change to the grid. Taking it is one operation, and undoing it another."""

    def name(self, case: Case) -> str: ...

    def is_possible(self, case: Case, hour: int) -> bool:
        """Whether the equipment that it switches is in service."""
        ...

    def __lt__(self, other: Any, /) -> bool: ...

    def __hash__(self) -> int: ...


class OpenLine(NamedTuple):
    line: int

    def name(self, case: Case) -> str:
        return case.lines[self.line].name

    def is_possible(self, case: Case, hour: int) -> bool:
        return bool(at(case.lines[self.line].in_service, hour))


class SplitBus(NamedTuple):
    """Open a coupler of a ``NodeBreakerCase``, with some lines and bays on the second bar."""

    coupler: int
    moved: tuple[int, ...]

    def bus(self, case: Case) -> str:
        return case.lines[self.coupler].from_bus

    def elements(self, case: Case) -> list[Element]:
        assert isinstance(case, NodeBreakerCase)
        return [case.elements[line] for line in self.moved]

    def arrangement(self, case: Case) -> str:
        """Its name in the case's table of splits, or else what it moves."""
        assert isinstance(case, NodeBreakerCase)
        return case.listed.get(self) or describe(self.elements(case))

    def name(self, case: Case) -> str:
        assert isinstance(case, NodeBreakerCase)
        arrangement = quoted(case.listed[self], ";") if self in case.listed else self.arrangement(case)
        return f"bus {quoted(self.bus(case), ';(')} ({arrangement})"

    def is_possible(self, case: Case, hour: int) -> bool:
        assert isinstance(case, NodeBreakerCase)
        lines = [
            line for line in case.substations[self.coupler].lines if OpenLine(line).is_possible(case, hour)
        ]
        moved = sum(line in self.moved for line in lines)
        return min(moved, len(lines) - moved) >= (1 if case.splits else LEAST_LINES_A_BAR)


class Topology(tuple[Action, ...]):
    """The actions taken in one hour. They are kept sorted, so that no result depends on a set's order."""

    __slots__ = ()

    def __new__(cls, actions: Iterable[Action] = ()) -> Self:
        return super().__new__(cls, sorted(set(actions)))

    @classmethod
    def opening(cls, lines: Iterable[int]) -> Self:
        return cls(OpenLine(int(line)) for line in lines)

    def adding(self, *actions: Action) -> "Topology":
        return Topology((*self, *actions))

    def without(self, *actions: Action) -> "Topology":
        return Topology(set(self).difference(actions))

    def toggling(self, *actions: Action) -> "Topology":
        """With those that are taken undone, and the others taken."""
        return Topology(set(self).symmetric_difference(actions))

    def making_room_for(self, action: Action) -> "Topology":
        """Without it, and without any other arrangement of its bus."""
        couplers = [split.coupler for split in splits_among([action])]
        return self.without(action, *(split for split in self.splits if split.coupler in couplers))

    def line_names(self, case: Case) -> str:
        return names_in_a_cell(case.lines[line].name for line in self.open_lines)

    def split_names(self, case: Case) -> str:
        return "; ".join(split.name(case) for split in self.splits)

    def in_words(self, case: Case) -> str:
        """As in ``opening 7 12 and splitting bus 3 (line 4, line 5)``."""
        parts = {"opening": self.line_names(case), "splitting": self.split_names(case)}
        return " and ".join(f"{verb} {names}" for verb, names in parts.items() if names)

    @property
    def open_lines(self) -> tuple[int, ...]:
        return tuple(lines_opened_by(self))

    @property
    def splits(self) -> tuple[SplitBus, ...]:
        return tuple(splits_among(self))


UNSWITCHED = Topology()


def lines_opened_by(actions: Iterable[Action]) -> list[int]:
    return [action.line for action in actions if isinstance(action, OpenLine)]


def splits_among(actions: Iterable[Action]) -> list[SplitBus]:
    return [action for action in actions if isinstance(action, SplitBus)]


def as_actions(case: Case, splits: Iterable[Split]) -> list[SplitBus]:
    """Those at the case's substations. One that is not in its node-breaker form has none."""
    return [SplitBus(*place) for place in case.locate(splits)] if isinstance(case, NodeBreakerCase) else []


def is_held_by_maintenance(action: Action, case: Case, hour: int) -> bool:
    """A line's breakers stay as they are while it is out of service, so it takes no operation then."""
    return isinstance(action, OpenLine) and not action.is_possible(case, hour)


def switch_states(case: Case, topologies: Iterable[Topology]) -> list[Topology]:
    """What is switched before the first hour and in each, with the lines that stay open out of service."""
    states = [initial_topology(case)]
    for hour, topology in enumerate(topologies):
        states.append(
            topology.adding(*(each for each in states[-1] if is_held_by_maintenance(each, case, hour)))
        )
    return states


def initial_topology(case: Case) -> Topology:
    """As the day before left it."""
    opened = Topology.opening(index for index, line in enumerate(case.lines) if line.initial_open_h > 0)
    return opened.adding(*as_actions(case, case.initial_splits))
