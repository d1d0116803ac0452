"""The loop that all searches share: an incumbent topology, and steps that try to beat it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeAlias

import numpy as np

from ruc.network.topology import Action, Topology
from ruc.runtime.clock import NEVER, Deadline
from ruc.runtime.executor import Executor, Serial
from ruc.runtime.step_options import SearchOptions
from ruc.switching import tuning
from ruc.switching.evaluator import AnyTrial, Evaluator, HourProblem

Pool: TypeAlias = dict[Topology, float]
"""Topologies of one hour, each with its objective there."""


class Screened(NamedTuple):
    action: Action
    reason: str
    congestion_rent: float
    production_cost: float


class Gap(NamedTuple):
    """The most that the candidates could still save, net of the charge for each action."""

    dollars: float
    share: float
    """The gap's share of the hour's cost of congestion."""


class Budget(NamedTuple):
    """The work that a search such as auto may spend. The published searches ignore it."""

    work_s: float = 0.0
    chains: int = 1
    warm_starts: Sequence[Topology] = ()


@dataclass(frozen=True, eq=False)
class SearchResult(Generic[AnyTrial]):
    best: AnyTrial
    pool: Pool
    """Each topology that was the incumbent at some time."""
    objectives: list[float]
    """The incumbent's objective after each iteration."""
    screenings: list[list[Screened]]
    solves: int
    failed: set[Topology]
    gap: Gap | None
    timed_out: bool


class Search(Generic[AnyTrial]):
    """A search of one hour, which starts at ``start`` and never ends worse.

    Savings are counted from ``baseline``. The baseline is the start, unless a wider search gives its own.
    """

    def __init__(
        self,
        evaluator: Evaluator[AnyTrial],
        start: AnyTrial,
        options: SearchOptions,
        deadline: Deadline = NEVER,
        *,
        executor: Executor | None = None,
        budget: Budget | None = None,
        baseline: AnyTrial | None = None,
    ) -> None:
        self.evaluator, self.problem, self.baseline = evaluator, evaluator.problem, baseline or start
        self.options, self.deadline = options, deadline
        self.executor, self.budget = executor or Serial(), budget or Budget()
        self.best = start
        """The incumbent."""
        self.gap: Gap | None = None
        self.screenings: list[list[Screened]] = []
        self._pool = {start.topology: start.objective}
        self._objectives: list[float] = []
        self._solves_apart, self._timed_out = 0, False
        self._failed_apart: set[Topology] = set()

    def out_of_time(self) -> bool:
        """Whether the deadline has passed. If so, the result will report that the time limit was reached."""
        self._timed_out |= self.deadline.passed
        return self._timed_out

    def score(self, trial: AnyTrial) -> float:
        return trial.objective + self.problem.rules.charge_for(trial.topology)

    def attempt(self, topology: Topology, to_beat: AnyTrial | None, slack: float = 0.0) -> AnyTrial | None:
        """The trial of a topology, if it is allowed and scores less than ``to_beat`` plus ``slack``."""
        if len(topology.preventive) > self.options.max_open or self.out_of_time():
            return None
        if to_beat is None:
            return self.evaluator.evaluate(topology)
        noise = 1e-6 + 1e-9 * abs(to_beat.objective) + self.evaluator.tolerance(to_beat.objective)
        cutoff = self.score(to_beat) + slack - self.problem.rules.charge_for(topology) - noise
        return self.evaluator.evaluate(topology, cutoff)

    def first_of(self, topologies: Iterable[Topology], to_beat: AnyTrial) -> AnyTrial | None:
        """First improvement: the first of some topologies that beats ``to_beat``."""
        return next(filter(None, (self.attempt(topology, to_beat) for topology in topologies)), None)

    def best_of(self, topologies: Iterable[Topology], to_beat: AnyTrial) -> AnyTrial | None:
        """Best improvement: the best topology, if it beats ``to_beat``. A long list goes to the workers."""
        listed = [topology for topology in topologies if len(topology.preventive) <= self.options.max_open]
        best = to_beat
        if len(listed) > tuning.BATCH:
            batches = [listed[first : first + tuning.BATCH] for first in range(0, len(listed), tuning.BATCH)]
            best = self.in_parallel(Search.best_of, batches, to_beat)
        else:
            for topology in listed:
                best = self.attempt(topology, best) or best
        return None if best is to_beat else best

    def in_parallel(
        self, work: Callable[..., AnyTrial | None], parts: Sequence[object], start: AnyTrial
    ) -> AnyTrial:
        """The best of ``start`` and of ``work(search, part, start)``, each in a search of its own."""
        tasks = [_Part(work, part, start, self.baseline, self.options, self.deadline) for part in parts]
        best = start
        for trial, solves, failed, timed_out in self.executor.map(_work_apart, self.problem, tasks):
            self._solves_apart += solves
            self._failed_apart |= failed
            self._timed_out |= timed_out
            if trial is not None and self.score(trial) < self.score(best):
                best = trial
        return best

    def accept(self, trial: AnyTrial | None) -> bool:
        """Take a trial as the incumbent, if it is better."""
        if trial is None or self.score(trial) >= self.score(self.best):
            return False
        self.best, self._pool[trial.topology] = trial, trial.objective
        self.evaluator.warm_start(trial)
        return True

    def iterate(self, steps: Iterator[AnyTrial | None]) -> None:
        """Run the steps. Each step yields the trial that it found from the incumbent, or ``None``."""
        most = self.options.iterations or np.inf
        while len(self._objectives) < most and not self.out_of_time():
            try:
                found = next(steps)
            except StopIteration:
                return
            self.accept(found)
            self._objectives.append(self.best.objective)

    def descend(self, improve: Callable[[AnyTrial], AnyTrial | None]) -> None:
        """Local search: iterate until ``improve`` finds nothing better."""
        self.iterate(iter(lambda: improve(self.best), None))

    def record(self, screening: list[Screened]) -> None:
        if screening:
            self.screenings.append(screening)

    def state_gap(self, gap: Gap) -> None:
        self.gap = gap

    def result(self) -> SearchResult[AnyTrial]:
        return SearchResult(
            best=self.best,
            pool=self._pool,
            objectives=self._objectives,
            screenings=self.screenings,
            solves=self._solves_apart + self.evaluator.solves,
            failed=self._failed_apart | self.evaluator.failed,
            gap=self.gap,
            timed_out=self._timed_out,
        )


class _Part(NamedTuple):
    work: Callable[..., Any]
    part: object
    start: Any
    baseline: Any
    options: SearchOptions
    deadline: Deadline


def _work_apart(problem: HourProblem[Any], task: _Part) -> tuple[Any, int, set[Topology], bool]:
    search = Search(
        problem.evaluator(task.start), task.start, task.options, task.deadline, baseline=task.baseline
    )
    trial = task.work(search, task.part, task.start)
    result = search.result()
    return trial, result.solves, result.failed, result.timed_out
