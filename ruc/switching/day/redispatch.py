"""The SCED of one commitment on other topologies, and the choice among such dispatched days."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ruc.dispatch.day_violations import hours_past_caps
from ruc.dispatch.sced import Dispatch, dispatch
from ruc.network.topology import Topology
from ruc.switching.day.job import SwitchingJob
from ruc.switching.day.schedule import choose_schedule, count_operations
from ruc.switching.search import Pool


def redispatch(job: SwitchingJob, day: Dispatch, topologies: list[Topology]) -> Dispatch | None:
    """The dispatch of a day's commitment on some topologies, if there is one within the violation caps."""
    if topologies == day.topologies and not hours_past_caps(day, job.problem.caps):
        return day
    return dispatch(day.frozen, job.problem.with_caps(day.networks(topologies))).unless_failed()


def dispatch_schedule(
    job: SwitchingJob, day: Dispatch, pools: Sequence[Pool], chosen: list[Topology] | None = None
) -> Dispatch | None:
    """The dispatch of a day's commitment on the pools' best schedule, which is ``chosen`` if that is given.

    Each hour was priced with its neighbours fixed, so ramps may force a violation on the picks together. The
    pick nearest to each such violation then leaves its pool, and the day is scheduled again.
    """
    pools, chosen = [dict(pool) for pool in pools], chosen or choose_schedule(job.schedule_rules, pools)
    while (found := redispatch(job, day, chosen)) is None and any(chosen):
        if (uncapped := dispatch(day.frozen, day.networks(chosen)).unless_failed()) is None:
            return None
        if not (violated := hours_past_caps(uncapped, job.problem.caps)):
            return uncapped
        switched = np.flatnonzero(list(map(bool, chosen)))
        for hour in {switched[np.abs(switched - hour).argmin()] for hour in violated}:
            del pools[hour][chosen[hour]]
        chosen = choose_schedule(job.schedule_rules, pools)
    return found


def best_day(job: SwitchingJob, days: Sequence[Dispatch | None]) -> Dispatch:
    """The cheapest day with its operations: the baseline, or a day no dearer that keeps rules and caps."""
    allowed = [
        day
        for day in days
        if day
        and day.objective <= job.baseline.objective
        and job.schedule_rules.allow(day.topologies)
        and not hours_past_caps(day, job.problem.caps)
    ]
    return min([job.baseline, *allowed], key=partial(cost_with_operations, job))


def cost_with_operations(job: SwitchingJob, day: Dispatch) -> float:
    return day.objective + job.options.schedule.switch_cost * count_operations(job.case, day.topologies)
