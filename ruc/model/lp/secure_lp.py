"""Lazy security constraints: solve, screen every contingency by LODFs, add the worst as PTDF rows, repeat.

This is the constraint filtering of Xavier et al. (2019). Columns that are seldom used join in the same way,
by column generation: unserved load, surplus, offers far from the margin, and finer pieces of a cost curve.
Caps on violations are lazy too: they become bounds only once a solution exceeds one.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ruc.model.lp.chords import NO_BREAKPOINTS, Chords, Errors
from ruc.model.lp.hour_block import HourBlock, PriceParts, SolvedHour
from ruc.model.lp.network_rows import Injectors, Tangent
from ruc.model.lp.output_columns import OutputColumns
from ruc.model.resources import ResourceModel, Role, residual_slope
from ruc.model.violation_caps import CAP_TOLERANCE_MW, HourViolations, capped_upper
from ruc.network.grid import Grid
from ruc.network.limits import Limit
from ruc.network.ratings import Ratings
from ruc.network.switched import SwitchedGrid
from ruc.network.topology import Topology
from ruc.runtime.clock import NEVER, Deadline
from ruc.solver.highs import Simplex
from ruc.solver.mip import solve_mip
from ruc.solver.outcome import Outcome, Status
from ruc.solver.per_unit import PerUnitSimplex
from ruc.solver.program import Incumbent, MipLimits, Program, Vertex

MOST_NEW_COLUMNS = 60
MOST_COLUMNS_FOR_FEASIBILITY = 500
MOST_ROUNDS = 2_000
LEAST_REDUCED_COST = 1e-7
"""The least reduced cost that brings a column in."""


class HourNetwork(NamedTuple):
    """An hour's network, with the rows that earlier solves found to matter."""

    switched: SwitchedGrid
    ratings: Ratings
    limits: Sequence[Limit] = ()
    tangents: Sequence[Tangent] = ()
    breakpoints: np.ndarray = NO_BREAKPOINTS
    caps: HourViolations | None = None
    """Without caps, any limit may be broken at its penalty."""

    def with_rows_of(self, solved: SolvedHour) -> "HourNetwork":
        """The network with the limits, tangents and breakpoints of a solution."""
        return self._replace(limits=solved.limits, tangents=solved.tangents, breakpoints=solved.breakpoints)

    def with_limits(self, limits: Iterable[Limit]) -> "HourNetwork":
        return self._replace(limits=list(dict.fromkeys([*self.limits, *limits])))

    def unlimited(self) -> "HourNetwork":
        return self._replace(ratings=self.ratings.unlimited(), limits=())


def hour_networks(
    grids: Iterable[Grid], topologies: Iterable[Topology], ratings: Iterable[Ratings]
) -> list[HourNetwork]:
    """Each hour's network. Hours with the same grid and topology share their factors."""
    switched = cache(SwitchedGrid)
    return [
        HourNetwork(switched(grid, topology), hour_ratings)
        for grid, topology, hour_ratings in zip(grids, topologies, ratings, strict=True)
    ]


def with_rows_of(networks: Iterable[HourNetwork], hours: Iterable[SolvedHour]) -> list[HourNetwork]:
    """Each network with the rows of its hour's solution."""
    return [network.with_rows_of(hour) for network, hour in zip(networks, hours, strict=True)]


@dataclass(frozen=True, eq=False)
class Solution:
    objective: float
    """Cost plus penalty."""
    values: np.ndarray
    duals: np.ndarray
    """``values`` are by column of the resources, and ``duals`` by row."""
    hours: tuple[SolvedHour, ...]


class SecureLP:
    """The LP of some resources on their network, with every limit holding or paid for. Binaries are relaxed.

    The LP is the restricted master of column generation. A column can wait outside the LP, ``held`` at a
    value, until the LMPs and its rows' duals give it a favourable reduced cost. Unserved load and surplus
    always begin by waiting.
    """

    def __init__(
        self,
        resources: ResourceModel,
        networks: Sequence[HourNetwork],
        waiting: np.ndarray | None = None,
        held: np.ndarray | None = None,
        *,
        by_output: bool = False,
        per_unit: bool = False,
        **settings: Any,
    ) -> None:
        """``by_output`` writes the network's rows on ``OutputColumns``. ``per_unit`` suits a relaxation."""
        self.resources = resources
        self.rounds = self.checks = 0
        """The number of LP solves, and the number of screenings for overloads."""
        self.waiting = resources.role == Role.IMBALANCE if waiting is None else waiting.copy()
        self.held = np.zeros(len(self.waiting)) if held is None else held * self.waiting
        inside = np.flatnonzero(~self.waiting)
        self.place = np.full(len(self.waiting), -1)
        """The place in the LP of each of the resources' columns."""
        self.place[inside] = np.arange(len(inside))
        self._caps = [network.caps for network in networks if network.caps]
        self._upper = resources.program.upper
        self._is_capped = False
        self._artificials = inside[resources.role[inside] == Role.ARTIFICIAL]
        self._waits_in_rows = bool((self.waiting & resources.is_in_rows).any())
        self._injections = [resources.injection[:, own].T for own in resources.columns_by_hour.values()]

        fixed_mw = resources.injection_by_hour(self.held)
        self._outputs = OutputColumns.of(resources, ~self.waiting) if by_output else None
        injectors = [self._injectors(hour, len(inside)) for hour in resources.hours]
        self.core = self._balanced(inside, networks, injectors, fixed_mw)
        """The program without the limits and tangents."""
        self.simplex = (PerUnitSimplex if per_unit else Simplex)(self.core, **settings)
        self.blocks: list[HourBlock] = []
        row = len(resources.rows) + (len(self._outputs.first) if self._outputs else 0)
        for network, own, at_buses, hour_mw, control_mw in zip(
            networks,
            resources.columns_by_hour.values(),
            injectors,
            fixed_mw,
            resources.control_by_hour(self.held),
            strict=True,
        ):
            balance_rows = row + np.arange(len(network.switched.grid.references))
            losses = self.place[own[resources.role[own] == Role.LOSS]]
            block = HourBlock(
                self.simplex,
                *network[:2],
                resources.period_h,
                at_buses,
                hour_mw,
                control_mw,
                balance_rows,
                losses,
            )
            block.add_limits(network.limits)
            block.add_tangents(network.tangents)
            self.blocks.append(block)
            row += len(balance_rows)
        self.chords = Chords(resources, self.simplex, self.held, self._add_copies)
        self.chords.adopt(inside, self.place[inside])
        self._waiting_cost = resources.program.cost + residual_slope(resources.residual, self.held)
        self.chords.cut_at(np.hstack([network.breakpoints for network in networks]))

    def _injectors(self, hour: int, first_output: int) -> Injectors:
        own = self.resources.columns_by_hour[hour]
        columns = own[~self.waiting[own] & self.resources.moves_flows[own]]
        if self._outputs:
            columns = columns[~self._outputs.covers(columns)]
        direct = Injectors.of(self.resources, columns, self.place[columns])
        return direct.joined(self._outputs.injectors(hour, first_output)) if self._outputs else direct

    def _balanced(
        self,
        inside: np.ndarray,
        networks: Sequence[HourNetwork],
        injectors: list[Injectors],
        fixed_mw: np.ndarray,
    ) -> Program:
        """The columns that are in the LP, with a row for the balance of each island in each hour."""
        whole = self.resources.program
        program = whole.part(inside, self.held)
        if self._outputs:
            program = self._outputs.added_to(program, inside)
        rows, needs_mw = [], []
        for network, at_buses, hour_mw in zip(networks, injectors, fixed_mw, strict=True):
            islands = network.switched.grid.islands
            sums = (islands @ at_buses.injection).tocsr()
            places = (sums.data, at_buses.columns[sums.indices], sums.indptr)
            rows.append(sparse.csr_matrix(places, shape=(sums.shape[0], program.column_count)))
            needs_mw.append(-(islands @ hour_mw))
        return program.with_rows(sparse.vstack(rows), np.concatenate(needs_mw), np.concatenate(needs_mw))

    def switch_to(self, switched: SwitchedGrid, caps: HourViolations | None = None) -> None:
        """Change the topology of a one-hour LP, and its caps."""
        (block,) = self.blocks
        if self._is_capped:
            self._bound_above(self.resources.program.upper)
        self._caps, self._is_capped = [caps] if caps else [], False
        self.simplex.drop_rows_from(self.core.matrix.shape[0])
        block.rewrite(switched)
        self.simplex.recall_basis()

    def solve(
        self, cutoff: float = np.inf, deadline: Deadline = NEVER, *, rough: bool = False
    ) -> Outcome[Solution]:
        """Solve, and add columns, limits, tangents and chords until the solution needs no more.

        The bound holds for the true cost curves and losses, and ends the solve once it reaches ``cutoff``.
        A ``rough`` solution may understate losses and overstate curved costs by a little, and may use the
        artificial columns.
        """
        bound, refining = -np.inf, False
        # The dual simplex stops a little past the cutoff, since the bound is less by the chords' errors.
        stop_at = cutoff + self.chords.tolerance(cutoff, rough=True)
        for _ in range(MOST_ROUNDS):
            solved = self.simplex.solve(deadline, np.inf if self._is_local else stop_at - self.chords.offset)
            self.rounds += 1
            if solved.status is Status.INFEASIBLE and self._add_columns_in_rows():
                continue
            if solved.status is Status.INFEASIBLE and (untried := self._columns_untried()):
                if untried > MOST_COLUMNS_FOR_FEASIBILITY:
                    return Outcome(Status.STOPPED, bound=bound)
                self.complete(self.resources.hours)
                continue
            is_stopped = solved.status is Status.CUTOFF
            if (vertex := self.simplex.vertex() if is_stopped else solved.solution) is None:
                return Outcome(solved.status, None, max(bound, solved.bound), solved.reason)
            price_parts = [block.price_parts(vertex) for block in self.blocks]
            net_cost = self._net_cost(vertex)
            gains = [self._gains(at, parts, net_cost) for at, parts in enumerate(price_parts)]
            objective = vertex.objective + self.chords.offset
            errors = self.chords.errors(vertex.values)
            if not self._is_local:
                # The Lagrangian bound of column generation: the objective, less all that columns could gain.
                bound = max(bound, objective - sum(gain.sum() for _, gain in gains) - errors.gains.sum())
                if bound >= cutoff:
                    return Outcome(Status.CUTOFF, bound=bound)
            if self._add_best_columns(gains):
                continue
            if is_stopped:
                stop_at = np.inf
                continue
            # Cutting chords moves little, so once it has begun the contingency screening waits for its end.
            if refining and (refining := self.chords.refine(errors, objective, rough)):
                continue
            if not (
                self.add_overloads(vertex.values)
                or (not rough and self._retire_artificials(vertex))
                or any([block.refine_losses(vertex, rough) for block in self.blocks])  # noqa: C419
                or (refining := self.chords.refine(errors, objective, rough))
                or self.enforce_caps(vertex.values)
            ):
                solution = self._solution(vertex, price_parts, errors, rough)
                status = Status.LOCALLY_OPTIMAL if self._is_local else Status.OPTIMAL
                return Outcome(status, solution, min(bound, solution.objective))
        reason = f"the dispatch did not converge in {MOST_ROUNDS} rounds; try it without --losses"
        return Outcome(Status.FAILED, None, bound, reason)

    def enforce_caps(self, lp_values: np.ndarray) -> bool:
        """Make every cap a bound if a solution exceeds any; say whether it did."""
        if self._is_capped or not self._caps:
            return False
        upper = capped_upper(self.resources, self._caps)
        hours = list(zip(self.blocks, self._caps, strict=True))
        has_cap = upper < self.resources.program.upper
        exceeds = (self.values_of(lp_values) > upper + CAP_TOLERANCE_MW)[has_cap].any()
        self._is_capped = exceeds or any(block.exceeds(caps, lp_values) for block, caps in hours)
        if self._is_capped:
            self._bound_above(upper)
            for block, caps in hours:
                block.cap_overloads(caps)
        return self._is_capped

    def _bound_above(self, upper: np.ndarray) -> None:
        columns = np.flatnonzero((upper != self._upper) & ~self.waiting)
        changes = np.array([self.resources.program.lower[columns], upper[columns]]) - self.held[columns]
        self.simplex.bound_columns(self.place[columns], *changes)
        self._upper = upper

    @property
    def limit_count(self) -> int:
        return sum(len(block.limits) for block in self.blocks)

    @property
    def _is_local(self) -> bool:
        return any(block.is_pinned for block in self.blocks)

    def _solution(
        self, vertex: Vertex, price_parts: list[PriceParts], errors: Errors, rough: bool
    ) -> Solution:
        values = self.values_of(vertex.values)
        correction = self.chords.offset if rough else self.chords.to_true_cost(vertex.values, values)
        hours = tuple(
            block.solved(vertex, parts, self.chords.breakpoints(errors, hour))
            for hour, block, parts in zip(self.resources.hours, self.blocks, price_parts, strict=True)
        )
        return Solution(
            vertex.objective + correction, values, vertex.duals[: len(self.resources.rows)], hours
        )

    def _add_columns_in_rows(self) -> bool:
        """Bring in the waiting columns that are in the resources' rows; say whether there were any."""
        chosen = self.waiting & self.resources.is_in_rows
        for at, own in enumerate(self.resources.columns_by_hour.values()):
            self._add_columns(at, own[chosen[own]])
        return bool(chosen.any())

    def _columns_untried(self) -> int:
        """How many waiting columns might restore feasibility. Only caps and switching make hard limits."""
        has_hard_limits = self._is_capped or any(block.switched.topology for block in self.blocks)
        return int(np.sum(self.waiting & (self._upper > self.resources.program.lower))) * has_hard_limits

    def whole_columns(self) -> np.ndarray:
        """The formulation's column for each of the LP's columns, or -1."""
        columns = np.full(self.simplex.column_count, -1)
        columns[self.place[~self.waiting]] = self.resources.columns[~self.waiting]
        return columns

    def values_of(self, lp_values: np.ndarray) -> np.ndarray:
        """The values of the resources' columns, from the values of the LP's columns."""
        changes = lp_values[self.place] * ~self.waiting
        curved, totals = self.chords.totals(lp_values)
        changes[curved] = totals
        return self.held + changes

    def _net_cost(self, vertex: Vertex) -> np.ndarray:
        """Each waiting column's marginal cost, less the duals of its own rows."""
        if not self._waits_in_rows:
            return self._waiting_cost
        return self._waiting_cost - vertex.duals[: len(self.resources.rows)] @ self.resources.program.matrix

    def _gains(self, at: int, parts: PriceParts, net_cost: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Pricing: an hour's waiting columns that should move, by reduced cost, and each column's gain."""
        resources = self.resources
        own, program = resources.columns_by_hour[resources.hours[at]], resources.program
        earned = self._injections[at] @ parts.prices
        if parts.control_prices.any():
            earned += parts.control_prices @ resources.control[:, own]
        reduced = net_cost[own] - resources.period_h * earned
        attractive = np.flatnonzero(self.waiting[own] & (np.abs(reduced) > LEAST_REDUCED_COST))
        columns, reduced = own[attractive], reduced[attractive]
        gains = reduced * (
            self.held[columns] - np.where(reduced < 0, self._upper[columns], program.lower[columns])
        )
        moving = np.flatnonzero(gains > LEAST_REDUCED_COST)
        moving = moving[np.argsort(-np.abs(reduced[moving]), kind="stable")]
        return columns[moving], gains[moving]

    def _add_best_columns(self, gains: list[tuple[np.ndarray, np.ndarray]]) -> bool:
        for at, (columns, _) in enumerate(gains):
            self._add_columns(
                at, columns[: max(MOST_NEW_COLUMNS, len(self.blocks[at].injectors.columns) // 2)]
            )
        return any(len(columns) for columns, _ in gains)

    def _add_columns(self, at: int, columns: np.ndarray) -> None:
        if not len(columns):
            return
        # A column comes in as the change from its held value, so that no row's bound has to move.
        program, held = self.resources.program, self.held[columns]
        self.place[columns] = self.blocks[at].add_injectors(
            self.resources,
            columns,
            program.cost[columns],
            program.lower[columns] - held,
            self._upper[columns] - held,
            self.resources.matrix_by_column[:, columns] if self._waits_in_rows else None,
        )
        self.waiting[columns] = False
        self.chords.adopt(columns, self.place[columns])

    def _add_copies(self, columns: np.ndarray) -> np.ndarray:
        """Copies of some columns, for the pieces of a cost curve. They have no cost and no range yet."""
        resources, places = self.resources, np.empty(len(columns), dtype=int)
        summed = np.zeros(len(columns), dtype=bool)
        if self._outputs and (summed := self._outputs.covers(columns)).any():
            entries = [
                matrix[:, columns[summed]] for matrix in (resources.matrix_by_column, self._outputs.sums)
            ]
            nothing = np.zeros(summed.sum())
            places[summed] = self.simplex.add_columns(
                nothing, nothing, nothing, sparse.vstack(entries, "csc")
            )
        for hour in np.unique(resources.hour[columns[~summed]]).tolist():
            own = (resources.hour[columns] == hour) & ~summed
            nothing, block = np.zeros(own.sum()), self.blocks[resources.hours.index(hour)]
            entries = resources.matrix_by_column[:, columns[own]]
            places[own] = block.add_injectors(resources, columns[own], nothing, nothing, nothing, entries)
        return places

    def add_overloads(self, lp_values: np.ndarray) -> bool:
        """Screen every contingency, and add rows for the worst overloads; say whether there were any."""
        self.checks += 1
        return any([block.add_overloads(lp_values) for block in self.blocks])  # noqa: C419

    def _retire_artificials(self, vertex: Vertex) -> bool:
        in_use = self._artificials[vertex.values[self.place[self._artificials]] > 1e-7]
        self.complete(set(self.resources.hour[in_use].tolist()))
        return len(in_use) > 0

    def complete(self, hours: Iterable[int]) -> None:
        """Bring in every waiting column of some hours, which then need no artificial ones."""
        for hour in sorted(hours):
            own = self.resources.columns_by_hour[hour]
            self._add_columns(self.resources.hours.index(hour), own[self.waiting[own]])
            retired = self.place[self._artificials[self.resources.hour[self._artificials] == hour]]
            self.simplex.bound_columns(retired, np.zeros(len(retired)), np.zeros(len(retired)))

    def program(self) -> Program:
        """The LP as it stands, with the resources' integer columns marked."""
        program = self.simplex.program()
        program.integer[: self.core.column_count] = self.core.integer
        return replace(program, offset=program.offset + self.chords.offset)

    def solve_mip(
        self, program: Program, limits: MipLimits, start: np.ndarray | None, solver: str, **settings: Any
    ) -> Outcome[Incumbent]:
        """Solve a MIP that was built on ``program()``, with a bound that holds for the true cost curves."""
        relaxed, fold = self.chords.on_tangents(program)
        outcome = solve_mip(relaxed, limits, start, solver, **settings)
        return outcome.map(lambda incumbent: incumbent._replace(values=fold(incumbent.values)))
