"""The search for a commitment within the gap.

The relaxation is tight, so a good schedule is most often its own proof. The steps go from cheap to dear, and
the search ends at the first that closes the gap: dives, small MIPs around the best schedule, the whole MIP.
"""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ruc.clock import NEVER, Deadline
from ruc.commitment.diagnosis import explain_infeasibility
from ruc.commitment.dive import WHOLE, dive
from ruc.dispatch import Dispatch, dispatch, freeze
from ruc.model.formulation import Formulation
from ruc.model.program import InfeasibleError, reduce
from ruc.model.secure_lp import HourNetwork, SecureLP, Solution
from ruc.model.solver import DEVEX, MipLimits, OutOfTimeError, solve_mip
from ruc.options import Options

log = logging.getLogger(__name__)

DIVES = 4
NEIGHBOURHOOD_NODES = 100
ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Commitment:
    dispatch: Dispatch
    bound: float
    """No commitment has a lower cost plus penalty."""
    timed_out: bool = False

    @property
    def gap(self) -> float:
        objective = self.dispatch.objective
        return max(0.0, objective - self.bound) / max(abs(objective), 1e-6)


def commit(
    formulation: Formulation,
    networks: Sequence[HourNetwork],
    options: Options,
    deadline: Deadline = NEVER,
    last_moment: Deadline = NEVER,
    start: Dispatch | None = None,
) -> Commitment:
    """The commitment and its dispatch. It improves until ``deadline``, and seeks a first until ``last_moment``."""
    try:
        search = _Search(formulation, networks, options, deadline, last_moment)
        return search.run(start)
    except InfeasibleError:
        raise explain_infeasibility(formulation) from None


class _Search:
    def __init__(
        self,
        formulation: Formulation,
        networks: Sequence[HourNetwork],
        options: Options,
        deadline: Deadline,
        last_moment: Deadline,
    ) -> None:
        self.formulation, self.networks, self.options = formulation, networks, options
        self._deadline, self._last_moment = deadline, last_moment
        self.market, self.settled = formulation.market.reduced()
        implied = np.concatenate([formulation.variables[name].places for name in ("start", "stop")])
        self.choices = np.flatnonzero(self.market.program.integer & ~np.isin(self.market.columns, implied))
        self.best: Dispatch | None = None
        self.bound = -np.inf

    @property
    def deadline(self) -> Deadline:
        return self._last_moment if self.best is None else self._deadline

    @property
    def target(self) -> float:
        """The objective that the bound proves good enough."""
        gap = self.options.gap + ROUNDING
        return self.bound / (1 + gap) if self.bound < 0 else self.bound / max(1 - gap, ROUNDING) + 1e-6

    @property
    def proven(self) -> bool:
        return self.best is not None and self.best.objective <= self.target

    def run(self, start: Dispatch | None) -> Commitment:
        if not len(self.choices):
            values = self.settled.copy()
            values[self.market.columns] = self.market.program.lower
            only = dispatch(freeze(self.formulation, values), self.networks, self._last_moment)
            if only is None:
                raise InfeasibleError
            return Commitment(only, only.objective)

        self.lp, self.best = SecureLP(self.market, self.networks, **DEVEX), start
        log.info("commitment: solving the relaxation")
        relaxed = self.lp.solve(deadline=self._last_moment, rough=True)
        if relaxed is None:
            raise InfeasibleError
        self.bound = relaxed.objective
        try:
            for _ in self._steps(relaxed):
                if self.best is not None:
                    gap = Commitment(self.best, self.bound).gap
                    log.info("commitment: $%s, within %.2f%%", f"{self.best.objective:,.0f}", 100 * gap)
                if self.proven or self.deadline.passed:
                    break
        except OutOfTimeError:
            pass
        if self.best is None:
            raise OutOfTimeError if self.deadline.passed else InfeasibleError
        return Commitment(
            self.best, min(self.bound, self.best.objective), not self.proven and self.deadline.passed
        )

    def _steps(self, relaxed: Solution) -> Iterator[None]:
        rng = np.random.default_rng(self.options.seed)
        self.lp.simplex.remember_basis()
        disputed = np.abs(relaxed.values - relaxed.values.round()) > WHOLE
        for number in range(DIVES):
            weights = rng.uniform(0.5, 1, len(self.choices)) if number else None
            self.lp.simplex.recall_basis()
            if found := dive(self.lp, relaxed, self.choices, self.deadline, weights):
                disputed |= np.abs(found.values - relaxed.values) > WHOLE
                self._consider(found.values)
            yield
        if self.best is not None:
            self._improve(self.choices[disputed[self.choices]])
            yield
        self.lp.complete(self.market.hours)
        tried: set[bytes] = set()
        while self._solve_whole(tried):
            yield

    def _consider(self, values: np.ndarray) -> None:
        """Dispatch a commitment with all limits checked, learn its rows, and keep it if it is the best."""
        whole = self.settled.copy()
        whole[self.market.columns] = values
        blocks = self.lp.blocks
        networks = [n._replace(limits=list(b.limits)) for n, b in zip(self.networks, blocks, strict=True)]
        found = dispatch(freeze(self.formulation, whole), networks)
        if found is None:
            return
        for block, hour in zip(blocks, found.solution.hours, strict=True):
            block.add_limits([limit for limit in hour.limits if limit not in block.limits])
            block.add_tangents(hour.tangents)
        if self.best is None or found.objective < self.best.objective:
            self.best = found

    def _best_in_lp(self, column_count: int) -> np.ndarray:
        """The best schedule's binaries, at their places among the LP's columns."""
        assert self.best is not None
        values, binaries = np.zeros(column_count), np.flatnonzero(self.market.program.integer)
        values[self.lp.place[binaries]] = self.best.values[self.market.columns[binaries]].round()
        return values

    def _improve(self, free: np.ndarray) -> None:
        """A small MIP over some choices, with the others as the best schedule has them."""
        program = self.lp.program()
        start, held = self._best_in_lp(program.column_count), self.lp.place[np.setdiff1d(self.choices, free)]
        small = reduce(program.fixing(held, start[held]))
        limits = MipLimits(
            self.options.gap / 10, target=self.target, nodes=NEIGHBOURHOOD_NODES, deadline=self.deadline
        )
        answer = solve_mip(
            small.program, limits, start[small.columns][small.program.integer], self.options.solver
        )
        if answer.values is not None:
            self._consider(self.lp.values_of(small.expand(answer.values)))

    def _solve_whole(self, tried: set[bytes]) -> bool:
        """The whole MIP on the rows so far; say whether there may be more to learn from another."""
        program = self.lp.program()
        start = None if self.best is None else self._best_in_lp(program.column_count)[program.integer]
        # A MIP that comes round again was misled by missing rows, so it gets room for those still missing.
        gap = self.options.gap * (0.9 if tried else 1.0)
        limits = MipLimits(gap, target=self.target, deadline=self.deadline)
        answer = solve_mip(program, limits, start, self.options.solver)
        if answer.values is None:
            return False
        self.bound = max(self.bound, answer.bound)
        values = self.lp.values_of(answer.values)
        limits_before = sum(len(block.limits) for block in self.lp.blocks)
        self.lp.add_overloads(answer.values)
        self._consider(values)
        schedule = values[self.choices].round().astype(bool).tobytes()
        is_new = schedule not in tried or sum(len(block.limits) for block in self.lp.blocks) > limits_before
        tried.add(schedule)
        return is_new
