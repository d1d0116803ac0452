"""Trial topologies in the DC model: one warm-started SCED, whose network rows are written again for each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ruc.model.lp.hour_block import SolvedHour
from ruc.model.lp.near_margin import far_from_margin
from ruc.model.lp.secure_lp import HourNetwork, SecureLP, Solution
from ruc.model.resources import ResourceModel, Role
from ruc.model.violation_caps import HourViolations
from ruc.network.limits import Limit
from ruc.network.ratings import Ratings
from ruc.network.switched import SwitchedGrid
from ruc.network.topology import Topology
from ruc.runtime.errors import NoSolutionError
from ruc.solver.highs import TRIAL
from ruc.solver.outcome import Outcome, Status
from ruc.solver.program import Incumbent, Program
from ruc.switching import tuning
from ruc.switching.evaluator import Evaluator, HourProblem
from ruc.switching.search import Search
from ruc.switching.trial_bound import TrialBound


@dataclass(frozen=True, eq=False)
class DcTrial:
    """A trial that also has the LP's limits, their shadow prices, and its columns' values."""

    objective: float
    hour: SolvedHour
    values: np.ndarray
    duals: np.ndarray | None = None
    """By row of the hour's resources. ``None`` for an hour that was solved with others."""

    @property
    def topology(self) -> Topology:
        return self.hour.topology

    @property
    def flows_mw(self) -> np.ndarray:
        return self.hour.flows_mw

    @property
    def prices(self) -> np.ndarray:
        return self.hour.prices


@dataclass(frozen=True, eq=False, kw_only=True)
class DcProblem(HourProblem[DcTrial]):
    resources: ResourceModel
    """The hour, with every other hour's dispatch fixed."""
    ratings: Ratings
    caps: HourViolations | None
    offer_price: np.ndarray
    """The offer prices of the running units, summed by bus."""
    present: DcTrial
    """The hour as the day's dispatch has it."""
    lost: Sequence[int] = ()

    @cached_property
    def can_inject(self) -> np.ndarray:
        """By line: whether anything can inject at the line's to bus. An off unit's bay has no injection."""
        resources = self.resources
        reached = resources.injection[:, resources.role == Role.DECISION].getnnz(axis=1) > 0
        return (reached | (np.abs(resources.fixed_mw[0]) > 1e-9))[self.grid.to_bus]

    def evaluator(self, near: DcTrial | None = None) -> "DcEvaluator":
        return DcEvaluator(self, near or self.present)

    def lp_near(self, trial: DcTrial, limits: Sequence[Limit]) -> SecureLP:
        """An LP in which the offers far from a trial's margin wait at their values there."""
        network = HourNetwork(SwitchedGrid(self.grid, trial.topology), self.ratings).with_rows_of(trial.hour)
        # Each trial that wins cuts the cost curves into many more pieces.
        networks, is_curved = [network._replace(limits=limits)], bool(self.resources.is_curved.any())
        waiting = far_from_margin(self.resources, trial.values, [trial.hour])
        return SecureLP(self.resources, networks, waiting, trial.values, by_output=is_curved, **TRIAL)


class DcEvaluator(Evaluator[DcTrial]):
    problem: DcProblem

    def __init__(self, problem: DcProblem, near: DcTrial) -> None:
        super().__init__(problem)
        self.work_s = 0.0
        """The work so far, in seconds as the run-time model estimates them."""
        self._last_bound_in: dict[Limit, int] = {}
        """The limits that bound in some trial, each with the last solve in which it bound."""
        self._bound = TrialBound(problem.resources, problem.ratings)
        self._bounded_from: DcTrial | None = None
        self._rebuild(near, near.hour.limits)

    def _rebuild(self, near: DcTrial, limits: Sequence[Limit]) -> None:
        self._near, self.lp = near, self.problem.lp_near(near, limits)
        if solved := self.lp.solve().solution:
            self._bound_from(_trial(solved))
        self.lp.simplex.remember_basis()
        self._built_size = self._size()

    def _bound_from(self, trial: DcTrial) -> None:
        if trial is not self._bounded_from and trial.duals is not None:
            solved = Solution(trial.objective, trial.values, trial.duals, (trial.hour,))
            self._bound.start_from(solved, self.problem.grid.with_settings(trial.topology.settings))
            self._bounded_from = trial

    def _size(self) -> int:
        (block,) = self.lp.blocks
        return (10 + len(block.limits) + len(block.tangents)) * len(block.injectors.columns)

    def evaluate(self, topology: Topology, cutoff: float = np.inf) -> DcTrial | None:
        self.work_s += tuning.LOOKUP_S
        return super().evaluate(topology, cutoff)

    def solve(self, switched: SwitchedGrid, cutoff: float) -> Outcome[DcTrial]:
        if cutoff < np.inf and (bound := self._bound.under(switched)) >= cutoff:
            self._count_work(switched, rounds=1, checks=0)
            return Outcome(Status.CUTOFF, bound=bound)
        outcome = self._solve_once(switched, cutoff)
        if outcome.status is Status.FAILED:
            # The rows and the basis that earlier trials left may be to blame, and they are gone now.
            outcome = self._solve_once(switched, cutoff)
        if outcome.solution:
            self._last_bound_in.update(dict.fromkeys(outcome.solution.hours[0].binding, self.solves))
        return outcome.map(_trial)

    def _solve_once(self, switched: SwitchedGrid, cutoff: float) -> Outcome[Solution]:
        rounds, checks = self.lp.rounds, self.lp.checks
        try:
            # Every pool needs the unswitched hour, though its neighbours' ramps may make it exceed the caps.
            self.lp.switch_to(switched, self.problem.caps if switched.topology else None)
            outcome = self.lp.solve(cutoff)
        except NoSolutionError as refusal:
            # HiGHS takes no row with the huge PTDFs of a topology that is all but singular.
            outcome = Outcome(Status.FAILED, reason=str(refusal))
        if outcome.status is Status.FAILED:
            self._rebuild(self._near, self._near.hour.limits)
        else:
            self._count_work(switched, self.lp.rounds - rounds, self.lp.checks - checks)
        return outcome

    def tolerance(self, objective: float) -> float:
        return self.lp.chords.tolerance(objective)

    def _count_work(self, switched: SwitchedGrid, rounds: int, checks: int) -> None:
        grid, entries = self.problem.grid, self._size() + self.lp.core.matrix.nnz
        moved = sum(len(split.moved) for split in switched.splits)
        self.work_s += tuning.low_rank_update_s(moved, len(self.lp.blocks[0].injectors.buses))
        self.work_s += (rounds + 2 * checks) * len(switched.armed) * tuning.power_flow_s(grid.line_count) / 2
        self.work_s += rounds * tuning.lp_solve_s(entries, grid.bus_count)
        self.work_s += checks * tuning.contingency_screening_s(grid.line_count, len(grid.outages))

    @property
    def trial_s(self) -> float:
        """The mean work of a trial so far, or the estimate for one LP solve before the first trial."""
        return (
            self.work_s / self.solves
            if self.solves
            else tuning.lp_solve_s(self._size(), self.problem.grid.bus_count)
        )

    def count_screening(self) -> None:
        if substations := len(self.problem.rules.substations):
            self.work_s += tuning.split_screening_s(substations, self.problem.grid.line_count)

    def count_power_flow(self) -> None:
        self.work_s += tuning.power_flow_s(self.problem.grid.line_count)

    def count_mip(self, program: Program, incumbent: Incumbent | None) -> None:
        self.solves += 1
        self.work_s += tuning.mip_solve_s(
            incumbent.simplex_iterations if incumbent else 0, program.matrix.nnz
        )

    def binding_lately(self) -> list[Limit]:
        since = self.solves - tuning.RECENT_SOLVES
        return [limit for limit, last in self._last_bound_in.items() if last > since]

    def warm_start(self, trial: DcTrial) -> None:
        if self._size() > tuning.MOST_GROWTH * self._built_size + tuning.CHEAP_ENTRIES:
            self._rebuild(trial, tuple(dict.fromkeys(trial.hour.binding + self.binding_lately())))
            return
        if self.lp.blocks[0].switched.topology != trial.topology:
            self.lp.switch_to(SwitchedGrid(self.problem.grid, trial.topology))
            self.lp.simplex.solve()
        self.lp.simplex.remember_basis()
        self._bound_from(trial)

    @cached_property
    def uncongested_bound(self) -> float:
        """A lower bound on every topology: the objective with no line limits, and with free losses."""
        problem, role = self.problem, self.problem.resources.role
        resources = replace(problem.resources, role=np.where(role == Role.LOSS, Role.DECISION, role))
        network = HourNetwork(SwitchedGrid(problem.grid), problem.ratings.unlimited())
        outcome = SecureLP(resources, [network]).solve()
        outcome.require()
        return outcome.bound


def _trial(solution: Solution) -> DcTrial:
    return DcTrial(solution.objective, solution.hours[0], solution.values, solution.duals)


def dc_evaluator(search: Search[DcTrial]) -> DcEvaluator:
    assert isinstance(search.evaluator, DcEvaluator)
    return search.evaluator
