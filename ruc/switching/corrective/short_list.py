"""The operator's list: a few remedies that serve the whole day, by greedy set cover.

An outage gets the remedy that saves most over all its hours, unless that saving is slight. It gets another
only for a further saving that matters beside the day's.
"""

from collections.abc import Sequence
from functools import partial
from math import inf

import numpy as np

from ruc.dispatch.sced import Dispatch
from ruc.network.topology import Remedy, Topology
from ruc.runtime.clock import Deadline
from ruc.switching import tuning
from ruc.switching.day.job import SwitchingJob
from ruc.switching.day.pricing import PricingTask, listed, price_hours
from ruc.switching.search import Pool


def remedies_in(topologies: Sequence[Topology]) -> list[Remedy]:
    return sorted({remedy for topology in topologies for remedy in topology.remedies})


def short_list(job: SwitchingJob, day: Dispatch, deadline: Deadline) -> tuple[list[Remedy], list[Topology]]:
    """The list, and the day's topologies with each remedy replaced by the hour's best on the list."""
    found, topologies = remedies_in(day.topologies), day.topologies
    tasks = [
        PricingTask(each, (), partial(listed, _swaps(topologies[each.hour], found)), deadline=deadline)
        for each in job.subproblems(day)
        if topologies[each.hour].remedies
    ]
    pools = {hour: priced.pool for hour, priced in price_hours(job, tasks).items()}
    saving = max(job.baseline.objective - day.objective, 0.0)
    chosen, picks = [], list(topologies)
    for outage in sorted({remedy.outage for remedy in found}):
        own = [remedy for remedy in found if remedy.outage == outage]
        hours = [hour for hour in pools if topologies[hour].remedy_of(outage)]
        gains = np.array([_gains(pools[hour], topologies[hour], own, saving) for hour in hours])
        covering = _cover(gains, tuning.FIRST_REMEDY_SHARE * saving, tuning.FURTHER_REMEDY_SHARE * saving)
        chosen += [own[column] for column in covering]
        for hour, row in zip(hours, gains, strict=True):
            best = max((column for column in covering if row[column] > 0), key=row.__getitem__, default=None)
            picks[hour] = picks[hour].disarming(outage) if best is None else picks[hour].arming(own[best])
    return chosen, picks


def _swaps(topology: Topology, found: Sequence[Remedy]) -> list[Topology]:
    """A topology with each of its remedies dropped, and with each replaced by another for the same outage."""
    others = [topology.arming(remedy) for remedy in found if topology.remedy_of(remedy.outage)]
    return [*map(topology.without, topology.remedies), *others]


def _gains(pool: Pool, topology: Topology, remedies: Sequence[Remedy], most: float) -> np.ndarray:
    """The saving of each of one outage's remedies in an hour. With none, the hour may have no dispatch."""
    without = min(pool.get(topology.disarming(remedies[0].outage), inf), pool[topology] + most)
    return np.array([max(without - pool.get(topology.arming(remedy), inf), 0.0) for remedy in remedies])


def _cover(gains: np.ndarray, least_first: float, least_further: float) -> list[int]:
    """Columns of ``gains``, which is hours by remedies, while each adds enough to the hours' best."""
    chosen: list[int] = []
    while True:
        best = gains[:, chosen].max(axis=1, initial=0)
        added = np.maximum(gains - best[:, None], 0).sum(axis=0).round(4)
        if added.max() <= (least_further if chosen else least_first):
            return chosen
        chosen.append(int(added.argmax()))
