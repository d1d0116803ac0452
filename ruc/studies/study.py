"""One commitment, and the switching of its day by any method."""

import logging
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ruc.ac.requirements import require_ac
from ruc.case import Case, Split
from ruc.case.renewables import notes_on_farms
from ruc.commitment.scuc import commit
from ruc.commitment.written import check_model_file
from ruc.dispatch.lookahead import dispatch_within
from ruc.dispatch.sced import Dispatch, dispatch, dispatch_on_true_curves, freeze
from ruc.model.extension import Extend
from ruc.runtime.clock import Deadline, timed
from ruc.runtime.executor import Executor
from ruc.runtime.options import Options
from ruc.runtime.parallel import open_executor
from ruc.runtime.step_options import AcOptions, CommitmentOptions, SwitchingOptions
from ruc.schema.totals import percent_of
from ruc.solver.outcome import Status
from ruc.studies.circuits import with_separate_circuits
from ruc.studies.commit import Committed, commit_day
from ruc.studies.congestion import Uncongested
from ruc.studies.given_commitment import with_commitment
from ruc.studies.outages import outages_to_withstand, replaces_lost_units
from ruc.studies.prepare import prepare, with_substations
from ruc.studies.time_limit import (
    AC_DC_TIME_SHARE,
    AC_SEARCH_SHARE,
    COMMITMENT_SHARE,
    LEAST_RETRY_SHARE,
    for_switching,
)
from ruc.switching.ac.baselines import solve_baselines
from ruc.switching.ac.check import keep_what_saves_in_ac
from ruc.switching.ac.plan import AcPlan
from ruc.switching.ac.recommit import recommit_in_ac
from ruc.switching.ac.search import search_in_ac
from ruc.switching.corrective.ac_day import correct_in_ac
from ruc.switching.corrective.day import correct_day
from ruc.switching.day.job import SwitchingJob, make_job
from ruc.switching.day.redispatch import best_day, cost_with_operations, redispatch
from ruc.switching.day.subproblems import search_hour
from ruc.switching.day.switch import after_lines_alone, switch_day
from ruc.switching.method_names import check_method, method_name
from ruc.switching.rules import may_correct, may_switch
from ruc.switching.tuning import plan_tuning
from ruc.tabulate.ac_check import ac_check_tables
from ruc.tabulate.ac_verdicts import ac_totals

log = logging.getLogger(__name__)

SMALL_LINE_HOURS = 150
"""Below this many lines times hours, starting workers takes longer than the work."""


@dataclass(frozen=True, eq=False)
class Switched:
    """What one method made of the day."""

    dispatch: Dispatch
    job: SwitchingJob
    options: Options
    seconds: dict[str, float]
    tables: dict[str, pd.DataFrame]
    """Further tables for the result."""
    planned: AcPlan | None = None
    """Under ``--ac``."""
    ac_recommit_saving: float = 0.0
    schedule: str | None = None
    """The source of the topologies, if they were given and not searched for."""

    @property
    def net_cost(self) -> float:
        """What methods are compared by: with penalties and operations, and in AC under ``--ac``."""
        in_dc = cost_with_operations(self.job, self.dispatch)
        if self.planned is None:
            return in_dc
        return in_dc - self.dispatch.objective - sum(ac_totals(self.planned).values())


class Study:
    """Commits and dispatches the baseline once; each ``switch`` then starts from it.

    ``ahead`` is the same case with more hours: the commitment is made on that. ``continues`` says that
    another study will begin where this one ends. ``as_plan`` asks for a plan's tables even without ``--ac``.
    ``splits`` are those of a given schedule, and ``modes`` the stores' and the units' in an earlier result.
    With ``seeks_remedies``, other buses may split too. ``committed`` is the case's commitment, if it is made
    already. ``extend`` and ``write_model`` are those of ``run``.
    """

    def __init__(
        self,
        case: Case,
        options: Options,
        executor: Executor,
        deadline: Deadline | None = None,
        *,
        ahead: Case | None = None,
        continues: bool = False,
        as_plan: bool = False,
        splits: Sequence[Split] | None = None,
        seeks_remedies: bool = False,
        modes: Mapping[str, np.ndarray] | None = None,
        committed: Committed | None = None,
        extend: Extend | None = None,
        write_model: str | PathLike[str] | None = None,
    ) -> None:
        self.continues, self.as_plan = continues, as_plan or options.ac != "none"
        self.executor, self.deadline = executor, deadline or Deadline.after(options.time_limit)
        self.seconds: dict[str, float] = {}
        if model_file := None if write_model is None else Path(write_model):
            check_model_file(model_file)
        if options.ac_check or (options.ac_commit and options.ac == "none"):
            require_ac(case, security=options.security)
        if options.ac != "none":
            require_ac(case, options.ac, options.security)
        log.info("building the model of %s", case.name)
        if switches := may_switch(case, SwitchingOptions.of(options)) or options.corrective > 0:
            executor.preload(search_hour)
        with timed(self.seconds, "build"):
            self.formulation, self.options = (
                (committed.dispatch.frozen.formulation, options)
                if committed
                else prepare(case, options, executor, extend)
            )
            self.formulation = self.formulation.with_modes(modes) if modes else self.formulation
            planned = self.formulation if ahead is None else prepare(ahead, self.options, executor)[0]
            self.case, self.grids = self.formulation.case, self.formulation.grids
            self.outages_asked = outages_to_withstand(
                with_separate_circuits(case, options)[0], options.security
            )
            # The commitment is made without them, so that the baseline does not depend on --actions.
            self.formulation = with_substations(
                self.formulation, self.options, executor, splits, seeks_remedies
            )
        share = COMMITMENT_SHARE if switches else 1.0
        self.committed = committed or commit_day(
            planned, self.case.periods, self.options, executor, self.deadline, share, model_file
        )
        self.baseline, self.seconds = self.committed.dispatch, self.seconds | self.committed.seconds
        self.notes = [*self.case.notes, *self.committed.notes]
        if options.ac != "none" or options.ac_commit:
            self.notes += notes_on_farms(self.case)
        with timed(self.seconds, "dispatch"):
            if ahead is not None:
                self.baseline = dispatch_within(self.baseline, self.formulation)
                self.formulation = self.baseline.frozen.formulation
            elif self.formulation is not planned:
                frozen = freeze(self.formulation, self.baseline.values)
                self.baseline = dispatch(frozen, self.formulation.networks()).require()
            self.uncongested = Uncongested(self.baseline, self.options.losses)
            self.uncongested.closed(self.baseline.frozen)
        if options.ac != "none":
            with timed(self.seconds, "ac_baseline"):
                self.validators = solve_baselines(self.baseline, AcOptions.of(self.options), executor)
        self.deadline = for_switching(self.case, self.deadline, options.time_limit)

    def switch(self, **changes: Any) -> Switched:
        """Switch the day, with some switching options changed."""
        return self.switch_each([changes])[0]

    def switch_each(self, changes: Sequence[dict[str, Any]]) -> list[Switched]:
        """Switch the day once for each set of changes, in one time limit.

        Each step has a share of the time, so that all of them give something. Where a share cut a search
        short and much time is left, that switching is done again with no shares: it finishes, or uses it up.
        """
        least_left_s, days = LEAST_RETRY_SHARE * self.deadline.seconds_left, []
        for done, own in enumerate(changes):
            if len(changes) > 1:
                said = ", ".join(
                    f"{name} {method_name(value) if callable(value) else value}"
                    for name, value in own.items()
                )
                log.info("%s (%d of %d)", said, done + 1, len(changes))
            days.append(
                self._switch(replace(self.options, **own), self.deadline.share(1 / (len(changes) - done)))
            )
        for number, day in enumerate(days):
            if day.job.record.timed_out and self.deadline.seconds_left > least_left_s:
                log.info("switching again, in the time that is left")
                again = self._switch(day.options, replace(self.deadline, is_shared=False))
                best = day if again.job.record.timed_out and day.net_cost <= again.net_cost else again
                days[number] = replace(best, seconds=dict(Counter(day.seconds) + Counter(again.seconds)))
        return days

    def _switch(self, options: Options, deadline: Deadline) -> Switched:
        seconds: dict[str, float] = {}
        job = make_job(self.baseline, SwitchingOptions.of(options), self.executor, continues=self.continues)
        if options.ac != "none":
            return self._switch_in_ac(job, options, deadline)
        corrects = may_correct(job.case, job.options)
        with timed(seconds, "switch"):
            own = deadline.share(1 / (1 + options.recommit + options.ac_check))
            day = self._switch_in_dc(job, own.share(1 / 2) if corrects else own)
        if corrects:
            with timed(seconds, "remedies"):
                day = correct_day(job, day, own)
        if options.recommit and day.is_switched:
            with timed(seconds, "recommit"):
                day = self._recommit(job, day, deadline.share(1 / (1 + options.ac_check)))
        tables: dict[str, pd.DataFrame] = {}
        if options.ac_check:
            with timed(seconds, "ac"):
                checked = keep_what_saves_in_ac(job, day, AcOptions.of(options), deadline)
                day, tables = (
                    checked.kept,
                    ac_check_tables(checked, self.baseline, day, options.voltage_margin),
                )
        return Switched(day, job, options, seconds, tables)

    def _switch_in_dc(self, job: SwitchingJob, deadline: Deadline) -> Dispatch:
        return switch_day(after_lines_alone(job, self.committed.dispatch, deadline.share(0.5)), deadline)

    def _switch_in_ac(self, job: SwitchingJob, options: Options, deadline: Deadline) -> Switched:
        seconds: dict[str, float] = {}
        corrects = may_correct(job.case, job.options)
        tuned = plan_tuning(bool(options.ac_commit), self.case.periods)
        with timed(seconds, "switch"):
            proposed = self._switch_in_dc(job.with_effort(tuned.dc_effort), deadline.share(AC_DC_TIME_SHARE))
        with timed(seconds, "ac"):
            share = AC_SEARCH_SHARE if options.recommit else 1.0
            own = deadline.share(share)
            planned = search_in_ac(
                job, self.validators, proposed, tuned, own.share(1 / 2) if corrects else own
            )
        if corrects:
            with timed(seconds, "remedies"):
                planned = correct_in_ac(job, planned, own)
        searched = planned
        if options.recommit and planned.dispatch.is_switched:
            with timed(seconds, "recommit"):
                planned = self._recommit_in_ac(job, planned, deadline)
        recommit_saving = float(planned.gains[0].sum() - searched.gains[0].sum())
        return Switched(planned.dispatch, job, options, seconds, {}, planned, recommit_saving)

    def _recommit_in_ac(self, job: SwitchingJob, planned: AcPlan, deadline: Deadline) -> AcPlan:
        in_ac = self.committed.in_ac
        added = in_ac.added[: self.case.periods] if in_ac else np.zeros_like(self.baseline.on)
        options = CommitmentOptions.of(self.options), AcOptions.of(self.options)
        return recommit_in_ac(job, planned, added, *options, deadline)

    def _recommit(self, job: SwitchingJob, day: Dispatch, deadline: Deadline) -> Dispatch:
        """Commit again on the switched topologies, and switch that commitment's day from there."""
        log.info("committing again on the switched network")
        options = CommitmentOptions.of(self.options)
        outcome = commit(
            self.formulation, day.networks(), options, deadline.share(0.5), deadline, day, self.executor
        )
        job.record.note_time_limit(outcome.status is Status.TIME_LIMIT)
        again = outcome.solution and redispatch(job, outcome.solution, day.topologies)
        if again is None or again.objective >= day.objective:
            return day
        switch = correct_day if may_correct(job.case, job.options) else switch_day
        best = best_day(job, [day, again, switch(job, start=again, deadline=deadline)])
        return best if job.options.allow_violations or replaces_lost_units(best, self.baseline) else day

    @cached_property
    def chord_error(self) -> dict[str, float | None]:
        """What equal chords add to the baseline."""
        if self.options.segments is None or not self.formulation.residual.any():
            return {"chord_error": None, "chord_error_pct": None}
        true = dispatch_on_true_curves(self.baseline).objective
        error = max(0.0, self.baseline.objective - true)
        return {"chord_error": error, "chord_error_pct": float(percent_of(error, true))}


def is_small(case: Case, periods: int) -> bool:
    return len(case.lines) * periods < SMALL_LINE_HOURS


@contextmanager
def open_study(case: Case, options: Options, **keywords: Any) -> Iterator[Study]:
    """A study with the workers that the options ask for. The keywords are those of ``Study``."""
    check_method(options.method, options.actions)  # A misspelt method should not wait for the commitment.
    case, options = with_commitment(case, options)
    with open_executor(options, small=is_small(case, case.periods)) as executor:
        yield Study(case, options, executor, **keywords)
