"""The splits of a bus that its switches allow, with any number of busbars, and the movements of each.

A split divides the busbars into two sides, with a breaker between them. Feeders are transferred while that
breaker is closed, and it opens last. A dead busbar may be brought in for either side.
"""

import heapq
from collections.abc import Collection, Iterator, Mapping
from functools import cached_property
from itertools import chain, combinations, product
from math import inf
from typing import NamedTuple

import networkx as nx

from ruc.case.parts import OTHER_FEEDER
from ruc.case.substations import LOAD, Element
from ruc.case.switchgear.level import Move, VoltageLevel

MOST_BUSBARS = 12
"""Of one bus, dead ones included. Each further busbar doubles the divisions to try."""
MOST_DEAD_BUSBARS = 3
MOST_ARRANGEMENTS = 512
"""The arrangements of one bus that a search screens: those with the fewest movements."""
MOST_DIVISIONS_TRIED = 4
MOVES_A_TRANSFER = 2
LEAST_ELEMENTS_A_BAR = 2
"""A bar with one line and nothing else is that line opened."""


class Division(NamedTuple):
    """Two sides of busbars, each coupled in itself, with a breaker between them."""

    side_of: dict[int, int]
    """By vertex: 0 or 1, for the busbars and for the routes that couple them."""
    moves: int
    """The movements that it takes with no feeder transferred."""


class Tied(NamedTuple):
    side_of: dict[int, int]
    breaker: int
    """The one between the sides, which opens last."""


class BusSplits:
    def __init__(self, level: VoltageLevel, bus: str, idle: Collection[Element]) -> None:
        """``idle`` elements carry nothing, and so may end on either side."""
        self.level, self.busbars = level, level.busbars_of(bus)
        own, self._foreign = level.connected_to(self.busbars), level.foreign_to(self.busbars)
        self._dead = [node for node in level.busbars if node not in own | self._foreign]
        self._nodes_of: dict[Element, list[int]] = {}
        for feeder, node in level.feeders.items():
            element = (feeder.kind, bus if feeder.kind == LOAD else feeder.element)
            if node in own and feeder.kind != OTHER_FEEDER and element not in idle:
                self._nodes_of.setdefault(element, []).append(node)

    def arrangements(self) -> list[frozenset[Element]]:
        """The elements on the second bar, with the fewest movements first. The load stays on the first."""
        live = set(self._nodes_of)
        lines = {each for each in live if each[0] == "line"}
        first = min(live, key=lambda each: (each[0] != LOAD, each), default=None)
        found: dict[frozenset[Element], None] = {}
        for _, second in heapq.merge(*map(self._arranged, self._divisions), key=lambda each: each[0]):
            moved = frozenset(live - second if first in second else live & second)
            if min(len(moved), len(live - moved)) >= LEAST_ELEMENTS_A_BAR and lines & moved and lines - moved:
                found[moved] = None
                if len(found) == MOST_ARRANGEMENTS:
                    break
        return list(found)

    def moves(self, moved: frozenset[Element]) -> list[Move] | None:
        """The movements, in order, that put some elements on a second bar, or ``None`` if there are none."""
        choices = []
        for division, flip in product(self._divisions, (False, True)):
            sides = {element: int((element in moved) != flip) for element in self._nodes_of}
            moves = division.moves + sum(self._transfers(division, *each) for each in sides.items())
            choices += [(moves, division, sides)] if moves < inf else []
        best = sorted(choices, key=lambda each: each[0])[:MOST_DIVISIONS_TRIED]
        return next(filter(None, (self._moves(division, sides) for _, division, sides in best)), None)

    @cached_property
    def _reach(self) -> dict[int, dict[int, int]]:
        """By a feeder's node: the busbars in reach of its bay, each with the open switches on the way."""
        level = self.level
        routes = {
            node: level.routes([node], self._foreign, level.busbars) if node not in level.busbars else {}
            for node in chain(*self._nodes_of.values())
        }
        return {
            node: {bar: int(own[bar].length) for bar in level.busbars if bar in own} or {node: 0}
            for node, own in routes.items()
        }

    def _transfers(self, division: Division, element: Element, side: int) -> float:
        """The movements that bring an element to a side, which are infinite if it is out of reach."""
        return MOVES_A_TRANSFER * sum(
            min(
                (moves for bar, moves in self._reach[node].items() if division.side_of.get(bar) == side),
                default=inf,
            )
            for node in self._nodes_of[element]
        )

    @cached_property
    def _groups(self) -> list[frozenset[Element]]:
        """The elements that move together, since they hang on one busbar by one bay."""
        graph = nx.Graph()
        graph.add_nodes_from(self._nodes_of)
        graph.add_edges_from(
            (element, self.level.bay_of.get(node, node))
            for element, nodes in self._nodes_of.items()
            for node in nodes
            if list(self._reach[node].values()).count(0) == 1
        )
        return [frozenset(each & self._nodes_of.keys()) for each in nx.connected_components(graph)]

    def _arranged(self, division: Division) -> Iterator[tuple[float, frozenset[Element]]]:
        """The elements on side 1 in each arrangement of a division, by rising count of movements."""
        moves, second, movable = float(division.moves), frozenset[Element](), []
        for group in self._groups:
            by_side = [sum(self._transfers(division, each, side) for each in group) for side in (0, 1)]
            moves += min(by_side)
            second |= group if by_side[1] < by_side[0] else set()
            movable += [group] if max(by_side) < inf else []
        for count in range(len(movable) + 1) if moves < inf else ():
            for groups in combinations(movable, count):
                yield moves + MOVES_A_TRANSFER * count, second.symmetric_difference(chain(*groups))

    @cached_property
    def _couplings(self) -> nx.Graph:
        """The busbars, with an edge where a route could couple two of them."""
        level, graph = self.level, nx.Graph()
        avoided = self._foreign | level.open_selectors
        for bar in (*self.busbars, *self._dead):
            graph.add_node(bar)
            graph.add_edges_from(
                (bar, end) for end in level.routes([bar], avoided, level.busbars) if end in level.busbars
            )
        return graph

    @cached_property
    def _divisions(self) -> list[Division]:
        if not 0 < len(self.busbars) <= MOST_BUSBARS:
            return []
        first, *others = self.busbars
        dead = [bar for bar in self._dead if nx.has_path(self._couplings, first, bar)]
        divisions = []
        for count in range(min(len(dead), MOST_DEAD_BUSBARS, MOST_BUSBARS - len(self.busbars)) + 1):
            for added, sides in product(
                combinations(dead, count), product((0, 1), repeat=len(others) + count)
            ):
                divisions.append(self._divided({first: 0} | dict(zip([*others, *added], sides, strict=True))))
        return sorted(filter(None, divisions), key=lambda each: each.moves)

    def _divided(self, side_of: dict[int, int]) -> Division | None:
        level = self.level
        bars = [[bar for bar in side_of if side_of[bar] == side] for side in (0, 1)]
        if not all(own and nx.is_connected(self._couplings.subgraph(own)) for own in bars):
            return None
        avoided = self._avoided(side_of) | level.open_selectors
        for side, (first, *others) in enumerate(bars):
            routes = level.routes([first], avoided | _on_side(side_of, 1 - side))
            if not routes.keys() >= set(others):
                return None
            side_of |= {vertex: side for bar in others for vertex in routes[bar].path}
        if (tied := self._tied(side_of)) is None:
            return None
        closings = len(level.open_among([*tied.side_of, tied.breaker]))
        return Division(side_of, closings + len(self._parting(*tied)) + 1)

    def _tied(self, side_of: dict[int, int]) -> Tied | None:
        level = self.level
        first, second = ([at for at in _on_side(side_of, side) if not level.is_switch(at)] for side in (0, 1))
        if (tie := level.tie(first, second, self._avoided(side_of) | level.open_selectors)) is None:
            return None
        return Tied(side_of | dict.fromkeys(tie[0], 0) | dict.fromkeys(tie[2], 1), tie[1])

    def _avoided(self, side_of: dict[int, int]) -> set[int]:
        return self._foreign | (self.level.busbars.keys() - side_of.keys())

    def _parting(self, side_of: Mapping[int, int], breaker: int) -> list[Move]:
        """The openings that leave ``breaker`` as the only path between the sides, by breakers if possible."""
        level, opened = self.level, list[int]()
        avoided = {breaker, *level.open_among(level.graph.nodes - side_of.keys())}
        first, second = _on_side(side_of, 0), _on_side(side_of, 1)
        while True:
            routes = level.routes(first, avoided.union(opened), second)
            if not (paths := sorted(routes[end] for end in second if end in routes)):
                return [Move(each, True) for each in opened]
            opened.append(max(filter(level.is_switch, paths[0].path), key=level.breaks_load))

    def _moves(self, division: Division, sides: Mapping[Element, int]) -> list[Move] | None:
        level, side_of = self.level, dict(division.side_of)
        for element, side in sides.items():
            for node in self._nodes_of[element]:
                routes = level.routes(
                    [node], self._avoided(side_of) | _on_side(side_of, 1 - side), level.busbars
                )
                bars = [routes[bar] for bar in level.busbars if bar in routes and side_of[bar] == side]
                if not bars or side_of.get(node, side) != side:
                    return None
                side_of |= dict.fromkeys(min(bars).path, side)
        if (tied := self._tied(side_of)) is None:
            return None
        selectors = side_of.keys() - division.side_of.keys()
        bays = {level.bay_of[each] for each in level.open_among(selectors)}

        def turn(move: Move) -> tuple[bool, int]:
            """One feeder is transferred after another, and then the other ties between the sides open."""
            bay = level.bay_of[move.switch]
            return (False, bay) if bay in bays else (True, level.breaks_load(move.switch))

        couplings = level.closing([*tied.side_of.keys() - selectors, tied.breaker])
        transfers = sorted([*level.closing(selectors), *self._parting(*tied)], key=turn)
        before = level.in_safe_order([*couplings, *transfers])
        return None if before is None else [*before, Move(tied.breaker, True)]


def _on_side(side_of: Mapping[int, int], side: int) -> set[int]:
    return {vertex for vertex, own in side_of.items() if own == side}
