"""The switches and terminals of a pypowsybl network, and the closings and joins that they allow."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import combinations

from networkx.utils import UnionFind

from ruc.case import Line, Switch, Terminal
from ruc.case.parts import BUSBAR, OTHER_FEEDER
from ruc.case.switchgear import Levels
from ruc.formats.powsybl.grid import End, Grid

COUPLER_REACTANCE_PU = 1e-6


class Substations:
    """Make this once every feeder's end has been read."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self._nodes = grid, UnionFind()
        self._has_nodes = (grid.levels.topology_kind == "NODE_BREAKER").to_dict()
        for level in filter(self._has_nodes.get, self._has_nodes):
            for link in grid.network.get_node_breaker_topology(level).internal_connections.itertuples():
                self._nodes.union((level, link.node1), (level, link.node2))
        real = []
        for row in grid.rows("switches"):
            level = row.voltage_level_id
            ends = (
                (row.node1, row.node2)
                if self._has_nodes[level]
                else (row.bus_breaker_bus1_id, row.bus_breaker_bus2_id)
            )
            if not row.fictitious:
                real.append((row, ends))
            elif not row.open:
                # Nobody can move a fictitious switch, so a closed one is a plain connection.
                self._nodes.union(*((level, end) for end in ends))
        self._names = {node: str(min(own)[1]) for own in self._nodes.to_sets() for node in own}
        self.switches = tuple(
            Switch(
                name=row.Index,
                voltage_level=row.voltage_level_id,
                kind=row.kind.lower(),
                from_node=self._node(row.voltage_level_id, ends[0]),
                to_node=self._node(row.voltage_level_id, ends[1]),
                is_open=bool(row.open),
                label=row.name if row.name != row.Index else "",
            )
            for row, ends in real
        )
        self._levels = Levels(self.switches, self.terminals())

    def _node(self, level: str, node: int | str) -> str:
        return self._names.get((level, node), str(node))

    def _terminal(self, end: End, kind: str = OTHER_FEEDER, element: str = "", bus: str = "") -> Terminal:
        node = self._node(end.level, end.node)
        return Terminal(
            name=end.name, voltage_level=end.level, node=node, kind=kind, element=element, bus=bus
        )

    @cached_property
    def _busbars(self) -> list[End]:
        """In a bus-breaker level each bus is a busbar, and so is each feeder's node in a ring with none."""
        grid = self.grid
        bars = [
            End(row.Index, row.voltage_level_id, row.node, row.bus_id) for row in grid.rows("busbar_sections")
        ]
        bars += [
            End(f"bus {row.Index}", row.voltage_level_id, row.Index, row.bus_id)
            for row in grid.rows("bus_breaker_view_buses")
            if not self._has_nodes[row.voltage_level_id]
        ]
        levels = {bar.level for bar in bars}
        rings = dict.fromkeys(end for end in grid.ends if end.level not in levels and end.view_bus)
        return bars + [end._replace(name=f"node of {end.name}") for end in rings]

    def terminals(self) -> tuple[Terminal, ...]:
        """The busbars, and the feeders as far as the case has them by now."""
        grid = self.grid
        ends = [
            end
            for end in {**dict.fromkeys(grid.ends), **grid.feeders}
            if end.view_bus or self._has_nodes[end.level]
        ]
        return (
            *(self._terminal(bar, BUSBAR, "", grid.bus_of(bar)) for bar in self._busbars),
            *(self._terminal(end, *grid.feeders.get(end, ())) for end in ends),
        )

    @cached_property
    def _buses_in(self) -> dict[str, list[str]]:
        buses = defaultdict[str, list[str]](list)
        for level, bus in dict.fromkeys((bar.level, self.grid.bus_of(bar)) for bar in self._busbars):
            buses[level] += [bus] if bus else []
        return buses

    def bus_in_reach(self, end: End) -> str:
        """The bus onto which an open end is closed with the fewest movements. Empty if there is none."""
        if not self._has_nodes[end.level]:
            return next((self.grid.bus_of(bar) for bar in self._busbars if bar[1:3] == end[1:3]), "")
        level = self._levels[end.level]
        node = level.feeders[self._terminal(end)]
        own = level.connected_to([node])
        if sum(each in own for each in level.feeders.values()) > 1:
            return ""  # Closing it would also bring in another feeder, or an earthing switch.
        moves = {bus: level.connecting([node], level.busbars_of(bus)) for bus in self._buses_in[end.level]}
        return min(((len(own), bus) for bus, own in moves.items() if own), default=(0, ""))[1]

    def has_breaker(self, end: End) -> bool:
        """Whether an end can be opened alone. A bus-breaker level leaves such breakers out, but has them."""
        return not self._has_nodes[end.level] or bool(
            self._levels[end.level].disconnecting(self._terminal(end))
        )

    def couplers(self) -> Iterator[Line]:
        """A line that stands open for each two buses of a voltage level that a breaker can join."""
        for name, buses in self._buses_in.items():
            for pair in combinations(buses, 2):
                if self._levels[name].connecting(*map(self._levels[name].busbars_of, pair)):
                    yield Line(
                        name=" + ".join(pair),
                        from_bus=pair[0],
                        to_bus=pair[1],
                        reactance_pu=COUPLER_REACTANCE_PU,
                        in_service=False,
                        switchable=False,
                        closable=True,
                        coupler=True,
                    )
