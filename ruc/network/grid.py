"""DC power flow and PTDFs (power transfer distribution factors, or shift factors) of the unswitched grid.

The susceptance matrix is factorised once, by sparse LU. No PTDF matrix is formed: a row is solved for when it
is first needed.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cached_property, lru_cache
from typing import Any, TypeVar

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from ruc.case import Case, Line, Tap
from ruc.case.case import TIE_REACTANCE_PU
from ruc.case.controls import control_buses, dc_ends, shifters_of
from ruc.case.graph import cycle_labels, disconnects, find_islands
from ruc.case.node_breaker import bus_branch, node_names
from ruc.case.series import at, by_period
from ruc.network.row_cache import RowCache
from ruc.network.states import NO_OUTAGE
from ruc.network.topology import LineSetting, MoveTap
from ruc.runtime.errors import InputError

SINGULAR = 1e-10
BLOCK_NUMBERS = 100_000
LEAST_BLOCK_LINES = 6
"""The size of a block of solves, chosen to stay in the processor's cache."""
MOST_TABULATED_LINES = 400
SET_GRIDS_KEPT = 32

Made = TypeVar("Made")


def susceptances(case: Case, lines: Sequence[Line | Tap] | None = None) -> np.ndarray:
    """The susceptance of each of the case's lines, or of some lines or taps, in MW per radian."""
    own = case.lines if lines is None else lines
    return case.base_mva / np.array([(line.reactance_pu or TIE_REACTANCE_PU) * line.tap for line in own])


class Grid:
    """Buses and lines by index. A line that is out of service has no susceptance."""

    def __init__(
        self,
        case: Case,
        in_service: np.ndarray,
        shift_deg: np.ndarray,
        units_out: Collection[str] = (),
        closable: np.ndarray | bool = False,
    ) -> None:
        """``units_out`` are the units that are out of service, which no outage can take."""
        self.original: Grid | None = None
        """The grid with the case's own settings and its outages, where this is not that one."""
        self.settings: tuple[LineSetting, ...] = ()
        self.is_after_outage = False
        self.name = case.name
        self.bus_count, self.line_count = len(case.buses), len(case.lines)
        self.own_buses, self.own_lines = len(bus_branch(case).buses), len(bus_branch(case).lines)
        """The counts without the nodes, couplers and bays that a node-breaker case adds."""
        self.line_names = np.array([line.name for line in bus_branch(case).lines], dtype=object)
        self.bus_names = np.array(node_names(case), dtype=object)
        self.from_bus = np.array([case.bus_index[line.from_bus] for line in case.lines], dtype=int)
        self.to_bus = np.array([case.bus_index[line.to_bus] for line in case.lines], dtype=int)
        self.in_service = in_service
        self.closed_susceptance = susceptances(case)
        self.susceptance = self.closed_susceptance * in_service
        self.shift_rad = np.radians(shift_deg)
        self.loss_per_mw2 = np.array([max(line.resistance_pu, 0) for line in case.lines]) / case.base_mva
        self.base_mva, self.closable = case.base_mva, closable & ~in_service
        self.taps: dict[LineSetting, tuple[Tap, float]] = {
            MoveTap(case.line_index[tap.line], int(tap.position)): (tap, susceptance)
            for tap, susceptance in zip(case.shifter_taps, susceptances(case, case.shifter_taps), strict=True)
        }
        """The data and the susceptance of each tap."""
        self.references_first = np.argsort([not bus.reference for bus in case.buses], kind="stable")
        self._find_islands()

        self.interfaces = [
            [(case.line_index[name], weight) for name, weight in interface.lines]
            for interface in case.interfaces
        ]
        self.control_bus = np.array(control_buses(case), dtype=int)
        self.unit_bus = self.control_bus[: len(case.units)]
        self.shifters = np.array([case.line_index[line.name] for line in shifters_of(case)], dtype=int)
        self.control_count = len(self.control_bus) + len(self.shifters)
        self.outages: list[tuple[int, ...]] = []
        self.lost_units: list[tuple[int, ...]] = []
        """The lines and the units in service that each outage takes; none if it would split the network.

        Each end of a DC line counts as a unit, under its index among the controls.
        """
        self.listed_lines = [sorted({case.line_index[name] for name in each.lines}) for each in case.outages]
        for outage, listed in zip(case.outages, self.listed_lines, strict=True):
            lines = [line for line in listed if in_service[line]]
            units = [case.unit_index[name] for name in outage.units if name not in units_out]
            units += dc_ends(case, outage)
            is_cut = self.labels[lines[0]] == 0 if len(lines) == 1 else disconnects(self.labels, lines)
            self.outages.append(() if is_cut else tuple(lines))
            self.lost_units.append(() if is_cut else tuple(units))
        self._sort_outages()
        self.slow_to_make: dict[str, Any] = {}
        if self.outages and (self.susceptance < 0).any():
            self._drop_singular_outages()

    def _find_islands(self) -> None:
        closed, preferred = self.in_service, self.references_first
        self.island = find_islands(self.bus_count, self.from_bus[closed], self.to_bus[closed])
        self.references = preferred[np.unique(self.island[preferred], return_index=True)[1]]
        self.labels = self.labels_of(closed)
        # A closing never joins two islands, each of which has its own balance.
        self.closable = self.closable & (self.island[self.from_bus] == self.island[self.to_bus])

    def _sort_outages(self) -> None:
        sizes = np.array([list(map(len, lost)) for lost in (self.outages, self.lost_units)], dtype=int)
        self.single_outages, self.unit_outages = (
            np.flatnonzero((own == 1) & (sizes.sum(axis=0) == 1)) for own in sizes
        )
        self.single_lines = np.array([self.outages[c][0] for c in self.single_outages], dtype=int)
        self.single_units = np.array([self.lost_units[c][0] for c in self.unit_outages], dtype=int)
        self.takes_several = np.append(sizes.sum(axis=0) > 1, False)
        """Whether each outage takes several elements. The last entry, for ``NO_OUTAGE``, is false."""
        self.multiple_outages: list[int] = np.flatnonzero(self.takes_several).tolist()
        self.loses_units = any(self.lost_units)

    def _drop_singular_outages(self) -> None:
        """Drop each outage that leaves reactances which cancel. Its flows are undefined, as after a cut."""
        own = self.outage_self_ptdfs()
        is_singular = np.abs(1 - own) < SINGULAR
        singular = self.single_outages[is_singular].tolist()
        self.slow_to_make["self_ptdfs"] = own[~is_singular]
        for outage in self.multiple_outages:
            if len(lines := np.array(self.outages[outage])):
                left = np.eye(len(lines)) - self.transfer_ptdf(lines, lines)
                singular += [outage] if np.linalg.norm(left, -2) < SINGULAR else []
        for outage in singular:
            self.outages[outage] = self.lost_units[outage] = ()
        self._sort_outages()

    @property
    def without_outages(self) -> "Grid":
        """The grid once an outage has happened, when it need withstand no other. It shares the factors."""
        return self._without_outages

    @cached_property
    def _without_outages(self) -> "Grid":
        grid = object.__new__(Grid)
        vars(grid).update(vars(self), outages=[], lost_units=[], _factors=self._factors, _angles=self._angles)
        grid.original, grid.is_after_outage = self.original or self, True
        grid._sort_outages()
        return grid

    def _copy(self, **changes: Any) -> "Grid":
        """A grid with other data for some lines, and so with none of these factors."""
        grid = object.__new__(Grid)
        vars(grid).update(self.__getstate__(), slow_to_make={}, **changes)
        vars(grid).pop("islands", None)
        grid._find_islands()
        return grid

    def with_settings(self, settings: tuple[LineSetting, ...]) -> "Grid":
        """The grid with these closings and taps, in place of any that this one has."""
        if settings == self.settings:
            return self
        grid = _set_grid(self.original or self, settings) if settings else self.original or self
        return grid.without_outages if self.is_after_outage else grid

    def _set(self, settings: tuple[LineSetting, ...]) -> "Grid":
        """An outage of a line that is closed now holds too."""
        names = ("in_service", "susceptance", "shift_rad", "loss_per_mw2", "outages")
        grid = {name: getattr(self, name).copy() for name in names}
        for each in settings:
            if isinstance(each, MoveTap):
                tap, susceptance = self.taps[each]
                grid["shift_rad"][each.line] = np.radians(tap.shift_deg)
                grid["loss_per_mw2"][each.line] = max(tap.resistance_pu, 0) / self.base_mva
                grid["susceptance"][each.line] = susceptance * self.in_service[each.line]
            elif self.closable[each.line]:
                grid["in_service"][each.line] = True
                grid["susceptance"][each.line] = self.closed_susceptance[each.line]
                for outage, listed in enumerate(self.listed_lines):
                    if each.line in listed and not self.splits_network(outage):
                        grid["outages"][outage] = tuple(sorted((*grid["outages"][outage], each.line)))
        changed = self._copy(**grid, original=self, settings=settings)
        changed._sort_outages()
        return changed

    def as_set(self, flows_mw: np.ndarray) -> np.ndarray:
        """A change in the flows under the case's own settings, as it is under these."""
        return self.shifted_flows(self.incidence @ flows_mw) if self.settings else flows_mw

    def splits_network(self, outage: int) -> bool:
        return not self.holds(outage) and bool(self.in_service[self.listed_lines[outage]].any())

    def after_split(self, outage: int) -> "Grid":
        """The grid after an outage that splits it, when it need withstand no other."""
        is_left = ~np.isin(np.arange(self.line_count), self.listed_lines[outage])
        lines = {name: getattr(self, name) * is_left for name in ("in_service", "susceptance", "closable")}
        grid = self._copy(**lines, outages=[], lost_units=[], listed_lines=[])
        grid._sort_outages()
        return grid

    def lines_of(self, outage: int) -> tuple[int, ...]:
        return () if outage == NO_OUTAGE else self.outages[outage]

    def holds(self, outage: int) -> bool:
        """Whether an outage takes anything that is in service, and leaves the network connected."""
        return bool(self.outages[outage] or self.lost_units[outage])

    def __getstate__(self) -> dict[str, Any]:
        # A factorisation cannot be pickled, and a worker makes its own faster than it could receive one.
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    def labels_of(self, closed: np.ndarray, ends: np.ndarray | None = None) -> np.ndarray:
        """The cycle labels of the closed lines, and zero for the rest. ``ends`` are their buses, if moved."""
        from_bus, to_bus = (self.from_bus, self.to_bus) if ends is None else ends
        labels = np.zeros(self.line_count, dtype=np.uint64)
        labels[closed] = cycle_labels(self.bus_count, from_bus[closed], to_bus[closed])
        return labels

    def outward_signs(self, couplers: np.ndarray | int, lines: np.ndarray) -> np.ndarray:
        """1 for a line that runs from its coupler's bus, and -1 for a line that runs to that bus."""
        return np.where(self.from_bus[lines] == self.from_bus[couplers], 1.0, -1.0)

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

    def shares_of(self, *weights: np.ndarray) -> np.ndarray:
        """Each bus's share of its island, by the first of ``weights`` that is positive there, or even."""
        chosen = (np.arange(self.bus_count) < self.own_buses).astype(float)
        for each in reversed(weights):
            positive = np.maximum(each, 0)
            chosen = np.where(np.bincount(self.island, positive)[self.island] > 0, positive, chosen)
        return chosen / np.bincount(self.island, chosen)[self.island]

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

    @property
    def no_load_angles_rad(self) -> np.ndarray:
        """The bus angles that phase shifters alone cause. Flat angles would be far from any AC solution."""
        return self.solve(self._shift_injection_mw)

    def shifts_rad(self, control_mw: np.ndarray | None) -> np.ndarray:
        """Each line's phase shift, with the shifters where the controls put them."""
        if control_mw is None or not len(self.shifters):
            return self.shift_rad
        moves_rad = control_mw[len(self.control_bus) :] / self.closed_susceptance[self.shifters]
        return self.shift_rad + np.bincount(self.shifters, moves_rad, self.line_count)

    def flows(self, injection_mw: np.ndarray, control_mw: np.ndarray | None = None) -> np.ndarray:
        shift_rad, shifted_mw = self.shifts_rad(control_mw), self._shift_injection_mw
        if shift_rad is not self.shift_rad:
            shifted_mw = self.incidence @ (self.susceptance * shift_rad)
        angles = self.solve(injection_mw + shifted_mw)
        return self.susceptance * (angles[self.from_bus] - angles[self.to_bus] - shift_rad)

    def by_shifters(self, weights: np.ndarray, lines: np.ndarray | None = None) -> np.ndarray:
        """The derivative of weighted sums of some lines' flows (default: all) by each control's move.

        A shift acts as a transfer between its line's ends which the line itself does not carry.
        """
        by_control = np.zeros((*weights.shape[:-1], self.control_count))
        if len(shifters := self.shifters):
            is_own = shifters[:, None] == (np.arange(self.line_count) if lines is None else lines)
            factors = (self.transfer_ptdf(shifters, lines) - is_own) * self.in_service[shifters, None]
            by_control[..., -len(shifters) :] = weights @ factors.T
        return by_control

    def shifted_flows(self, injection_mw: np.ndarray) -> np.ndarray:
        """The change in the flows that a change in the injections makes."""
        angles = self.solve(injection_mw)
        return self.susceptance * (angles[self.from_bus] - angles[self.to_bus])

    def sensitivity(self, weights: np.ndarray) -> np.ndarray:
        """The derivative of a weighted sum of all the flows by each bus's injection: a row for each sum."""
        return self.solve(self.incidence @ (self.susceptance * weights).T).T

    def ptdf(self, lines: np.ndarray, buses: np.ndarray | None = None) -> np.ndarray:
        """Flow on each line per MW at each of ``buses`` (default: all): lines by buses."""
        factors = self._angles.of(self._transfer_angles, lines, buses)
        factors *= self.susceptance[lines, None]
        return factors

    def bus_ptdf(self, bus: int) -> np.ndarray:
        """Flow on every line per MW at one bus."""
        return self.shifted_flows(np.eye(1, self.bus_count, bus)[0])

    def transfer_ptdf(self, across: np.ndarray, lines: np.ndarray | None = None) -> np.ndarray:
        """Flow on ``lines`` (default: all) per MW sent between the ends of each of ``across``, a row each."""
        if lines is None:
            return self._transfers.of(self._transfer_row, across)
        if self.line_count <= MOST_TABULATED_LINES:
            return self._all_transfer_ptdfs.take(across, 0).take(lines, 1)
        ends = np.concatenate([self.from_bus[lines], self.to_bus[lines]])
        angles = self._angles.of(self._transfer_angles, across, ends)
        return (angles[:, : len(lines)] - angles[:, len(lines) :]) * self.susceptance[lines]

    @cached_property
    def _all_transfer_ptdfs(self) -> np.ndarray:
        return self.transfer_ptdf(np.arange(self.line_count))

    @cached_property
    def _transfers(self) -> RowCache:
        return RowCache(self.line_count, self.line_count)

    def _transfer_row(self, line: int) -> np.ndarray:
        (angles,) = self._angles.of(self._transfer_angles, np.array([line]))
        return (angles[self.from_bus] - angles[self.to_bus]) * self.susceptance

    def joint_transfer_ptdf(self, across: np.ndarray, shares: np.ndarray) -> np.ndarray:
        """``shares @ transfer_ptdf(across)``, at the cost of its own few rows."""
        angles = shares @ self._angles.of(self._transfer_angles, across)
        return (angles.take(self.from_bus, 1) - angles.take(self.to_bus, 1)) * self.susceptance

    @cached_property
    def _angles(self) -> RowCache:
        """The bus angles that a transfer of 1 MW between a line's ends causes: lines by buses."""
        return RowCache(self.line_count, self.bus_count)

    def _transfer_angles(self, line: int) -> np.ndarray:
        transfer = np.zeros(self.bus_count)
        transfer[self.from_bus[line]], transfer[self.to_bus[line]] = 1, -1
        return self.solve(transfer)

    def angle_blocks(self, lines: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Blocks of a few lines, each with the bus angles of a transfer across it: lines by buses."""
        size = max(LEAST_BLOCK_LINES, BLOCK_NUMBERS // self.bus_count)
        for first in range(0, len(lines), size):
            some = lines[first : first + size]
            transfers, rows = np.zeros((len(some), self.bus_count)), np.arange(len(some))
            transfers[rows, self.from_bus[some]], transfers[rows, self.to_bus[some]] = 1, -1
            yield some, self.solve(transfers.T).T

    def made_once(self, name: str, make: Callable[[], Made]) -> Made:
        """A cache for results that take a pass over the whole grid. Only this cache is sent to workers."""
        if name not in self.slow_to_make:
            self.slow_to_make[name] = make()
        return self.slow_to_make[name]

    def outage_self_ptdfs(self) -> np.ndarray:
        """For each single-line outage, the share of a transfer across its line that the line carries."""
        return self.made_once("self_ptdfs", self._self_ptdfs)

    def _self_ptdfs(self) -> np.ndarray:
        across = [
            angles[range(len(lines)), self.from_bus[lines]] - angles[range(len(lines)), self.to_bus[lines]]
            for lines, angles in self.angle_blocks(self.single_lines)
        ]
        return np.concatenate([[], *across]) * self.susceptance[self.single_lines]

    def outage_ptdf(self, lines: np.ndarray) -> np.ndarray:
        """PTDFs for a transfer across each single-line outage: lines by outages."""
        return self._by_outage.of(self._outage_row, lines)

    def across_outages(self, angles: np.ndarray) -> np.ndarray:
        """The angle across each single-line outage, from angles by bus. By reciprocity these give PTDFs."""
        from_bus, to_bus = self.from_bus[self.single_lines], self.to_bus[self.single_lines]
        return angles.take(from_bus, -1) - angles.take(to_bus, -1)

    @cached_property
    def _by_outage(self) -> RowCache:
        return RowCache(self.line_count, len(self.single_lines))

    def _outage_row(self, line: int) -> np.ndarray:
        return self.susceptance[line] * self.across_outages(self._transfer_angles(line))

    def unit_ptdf(self, lines: np.ndarray, units: np.ndarray, make_up_flows: np.ndarray) -> np.ndarray:
        """Lines by units: flow per MW of a unit's output that is lost, and made up in its island."""
        return self.made_up(lines, units, make_up_flows) - self.ptdf(lines, self.control_bus[units])

    def made_up(self, lines: np.ndarray, units: np.ndarray, make_up_flows: np.ndarray) -> np.ndarray:
        """The part of ``unit_ptdf`` that comes from the buses that make up the output."""
        is_near = self.island[self.from_bus[lines], None] == self.island[self.control_bus[units]]
        return make_up_flows[lines, None] * is_near


_set_grid = lru_cache(SET_GRIDS_KEPT)(Grid._set)


def grids_by_hour(case: Case) -> list[Grid]:
    """Each hour's grid. Hours with the same lines in service, phase shifts and units to lose share one."""
    grids: dict[tuple[bytes, bytes, frozenset[str], bytes], Grid] = {}
    shift_deg = by_period((line.shift_deg for line in case.lines), case.periods)
    to_lose = [case.units[case.unit_index[name]] for outage in case.outages for name in outage.units]
    closable, by_hour = by_period((line.closable for line in case.lines), case.periods) > 0, []
    for hour, closed in enumerate(by_period((line.in_service for line in case.lines), case.periods) > 0):
        units_out = frozenset(unit.name for unit in to_lose if not at(unit.in_service, hour))
        key = closed.tobytes(), shift_deg[hour].tobytes(), units_out, closable[hour].tobytes()
        if key not in grids:
            grids[key] = Grid(case, closed, shift_deg[hour], units_out, closable[hour])
        by_hour.append(grids[key])
    return by_hour
