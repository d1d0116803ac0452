"""Two commitments whose difference in cost is wanted, such as a day with an outage and without it.

Such a difference is smaller than the gap, so two separate solves give noise. Here each commitment starts from
the other's schedule in turn, and is improved by fix-and-optimize, until neither gains.
"""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ruc.case import Case
from ruc.case.series import by_period, whole_periods
from ruc.commitment import tuning
from ruc.commitment.relaxation import Relaxation, relax
from ruc.commitment.scuc import ScucSearch, commit, commit_again
from ruc.dispatch.sced import Dispatch
from ruc.model.formulation import Formulation
from ruc.runtime.clock import NEVER, Deadline
from ruc.runtime.executor import Executor
from ruc.runtime.step_options import CommitmentOptions
from ruc.runtime.words import CENT
from ruc.solver.outcome import Outcome, Status

log = logging.getLogger(__name__)


class Paired(NamedTuple):
    scuc: Outcome[Dispatch]
    relaxed_cost: float
    """The cost of the LP relaxation, without its penalties. It is NaN if the time limit came first."""


def commit_in_pair(
    formulations: Sequence[Formulation], options: CommitmentOptions, deadline: Deadline, executor: Executor
) -> list[Paired]:
    """The commitments of two cases with the same units. The gap is proven last, from the best schedules."""
    # A tighter gap would only send the first search to another of many schedules that cost alike.
    first = replace(options, gap=max(options.gap, tuning.PAIRED_FIRST_GAP))
    sides = [
        _Side(each, first, deadline.share(tuning.PAIRED_TIME_SHARE), deadline, executor)
        for each in formulations
    ]
    _exchange(sides)
    proofs = [
        commit(
            side.formulation,
            side.best.networks(),
            options,
            deadline,
            NEVER,
            side.best,
            executor,
            polishes=False,
        )
        for side in sides
    ]
    if any([side.adopt(proof.require()) for side, proof in zip(sides, proofs, strict=True)]):  # noqa: C419
        _exchange(sides)
    return [side.paired(proof) for side, proof in zip(sides, proofs, strict=True)]


def _exchange(sides: Sequence["_Side"]) -> None:
    """Let each side start from the other's schedule, until a round in which neither gains."""
    for _ in range(tuning.PAIRED_ROUNDS):
        before = sum(side.best.objective for side in sides)
        for side, other in zip(sides, reversed(sides), strict=True):
            side.start_from(other.best)
        log.info(
            "commitment: the outage costs $%s so far",
            f"{sides[1].best.objective - sides[0].best.objective:,.0f}",
        )
        if before - sum(side.best.objective for side in sides) < CENT:
            return


class _Side:
    def __init__(
        self,
        formulation: Formulation,
        options: CommitmentOptions,
        deadline: Deadline,
        last_moment: Deadline,
        executor: Executor,
    ) -> None:
        self.formulation, self.deadline = formulation, deadline
        networks, nothing = formulation.networks(), np.array([], dtype=int)
        self.search = ScucSearch(formulation, networks, options, executor, deadline, last_moment, None, False)
        self.search.run(proves=False).require()
        self.relaxation = relax(
            formulation, nothing, nothing, self.best.networks(), last_moment, rough=False
        ).solution
        self._searched = np.inf
        """The objective at which the neighbourhoods last found nothing better."""

    @property
    def best(self) -> Dispatch:
        assert self.search.incumbent is not None
        return self.search.incumbent

    def adopt(self, day: Dispatch) -> bool:
        if is_better := day.objective < self.best.objective - CENT:
            self.search.incumbent = day
        return is_better

    def start_from(self, other: Dispatch) -> None:
        """Try the other schedule, then any mix of the two, and then the neighbourhoods of the best."""
        if (relaxation := self.relaxation) is None:
            return
        program, columns = self.formulation.resources.program, self.formulation.on_columns
        barred = _whole_units((other.on < program.lower[columns]) | (other.on > program.upper[columns]))
        own_on = self.best.on
        self.search.fix_and_optimize(relaxation, barred, other.on)
        if is_too_large_for_local_search(self.formulation):
            # Only two mixes: one schedule in the hours of the outage, and the other in the rest.
            differs = _periods_that_differ(self.formulation.case, other.frozen.formulation.case)[:, None]
            for on in (np.where(differs, own_on, other.on), np.where(differs, other.on, own_on)):
                self.search.fix_and_optimize(relaxation, barred, on)
            return
        self.search.fix_and_optimize(relaxation, _whole_units(other.on != self.best.on))
        if self.best.objective < self._searched - CENT and not self.deadline.passed:
            self._searched = self.best.objective
            nothing_held, search = np.zeros_like(other.on), self.search
            self.adopt(commit_again(self.best, nothing_held, search.options, self.deadline, search.executor))
            for free in self._neighbourhoods(relaxation):
                self.search.fix_and_optimize(relaxation, free)

    def _neighbourhoods(self, relaxation: Relaxation) -> Iterator[np.ndarray]:
        """The units that the LP relaxation would run otherwise, and then all units in each window of time."""
        case, relaxed_on = self.formulation.case, relaxation.values[self.formulation.on_columns]
        yield _whole_units(np.abs(relaxed_on - self.best.on) > tuning.PAIRED_LEAST_DISAGREEMENT)
        step = max(1, whole_periods(tuning.PAIRED_WINDOW_H / 2, case.period_h))
        for first in range(0, max(case.periods - step, 1), step):
            free = np.zeros_like(self.best.on)
            free[first : first + 2 * step] = True
            yield free

    def paired(self, proof: Outcome[Dispatch]) -> Paired:
        relaxed_cost = np.nan
        if relaxed := self.relaxation:
            penalty = self.formulation.penalty_by_hour(relaxed.values, relaxed.solution).sum()
            relaxed_cost = float(relaxed.solution.objective - penalty)
        status = Status.TIME_LIMIT if self.deadline.passed else proof.status
        bound = min(max(proof.bound, self.search.bound), self.best.objective)
        return Paired(Outcome(status, self.best, bound), relaxed_cost)


def is_too_large_for_local_search(formulation: Formulation) -> bool:
    program, columns = formulation.resources.program, formulation.on_columns
    choices = (program.lower[columns] < program.upper[columns]).sum()
    return bool(choices > tuning.PAIRED_MOST_CHOICES or len(formulation.resources.rows) > tuning.LARGE_ROWS)


def _periods_that_differ(case: Case, other: Case) -> np.ndarray:
    def in_service(own: Case) -> np.ndarray:
        flags = [line.in_service for line in own.lines] + [unit.in_service for unit in own.units]
        return by_period(flags, own.periods)

    return (in_service(case) != in_service(other)).any(axis=1)


def _whole_units(free: np.ndarray) -> np.ndarray:
    """Every hour of each unit that is free in any hour, so that its minimum times can be met."""
    return np.broadcast_to(free.any(axis=0), free.shape)
