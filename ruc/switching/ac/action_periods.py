"""A schedule as its actions, each with its hours, and the best schedule without each."""

from collections.abc import Sequence
from itertools import groupby
from math import inf
from typing import NamedTuple

from ruc.case import Case
from ruc.dispatch.sced import Dispatch
from ruc.network.topology import UNSWITCHED, Action, Topology, switch_positions
from ruc.runtime.clock import Deadline
from ruc.switching import tuning
from ruc.switching.ac.tasks import AcDay, ProposalTask, price_proposals
from ruc.switching.day.job import SwitchingJob
from ruc.switching.day.pools import price_pools
from ruc.switching.day.redispatch import schedule_of
from ruc.switching.day.schedule import count_operations
from ruc.switching.search import Pool


class Span(NamedTuple):
    """Hours count from 0."""

    first: int
    last: int
    action: Action

    @property
    def hours(self) -> range:
        return range(self.first, self.last + 1)


def spans_of(case: Case, topologies: Sequence[Topology]) -> list[Span]:
    """In the order in which they begin. An open line's span goes on through its maintenance."""
    spans, states = [], switch_positions(case, topologies)[1:]
    for action in set().union(*topologies):
        for _, run in groupby(range(len(states)), key=[action in each for each in states].__getitem__):
            if hours := [hour for hour in run if action in topologies[hour]]:
                spans.append(Span(hours[0], hours[-1], action))
    return sorted(spans)


def schedule_without(job: SwitchingJob, savings: Sequence[Pool], span: Span) -> list[Topology]:
    """The day scheduled again from the hours' pools of savings, without an action in its hours."""
    left = [
        {each: saving for each, saving in pool.items() if hour not in span.hours or span.action not in each}
        for hour, pool in enumerate(savings)
    ]
    return schedule_of(job, left)


def savings_in_dc(job: SwitchingJob, day: Dispatch, deadline: Deadline) -> list[Pool]:
    """The pools of a plan with no AC. A search may end early, so each action's place is screened."""
    savings = [
        {each: pool[UNSWITCHED] - cost for each, cost in pool.items()}
        for pool in price_pools(job, day, deadline)
    ]
    if deadline.passed or not job.problem.method.shares_topologies:
        return savings
    shared = AcDay(job.problem, job.subproblems(job.baseline), ())
    bases = {
        t: list(map(now.without, now))
        for t, now in enumerate(day.topologies)
        if 0 < len(now) <= tuning.MOST_SWAPPED
    }
    tasks = [ProposalTask(t, own, own) for t, own in bases.items()]
    for t, priced in zip(bases, job.executor.map(price_proposals, shared, tasks), strict=True):
        savings[t] = {each: saving for each, saving in priced.pool.items() if saving > -inf} | savings[t]
    return savings


class Alternative(NamedTuple):
    instead: list[Span]
    """What it has in a span's hours that the schedule has not."""
    loss: float
    """What it saves less, net of operations."""


def next_best(
    job: SwitchingJob, savings: Sequence[Pool], chosen: Sequence[Topology], span: Span
) -> Alternative:
    other = schedule_without(job, savings, span)

    def net(topologies: Sequence[Topology]) -> float:
        saved = sum(pool[topology] for pool, topology in zip(savings, topologies, strict=True))
        return saved - job.options.schedule.switch_cost * count_operations(job.case, topologies)

    instead = [
        each
        for each in spans_of(job.case, other)
        if any(each.action in other[hour].without(*chosen[hour]) for hour in span.hours if hour in each.hours)
    ]
    return Alternative(instead, net(chosen) - net(other))
