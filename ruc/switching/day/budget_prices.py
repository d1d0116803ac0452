"""Lagrangian relaxation of the energy budgets, for the search of a day's topologies.

An hour that must keep to its share of a budget cannot take a topology that needs more of it, though another
hour could spare that cheaply. So the hours are searched with each budget's dual as a price in its place, and
the topologies found are then dispatched under the budgets themselves.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ruc.dispatch.sced import Dispatch, dispatch
from ruc.network.topology import Topology
from ruc.runtime.clock import Deadline
from ruc.switching import tuning
from ruc.switching.day.job import SwitchingJob
from ruc.switching.day.redispatch import best_day, redispatch

SearchFrom = Callable[[SwitchingJob, Dispatch, Deadline], Dispatch]


def search_at_budget_prices(
    job: SwitchingJob, day: Dispatch, search: SearchFrom, deadline: Deadline
) -> Dispatch:
    """A day that keeps the budgets and costs no more than ``day``."""
    for done in range(tuning.BUDGET_ROUNDS):
        frozen = replace(day.frozen, resources=day.frozen.resources.with_budgets_priced(day.solution.duals))
        if not (priced := dispatch(frozen, job.problem.with_caps(day.networks())).unless_failed()):
            break
        found = search(
            replace(job, baseline=priced), priced, deadline.share(1 / (tuning.BUDGET_ROUNDS - done))
        )
        best = best_day(
            replace(job, baseline=day), [redispatch(job, day, each) for each in _parts(priced, found)]
        )
        if best is day:
            break
        day = best
    return day


def _parts(before: Dispatch, after: Dispatch) -> Iterator[list[Topology]]:
    """The new topologies in all their hours, then in the half that gains most, and so on down to one hour.

    A dual holds only at the margin, so all of them together may need more of a budget than is worth freeing.
    """
    pairs = list(zip(before.topologies, after.topologies, strict=True))
    by_gain = np.argsort(_by_hour(after) - _by_hour(before), kind="stable")
    hours = [hour for hour in by_gain.tolist() if pairs[hour][0] != pairs[hour][1]]
    while hours:
        yield [new if hour in hours else old for hour, (old, new) in enumerate(pairs)]
        hours = hours[: len(hours) // 2]


def _by_hour(day: Dispatch) -> np.ndarray:
    penalties = [hour.overload_penalty for hour in day.solution.hours]
    return day.frozen.resources.cost_by_hour(day.solution.values) + penalties
