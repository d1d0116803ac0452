"""DC power flow and PTDFs (power transfer distribution factors, or shift factors) of the unswitched grid.

Its susceptance matrix is factorised once, by sparse LU. No PTDF matrix is formed: a row is solved for when it
is first needed.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from ruc.case import Case
from ruc.case.case import TIE_REACTANCE_PU
from ruc.case.graph import cycle_labels, disconnects, find_islands
from ruc.case.node_breaker import bus_branch
from ruc.runtime.errors import InputError

SINGULAR = 1e-10
CACHED_NUMBERS = 40_000_000
"""The most that either store of factors holds: 320 MB."""
BLOCK_NUMBERS = 500_000
"""The size of a block of LODFs, chosen to stay in the processor's cache."""


def susceptances(case: Case) -> np.ndarray:
    """Each line's MW per radian."""
    reactance_pu = np.array([(line.reactance_pu or TIE_REACTANCE_PU) * line.tap for line in case.lines])
    return case.base_mva / reactance_pu


class Grid:
    """Buses and lines by index. A line that is out of service has no susceptance."""

    def __init__(self, case: Case, in_service: np.ndarray) -> None:
        self.name = case.name
        self.bus_count, self.line_count = len(case.buses), len(case.lines)
        self.own_buses, self.own_lines = len(bus_branch(case).buses), len(bus_branch(case).lines)
        """How many there are without the nodes, couplers and bays of a node-breaker case."""
        self.from_bus = np.array([case.bus_index[line.from_bus] for line in case.lines], dtype=int)
        self.to_bus = np.array([case.bus_index[line.to_bus] for line in case.lines], dtype=int)
        self.in_service = in_service
        self.susceptance = susceptances(case) * in_service
        self.shift_rad = np.radians([line.shift_deg for line in case.lines])
        self.loss_per_mw2 = np.array([max(line.resistance_pu, 0) for line in case.lines]) / case.base_mva

        self.island = find_islands(self.bus_count, self.from_bus[in_service], self.to_bus[in_service])
        preferred = np.argsort([not bus.reference for bus in case.buses], kind="stable")
        self.references = preferred[np.unique(self.island[preferred], return_index=True)[1]]
        self.labels = self.labels_of(in_service)

        self.interfaces = [
            [(case.line_index[name], weight) for name, weight in interface.lines]
            for interface in case.interfaces
        ]
        self.outages = [self._lines_lost(case, outage.lines) for outage in case.outages]
        """The lines in service that each outage takes; none for one that would split the network."""
        self._sort_outages()
        if self.outages and (self.susceptance < 0).any():
            self._drop_singular_outages()

    def _sort_outages(self) -> None:
        self.single_outages = np.array(
            [c for c, lost in enumerate(self.outages) if len(lost) == 1], dtype=int
        )
        self.single_lines = np.array([self.outages[c][0] for c in self.single_outages], dtype=int)
        self.multiple_outages = [c for c, lost in enumerate(self.outages) if len(lost) > 1]

    def _drop_singular_outages(self) -> None:
        """An outage that leaves reactances which cancel splits the network, as far as flows can tell."""
        for part, block in self.outage_ptdf_blocks():
            own = block[np.arange(len(block)), self.single_lines[part]]
            for outage in self.single_outages[part][np.abs(1 - own) < SINGULAR]:
                self.outages[outage] = ()
        for outage in self.multiple_outages:
            lines = np.array(self.outages[outage])
            if np.linalg.norm(np.eye(len(lines)) - self.transfer_ptdf(lines, lines), -2) < SINGULAR:
                self.outages[outage] = ()
        if not all(self.outages[outage] for outage in self.single_outages):
            self._blocks.clear()
        self._sort_outages()

    def __getstate__(self) -> dict[str, Any]:
        # A factorisation cannot be pickled, and a worker makes its own faster than it could receive one.
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    def _lines_lost(self, case: Case, names: tuple[str, ...]) -> tuple[int, ...]:
        lines = sorted({line for line in map(case.line_index.__getitem__, names) if self.in_service[line]})
        is_cut = self.labels[lines[0]] == 0 if len(lines) == 1 else disconnects(self.labels, lines)
        return () if is_cut else tuple(lines)

    def labels_of(self, closed: np.ndarray, ends: np.ndarray | None = None) -> np.ndarray:
        """The cycle labels of the closed lines, and zero for the rest. ``ends`` are their buses, if moved."""
        from_bus, to_bus = (self.from_bus, self.to_bus) if ends is None else ends
        labels = np.zeros(self.line_count, dtype=np.uint64)
        labels[closed] = cycle_labels(self.bus_count, from_bus[closed], to_bus[closed])
        return labels

    @cached_property
    def incidence(self) -> sparse.csr_matrix:
        """Buses by lines: 1 at a line's from bus and -1 at its to bus."""
        lines = np.arange(self.line_count)
        signs = np.repeat([1.0, -1.0], self.line_count)
        places = (np.r_[self.from_bus, self.to_bus], np.r_[lines, lines])
        return sparse.csr_matrix((signs, places), shape=(self.bus_count, self.line_count))

    @cached_property
    def islands(self) -> sparse.csr_matrix:
        """Islands by buses: 1 where the bus is in the island."""
        return sparse.csr_matrix((np.ones(self.bus_count), (self.island, np.arange(self.bus_count))))

    @cached_property
    def _factors(self) -> SuperLU:
        free = np.ones(self.bus_count)
        free[self.references] = 0
        grounded = sparse.diags(free) @ self.incidence
        matrix = grounded @ sparse.diags(self.susceptance) @ grounded.T + sparse.diags(1 - free)
        try:
            return splu(
                matrix.tocsc(),
                permc_spec="MMD_AT_PLUS_A",
                diag_pivot_thresh=0.01,
                options={"SymmetricMode": True},
            )
        except RuntimeError:
            raise InputError(
                f"{self.name}: reactances cancel around a loop or between parallel lines, so flows are "
                "undefined. Check the lines with negative reactance"
            ) from None

    def solve(self, injection_mw: np.ndarray) -> np.ndarray:
        """The angles that injections cause, with each island's reference bus taking up the balance."""
        angles = self._factors.solve(injection_mw)
        angles[self.references] = 0
        return angles

    @cached_property
    def _shift_injection_mw(self) -> np.ndarray:
        return self.incidence @ (self.susceptance * self.shift_rad)

    def flows(self, injection_mw: np.ndarray) -> np.ndarray:
        angles = self.solve(injection_mw + self._shift_injection_mw)
        return self.susceptance * (angles[self.from_bus] - angles[self.to_bus] - self.shift_rad)

    def sensitivity(self, weights: np.ndarray) -> np.ndarray:
        """How a weighted sum of all the flows changes with the injection at each bus."""
        return self.solve(self.incidence @ (self.susceptance * weights))

    def ptdf(self, lines: np.ndarray, buses: np.ndarray) -> np.ndarray:
        """Flow on each line per MW at each bus: lines by buses."""
        return self.susceptance[lines, None] * self._transfers.angles(lines, buses)

    def transfer_ptdf(self, across: np.ndarray, lines: np.ndarray | None = None) -> np.ndarray:
        """Flow on ``lines`` (default: all) per MW sent between the ends of each of ``across``, a row each."""
        chosen = slice(None) if lines is None else lines
        ends = np.concatenate([self.from_bus[chosen], self.to_bus[chosen]])
        angles = self._transfers.angles(across, ends)
        half = len(ends) // 2
        return (angles[:, :half] - angles[:, half:]) * self.susceptance[chosen]

    def joint_transfer_ptdf(self, across: np.ndarray, shares: np.ndarray) -> np.ndarray:
        """``shares @ transfer_ptdf(across)``, at the cost of its own few rows."""
        angles = shares @ self._transfers.angles(across)
        return (angles.take(self.from_bus, 1) - angles.take(self.to_bus, 1)) * self.susceptance

    @cached_property
    def _transfers(self) -> "_Transfers":
        return _Transfers(self)

    def outage_ptdf_blocks(self) -> Iterator[tuple[slice, np.ndarray]]:
        """``transfer_ptdf`` across the lines of the one-line outages, a slice of them at a time."""
        count = len(self.single_lines)
        size = max(16, BLOCK_NUMBERS // max(self.line_count, 1))
        for first in range(0, count, size):
            part = slice(first, first + size)
            block = self._blocks.get(first)
            if block is None:
                angles = self.solve(self.incidence[:, self.single_lines[part]].toarray(order="F")).T
                block = (angles.take(self.from_bus, 1) - angles.take(self.to_bus, 1)) * self.susceptance
                if (first + size) * self.line_count <= CACHED_NUMBERS:
                    self._blocks[first] = block
            yield part, block

    @cached_property
    def _blocks(self) -> dict[int, np.ndarray]:
        return {}


class _Transfers:
    """The angles that 1 MW between a line's ends causes, kept for the lines that were asked about."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        room = max(1, min(grid.line_count, CACHED_NUMBERS // grid.bus_count))
        self.store = np.empty((room, grid.bus_count))
        self.slot = np.full(grid.line_count, -1)
        self.used = 0

    def angles(self, lines: np.ndarray, buses: np.ndarray | None = None) -> np.ndarray:
        room = len(self.store)
        if len(lines) > room:
            return np.vstack([self.angles(lines[at : at + room], buses) for at in range(0, len(lines), room)])
        if (self.slot[lines] < 0).any():
            self._fill(lines)
        return self.store[self.slot[lines]] if buses is None else self.store[self.slot[lines][:, None], buses]

    def _fill(self, lines: np.ndarray) -> None:
        if self.used + (self.slot[lines] < 0).sum() > len(self.store):
            self.slot[:], self.used = -1, 0
        # One solve a line, so that the last bit of a factor never depends on what was asked beside it.
        for line in np.unique(lines[self.slot[lines] < 0]):
            transfer = np.zeros(self.grid.bus_count)
            transfer[self.grid.from_bus[line]], transfer[self.grid.to_bus[line]] = 1, -1
            self.store[self.used] = self.grid.solve(transfer)
            self.slot[line] = self.used
            self.used += 1
