"""A market on its network. Rows and columns that seldom matter join only when a solution calls for them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ruc.clock import NEVER, Deadline
from ruc.errors import NoSolutionError
from ruc.model.hour_block import HourBlock, SolvedHour
from ruc.model.market import Market, Role
from ruc.model.network_rows import Injectors, Tangent
from ruc.model.program import Program
from ruc.model.solver import Simplex, Vertex
from ruc.network.hours import Ratings
from ruc.network.overloads import Loading, find_overloads
from ruc.network.topology import Limit, Topology

MOST_NEW_COLUMNS = 60
MOST_COLUMNS_ON_SPEC = 500
MOST_ROUNDS = 2_000
WORTHWHILE = 1e-7
"""The least reduced cost that brings a column in."""


class HourNetwork(NamedTuple):
    """An hour's network, with the rows that earlier solves found to matter."""

    topology: Topology
    ratings: Ratings
    limits: Sequence[Limit] = ()
    tangents: Sequence[Tangent] = ()

    def knowing(self, solved: SolvedHour) -> "HourNetwork":
        """With the rows of a solution."""
        return self._replace(limits=solved.limits, tangents=solved.tangents)

    def unlimited(self) -> "HourNetwork":
        return self._replace(ratings=self.ratings.unlimited(), limits=())


@dataclass(frozen=True, eq=False)
class Solution:
    objective: float
    """Cost plus penalty."""
    values: np.ndarray
    duals: np.ndarray
    """Of the market's columns and rows."""
    hours: tuple[SolvedHour, ...]


class SecureLP:
    """The relaxation of a market, with every limit of the network holding or paid for.

    A column that is in none of the market's rows can wait outside the LP, ``held`` at a value, until its
    bus's price says that it should move. Imbalance columns always do.
    """

    def __init__(
        self,
        market: Market,
        networks: Sequence[HourNetwork],
        waiting: np.ndarray | None = None,
        held: np.ndarray | None = None,
        **settings: Any,
    ) -> None:
        self.market = market
        self.rounds = self.checks = 0
        """How many LPs were solved, and how many of them checked for overloads."""
        self.waiting = market.role == Role.IMBALANCE if waiting is None else waiting.copy()
        self.held = np.zeros(len(self.waiting)) if held is None else held * self.waiting
        inside = np.flatnonzero(~self.waiting)
        self.place = np.full(len(self.waiting), -1)
        """Each market column's place in the LP."""
        self.place[inside] = np.arange(len(inside))
        self._backstops = inside[market.role[inside] == Role.BACKSTOP]
        self._injections = [market.injection[:, own].T for own in market.columns_by_hour.values()]

        fixed_mw = market.injection_by_hour(self.held)
        injectors = [self._injectors(own) for own in market.columns_by_hour.values()]
        self.core = self._balanced(inside, networks, injectors, fixed_mw)
        """The program without the limits and tangents."""
        self.simplex = Simplex(self.core, **settings)
        self.blocks: list[HourBlock] = []
        row = len(market.rows)
        for network, own, at_buses, hour_mw in zip(
            networks, market.columns_by_hour.values(), injectors, fixed_mw, strict=True
        ):
            balance_rows = row + np.arange(len(network.topology.grid.references))
            losses = self.place[own[market.role[own] == Role.LOSS]]
            block = HourBlock(
                self.simplex, *network[:2], market.period_h, at_buses, hour_mw, balance_rows, losses
            )
            block.add_limits(network.limits)
            block.add_tangents(network.tangents)
            self.blocks.append(block)
            row += len(balance_rows)

    def _injectors(self, own: np.ndarray) -> Injectors:
        injection = self.market.injection
        columns = own[~self.waiting[own] & (injection.indptr[own + 1] > injection.indptr[own])]
        return Injectors(self.place[columns], injection[:, columns])

    def _balanced(
        self,
        inside: np.ndarray,
        networks: Sequence[HourNetwork],
        injectors: list[Injectors],
        fixed_mw: np.ndarray,
    ) -> Program:
        """The columns that are in the LP, with a row for the balance of each island in each hour."""
        whole = self.market.program
        program = replace(whole.part(inside), offset=whole.offset + whole.cost @ self.held)
        rows, needs_mw = [], []
        for network, at_buses, hour_mw in zip(networks, injectors, fixed_mw, strict=True):
            islands = network.topology.grid.islands
            sums = (islands @ at_buses.injection).tocsr()
            places = (sums.data, at_buses.columns[sums.indices], sums.indptr)
            rows.append(sparse.csr_matrix(places, shape=(sums.shape[0], len(inside))))
            needs_mw.append(-(islands @ hour_mw))
        return program.with_rows(sparse.vstack(rows), np.concatenate(needs_mw), np.concatenate(needs_mw))

    def switch_to(self, topology: Topology) -> None:
        """Change the topology of a one-hour LP."""
        (block,) = self.blocks
        self.simplex.drop_rows_from(self.core.matrix.shape[0])
        block.rewrite(topology)
        self.simplex.recall_basis()

    def solve(
        self, cutoff: float = np.inf, deadline: Deadline = NEVER, *, rough: bool = False, checked: bool = True
    ) -> Solution | None:
        """The optimum; ``None`` if there is none, or as soon as it is known not to beat ``cutoff``.

        A ``rough`` solution may understate losses by a little, and may lean on the backstops. One that is not
        ``checked`` obeys only the rows found so far.
        """
        for _ in range(MOST_ROUNDS):
            vertex = self.simplex.solve(deadline)
            self.rounds += 1
            if vertex is None:
                if not self._may_lack_columns():
                    return None
                self.complete(self.market.hours)
                continue
            price_parts = [block.price_parts(vertex) for block in self.blocks]
            gains = [self._gains(at, sum(parts)) for at, parts in enumerate(price_parts)]
            if vertex.objective - sum(gain.sum() for _, gain in gains) >= cutoff:
                return None
            if not (
                self._add_best_columns(gains)
                or (checked and self.add_overloads(vertex.values))
                or (not rough and self._retire_backstops(vertex))
                or any([block.refine_losses(vertex, rough) for block in self.blocks])  # noqa: C419
            ):
                hours = (
                    block.solved(vertex, parts) for block, parts in zip(self.blocks, price_parts, strict=True)
                )
                duals = vertex.duals[: len(self.market.rows)]
                return Solution(vertex.objective, self.values_of(vertex.values), duals, tuple(hours))
        raise NoSolutionError(f"the dispatch did not settle in {MOST_ROUNDS} rounds; try it without --losses")

    def _may_lack_columns(self) -> bool:
        """Whether waiting columns might keep the angles across open lines, and are few enough to try."""
        has_open_lines = any(block.topology.open_lines for block in self.blocks)
        return has_open_lines and 0 < self.waiting.sum() <= MOST_COLUMNS_ON_SPEC

    def values_of(self, lp_values: np.ndarray) -> np.ndarray:
        """The market's columns, from the LP's."""
        return self.held + lp_values[self.place] * ~self.waiting

    def _gains(self, at: int, prices: Any) -> tuple[np.ndarray, np.ndarray]:
        """An hour's waiting columns that should move, keenest first, and the most that each could save."""
        market = self.market
        own, program = market.columns_by_hour[market.hours[at]], market.program
        reduced = program.cost[own] - market.period_h * (self._injections[at] @ prices)
        keen = np.flatnonzero(self.waiting[own] & (np.abs(reduced) > WORTHWHILE))
        columns, reduced = own[keen], reduced[keen]
        gains = reduced * (
            self.held[columns] - np.where(reduced < 0, program.upper[columns], program.lower[columns])
        )
        moving = np.flatnonzero(gains > WORTHWHILE)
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
        program, held = self.market.program, self.held[columns]
        self.place[columns] = self.blocks[at].add_injectors(
            self.market.injection[:, columns],
            program.cost[columns],
            program.lower[columns] - held,
            program.upper[columns] - held,
        )
        self.waiting[columns] = False

    def add_overloads(self, lp_values: np.ndarray) -> bool:
        """Add rows for the worst limits that a solution breaks; say whether there were any."""
        self.checks += 1
        alike: dict[int, list[HourBlock]] = defaultdict(list)
        for block in self.blocks:
            alike[id(block.topology)].append(block)
        added = False
        for blocks in alike.values():
            hours = [Loading(block.injection_mw(lp_values), block.ratings, block.limits) for block in blocks]
            for block, limits in zip(blocks, find_overloads(blocks[0].topology, hours), strict=True):
                block.add_limits(limits)
                added |= bool(limits)
        return added

    def _retire_backstops(self, vertex: Vertex) -> bool:
        in_use = self._backstops[vertex.values[self.place[self._backstops]] > 1e-7]
        self.complete(set(self.market.hour[in_use].tolist()))
        return len(in_use) > 0

    def complete(self, hours: Iterable[int]) -> None:
        """Bring in every waiting column of some hours, which then need no backstop."""
        for hour in sorted(hours):
            own = self.market.columns_by_hour[hour]
            self._add_columns(self.market.hours.index(hour), own[self.waiting[own]])
            retired = self.place[self._backstops[self.market.hour[self._backstops] == hour]]
            self.simplex.bound_columns(retired, np.zeros(len(retired)), np.zeros(len(retired)))

    def program(self) -> Program:
        """The LP as it stands, with the market's integer columns marked."""
        program = self.simplex.program()
        program.integer[: self.core.column_count] = self.core.integer
        return program
