"""A schedule as its actions, each with its hours, and the best schedule without each."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from ruc.network.topology import Action, Topology
from ruc.switching.day_choice import schedule_of
from ruc.switching.job import SwitchingJob
from ruc.switching.schedule import count_operations
from ruc.switching.search import Pool


class Span(NamedTuple):
    """Hours count from 0."""

    first: int
    last: int
    action: Action

    @property
    def hours(self) -> range:
        return range(self.first, self.last + 1)


def spans_of(topologies: Sequence[Topology]) -> list[Span]:
    """In the order in which they begin."""
    spans = []
    for action in set().union(*topologies):
        for held, run in groupby(
            range(len(topologies)), key=[action in each for each in topologies].__getitem__
        ):
            if held:
                hours = list(run)
                spans.append(Span(hours[0], hours[-1], action))
    return sorted(spans)


class Alternative(NamedTuple):
    instead: list[Span]
    """What it has in a span's hours that the schedule has not."""
    loss: float
    """What it saves less, net of operations."""


def next_best(
    job: SwitchingJob, savings: Sequence[Pool], chosen: Sequence[Topology], span: Span
) -> Alternative:
    """The day scheduled again from the hours' pools of savings, without an action in its hours."""
    left = [
        {
            topology: saving
            for topology, saving in pool.items()
            if hour not in span.hours or span.action not in topology
        }
        for hour, pool in enumerate(savings)
    ]
    other = schedule_of(job, left)

    def net(topologies: Sequence[Topology]) -> float:
        saved = sum(pool[topology] for pool, topology in zip(savings, topologies, strict=True))
        return saved - job.options.schedule.switch_cost * count_operations(job.case, topologies)

    instead = [
        each
        for each in spans_of(other)
        if any(each.action not in chosen[hour] for hour in each.hours if hour in span.hours)
    ]
    return Alternative(instead, net(chosen) - net(other))
