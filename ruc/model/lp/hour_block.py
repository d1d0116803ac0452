"""The part of an LP that belongs to one hour's network."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ruc.model.lp.network_rows import Injectors, Tangent, tangents_at
from ruc.model.resources import ResourceModel
from ruc.model.violation_caps import CAP_TOLERANCE_MW, HourViolations
from ruc.network.contingencies import find_overloads
from ruc.network.limits import FlowSums, Limit
from ruc.network.ratings import Ratings
from ruc.network.switched import SwitchedGrid
from ruc.network.topology import Topology
from ruc.solver.highs import Simplex
from ruc.solver.program import Vertex

LOSS_TOLERANCE_MW = 1e-4
ROUGH_LOSS_SHARE = 0.01
NO_PRICE = 1e-9


@dataclass(frozen=True, eq=False, kw_only=True)
class PriceParts:
    """The components of each bus's LMP, in $/MWh."""

    energy: np.ndarray
    congestion: np.ndarray
    loss: np.ndarray
    control_prices: np.ndarray
    """By control: its price beyond its bus's LMP. A unit has one where a limit binds after its own loss."""

    @property
    def prices(self) -> np.ndarray:
        return self.energy + self.congestion + self.loss


@dataclass(frozen=True, eq=False)
class SolvedHour(PriceParts):
    """One hour's flows and LMPs. Shadow prices and violations are by limit."""

    topology: Topology
    injection_mw: np.ndarray
    control_mw: np.ndarray
    flows_mw: np.ndarray
    limits: tuple[Limit, ...]
    shadow_prices: np.ndarray
    violations_mw: np.ndarray
    overload_penalty: float
    tangents: tuple[Tangent, ...]
    breakpoints: np.ndarray
    """The breakpoints of the cost curves' chords, on either side of the dispatch."""

    @property
    def binding(self) -> list[Limit]:
        return [self.limits[row] for row in np.flatnonzero(self.shadow_prices)]

    @property
    def overloads_mw(self) -> dict[Limit, float]:
        return {self.limits[row]: self.violations_mw[row] for row in np.flatnonzero(self.violations_mw > 0)}


class HourBlock:
    """One hour's balance rows, limit rows with their slacks, and loss tangents."""

    def __init__(
        self,
        simplex: Simplex,
        switched: SwitchedGrid,
        ratings: Ratings,
        period_h: float,
        injectors: Injectors,
        fixed_mw: np.ndarray,
        fixed_control_mw: np.ndarray,
        balance_rows: np.ndarray,
        loss_columns: np.ndarray,
    ) -> None:
        self.simplex, self.switched, self.ratings, self.period_h = simplex, switched, ratings, period_h
        self.injectors, self.fixed_mw, self.fixed_control_mw = injectors, fixed_mw, fixed_control_mw
        self.fixed_flows_mw = switched.grid.flows(fixed_mw)
        self.balance_rows, self.loss_columns = balance_rows, loss_columns
        self.limits: dict[Limit, None] = {}
        self.tangents: list[Tangent] = []
        self.limit_rows = self.slacks = self.tangent_rows = np.array([], dtype=int)
        self._tangent_bounds: dict[int, float] = {}
        self._combined = FlowSums(self.slacks, np.zeros((0, 0)))
        self._pinned: dict[int, int | None] = {}
        self._caps: HourViolations | None = None

    def add_limits(self, limits: Iterable[Limit]) -> None:
        """Add a row for each limit that has none yet."""
        limits = [limit for limit in limits if limit not in self.limits]
        if not limits:
            return
        slacks = self.simplex.add_columns(
            self.overload_costs(limits), np.zeros(len(limits)), self._most_overload_mw(limits)
        )
        self.limit_rows = np.r_[self.limit_rows, self._write_limits(limits, slacks)]
        self.slacks = np.r_[self.slacks, slacks]
        self.limits.update(dict.fromkeys(limits))

    def add_tangents(self, tangents: Sequence[Tangent]) -> None:
        if not tangents:
            return
        factors, constants = self.loss_rows(tangents, self.injectors)
        rows = self.simplex.add_rows(factors, self.injectors.columns, -constants)
        self.tangent_rows = np.r_[self.tangent_rows, rows]
        self.tangents.extend(tangents)
        self._tangent_bounds.update(zip(rows.tolist(), -constants, strict=True))

    def rewrite(self, switched: SwitchedGrid) -> None:
        """Write the limits and tangents again for another topology, after their rows were dropped."""
        if switched.grid is not self.switched.grid:
            self.fixed_flows_mw = switched.grid.flows(self.fixed_mw)
        self.switched, limits, tangents = switched, list(self.limits), self.tangents
        self.cap_overloads(None)
        if limits:
            self.limit_rows = self._write_limits(limits, self.slacks)
        self.tangents, self.tangent_rows = [], self.tangent_rows[:0]
        for island in self._pinned:
            self._pin(island, None)
        self.add_tangents(tangents)

    def exceeds(self, caps: HourViolations, lp_values: np.ndarray) -> bool:
        overloads_mw = lp_values[self.slacks]
        return overloads_mw.any() and (overloads_mw > caps.of_limits(self.limits) + CAP_TOLERANCE_MW).any()

    def cap_overloads(self, caps: HourViolations | None) -> None:
        """Cap the overload of each limit, present or future. ``None`` makes all the limits soft again."""
        self._caps, limits = caps, list(self.limits)
        self.simplex.bound_columns(self.slacks, np.zeros(len(limits)), self._most_overload_mw(limits))

    def add_injectors(
        self,
        resources: ResourceModel,
        own: np.ndarray,
        cost: np.ndarray,
        lower: np.ndarray,
        upper: np.ndarray,
        in_own_rows: sparse.csc_matrix | None = None,
    ) -> np.ndarray:
        """Add some of the resources' columns, with their entries in the resources' rows if they have any."""
        new = Injectors.of(resources, own, self.simplex.column_count + np.arange(len(cost)))
        entries = [(self.switched.grid.islands @ new.injection).toarray()]
        if self.limits:
            entries.append(new.factors(self.switched.grid, self._flows()))
        if self.tangents:
            entries.append(self.loss_rows(self.tangents, new)[0])
        packed = sparse.csc_matrix(np.vstack(entries))
        rows = np.r_[self.balance_rows, self.limit_rows, self.tangent_rows][packed.indices]
        shape = (self.simplex.row_count, len(cost))
        self.injectors = self.injectors.joined(new)
        matrix = sparse.csc_matrix((packed.data, rows, packed.indptr), shape=shape)
        if in_own_rows is not None and in_own_rows.nnz:
            matrix += sparse.csc_matrix(
                (in_own_rows.data, in_own_rows.indices, in_own_rows.indptr), shape=shape
            )
        return self.simplex.add_columns(cost, lower, upper, matrix)

    def injection_mw(self, lp_values: np.ndarray) -> np.ndarray:
        return self.fixed_mw + self.injectors.injection @ lp_values[self.injectors.columns]

    def control_mw(self, lp_values: np.ndarray) -> np.ndarray:
        return self.fixed_control_mw + self.injectors.control @ lp_values[self.injectors.columns]

    def flows_mw(self, lp_values: np.ndarray) -> np.ndarray:
        return self.switched.flows(self.injection_mw(lp_values), self.control_mw(lp_values))

    def add_overloads(self, lp_values: np.ndarray) -> bool:
        """Screen every contingency, and add rows for the worst overloads; say whether there were any."""
        injection_mw, control_mw = self.injection_mw(lp_values), self.control_mw(lp_values)
        limits = find_overloads(self.switched, self.ratings, injection_mw, control_mw, self.limits)
        self.add_limits(limits)
        return bool(limits)

    def price_parts(self, vertex: Vertex) -> PriceParts:
        """The LMP components of Cheung and Wu (16), from the duals of the balance, limits and tangents."""
        switched, flows = self.switched, self._flows()
        shadow_prices = self._shadow_prices(vertex, self.limit_rows)
        loss_by_bus, loss_by_control = self._loss_prices(vertex)
        return PriceParts(
            energy=vertex.duals[self.balance_rows][switched.grid.island] / self.period_h,
            congestion=flows.price_effects(switched.grid, shadow_prices),
            loss=loss_by_bus,
            control_prices=flows.control_price_effects(switched.grid, shadow_prices) + loss_by_control,
        )

    def _loss_prices(self, vertex: Vertex) -> tuple[np.ndarray, np.ndarray | float]:
        grid = self.switched.grid
        if not self.tangents:
            return np.zeros(grid.bus_count), 0.0
        slopes = np.array([tangent.slopes for tangent in self.tangents])
        weights = self.switched.grid_weights(self._shadow_prices(vertex, self.tangent_rows) @ slopes)
        return -grid.sensitivity(weights), -grid.by_shifters(weights)

    def refine_losses(self, vertex: Vertex, rough: bool) -> bool:
        """Add a tangent for each island whose losses differ from those of its flows; say whether any did."""
        if not len(self.loss_columns):
            return False
        changed = False
        for tangent in tangents_at(self.switched.grid, self.flows_mw(vertex.values)):
            error_mw = vertex.values[self.loss_columns[tangent.island]] - tangent.loss_mw
            tolerance_mw = LOSS_TOLERANCE_MW + tangent.loss_mw * (ROUGH_LOSS_SHARE if rough else 1e-6)
            wasteful = error_mw > tolerance_mw and not rough
            if wasteful or error_mw < -tolerance_mw:
                pinned = self._pinned.get(tangent.island)
                still_free = pinned is not None and vertex.duals[pinned] > -NO_PRICE
                self.add_tangents([tangent])
                if wasteful or pinned is not None:
                    self._pin(tangent.island, int(self.tangent_rows[-1]) if wasteful or still_free else None)
                changed = True
        return changed

    @property
    def is_pinned(self) -> bool:
        """Whether losses are held to one tangent. The LP is then no relaxation, and its optimum is local."""
        return any(row is not None for row in self._pinned.values())

    def _pin(self, island: int, pinned: int | None) -> None:
        """Hold an island's losses to one tangent, or with ``None`` bound them by all the tangents again.

        Where energy is free or its price negative, the LP would book energy as fictitious losses.
        """
        for row, tangent in zip(self.tangent_rows.tolist(), self.tangents, strict=True):
            if tangent.island == island:
                bound = self._tangent_bounds[row]
                lower, upper = (
                    (bound, bound) if row == pinned else (-np.inf, bound if pinned is None else np.inf)
                )
                self.simplex.bound_row(row, lower, upper)
        least_mw = 0.0 if pinned is None else -np.inf
        self.simplex.bound_columns(self.loss_columns[[island]], np.array([least_mw]), np.array([np.inf]))
        self._pinned[island] = pinned

    def solved(self, vertex: Vertex, price_parts: PriceParts, breakpoints: np.ndarray) -> SolvedHour:
        injection_mw, control_mw = self.injection_mw(vertex.values), self.control_mw(vertex.values)
        touching = np.flatnonzero(self._shadow_prices(vertex, self.tangent_rows))
        return SolvedHour(
            self.switched.topology,
            injection_mw,
            control_mw,
            self.switched.flows(injection_mw, control_mw),
            tuple(self.limits),
            self._shadow_prices(vertex, self.limit_rows),
            vertex.values[self.slacks],
            vertex.values[self.slacks] @ self.overload_costs(list(self.limits)),
            tuple(self.tangents[row] for row in touching),
            breakpoints,
            **vars(price_parts),
        )

    def _shadow_prices(self, vertex: Vertex, rows: np.ndarray) -> np.ndarray:
        if not len(rows):
            return np.zeros(0)
        prices = vertex.duals[rows] / -self.period_h
        return prices * (np.abs(prices) > NO_PRICE)

    def overload_costs(self, limits: Sequence[Limit]) -> np.ndarray:
        return self.period_h * self.ratings.overload_price[[limit.monitor for limit in limits]]

    def _most_overload_mw(self, limits: Sequence[Limit]) -> np.ndarray:
        most_mw = np.where(self.switched.hard_limits(limits), 0.0, np.inf)
        return most_mw if self._caps is None else np.minimum(most_mw, self._caps.of_limits(limits))

    def _flows(self) -> FlowSums:
        """The flows of all the limits. They are computed again only if limits were added since."""
        if len(self._combined.weights) != len(self.limits):
            self._combined = self.switched.combine(list(self.limits), self.ratings)
        return self._combined

    def _write_limits(self, limits: Sequence[Limit], slacks: np.ndarray) -> np.ndarray:
        flows = self._combined = self.switched.combine(limits, self.ratings)
        factors = self.injectors.factors(self.switched.grid, flows)
        upper = self.switched.limits_mw(limits, self.ratings) - self.fixed_part_mw(flows)
        return self.simplex.add_rows(factors, self.injectors.columns, upper, slacks)

    def fixed_part_mw(self, flows: FlowSums) -> np.ndarray:
        """The value of some sums of flows with every column at zero."""
        return flows.at(self.fixed_flows_mw, self.fixed_control_mw)

    def loss_rows(self, tangents: Sequence[Tangent], injectors: Injectors) -> tuple[np.ndarray, np.ndarray]:
        """The factors and the constant of each tangent less its island's losses."""
        weights = np.array([self.switched.grid_weights(tangent.slopes) for tangent in tangents])
        factors = self.switched.grid.sensitivity(weights) @ injectors.injection
        constants = weights @ self.fixed_flows_mw - [tangent.loss_mw for tangent in tangents]
        if len(self.switched.grid.shifters):
            by_control = self.switched.grid.by_shifters(weights)
            factors, constants = (
                factors + by_control @ injectors.control,
                constants + by_control @ self.fixed_control_mw,
            )
        own = self.loss_columns[[tangent.island for tangent in tangents]]
        return factors - (own[:, None] == injectors.columns), constants
