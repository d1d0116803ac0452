"""Choosing among days: the same commitment on other topologies, and the best of some."""

from collections.abc import Sequence
from functools import partial

from ruc.dispatch.sced import Dispatch, dispatch
from ruc.network.topology import Topology
from ruc.switching.job import SwitchingJob
from ruc.switching.schedule import choose_schedule, count_operations
from ruc.switching.search import Pool


def redispatch(day: Dispatch, topologies: list[Topology]) -> Dispatch | None:
    """The same commitment on other topologies, if it can be dispatched on them."""
    if topologies == day.topologies:
        return day
    return dispatch(day.frozen, day.networks(topologies)).unless_failed()


def best_day(job: SwitchingJob, days: Sequence[Dispatch | None]) -> Dispatch:
    """The best of the baseline and of those days that keep the schedule's rules and cost no more than it."""
    allowed = [
        day
        for day in days
        if day and day.objective <= job.baseline.objective and job.schedule_rules.allow(day.topologies)
    ]
    return min([job.baseline, *allowed], key=partial(cost_with_operations, job))


def cost_with_operations(job: SwitchingJob, day: Dispatch) -> float:
    return day.objective + job.options.schedule.switch_cost * count_operations(job.case, day.topologies)


def schedule_of(job: SwitchingJob, savings: Sequence[Pool]) -> list[Topology]:
    """The best, from pools of savings. An action is held while it earns its charge or spares operations."""
    charge = job.problem.rules.charge if job.case.periods > 1 else 0.0
    pools = [{each: charge * len(each) - saving for each, saving in pool.items()} for pool in savings]
    return choose_schedule(job.schedule_rules, pools)
