"""Switching actions, and topologies: the sets of actions that hold in an hour, or are armed in it."""

import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from operator import attrgetter
from typing import Any, Self

from ruc.case import Case
from ruc.case.node_breaker import NodeBreakerCase
from ruc.case.parts import Split
from ruc.case.series import at
from ruc.case.substations import LEAST_LINES_A_BAR, Element, describe, knows_layouts
from ruc.runtime.words import names_in_a_cell, quoted


class Action:
    """A change to the grid. Taking a preventive action is one operation, and undoing it is another.

    Each kind is a frozen dataclass. This base is no ABC, which would slow ``isinstance`` in every trial.
    """

    @property
    def sort_key(self) -> tuple[Any, ...]:
        """The action's place in one order of all kinds. The key begins with the index of a line."""
        raise NotImplementedError

    def __lt__(self, other: "Action") -> bool:
        return self.sort_key < other.sort_key

    def name(self, case: Case) -> str:
        raise NotImplementedError

    def is_possible(self, case: Case, hour: int) -> bool:
        """Whether the equipment that the action switches is in service."""
        raise NotImplementedError

    def is_held_by_maintenance(self, case: Case, hour: int) -> bool:
        """Whether the action stays as it is in this hour, taken or not, and so costs no operation."""
        return False

    def excludes(self, other: "Action") -> bool:
        """Whether the two actions switch the same equipment, so that a topology can hold only one."""
        return self == other


@dataclass(frozen=True)
class OpenLine(Action):
    line: int

    @property
    def sort_key(self) -> tuple[int]:
        return (self.line,)

    def name(self, case: Case) -> str:
        return case.lines[self.line].name

    def is_possible(self, case: Case, hour: int) -> bool:
        return bool(at(case.lines[self.line].in_service, hour))

    def is_held_by_maintenance(self, case: Case, hour: int) -> bool:
        """A line's breakers stay as they are while the line is out of service."""
        return not self.is_possible(case, hour)


@dataclass(frozen=True)
class SplitBus(Action):
    """The opening of a coupler of a ``NodeBreakerCase``, with some lines and bays on the second bar."""

    coupler: int
    moved: tuple[int, ...]

    @property
    def sort_key(self) -> tuple[int, tuple[int, ...]]:
        return self.coupler, self.moved

    def bus(self, case: Case) -> str:
        return case.lines[self.coupler].from_bus

    def elements(self, case: Case) -> list[Element]:
        assert isinstance(case, NodeBreakerCase)
        return [case.elements[line] for line in self.moved]

    def arrangement(self, case: Case) -> str:
        """The split's name in the case's table of splits, or else the elements that it moves."""
        return self._listed_name(case) or describe(self.elements(case))

    def name(self, case: Case) -> str:
        listed = self._listed_name(case)
        arrangement = self.arrangement(case) if listed is None else quoted(listed, ";")
        return f"bus {quoted(self.bus(case), ';(')} ({arrangement})"

    def _listed_name(self, case: Case) -> str | None:
        assert isinstance(case, NodeBreakerCase)
        return case.listed.get((self.coupler, self.moved))

    def is_possible(self, case: Case, hour: int) -> bool:
        assert isinstance(case, NodeBreakerCase)
        lines = [
            line for line in case.substations[self.coupler].lines if at(case.lines[line].in_service, hour)
        ]
        return self.leaves_on_each_bar(lines, 1 if knows_layouts(case) else LEAST_LINES_A_BAR)

    def leaves_on_each_bar(self, lines: list[int], least: int = LEAST_LINES_A_BAR) -> bool:
        """Whether each bar gets at least ``least`` of these lines of the bus."""
        return least <= sum(line in self.moved for line in lines) <= len(lines) - least

    def excludes(self, other: Action) -> bool:
        return isinstance(other, SplitBus) and other.coupler == self.coupler


@dataclass(frozen=True)
class LineSetting(Action):
    """A change to one line's own data. It is no low-rank update: the grid is factorised again."""

    line: int

    def excludes(self, other: Action) -> bool:
        return isinstance(other, LineSetting) and other.line == self.line


@dataclass(frozen=True)
class CloseLine(LineSetting):
    """The closing of a line that stands open. If the line is a coupler, it joins two buses."""

    @property
    def sort_key(self) -> tuple[int, int]:
        return sys.maxsize - 3, self.line

    def name(self, case: Case) -> str:
        return case.lines[self.line].name

    def is_possible(self, case: Case, hour: int) -> bool:
        line = case.lines[self.line]
        return bool(at(line.closable, hour) and not at(line.in_service, hour))


@dataclass(frozen=True)
class MoveTap(LineSetting):
    position: int

    @property
    def sort_key(self) -> tuple[int, int, int]:
        return sys.maxsize - 2, self.line, self.position

    def name(self, case: Case) -> str:
        return f"{quoted(case.lines[self.line].name, ';')} to tap {self.position}"

    def is_possible(self, case: Case, hour: int) -> bool:
        return bool(at(case.lines[self.line].in_service, hour))


@dataclass(frozen=True)
class ShuntOff(Action):
    """The switching off of a node's reactor or capacitor bank, as a remedy's step. It changes no DC flow."""

    node: int

    @property
    def sort_key(self) -> tuple[int, int]:
        return sys.maxsize - 1, self.node

    def name(self, case: Case) -> str:
        return case.buses[
            case.bus_of_node[self.node] if isinstance(case, NodeBreakerCase) else self.node
        ].name


@dataclass(frozen=True)
class Remedy(Action):
    """Corrective switching: actions that are taken only once an outage has happened. It costs no operation.

    A remedy with no steps is a search's relaxation: it holds its outage to the short-term ratings alone.
    """

    outage: int
    steps: "Topology"

    @property
    def sort_key(self) -> tuple[Any, ...]:
        return sys.maxsize, self.outage, [step.sort_key for step in self.steps]

    def name(self, case: Case) -> str:
        return f"{self.steps.in_words(case)} after outage {quoted(case.outages[self.outage].name, ';')}"

    def excludes(self, other: Action) -> bool:
        return isinstance(other, Remedy) and other.outage == self.outage


class Topology(tuple[Action, ...]):
    """An hour's preventive actions, and then its remedies. Being sorted, they depend on no set's order."""

    __slots__ = ()

    def __new__(cls, actions: Iterable[Action] = ()) -> Self:
        return super().__new__(cls, sorted(set(actions), key=attrgetter("sort_key")))

    @classmethod
    def opening(cls, lines: Iterable[int]) -> Self:
        return cls(OpenLine(int(line)) for line in lines)

    def adding(self, *actions: Action) -> "Topology":
        return Topology((*self, *actions))

    def without(self, *actions: Action) -> "Topology":
        return Topology(set(self).difference(actions))

    def toggling(self, *actions: Action) -> "Topology":
        """The topology with each of the actions undone if it is taken, and taken if it is not."""
        return Topology(set(self).symmetric_difference(actions))

    def making_room_for(self, action: Action) -> "Topology":
        """The topology without the action, and without any action that it excludes."""
        return Topology(each for each in self if not action.excludes(each))

    def line_names(self, case: Case) -> str:
        return names_in_a_cell(case.lines[line].name for line in self.open_lines)

    def split_names(self, case: Case) -> str:
        return "; ".join(split.name(case) for split in self.splits)

    def in_words(self, case: Case) -> str:
        """A phrase such as ``opening 7 12 and splitting bus 3 (line 4, line 5)``."""
        parts = [("opening", self.line_names(case)), ("splitting", self.split_names(case))]
        parts += [
            ("moving" if isinstance(each, MoveTap) else "closing", each.name(case)) for each in self.settings
        ]
        taken = " and ".join(f"{verb} {names}" for verb, names in parts if names)
        return "; ".join(filter(None, [taken, *(remedy.name(case) for remedy in self.remedies)]))

    @property
    def remedies(self) -> tuple[Remedy, ...]:
        if not (self and isinstance(self[-1], Remedy)):
            return ()
        return tuple(action for action in self if isinstance(action, Remedy))

    @property
    def preventive(self) -> "Topology":
        """The actions that are taken before any outage."""
        return self.without(*remedies) if (remedies := self.remedies) else self

    def remedy_of(self, outage: int) -> Remedy | None:
        return next((remedy for remedy in self.remedies if remedy.outage == outage), None)

    def arming(self, remedy: Remedy) -> "Topology":
        """The topology with a remedy in place of any other for its outage."""
        return self.making_room_for(remedy).adding(remedy)

    def disarming(self, *outages: int) -> "Topology":
        return self.without(*(remedy for remedy in self.remedies if remedy.outage in outages))

    def after(self, outage: int) -> "Topology":
        """The topology once an outage's remedy has acted. With no remedy, it is this one."""
        remedy = self.remedy_of(outage)
        return self.preventive.adding(*remedy.steps) if remedy and remedy.steps else self

    @property
    def open_lines(self) -> tuple[int, ...]:
        return tuple(action.line for action in self if isinstance(action, OpenLine))

    @property
    def settings(self) -> tuple[LineSetting, ...]:
        return tuple([action for action in self if isinstance(action, LineSetting)])

    @property
    def made_before_broken(self) -> tuple[Action, ...]:
        """The actions in the order in which they are taken: nothing opens until the closings are done."""
        return (*self.settings, *self.without(*self.settings))

    @property
    def shunts(self) -> tuple[int, ...]:
        return tuple(action.node for action in self if isinstance(action, ShuntOff))

    @property
    def splits(self) -> tuple[SplitBus, ...]:
        return tuple(splits_among(self))


UNSWITCHED = Topology()


def lines_and_splits(actions: Iterable[Action]) -> tuple[tuple[int, ...], tuple[SplitBus, ...]]:
    """The open lines and the splits before any outage. A kind that the grid cannot model is refused."""
    lines, splits = [], []
    for action in actions:
        if isinstance(action, OpenLine):
            lines.append(action.line)
        elif isinstance(action, SplitBus):
            splits.append(action)
        elif not isinstance(action, Remedy | ShuntOff | LineSetting):
            raise TypeError(f"the grid cannot model {action!r}; teach it this kind of action")
    return tuple(lines), tuple(splits)


def splits_among(actions: Iterable[Action]) -> list[SplitBus]:
    return [action for action in actions if isinstance(action, SplitBus)]


def as_actions(case: Case, splits: Iterable[Split]) -> list[SplitBus]:
    """The splits that are at the case's substations. Only a case in node-breaker form has substations."""
    return [SplitBus(*place) for place in case.locate(splits)] if isinstance(case, NodeBreakerCase) else []


def switch_positions(case: Case, topologies: Iterable[Topology]) -> list[Topology]:
    """The preventive actions before the first hour and in each hour, with those held by maintenance."""
    positions = [initial_topology(case)]
    for hour, topology in enumerate(topologies):
        held = (action for action in positions[-1] if action.is_held_by_maintenance(case, hour))
        positions.append(topology.preventive.adding(*held))
    return positions


def operations_in_order(case: Case, topologies: Iterable[Topology]) -> Iterator[tuple[int, Action, bool]]:
    """Each operation's hour, its action, and whether it undoes that action.

    An hour's undoings come first, so that the fewest actions hold at once.
    """
    for hour, (before, now) in enumerate(pairwise(switch_positions(case, topologies))):
        undone = before.without(*now)
        yield from ((hour, action, True) for action in (*undone.without(*undone.settings), *undone.settings))
        yield from ((hour, action, False) for action in now.without(*before).made_before_broken)


def initial_topology(case: Case) -> Topology:
    """The topology that the day before left."""
    opened = Topology.opening(index for index, line in enumerate(case.lines) if line.initial_open_h > 0)
    return opened.adding(*as_actions(case, case.initial_splits))
