"""The node-breaker form of a case, in which buses can be split.

A substation gains a second bar, on a coupler. Each unit, load or other injection there gains a node of its
own, on a bay. Couplers and bays are radial lines with no limit, so they change no flow or cost. But an
injection is now a flow, and has a price of its own. So a split only moves lines, and the formulation need not
know of it.
"""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ruc.case.case import Case
from ruc.case.parts import Bus, Line, Split
from ruc.case.substations import LOAD, TABLE_OF_KIND, Element, bus_fields, elements_by_bus

ADDED = "\x1f"
"""The prefix of the added nodes and lines, which keeps their names apart from the case's own."""
BAY_REACTANCE_PU = 0.1
"""The reactance of a bay. A bay is radial, so any value would do."""
COUPLER_SUSCEPTANCE = 180 / math.pi
"""An open line's "flow" is its susceptance times its angle, so a coupler's "flow" is in degrees."""
LOAD_FIELDS = ("load_mw", "load_mvar", "shunt_mw", "shunt_mvar", "participation")


class Substation(NamedTuple):
    """A splittable bus, by indices. The coupler and the bays run from the bus, which is the first bar."""

    bus: int
    coupler: int
    lines: tuple[int, ...]
    bays: tuple[int, ...]


@dataclass(frozen=True, kw_only=True, repr=False)
class NodeBreakerCase(Case):
    """A case with couplers and bays. Added nodes and lines follow the case's own, in matching order."""

    bus_branch: Case
    """The original case, without couplers and bays."""
    substations: dict[int, Substation]
    """The substations, by the index of their coupler."""
    elements: tuple[Element, ...]
    """The element that each line stands for. A coupler has the name of its bus."""

    @cached_property
    def bus_of_node(self) -> np.ndarray:
        own = self.bus_branch
        added = [self.bus_index[line.from_bus] for line in self.lines[len(own.lines) :]]
        return np.array([*range(len(own.buses)), *added], dtype=int)

    @cached_property
    def _at_bus(self) -> dict[str, Substation]:
        return {self.buses[each.bus].name: each for each in self.substations.values()}

    def node_of(self, added_line: int) -> int:
        """The index of the node at the far end of a bay or a coupler."""
        return added_line - len(self.bus_branch.lines) + len(self.bus_branch.buses)

    def locate(self, splits: Iterable[Split]) -> dict[tuple[int, tuple[int, ...]], str]:
        """The names of the splits at substations, by their coupler and the lines and bays that move."""
        found: dict[tuple[int, tuple[int, ...]], str] = {}
        for split in splits:
            if (at := self._at_bus.get(split.bus)) is not None:
                moved = tuple(line for line in at.lines + at.bays if self.elements[line] in split.elements)
                found.setdefault((at.coupler, moved), split.name)
        return found

    @cached_property
    def listed(self) -> dict[tuple[int, tuple[int, ...]], str]:
        return self.locate(self.splits)


def bus_branch(case: Case) -> Case:
    """The case as the user gave it, without couplers and bays."""
    return case.bus_branch if isinstance(case, NodeBreakerCase) else case


def node_names(case: Case) -> tuple[str, ...]:
    """The name of each bus. A second bar, or the node of a bay, has the name of its bus."""
    buses = case.bus_of_node if isinstance(case, NodeBreakerCase) else range(len(case.buses))
    return tuple(case.buses[bus].name for bus in buses)


def node_breaker(case: Case, buses: Collection[str], splits: Iterable[Split] = ()) -> NodeBreakerCase:
    """The case with a substation at ``buses``, and at the buses of ``splits`` and the initial splits."""
    needed = (*splits, *case.initial_splits)
    wanted, at_bus = {*buses, *(split.bus for split in needed)}, elements_by_bus(case)
    named = {element for split in (*case.splits, *needed) for element in split.elements}
    elements = [("line", line.name) for line in case.lines]
    substations, nodes, places = {}, [], {}
    lines: list[Line] = []

    def add(bus: Bus, element: Element, reactance_pu: float) -> int:
        name = places[bus.name, element] = f"{ADDED}{len(lines)}"
        nodes.append(replace(bus if element[0] == LOAD else _without_load(bus), name=name, reference=False))
        lines.append(
            Line(name=name, from_bus=bus.name, to_bus=name, reactance_pu=reactance_pu, switchable=False)
        )
        elements.append(element)
        return len(elements) - 1

    for index, bus in enumerate(case.buses):
        if bus.name in wanted:
            coupler = add(bus, ("coupler", bus.name), case.base_mva / COUPLER_SUSCEPTANCE)
            *there, load = at_bus[bus.name]
            if case.load_mw[:, index].any() or load in named:
                there.append(load)
            own = tuple(case.line_index[name] for kind, name in there if kind == "line")
            bays = tuple(add(bus, element, BAY_REACTANCE_PU) for element in there[len(own) :])
            substations[coupler] = Substation(index, coupler, own, bays)
    tables = _reconnected(case, places, nodes, lines)
    given = {field.name: getattr(case, field.name) for field in fields(Case)} | tables
    return NodeBreakerCase(**given, bus_branch=case, substations=substations, elements=tuple(elements))


def with_second_bars(case: Case, splits: Iterable[Split]) -> tuple[Case, dict[str, str]]:
    """The case in which each split's second bar is a bus, and the name of that bus by the split bus."""
    bars: dict[str, str] = {}
    places: dict[tuple[str, Element], str] = {}
    nodes = []
    for split in splits:
        bus, name = case.buses[case.bus_index[split.bus]], f"{split.bus} bar 2"
        while name in case.bus_index:
            name += "_"
        bars[bus.name] = name
        has_load = (LOAD, bus.name) in split.elements
        nodes.append(replace(bus if has_load else _without_load(bus), name=name, reference=False))
        places |= {(bus.name, element): name for element in split.elements}
    return replace(case, splits=(), initial_splits=(), **_reconnected(case, places, nodes, [])), bars


def _without_load(bus: Bus) -> Bus:
    nothing: dict[str, Any] = dict.fromkeys(LOAD_FIELDS, 0.0)
    return replace(bus, **nothing)


def _reconnected(
    case: Case, places: dict[tuple[str, Element], str], nodes: list[Bus], lines: list[Line]
) -> dict[str, Any]:
    """The case's tables with the new nodes and lines, and each element in ``places`` moved to its node."""

    def moved(part: Any, kind: str) -> Any:
        ends = {field: places.get((getattr(part, field), (kind, part.name))) for field in bus_fields(kind)}
        ends = {field: node for field, node in ends.items() if node}
        return replace(part, **ends) if ends else part

    tables = {
        table: tuple(moved(part, kind) for part in getattr(case, table))
        for kind, table in TABLE_OF_KIND.items()
    }
    buses = (_without_load(bus) if (bus.name, (LOAD, bus.name)) in places else bus for bus in case.buses)
    return tables | {"buses": (*buses, *nodes), "lines": (*tables["lines"], *lines)}
