"""The DC network in each of the topologies that a result uses, with one sparse factorisation for each.

A second bar is a further bus. Its coupler is a further line, which is open while the bus is split.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from ruc.case.case import TIE_REACTANCE_PU
from ruc.case.controls import dc_ends
from ruc.verify.faults import place
from ruc.verify.network.cuts import hold_a_cut, label_lines
from ruc.verify.reading.record import STAGE, Record, hour_axis
from ruc.verify.reading.settings import Settings

SOLVED_CELLS = 100_000
LEAST_AT_ONCE = 5
"""The size of a block of right sides. A solve slows down once they leave the processor's cache."""
DEGREES_A_RADIAN = 180 / np.pi
"""A coupler's susceptance, which makes the coupler's "flow" the angle across it in degrees."""


class SingularGridError(ArithmeticError):
    """Negative reactances cancel positive ones, so that injections do not fix the flows."""


@dataclass(frozen=True)
class Wiring:
    """The data of a network's branches, which are the lines and then the couplers."""

    from_bus: np.ndarray
    to_bus: np.ndarray
    susceptance: np.ndarray
    shift_rad: np.ndarray
    references_first: np.ndarray
    """The buses, in order of preference as an island's reference."""
    outages: list[list[int]]
    lost_units: list[list[int]]
    """The lines of each outage, and the injections that it takes, by their places in ``losable``."""

    def at_taps(self, settings: Settings, base_mva: float) -> "Wiring":
        susceptance, shift_rad = self.susceptance.copy(), self.shift_rad.copy()
        for line, tap in settings.items():
            if tap:
                susceptance[line] = base_mva / ((tap.reactance_pu or TIE_REACTANCE_PU) * tap.tap)
                shift_rad[line] = np.radians(tap.shift_deg)
        return replace(self, susceptance=susceptance, shift_rad=shift_rad)

    def islands(self, closed: np.ndarray) -> tuple[int, np.ndarray]:
        """The number of islands that the closed branches leave, and each bus's island."""
        ends, buses = (self.from_bus[closed], self.to_bus[closed]), len(self.references_first)
        links = sparse.csr_matrix((np.ones(len(ends[0])), ends), shape=(buses, buses))
        return connected_components(links, directed=False)


class Outages(NamedTuple):
    enforced: dict[int, list[int]]
    """The closed lines that each enforced outage takes."""
    splitting: list[int]
    """The outages that split the network only because of the switching."""


@dataclass(eq=False)
class Topology:
    wiring: Wiring
    closed: np.ndarray
    place: str
    baseline: "Topology | None" = None
    """The unswitched topology of the same hours. ``None`` where this topology is unswitched."""
    moments: list[tuple[int, int]] = field(default_factory=list)
    """Each stage and period that has this topology."""

    def __post_init__(self) -> None:
        wiring, buses, lines = self.wiring, len(self.wiring.references_first), len(self.closed)
        self.islands, self.island = wiring.islands(self.closed)
        firsts = np.unique(self.island[wiring.references_first], return_index=True)[1]
        self.reference = wiring.references_first[firsts]
        self.free = np.ones(buses)
        self.free[self.reference] = 0

        # A reference bus has no entries here and a 1 on the diagonal below, which pins its angle to 0.
        bus, line = np.r_[wiring.from_bus, wiring.to_bus], np.tile(np.arange(lines), 2)
        signs = np.repeat([1.0, -1.0], lines) * self.free[bus]
        self.incidence = sparse.csr_matrix((signs, (line, bus)), shape=(lines, buses))
        self.angle_to_flow = sparse.csr_matrix(
            (signs * wiring.susceptance[line], (line, bus)), shape=(lines, buses)
        )
        matrix = self.incidence[self.closed].T @ self.angle_to_flow[self.closed] + sparse.diags(1 - self.free)
        try:
            self.solve = splu(
                matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.01, options={"SymmetricMode": True}
            ).solve
        except RuntimeError as error:
            raise SingularGridError(f"{self.place}: reactances cancel, so flows are undefined") from error

    def flow_mw(self, injection_mw: np.ndarray) -> np.ndarray:
        """Susceptance times the angle across each line, which for a closed line is its flow."""
        shift_mw = self.wiring.susceptance * self.wiring.shift_rad
        angle_rad = self.solve(injection_mw * self.free + (shift_mw * self.closed) @ self.incidence)
        return self.angle_to_flow @ angle_rad - shift_mw

    def weigh_shift_factors(self, weights: np.ndarray) -> np.ndarray:
        """For each bus, the sum over lines of weight times shift factor."""
        return self.solve(weights @ self.angle_to_flow)

    @cached_property
    def labels(self) -> dict[int, int]:
        """The cycle labels of the closed lines."""
        return label_lines(len(self.island), self.wiring.from_bus, self.wiring.to_bus, self.closed)

    @cached_property
    def meshed(self) -> "Topology":
        """The topology with its bridges contracted. A transfer across any other line crosses no bridge."""
        wiring, is_bridge = self.wiring, np.zeros_like(self.closed)
        is_bridge[[line for line, label in self.labels.items() if not label]] = True
        buses, merged = wiring.islands(is_bridge)
        wiring = replace(
            wiring,
            from_bus=merged[wiring.from_bus],
            to_bus=merged[wiring.to_bus],
            references_first=np.arange(buses),
        )
        return Topology(wiring, self.closed, self.place)

    @cached_property
    def outages(self) -> Outages:
        if not self.wiring.outages:
            return Outages({}, [])
        labels, enforced, splitting = self.labels, {}, []
        for outage, members in enumerate(self.wiring.outages):
            if (
                (before := self.baseline)
                and outage not in before.outages.enforced
                and before.closed[members].any()
            ):
                continue  # It splits the unswitched network, so it is not studied.
            lines = [line for line in members if line in labels]
            if hold_a_cut(labels[line] for line in lines):
                splitting.append(outage)
            elif lines or self.wiring.lost_units[outage]:
                enforced[outage] = lines
        return Outages(enforced, splitting if self.baseline else [])

    def angles_across(self, injection_mw: np.ndarray) -> np.ndarray:
        """The angle across every line for each row of injections, with no phase shifts: rows by lines."""
        injection_mw = injection_mw * self.free
        at_once = max(LEAST_AT_ONCE, SOLVED_CELLS // len(self.free))
        across = np.empty((len(injection_mw), len(self.closed)))
        for start in range(0, len(across), at_once):
            angles = self.solve(injection_mw[start : start + at_once].T).T
            near, far = (angles.take(buses, 1) for buses in (self.wiring.from_bus, self.wiring.to_bus))
            np.subtract(near, far, out=across[start : start + at_once])
        return across


Grid: TypeAlias = list[Topology]


def build_grid(record: Record) -> Grid:
    case, bars = record.case, record.bars
    second_bars = len(case.buses) + np.arange(len(bars.buses))
    from_bar, to_bar = (record.bars_of(case.lines, end) for end in ("from_bus", "to_bus"))
    whole = Wiring(
        np.r_[from_bar[0, 0], bars.buses],
        np.r_[to_bar[0, 0], second_bars],
        np.r_[record.susceptance, np.full(len(second_bars), DEGREES_A_RADIAN)],
        np.zeros(len(case.lines) + len(second_bars)),
        np.r_[np.argsort([not bus.reference for bus in case.buses], kind="stable"), second_bars],
        [sorted({case.line_index[name] for name in outage.lines}) for outage in case.outages],
        [],
    )
    units_on_hand = record.series(case.units, "in_service") > 0
    to_lose = sorted({case.unit_index[name] for outage in case.outages for name in outage.units})
    topologies: dict[Hashable, Topology] = {}
    baselines: dict[int, Topology] = {}
    for moment in np.ndindex(record.closed.shape[:2]):
        stage, period = moment
        closed, in_service = record.closed[moment], record.in_service[period].tobytes()
        splits = frozenset[Hashable](bars.by_period[period].items() if stage else ())
        on_hand = units_on_hand[period, to_lose].tobytes()
        shift_rad = record.shift_rad_at((stage, period))
        settings = record.settings[period] if stage else {}
        changes = splits.union(settings.items())
        if (key := (closed.tobytes(), in_service, changes, on_hand, shift_rad.tobytes())) not in topologies:
            lost_units = [
                [unit for name in outage.units if units_on_hand[period, unit := case.unit_index[name]]]
                + dc_ends(case, outage)
                for outage in case.outages
            ]
            wiring = replace(
                whole,
                lost_units=lost_units,
                shift_rad=np.r_[shift_rad, np.zeros(len(second_bars))],
                from_bus=np.r_[from_bar[moment], bars.buses],
                to_bus=np.r_[to_bar[moment], second_bars],
            ).at_taps(settings, case.base_mva)
            where = place((STAGE, hour_axis(case)), moment)
            baseline = baselines[period] if changes or closed.tobytes() != in_service else None
            topologies[key] = Topology(wiring, np.r_[closed, ~bars.is_split[moment]], where, baseline)
        topologies[key].moments.append((stage, period))
        baselines.setdefault(period, topologies[key])
    return list(topologies.values())


def island_shares(record: Record, island: np.ndarray, *weights: np.ndarray) -> np.ndarray:
    """Each bar's share of its island, by the first of ``weights`` that is positive there, or else even."""
    chosen, is_bus = np.zeros(len(island)), np.arange(len(island)) < len(record.case.buses)
    for each in (*weights, is_bus):
        chosen += np.maximum(each, 0) * (np.bincount(island, chosen)[island] == 0)
    return chosen / np.bincount(island, chosen)[island]


def moments(grid: Grid) -> Iterator[tuple[tuple[int, int], Topology]]:
    """Each stage and period, with its topology."""
    return ((moment, topology) for topology in grid for moment in topology.moments)
