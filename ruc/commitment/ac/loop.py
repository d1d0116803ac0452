"""``--ac-commit``: reliability unit commitment for AC, by Benders decomposition.

Each round solves the hours in AC, turns their violations into cuts, and lets the master problem add units.
The cuts are estimates. So at the end each added unit is taken out again, the hours are solved without it, and
the unit stays only where that shows a need.
"""

import logging
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ruc.commitment import tuning
from ruc.commitment.ac.hours import AcHours
from ruc.commitment.ac.master import choose_hours
from ruc.commitment.ac.subproblem import Need
from ruc.commitment.scuc import commit_again
from ruc.dispatch.sced import Dispatch, dispatch, freeze
from ruc.runtime.clock import Deadline
from ruc.runtime.executor import Executor
from ruc.runtime.step_options import CommitmentOptions
from ruc.runtime.words import CENT, count
from ruc.solver.outcome import Status

log = logging.getLogger(__name__)


class AcCommitment(NamedTuple):
    dispatch: Dispatch
    added: np.ndarray
    """Whether a unit runs for the sake of AC: hours by units."""
    needs: dict[tuple[int, int], Need]
    """By hour and unit: the violation that the hour would have without the unit."""
    status: Status
    """Optimal if the loop ended because no further unit could help."""


def commit_in_ac(
    day: Dispatch, hours: AcHours, options: CommitmentOptions, deadline: Deadline, executor: Executor
) -> AcCommitment:
    """The commitment for AC, from a dispatch of the SCUC's."""
    loop = _Loop(day, hours, options.solver, deadline)
    has_added = not deadline.passed and loop.add_once()
    has_penalty = loop.formulation.penalty_by_hour(day.values, day.solution).sum() >= CENT
    if (has_added or has_penalty) and not deadline.passed:
        log.info("AC: committing again, with the units that were added")
        loop.commit_again(options, executor)
    return loop.finish()


class _Loop:
    def __init__(self, day: Dispatch, hours: AcHours, solver: str, deadline: Deadline) -> None:
        self.day, self.hours, self.solver, self.deadline = day, hours, solver, deadline
        self.formulation, self.added = day.frozen.formulation, np.zeros_like(day.on)
        self.needs: dict[tuple[int, int], Need] = {}

    def add_once(self) -> bool:
        """One round of cuts and the master problem. Return whether it added a unit."""
        may_run = self.formulation.resources.program.upper[self.formulation.on_columns] > 0.5
        on, needs = self.day.on, self.hours.cuts(self.day, may_run)
        helps = np.isin(np.arange(on.shape[1]), [unit for need in needs for unit in need.shares])
        self.day = self._chosen(self.day, on, on | (may_run & helps), needs)
        self.added |= (new := self.day.on & ~on)
        self._keep_reasons(needs, new)
        log.info("AC: %s added to the commitment", count(self.added.any(axis=0).sum(), "unit"))
        return bool(new.any())

    def commit_again(self, options: CommitmentOptions, executor: Executor) -> None:
        """Let the SCUC release the units that the added ones replace, and choose those for reserve itself."""
        self.needs = {key: need for key, need in self.needs.items() if need.violation.kind != "shortfall"}
        self.added &= np.isin(np.arange(self.added.shape[1]), [unit for _, unit in self.needs])
        # The cuts did not say which running units are needed too. Those beside an added unit most likely are.
        buses = np.array([unit.bus for unit in self.formulation.case.units])
        held = self.day.on & np.array([np.isin(buses, buses[added]) for added in self.added])
        self.day = commit_again(self.day, held, options, self.deadline.share(0.5), executor)

    def finish(self) -> AcCommitment:
        is_complete = False
        for _ in range(tuning.AC_ROUNDS):
            if self.deadline.passed or (is_complete := not self.add_once()):
                break
        self._drop_needless_units()
        status = Status.OPTIMAL if is_complete else Status.STOPPED
        return AcCommitment(
            self.day, self.added, self.needs, Status.TIME_LIMIT if self.deadline.passed else status
        )

    def _drop_needless_units(self) -> None:
        """Take out each added unit, the dearest first, and put it back in the hours that prove to need it."""
        formulation = self.formulation
        costs = formulation.total("on", formulation.resources.costs(self.day.values), self.added.shape[1])
        mean_costs = (costs * self.added).sum(axis=0) / np.maximum(self.added.sum(axis=0), 1)
        units = np.flatnonzero(self.added.any(axis=0)).tolist()
        for unit in sorted(units, key=mean_costs.__getitem__, reverse=True):
            if self.deadline.passed:
                return
            on, others = self.day.on, self.day.on
            others[:, unit] &= ~self.added[:, unit]
            without = self._chosen(self.day, others, on, [])
            needs = self.hours.worth_of(unit, self.day, without)
            fewer = self._chosen(self.day, without.on, on, needs)
            self.added &= fewer.on
            # The SCUC may have come to rely on the unit, which then stays on for its energy.
            self.day = min(fewer, self.day, key=lambda day: day.objective)
            self.needs = {key: need for key, need in self.needs.items() if key[1] != unit}
            self._keep_reasons(needs, self.added)

    def _chosen(
        self, day: Dispatch, least_on: np.ndarray, most_on: np.ndarray, needs: Sequence[Need]
    ) -> Dispatch:
        """The dispatch of the master problem's choice. It is ``day`` itself if no status changes."""
        values = choose_hours(day, least_on, most_on, needs, self.solver)
        if np.array_equal(values[self.formulation.on_columns] > 0.5, day.on):
            return day
        return dispatch(freeze(self.formulation, values), day.networks()).unless_failed() or day

    def _keep_reasons(self, needs: Sequence[Need], added: np.ndarray) -> None:
        for need in sorted(needs, key=lambda need: need.dollars):
            self.needs |= {(need.hour, unit): need for unit in need.shares if added[need.hour, unit]}
