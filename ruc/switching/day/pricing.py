"""Pricing: the objectives of some topologies in one hour, each from a trial LP. Workers load no Pyomo for it.

A neighbourhood says which topologies to price. It runs in the worker, so it may use the prices found so far.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from math import inf
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from ruc.network.topology import UNSWITCHED, Action, Topology
from ruc.runtime.clock import NEVER, Deadline
from ruc.runtime.words import CENT
from ruc.switching import tuning
from ruc.switching.day.subproblems import DayProblem, HourSubproblem
from ruc.switching.dc_evaluator import DcEvaluator
from ruc.switching.screening.combined import screen_combined
from ruc.switching.screening.screened_hour import ScreenedHour
from ruc.switching.screening.splits import SplitScreening
from ruc.switching.search import Pool

if TYPE_CHECKING:
    # At run time it would load Pyomo in every worker.
    from ruc.switching.day.job import SwitchingJob

Cutoffs: TypeAlias = dict[Topology, float]
"""A batch of topologies, each with the objective that it must beat to enter the pool."""

Neighbourhood: TypeAlias = Callable[[DcEvaluator, Pool], Iterable[Cutoffs]]


class PricingTask(NamedTuple):
    subproblem: HourSubproblem
    needed: Sequence[Topology]
    """Priced first, with no cutoff, whatever the budget."""
    neighbourhood: Neighbourhood
    """Priced a batch at a time, while the budget lasts."""
    budget_s: float = inf
    deadline: Deadline = NEVER


class Priced(NamedTuple):
    pool: Pool
    rejected: set[Topology]
    """The topologies that are inadmissible, missed their cutoff, or failed."""
    failed: set[Topology]
    solves: int
    work_s: float


def price_hours(job: "SwitchingJob", tasks: Sequence[PricingTask]) -> dict[int, Priced]:
    """The prices by hour. The solves and their work go into the job's record."""
    hours = [task.subproblem.hour for task in tasks]
    by_hour = dict(zip(hours, job.executor.map(price_hour, job.problem, tasks), strict=True))
    for hour, priced in by_hour.items():
        job.record.hours[hour].add_solves(priced.solves, priced.failed)
        job.record.add_work(priced.work_s)
    return by_hour


def price_hour(day: DayProblem, task: PricingTask) -> Priced:
    evaluator, present = day.of(task.subproblem).evaluator(), task.subproblem.present
    pool, rejected = {present.topology: present.objective}, set[Topology]()

    def price(topology: Topology, cutoff: float) -> None:
        if topology in pool or not day.has_room_for(topology):
            return
        if trial := evaluator.evaluate(topology, cutoff):
            pool[topology] = trial.objective
        else:
            rejected.add(topology)

    for topology in day.in_service(task.subproblem.hour, task.needed):
        price(topology, inf)
    for batch in task.neighbourhood(evaluator, pool):
        if evaluator.work_s > task.budget_s or task.deadline.passed:
            break
        for topology, cutoff in batch.items():
            price(topology, cutoff)
    return Priced(pool, rejected, evaluator.failed, evaluator.solves, evaluator.work_s)


def listed(topologies: Sequence[Topology], evaluator: DcEvaluator, pool: Pool) -> Iterator[Cutoffs]:
    """The neighbourhood of some given topologies, in order and with no cutoff."""
    return ({topology: inf} for topology in topologies)


def added_or_swapped(
    actions: Sequence[Action], max_open: int, switch_cost: float, evaluator: DcEvaluator, pool: Pool
) -> Iterator[Cutoffs]:
    """The neighbourhood of the present topology with each action added, or swapped in if there is no room.

    A swap drops one of the actions that cost least to undo, by the pool's prices.
    """
    now, objective = evaluator.problem.present.topology, evaluator.problem.present.objective
    weakest = sorted(now, key=lambda action: pool.get(now.without(action), inf))[: tuning.MOST_SWAPPED]
    for action in actions:
        room = now.making_room_for(action)
        kept = [room] if len(room) < max_open else map(room.without, weakest)
        changed = [each.adding(action) for each in kept]
        # A change that costs more than undoing it for this hour and making it again is never scheduled.
        yield {each: objective + 2 * switch_cost * len(now.toggling(*each)) for each in changed}


def screened(
    topologies: Sequence[Topology],
    bases: Sequence[Topology],
    count: int,
    evaluator: DcEvaluator,
    pool: Pool,
    arrangements: int = 0,
) -> Iterator[Cutoffs]:
    """The neighbourhood of some given topologies, and of each base with each of its candidates added.

    A base has ``PLAN_SCREENED`` times ``count`` candidates. The screening may miss a bus's best arrangement,
    so the bus of the best single split has more ``arrangements`` priced. The cutoff is the present objective.
    """
    wanted, objective = list(topologies), evaluator.problem.present.objective
    for base in bases:
        if trial := evaluator.evaluate(base):
            evaluator.count_screening()
            candidates = screen_combined(evaluator.problem, trial, tuning.PLAN_SCREENED * count)
            wanted += map(base.adding, candidates)
    cutoff = objective + CENT + evaluator.tolerance(objective)
    yield dict.fromkeys(wanted, cutoff)
    best = min(
        (each for each in pool if len(each) == len(each.splits) == 1), key=pool.__getitem__, default=None
    )
    if arrangements and UNSWITCHED in bases and best and (trial := evaluator.evaluate(UNSWITCHED)):
        problem = evaluator.problem
        at_bus = np.arange(problem.grid.bus_count) == problem.grid.from_bus[best.splits[0].coupler]
        splits = SplitScreening(ScreenedHour(problem, trial)).by_rent(arrangements, at_bus)
        yield dict.fromkeys(map(UNSWITCHED.adding, splits), cutoff)
