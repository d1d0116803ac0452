"""A voltage level as a graph of nodes and switches: the routes through it, and a safe order of movements.

One rule makes an order safe: no movement changes which feeders are connected together, except the one that
is meant to, and that one is no disconnector's. So a disconnector moves only where a parallel path takes its
current or where it has none, and no feeder is ever cut off.
"""

from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import networkx as nx
import numpy as np

from ruc.case.graph import find_islands
from ruc.case.parts import BUSBAR, DISCONNECTOR, Switch, Terminal

CLOSED_SWITCH = 1e-3
"""The length of a closed switch in a route, beside 1 for an open one, which must be moved."""


class Move(NamedTuple):
    switch: int
    opens: bool


class Route(NamedTuple):
    length: float
    path: list[int]
    """Nodes and switches in turn."""


class VoltageLevel:
    """The graph's vertices are the switches, by their indices, and then the nodes."""

    def __init__(self, switches: Sequence[Switch], terminals: Sequence[Terminal]) -> None:
        self.switches, self.is_open = switches, np.array([each.is_open for each in switches], dtype=bool)
        ends = [node for each in switches for node in (each.from_node, each.to_node)]
        names = dict.fromkeys([*ends, *(each.node for each in terminals)])
        vertex = {name: number for number, name in enumerate(names, start=len(switches))}
        self._ends = np.array([vertex[node] for node in ends], dtype=int).reshape(-1, 2).T
        self.graph = nx.Graph()
        self.graph.add_nodes_from(range(len(switches) + len(names)))
        self.graph.add_edges_from((at // 2, vertex[node]) for at, node in enumerate(ends))
        self.feeders = {each: vertex[each.node] for each in terminals if each.kind != BUSBAR}
        self.busbars = {vertex[each.node]: each.bus for each in terminals if each.kind == BUSBAR}
        """The bus of each busbar's node."""

    def busbars_of(self, bus: str) -> list[int]:
        return [node for node, own in self.busbars.items() if own == bus]

    def is_switch(self, vertex: int) -> bool:
        return vertex < len(self.switches)

    def breaks_load(self, vertex: int) -> bool:
        return self.is_switch(vertex) and self.switches[vertex].kind != DISCONNECTOR

    def open_among(self, vertices: Iterable[int]) -> list[int]:
        return [each for each in vertices if self.is_switch(each) and self.is_open[each]]

    def parts(self, is_open: np.ndarray) -> np.ndarray:
        """By vertex: a number that the nodes share which closed switches connect."""
        return find_islands(len(self.graph), *self._ends[:, ~is_open])

    def after(self, moves: Iterable[Move]) -> np.ndarray:
        """Whether each switch is open after some movements."""
        is_open = self.is_open.copy()
        for switch, opens in moves:
            is_open[switch] = opens
        return is_open

    def together(self, is_open: np.ndarray) -> np.ndarray:
        """Feeders by feeders: whether the two are connected."""
        part = self.parts(is_open)[list(self.feeders.values())]
        return part[:, None] == part

    @cached_property
    def _parts_at_start(self) -> np.ndarray:
        return self.parts(self.is_open)

    def connected_to(self, nodes: Iterable[int]) -> set[int]:
        part = self._parts_at_start
        return set(np.flatnonzero(np.isin(part, part[list(nodes)])).tolist())

    def foreign_to(self, nodes: Iterable[int]) -> set[int]:
        """The nodes that no route from these may touch: those of other buses, and of idle feeders."""
        return self.connected_to(self.feeders.values()) - self.connected_to(nodes)

    @cached_property
    def bay_of(self) -> dict[int, int]:
        """By vertex: its bay, which is a connected part of the level without the busbars."""
        bays = nx.connected_components(self.graph.subgraph(self.graph.nodes - self.busbars.keys()).copy())
        return {vertex: min(bay) for bay in bays for vertex in bay}

    @cached_property
    def open_selectors(self) -> set[int]:
        """The open disconnectors in the feeders' bays. Busbars are never coupled by closing those."""
        bays = {self.bay_of.get(node) for node in self.feeders.values()}
        return {
            at for at in self.open_among(self.graph) if self.bay_of[at] in bays and not self.breaks_load(at)
        }

    def routes(
        self, sources: Collection[int], avoided: Collection[int], ends: Collection[int] = ()
    ) -> dict[int, Route]:
        """The route with the fewest open switches to each vertex in reach. None goes on past ``ends``."""

        def length(near: int, far: int, _: object) -> float | None:
            if far in avoided or (near in ends and near not in sources):
                return None
            return 1.0 if self.is_switch(far) and self.is_open[far] else CLOSED_SWITCH

        lengths, paths = nx.multi_source_dijkstra(self.graph, sorted(sources), weight=length)
        return {vertex: Route(lengths[vertex], paths[vertex]) for vertex in lengths}

    def tie(
        self, first: Collection[int], second: Collection[int], avoided: Collection[int]
    ) -> tuple[list[int], int, list[int]] | None:
        """The best route between two sets of nodes that has a breaker: up to it, the breaker, and beyond."""
        near, far = self.routes(first, {*avoided, *second}), self.routes(second, {*avoided, *first})
        ties = [
            (near[start].length + far[end].length + self.is_open[at], near[start].path, at, far[end].path)
            for at in filter(self.breaks_load, near)
            for start, end in (self._ends[:, at].tolist(), self._ends[::-1, at].tolist())
            if start in near and end in far and at not in near[start].path + far[end].path
            if set(near[start].path).isdisjoint(far[end].path)
        ]
        return min(ties)[1:] if ties else None

    def closing(self, vertices: Iterable[int]) -> list[Move]:
        """The closing of the open switches on a route, the disconnectors first."""
        return [Move(each, False) for each in sorted(self.open_among(sorted(vertices)), key=self.breaks_load)]

    def in_safe_order(self, moves: Sequence[Move]) -> list[Move] | None:
        """Movements that change no feeder's connections, each as early as it is safe, or ``None``."""
        pending, done, wanted = list(moves), list[Move](), self.together(self.is_open)
        while pending:
            safe = (each for each in pending if (self.together(self.after([*done, each])) == wanted).all())
            if (move := next(safe, None)) is None:
                return None
            pending.remove(move)
            done.append(move)
        return done

    def connecting(self, first: Collection[int], second: Collection[int]) -> list[Move] | None:
        """The movements that connect two sets of nodes, the last of which closes a breaker."""
        avoided = self.foreign_to([*first, *second])
        if set(first) <= self.busbars.keys():
            avoided |= self.open_selectors
        if not (first and second and (tie := self.tie(first, second, avoided))):
            return None
        near, breaker, far = tie
        opening = [] if self.is_open[breaker] else [Move(breaker, True)]
        before = self.in_safe_order([*opening, *self.closing([*near, *far])])
        return None if before is None else [*before, Move(breaker, False)]

    def disconnecting(self, feeder: Terminal) -> list[Move] | None:
        """The opening of the breakers around a feeder, if that parts it, and nothing else, from its bus."""
        node, breakers = self.feeders[feeder], set(filter(self.breaks_load, self.graph))
        zone = self.routes([node], set(self.open_among(self.graph)), breakers)
        moves = [Move(each, True) for each in zone if each in breakers]
        is_own = np.array([each == feeder for each in self.feeders])
        wanted = self.together(self.is_open) & (is_own[:, None] == is_own)
        is_alone = self.busbars.keys().isdisjoint(zone) and (self.together(self.after(moves)) == wanted).all()
        return moves if moves and is_alone else None
