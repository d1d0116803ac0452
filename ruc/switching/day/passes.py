"""Block coordinate descent over the day: search each hour with the others fixed, then dispatch the day again.

The order is red-black: odd hours, then even ones. Ramps and stores tie only neighbours, so each half runs in
parallel, and the day's dispatch stays feasible throughout.
"""

import logging
import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ruc.dispatch.sced import Dispatch, dispatch
from ruc.model.lp.secure_lp import with_rows_of
from ruc.runtime.clock import Deadline
from ruc.switching import tuning
from ruc.switching.day.job import SwitchingJob
from ruc.switching.day.pools import nearest_first
from ruc.switching.day.subproblems import SearchTask, hour_subproblems, search_hour
from ruc.switching.dc_evaluator import DcTrial
from ruc.switching.search import Budget, SearchResult

log = logging.getLogger(__name__)


def search_day(job: SwitchingJob, now: Dispatch, deadline: Deadline, budget_share: float = 1.0) -> Dispatch:
    has_passes = job.case.periods > 1 and job.options.search.effort > 0
    shares = job.problem.method.pass_shares if has_passes else (1.0,)
    for number, share in enumerate(shares):
        own_deadline = deadline.share(tuning.SEARCH_TIME_SHARE * share / sum(shares[number:]))
        before, now = now, _one_pass(job, now, share * budget_share, own_deadline)
        saving = job.baseline.objective - now.objective
        is_congested = job.options.losses or any(hour.binding for hour in now.solution.hours)
        if not is_congested or before.objective - now.objective <= tuning.LEAST_PASS_GAIN * saving:
            break
    return now


def hours_to_search(job: SwitchingJob, day: Dispatch) -> list[int]:
    """The congested or switched hours. With losses it is every hour, since a topology can lower them."""
    hours = enumerate(day.solution.hours)
    return [at for at, hour in hours if hour.binding or hour.topology or job.options.losses]


def _one_pass(job: SwitchingJob, now: Dispatch, share: float, deadline: Deadline) -> Dispatch:
    if not (hours := hours_to_search(job, now)):
        return now
    resources, values, solved = now.frozen.resources, now.solution.values.copy(), list(now.solution.hours)
    work_s = share * job.options.search.effort * min(tuning.HOUR_BUDGET_S, tuning.DAY_BUDGET_S / len(hours))
    work_s *= tuning.AFTER_LINES_SHARE if job.warm_starts else 1
    chains = tuning.CHAINS if job.case.periods == 1 else 1
    rounds = sum(math.ceil(half / job.executor.workers) for half in np.bincount(np.mod(hours, 2)))
    seconds, done = deadline.share(1 / rounds).seconds_left, 0
    for parity in (0, 1):
        half = list(
            hour_subproblems(resources, values, solved, [hour for hour in hours if hour % 2 == parity])
        )
        topologies = [hour.topology for hour in solved]
        tasks = [
            SearchTask(
                each,
                Budget(work_s, chains, [*nearest_first(job, topologies, each.hour), *job.warm_starts]),
                seconds,
                deadline,
            )
            for each in half
        ]
        for subproblem, result in zip(half, _search_hours(job, tasks), strict=True):
            values[np.searchsorted(resources.columns, subproblem.resources.columns)] = result.best.values
            solved[subproblem.hour] = result.best.hour
            job.record.hours[subproblem.hour].add_search(result, now.frozen)
            job.record.note_time_limit(result.timed_out)
            done += 1
            log.info("switching: %d of %d congested hours searched", done, len(hours))

    networks = job.problem.with_caps(now.frozen.formulation.networks([hour.topology for hour in solved]))
    near = replace(now.solution, values=values, hours=tuple(solved))
    outcome = dispatch(now.frozen, with_rows_of(networks, solved), executor=job.executor, near=near)
    return outcome.unless_failed() or now


def _search_hours(job: SwitchingJob, tasks: list[SearchTask]) -> Iterable[SearchResult[DcTrial]]:
    """The searches, one hour to a worker. A single hour has all the workers for its own trials."""
    if len(tasks) == 1:
        return [search_hour(job.problem, tasks[0], job.executor)]
    return job.executor.map(search_hour, job.problem, tasks)
