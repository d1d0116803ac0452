"""A day's hours in AC: their baselines, and the tasks that workers do on them. None of it loads Pyomo."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from ruc.ac.validator import AcValidator, Verdict
from ruc.network.topology import Topology
from ruc.runtime.clock import Deadline
from ruc.runtime.words import CENT
from ruc.switching import tuning
from ruc.switching.day.subproblems import DayProblem, HourSubproblem, Priced
from ruc.switching.screening.combined import screen_combined


@dataclass(frozen=True, eq=False)
class AcDay:
    """What all the tasks share."""

    problem: DayProblem
    subproblems: Sequence[HourSubproblem]
    validators: Sequence[AcValidator | None]
    """``None`` for an hour whose baseline Ipopt could not solve."""


class ProposalTask(NamedTuple):
    hour: int
    topologies: Sequence[Topology]
    bases: Sequence[Topology]
    """Each is screened, and priced with each of its candidates added."""


def price_proposals(day: AcDay, task: ProposalTask) -> Priced:
    """What each saves in DC: minus infinity where it is not admissible, or costs more than the baseline."""
    problem = day.problem.of(day.subproblems[task.hour])
    evaluator, wanted, baseline = problem.evaluator(), list(task.topologies), problem.present.objective
    for base in task.bases:
        if trial := evaluator.evaluate(base):
            evaluator.count_screening()
            count = tuning.AC_SCREENED * day.problem.options.candidates
            wanted += map(base.adding, screen_combined(problem, trial, count))
    cutoff = baseline + CENT + evaluator.tolerance(baseline)
    trials = {
        each: evaluator.evaluate(each, cutoff)
        for each in dict.fromkeys(wanted)
        if day.problem.has_room_for(each)
    }
    pool = {topology: baseline - trial.objective if trial else -inf for topology, trial in trials.items()}
    return Priced(pool, evaluator.solves, evaluator.failed, evaluator.work_s)


class TrialTask(NamedTuple):
    hour: int
    topology: Topology
    suspects: Sequence[int]
    deadline: Deadline


def judge(day: AcDay, task: TrialTask) -> Verdict | None:
    """Nothing once the time is up."""
    validator = day.validators[task.hour]
    if validator is None or task.deadline.passed:
        return None
    in_dc = day.problem.of(day.subproblems[task.hour]).evaluator().evaluate(task.topology)
    return validator.judge(task.topology, in_dc.hour.binding if in_dc else (), task.suspects)
