"""A schedule as the intervals in which each action holds, and the next best schedule without each."""

from collections.abc import Sequence
from functools import partial
from itertools import groupby
from typing import NamedTuple

from ruc.case import Case
from ruc.dispatch.sced import Dispatch
from ruc.network.topology import UNSWITCHED, Action, Topology, switch_positions
from ruc.runtime.clock import Deadline
from ruc.switching import tuning
from ruc.switching.day.job import SwitchingJob
from ruc.switching.day.pools import price_pools, with_charges
from ruc.switching.day.pricing import PricingTask, price_hours, screened
from ruc.switching.day.schedule import choose_schedule, count_operations
from ruc.switching.search import Pool


class ActionInterval(NamedTuple):
    """An action with the first and the last hour in which it holds, counted from 0."""

    first: int
    last: int
    action: Action

    @property
    def hours(self) -> range:
        return range(self.first, self.last + 1)


class Alternative(NamedTuple):
    """The next best schedule, without one action in its interval."""

    instead: list[ActionInterval]
    """The actions that the alternative adds in that interval."""
    loss: float
    """The alternative's extra cost, operations included."""


def action_intervals(case: Case, topologies: Sequence[Topology]) -> list[ActionInterval]:
    """A schedule's intervals, by their first hour. An open line's interval spans its maintenance."""
    intervals, switched = [], switch_positions(case, topologies)[1:]
    for action in {action for topology in topologies for action in topology.preventive}:
        for _, run in groupby(range(len(switched)), key=[action in each for each in switched].__getitem__):
            if hours := [hour for hour in run if action in topologies[hour]]:
                intervals.append(ActionInterval(hours[0], hours[-1], action))
    return sorted(intervals)


def schedule_without(job: SwitchingJob, pools: Sequence[Pool], interval: ActionInterval) -> list[Topology]:
    """The pools' best schedule that does not take an action in its interval."""
    left = list(pools)
    for hour in interval.hours:
        left[hour] = {each: cost for each, cost in pools[hour].items() if interval.action not in each}
    return choose_schedule(job.schedule_rules, with_charges(job, left))


def next_best(
    job: SwitchingJob, pools: Sequence[Pool], chosen: Sequence[Topology], interval: ActionInterval
) -> Alternative:
    other = schedule_without(job, pools, interval)
    extra_cost = sum(pool[other[hour]] - pool[chosen[hour]] for hour, pool in enumerate(pools))
    extra_operations = count_operations(job.case, other) - count_operations(job.case, chosen)
    instead = [
        each
        for each in action_intervals(job.case, other)
        if any(each.action in other[t].without(*chosen[t]) for t in interval.hours if t in each.hours)
    ]
    return Alternative(instead, extra_cost + job.options.schedule.switch_cost * extra_operations)


def price_alternatives(job: SwitchingJob, day: Dispatch, deadline: Deadline) -> list[Pool]:
    """Pools for the alternatives of a plan in DC, with screened replacements for each of its actions.

    A search may end early, so its own topologies may not include the next best.
    """
    pools = price_pools(job, day, deadline)
    if deadline.passed or not job.problem.method.shares_topologies:
        return pools
    tasks = []
    for subproblem, now in zip(job.subproblems(job.baseline), day.topologies, strict=True):
        if 0 < len(now.preventive) <= tuning.MOST_SWAPPED:
            undone = list(map(now.without, now.preventive))
            replaced = partial(screened, undone, undone, job.options.search.candidates)
            tasks.append(PricingTask(subproblem, (), replaced))
    for hour, priced in price_hours(job, tasks).items():
        # These prices hold the other hours at the baseline, and the pool's hold them at the switched day.
        offset = pools[hour][UNSWITCHED] - priced.pool[UNSWITCHED]
        pools[hour] = {each: cost + offset for each, cost in priced.pool.items()} | pools[hour]
    return pools
