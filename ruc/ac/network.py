"""The AC network of an hour under a topology. The second bar of a split bus is a further bus."""

from functools import cached_property
from math import inf
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ruc.ac.circuit import Circuit, branch_flows, series_pu
from ruc.ac.hour import AcGrid, AcHour
from ruc.model.resources import NO_UNIT
from ruc.network.states import State
from ruc.network.switched import SwitchedGrid
from ruc.network.topology import Topology


class Source(NamedTuple):
    """A further reactive range at one bus, which holds the bus's voltage as a unit does."""

    bus: int
    min_mvar: float
    max_mvar: float

    @classmethod
    def condenser(cls, bus: int, mvar: float) -> Self:
        return cls(bus, -mvar, mvar)


class SwitchedAcGrid:
    """The buses are the case's own and then the second bars. The lines are the case's own."""

    def __init__(self, hour: AcGrid, topology: Topology, source: Source | None = None) -> None:
        self.hour, self.topology, self.source = hour, topology, source
        self.switched = SwitchedGrid(hour.grid, topology)
        grid, own = self.switched.grid, slice(hour.grid.own_lines)
        couplers = [split.coupler for split in topology.splits]
        self.bus_of_bar = np.r_[np.arange(grid.own_buses), grid.from_bus[couplers]]
        self.bus_count = len(self.bus_of_bar)

        self.bar_of_node = np.arange(grid.bus_count)
        self.bar_of_node[grid.to_bus[couplers]] = np.arange(grid.own_buses, self.bus_count)
        joined = [line for line in range(grid.own_lines, grid.line_count) if line not in couplers]
        self.bar_of_node[grid.to_bus[joined]] = self.bar_of_node[self.switched.ends[0, joined]]
        self.by_bar = incidence_of(self.bar_of_node, self.bus_count)
        """Buses by nodes: it sums an array that is indexed by node."""

        self.ends = self.bar_of_node[self.switched.ends]
        """The from bus and the to bus of each line of the grid, couplers included: a row each."""
        self.from_bus, self.to_bus = self.ends[:, own]
        self.island = grid.island[self.bus_of_bar]
        self.energised = hour.energised[self.bus_of_bar]
        self.closed = self.switched.closed[own] & self.energised[self.from_bus]
        self.unit_mvar = (self.by_bar @ hour.unit_mvar.T).T
        if source:
            self.unit_mvar[:, source.bus] += source.min_mvar, source.max_mvar
        given, shunt = hour.circuit, hour.circuit.shunt.copy()
        shunt.imag[list(topology.shunts)] = 0
        series, ratio = given.series[own].copy(), given.tap[own].copy()
        for each in filter(grid.taps.__contains__, topology.settings):
            tap, _ = grid.taps[each]
            series[each.line], ratio[each.line] = series_pu(tap), tap.tap
        self.circuit = Circuit(
            given.base_mva,
            series,
            given.charging[own],
            ratio,
            grid.shift_rad[own],
            given.angle_rad[:, own],
            self.by_bar @ shunt,
            given.voltage_pu[:, self.bus_of_bar],
            given.in_amperes[own],
        )

    @cached_property
    def slack_shares(self) -> np.ndarray:
        """Each bus's share of a change in its island's losses. With no unit, the reference takes all."""
        weights, references = self.by_bar @ self.hour.capacity_mw, self.hour.grid.references
        weights = np.where(np.isfinite(weights), weights, 0.0)
        weights[references] += np.bincount(self.island, weights) == 0
        return weights / np.bincount(self.island, weights)[self.island]

    @cached_property
    def regulating_mvar(self) -> np.ndarray:
        """Reactive limits in a power flow. An island with no regulating unit is held by its reference bus."""
        limits_mvar, references = self.unit_mvar.copy(), self.hour.grid.references
        unheld = np.bincount(self.island, limits_mvar[1] > limits_mvar[0]) == 0
        limits_mvar[:, references[unheld]] = [[-inf], [inf]]
        return limits_mvar

    def in_state(self, state: State) -> "SwitchedAcGrid":
        """The network that has a state's buses, shunts and settings. Only a remedy makes it another."""
        own, other = self.topology, state.topology
        is_same = other is own or all(
            getattr(other, kind) == getattr(own, kind) for kind in ("splits", "shunts", "settings")
        )
        return self if is_same else SwitchedAcGrid(self.hour, other, self.source)

    def bars_in(self, earlier: "SwitchedAcGrid") -> tuple[np.ndarray, np.ndarray]:
        """Each bus's place in a network with fewer splits, and whether it is a bar that is new here."""
        grid, couplers = self.hour.grid, [split.coupler for split in self.topology.splits]
        before = earlier.bar_of_node[np.r_[np.arange(grid.own_buses), grid.to_bus[couplers]]]
        return before, (np.arange(self.bus_count) >= grid.own_buses) & (before < grid.own_buses)

    def distance_pu(self, buses: list[int]) -> np.ndarray:
        """The impedance of the shortest path from each bus to the nearest of some buses."""
        ends, shape = (self.from_bus[self.closed], self.to_bus[self.closed]), (self.bus_count, self.bus_count)
        # Parallel lines add their admittances.
        graph = sparse.csr_matrix((np.abs(self.circuit.series[self.closed]), ends), shape=shape)
        graph.data = 1 / graph.data
        return dijkstra(graph, directed=False, indices=buses, min_only=True)

    def closed_in(self, state: State) -> np.ndarray:
        """Whether each line is closed in a state whose topology has this network's splits."""
        closed = self.closed.copy()
        closed[[*state.topology.open_lines, *self.switched.grid.lines_of(state.outage)]] = False
        return closed

    @property
    def outage_states(self) -> list[State]:
        """The states of each outage that takes a line in service, even one that this topology opens."""
        outages = (outage for outage, lines in enumerate(self.switched.grid.outages) if lines)
        return [state for outage in outages for state in self.states_of(outage)]

    def states_of(self, outage: int) -> list[State]:
        """The state that waits for an outage's remedy, if it has one, and the state after that."""
        waiting = [State.of(self.topology, outage, waits=True)] if outage in self.switched.armed else []
        return [*waiting, State.of(self.topology, outage)]

    def flows_mva(self, voltage: np.ndarray, closed: np.ndarray) -> np.ndarray:
        """Complex power into the from ends and the to ends, from complex voltages with the buses last."""
        near, far = voltage[..., self.from_bus], voltage[..., self.to_bus]
        flows = branch_flows(self.circuit, np.abs(near), np.abs(far), np.angle(near * far.conj()), closed)
        real, reactive = np.array(flows[::2]), np.array(flows[1::2])
        return self.circuit.base_mva * (real + 1j * reactive)

    def loadings_mva(self, flows_mva: np.ndarray, voltage_pu: np.ndarray) -> np.ndarray:
        """Each line's MVA at its higher end. A current is given as MVA at 1 p.u."""
        near, far = self.circuit.rated_voltages(voltage_pu[..., self.from_bus], voltage_pu[..., self.to_bus])
        return np.maximum(np.abs(flows_mva[0]) / near, np.abs(flows_mva[1]) / far)


class AcNetwork(SwitchedAcGrid):
    """The network of an OPF, whose hour has the resources too."""

    hour: AcHour

    @property
    def output(self) -> sparse.csr_matrix:
        """Buses by columns of the hour's resources: the units' output above their minimum."""
        resources = self.hour.resources
        return sparse.csr_matrix((self.by_bar @ resources.injection).multiply(resources.unit != NO_UNIT))


def incidence_of(buses: np.ndarray, bus_count: int) -> sparse.csr_matrix:
    """Buses by elements: 1 at each element's bus."""
    places = (buses, np.arange(len(buses)))
    return sparse.csr_matrix((np.ones(len(buses)), places), shape=(bus_count, len(buses)))
