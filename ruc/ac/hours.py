"""One hour of a case as the AC model takes it: the commitment frozen, and no tie to other hours."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ruc.ac.circuit import Circuit, circuit_of
from ruc.case import Case, Polynomial
from ruc.case.node_breaker import NodeBreakerCase, bus_branch, with_second_bars
from ruc.case.series import at
from ruc.case.trajectories import off_output_mw
from ruc.model.balance import fixed_injections
from ruc.model.constraints.terms import UnitTerms, unit_terms
from ruc.network.grid import Grid, grids_by_hour
from ruc.network.ratings import Ratings, ratings_by_hour
from ruc.network.switched import SwitchedGrid
from ruc.network.topology import Topology
from ruc.runtime.errors import InputError

MOST_MARGIN_PU = 0.3


class Source(NamedTuple):
    """Real power that the OPF chooses: a running unit, a bid or a DC line."""

    shares: tuple[tuple[int, float], ...]
    """``(bus, MW injected there for each MW of it)``."""
    min_mw: float
    max_mw: float
    coefficients: tuple[float, ...] = ()
    """Of its cost in $/h, lowest power first."""
    chords: tuple[tuple[float, float], ...] = ()
    """``($/h at no output, $/MWh)``. A piecewise cost is the highest of these."""
    mvar_per_mw: float = 0.0

    def cost(self, output_mw: float) -> float:
        piecewise = max((base + price * output_mw for base, price in self.chords), default=0.0)
        return Polynomial(self.coefficients)(output_mw) + piecewise


@dataclass(frozen=True, eq=False)
class AcHour:
    circuit: Circuit
    grid: Grid
    ratings: Ratings
    period_h: float
    limit_mva: np.ndarray
    units: tuple[int, ...]
    """Those that run. They are the first sources."""
    sources: tuple[Source, ...]
    fixed_mw: np.ndarray
    """Injected at each bus whatever the dispatch, shunts aside. Load is negative."""
    load_mvar: np.ndarray
    unit_mvar: np.ndarray
    """The least and the most that each bus's running units give together, a row each."""
    origin: "Origin | None" = None
    """Where its buses can be split."""

    @property
    def injection(self) -> sparse.csc_matrix:
        """Buses by sources."""
        entries = [(bus, s, share) for s, source in enumerate(self.sources) for bus, share in source.shares]
        buses, sources, shares = np.array(entries).reshape(-1, 3).T
        shape = (self.grid.bus_count, len(self.sources))
        return sparse.csc_matrix((shares, (buses.astype(int), sources.astype(int))), shape=shape)

    @property
    def reactive_injection(self) -> sparse.csc_matrix:
        """Buses by sources: MVAr for each MW of those with a constant power factor."""
        ratios = np.array([source.mvar_per_mw for source in self.sources])
        matrix = sparse.csc_matrix(self.injection.multiply(ratios))
        matrix.eliminate_zeros()
        return matrix

    @property
    def energised(self) -> np.ndarray:
        """Whether each bus is in an island with something to serve or to dispatch."""
        active = (self.injection.getnnz(axis=1) > 0) | (self.fixed_mw != 0) | (self.load_mvar != 0)
        return np.isin(self.grid.island, self.grid.island[active])


class Origin(NamedTuple):
    """What an hour was made from, so that it can be made again with second bars."""

    case: NodeBreakerCase
    hour: int
    on: np.ndarray
    storage_mw: np.ndarray
    max_open_angle_deg: float

    def typed_in(self, topology: Topology) -> Case:
        splits = [(split.bus(self.case), split.elements(self.case)) for split in topology.splits]
        return with_second_bars(self.case.bus_branch, splits)


def under(hour: AcHour, topology: Topology) -> tuple[AcHour, SwitchedGrid]:
    """The hour and its grid under a topology. A split is a further bus, whose coupler is an open line."""
    if not topology.splits:
        return hour, SwitchedGrid(hour.grid, topology)
    assert hour.origin is not None
    _, t, on, storage_mw, max_angle_deg = hour.origin
    (typed,) = ac_hours(hour.origin.typed_in(topology), [t], on, storage_mw, max_angle_deg)
    couplers = range(hour.grid.line_count, typed.grid.line_count)
    return typed, SwitchedGrid(typed.grid, Topology.opening([*topology.open_lines, *couplers]))


def ac_hours(
    case: Case, hours: Sequence[int], on: np.ndarray, storage_mw: np.ndarray, max_open_angle_deg: float
) -> list[AcHour]:
    """Some hours, counted from 0. ``on`` is periods by units, and ``storage_mw`` periods by stores."""
    given, case = case, bus_branch(case)
    circuit, grids = circuit_of(case), grids_by_hour(case)
    ratings = ratings_by_hour(case, grids, max_open_angle_deg)
    # One segment, since only a piecewise cost is taken from the offers.
    terms = [unit_terms(case, index, 1, commit=None) for index in range(len(case.units))]
    fixed_mw = fixed_injections(case) + case.base_mva * circuit.shunt.real
    for store, output_mw in zip(case.storage, storage_mw.T, strict=True):
        fixed_mw[:, case.bus_index[store.bus]] += output_mw
    for unit, output_mw in zip(case.units, off_output_mw(case, on).T, strict=True):
        fixed_mw[:, case.bus_index[unit.bus]] += output_mw

    def ac_hour(t: int) -> AcHour:
        running = [g for g in terms if on[t, g.index]]
        unit_mvar = np.zeros((2, len(case.buses)))
        for g in running:
            if g.unit.mvar_per_mw is None:
                unit_mvar[:, g.bus] += g.unit.min_mvar, g.unit.max_mvar
        return AcHour(
            circuit=replace(circuit, shift_rad=grids[t].shift_rad),
            grid=grids[t],
            ratings=ratings[t],
            period_h=case.period_h,
            limit_mva=np.array([at(line.limit_mw, t) for line in case.lines], dtype=float),
            units=tuple(g.index for g in running),
            sources=(*(_unit(g, t, on[:, g.index]) for g in running), *_transfers(case, t)),
            fixed_mw=fixed_mw[t].round(9),
            load_mvar=np.array([at(bus.load_mvar, t) for bus in case.buses], dtype=float),
            unit_mvar=unit_mvar,
            origin=Origin(given, t, on, storage_mw, max_open_angle_deg)
            if isinstance(given, NodeBreakerCase)
            else None,
        )

    return [ac_hour(t) for t in hours]


def _unit(g: UnitTerms, t: int, on: np.ndarray) -> Source:
    max_mw = g.max_mw[t]
    if t > 0 and not on[t - 1]:
        max_mw = min(max_mw, g.startup_mw[t])
    if t + 1 < len(on) and not on[t + 1]:
        max_mw = min(max_mw, g.shutdown_mw[t])
    source = Source(
        ((g.bus, 1.0),), g.min_mw[t], max(max_mw, g.min_mw[t]), mvar_per_mw=g.unit.mvar_per_mw or 0.0
    )

    curve = g.unit.cost[t] if isinstance(g.unit.cost, tuple) else g.unit.cost
    if isinstance(curve, Polynomial):
        return source._replace(coefficients=curve.coefficients)
    cost, chords = g.offers[t].minimum_cost, []
    for low_mw, high_mw, price in g.offers[t].segments:
        chords.append((cost - price * low_mw, price))
        cost += price * (high_mw - low_mw)
    if len(chords) > 1:
        return source._replace(chords=tuple(chords))
    return source._replace(coefficients=chords[0] if chords else (cost,))


def _transfers(case: Case, t: int) -> Iterator[Source]:
    bus = case.bus_index
    for bid in case.bids:
        yield Source(((bus[bid.bus], -1.0),), 0.0, at(bid.max_mw, t), (0.0, -at(bid.price, t)))
    for line in case.dc_lines:
        shares = ((bus[line.from_bus], -1.0), (bus[line.to_bus], 1 - line.loss_fraction))
        yield Source(shares, at(line.min_mw, t), at(line.max_mw, t), (0.0, line.price))


def with_voltage_margin(case: Case, margin_pu: float) -> Case:
    """With every bus's voltage limits wider by so much, above and below."""
    if not isinstance(margin_pu, Real) or not 0 <= float(margin_pu) <= MOST_MARGIN_PU:
        raise InputError(f"--voltage-margin must be from 0 to {MOST_MARGIN_PU} p.u., not {margin_pu}")
    if isinstance(case, NodeBreakerCase):
        return replace(case, bus_branch=with_voltage_margin(case.bus_branch, margin_pu))
    buses = [
        replace(
            bus,
            min_voltage_pu=max(0.0, bus.min_voltage_pu - margin_pu),
            max_voltage_pu=bus.max_voltage_pu + margin_pu,
        )
        for bus in case.buses
    ]
    return replace(case, buses=tuple(buses))
