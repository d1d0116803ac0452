"""A day's hours in AC: their baselines, and the tasks that workers do on them. None of it loads Pyomo."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ruc.ac.network import AcNetwork
from ruc.ac.power_flow import PowerFlows
from ruc.ac.rules import AcState
from ruc.ac.scheduled import ScheduledHour, scheduled_hours
from ruc.ac.soft_opf import SetPoints
from ruc.ac.validator import AcValidator, Verdict, baseline_point
from ruc.ac.violations import Violation, in_batches, intact_violations, outage_violations, outages_of
from ruc.network.switched import Limit
from ruc.network.topology import UNSWITCHED, Topology
from ruc.runtime.clock import Deadline
from ruc.runtime.executor import Executor
from ruc.runtime.step_options import AcOptions
from ruc.runtime.words import CENT
from ruc.switching import tuning
from ruc.switching.day.subproblems import DayProblem, HourSubproblem, Priced
from ruc.switching.screening.combined import screen_combined

if TYPE_CHECKING:
    # At run time it would load Pyomo in every worker.
    from ruc.dispatch.sced import Dispatch

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class AcDay:
    """What all the tasks share."""

    problem: DayProblem
    subproblems: Sequence[HourSubproblem]
    validators: Sequence[AcValidator | None]
    """``None`` for an hour whose baseline Ipopt could not solve."""


def solve_baselines(
    baseline: "Dispatch", reserve_prices: np.ndarray, options: AcOptions, executor: Executor
) -> list[AcValidator | None]:
    """Each hour's OPF, and then its outages in batches, so that one large hour has all the workers too."""
    resources, solution = baseline.frozen.resources, baseline.solution
    alone = resources.each_hour_alone(solution.values, list(resources.hours))
    hours = list(scheduled_hours(baseline.frozen.formulation, baseline.values, alone, reserve_prices))
    binding, points = [hour.binding for hour in solution.hours], []
    for point in executor.map(_baseline_opf, (hours, options), enumerate(binding)):
        points.append(point)
        log.info("AC: the baseline is solved in %d of %d hours", len(points), len(hours))
    networks = {t: AcNetwork(hours[t], UNSWITCHED) for t, point in enumerate(points) if point}
    solved = {t: (networks[t], point) for t, point in enumerate(points) if point}
    violations = {t: intact_violations(*each) for t, each in solved.items()}
    batches = [
        (t, batch) for t in solved if options.runs_outages for batch in in_batches(outages_of(networks[t]))
    ]
    for done, found in enumerate(executor.map(_baseline_outages, (solved, options), batches)):
        violations[batches[done][0]] += found
        log.info("AC: %d%% of the baseline's outages are solved", 100 * (done + 1) / len(batches))
    return [
        AcValidator(hours[t], AcState(point, violations[t]), options) if point else None
        for t, point in enumerate(points)
    ]


def _baseline_opf(
    shared: tuple[Sequence[ScheduledHour], AcOptions], task: tuple[int, Sequence[Limit]]
) -> SetPoints | None:
    (hours, options), (t, binding) = shared, task
    return baseline_point(hours[t], binding, options).solution


def _baseline_outages(
    shared: tuple[dict[int, tuple[AcNetwork, SetPoints]], AcOptions], task: tuple[int, Sequence[int]]
) -> list[Violation]:
    (solved, options), (t, outages) = shared, task
    return outage_violations(PowerFlows(*solved[t]), outages, options)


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
