"""Local search over the day's schedule, for the actions that are good for many hours though best in none.

It is column generation for the schedule's MIP. Each round screens on the sum of all the hours, prices the
same few changes in every hour, and lets the MIP choose where each begins and ends.
"""

import logging
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import partial

import numpy as np

from candidate_screening.rankings import NOISE, best_first
from ruc.dispatch.sced import Dispatch
from ruc.network.topology import UNSWITCHED, Action, OpenLine, Topology, splits_among
from ruc.runtime.clock import Deadline
from ruc.switching import tuning
from ruc.switching.day.job import SwitchingJob
from ruc.switching.day.redispatch import best_day, cost_with_operations, dispatch_schedule
from ruc.switching.day.subproblems import ChangeTask, HourSubproblem, price_changes
from ruc.switching.dc_evaluator import DcProblem, DcTrial
from ruc.switching.rules import NOMINAL_SWITCH_COST
from ruc.switching.screening.candidates import in_turn, snapshot
from ruc.switching.screening.combined import predicted_saving
from ruc.switching.screening.splits import SplitScreening, rearrangements
from ruc.switching.search import Pool

log = logging.getLogger(__name__)


def seeks_lasting(job: SwitchingJob) -> bool:
    """Where operations have a real cost, and the method is free to use any topology in any hour."""
    is_costly = job.options.schedule.switch_cost > NOMINAL_SWITCH_COST
    has_splits = job.options.allowed.splits_buses
    return is_costly and has_splits and job.problem.method.shares_topologies and job.case.periods > 1


def improve_schedule(
    job: SwitchingJob, day: Dispatch, deadline: Deadline, others: Sequence[Topology] = ()
) -> Dispatch:
    """From a day that keeps the schedule's rules, to one that costs no more with its operations.

    ``others`` are further topologies that the first round prices in every hour.
    """
    pricing, cost = _Pricing(job, deadline), partial(cost_with_operations, job)
    tried: set[Action] = set()
    idle = 0
    while idle < tuning.LASTING_PATIENCE and pricing.left_s > 0 and not deadline.passed:
        log.info("switching: seeking actions that last")
        subproblems = job.subproblems(day)
        actions = _promising(job, subproblems, tried)
        pools = pricing.pools(subproblems, [*day.topologies, *others], actions)
        before, day, others = day, best_day(job, [day, dispatch_schedule(job, day, pools)]), ()
        if cost(before) - cost(day) > _least_gain(job):
            tried, idle = set(), 0
        else:
            tried, idle = tried.union(actions), idle + 1
    job.record.note_time_limit(deadline.passed)
    return day


def _least_gain(job: SwitchingJob) -> float:
    return tuning.LEAST_LASTING_GAIN * job.options.schedule.switch_cost


class _Pricing:
    """Prices changes in the hours, and counts the work."""

    def __init__(self, job: SwitchingJob, deadline: Deadline) -> None:
        self.job, self.deadline = job, deadline
        self.left_s = job.options.search.effort * tuning.LASTING_BUDGET_S

    def pools(
        self, subproblems: Sequence[HourSubproblem], topologies: Sequence[Topology], actions: Sequence[Action]
    ) -> list[Pool]:
        """The congested hours come first, and the others price only the actions that gained in those."""
        needed = list(dict.fromkeys([self.job.schedule_rules.initial, UNSWITCHED, *topologies]))
        congested = [each for each in subproblems if each.present.hour.binding or self.job.options.losses]
        pools = self._price(congested, needed, actions)
        gains: Counter[Action] = Counter()
        for each in congested:
            gains.update(_gains(pools[each.hour], each.present.objective))
        taken = set().union(*(each.present.topology for each in subproblems))
        gaining = [action for action in actions if action in taken or gains[action] > _least_gain(self.job)]
        pools |= self._price([each for each in subproblems if each.hour not in pools], needed, gaining)
        return [pools[each.hour] for each in subproblems]

    def _price(
        self, subproblems: Sequence[HourSubproblem], needed: Sequence[Topology], actions: Sequence[Action]
    ) -> dict[int, Pool]:
        job, pools = self.job, {}
        # Every hour may take the same share, so that one that comes late is not left without its changes.
        budget_s = job.options.search.effort * tuning.LASTING_BUDGET_S / job.case.periods
        switch_cost = job.options.schedule.switch_cost
        tasks = [
            ChangeTask(each, needed, actions, switch_cost, budget_s, self.deadline) for each in subproblems
        ]
        for each, priced in zip(
            subproblems, job.executor.map(price_changes, job.problem, tasks), strict=True
        ):
            job.record.hours[each.hour].add_solves(priced.solves, priced.failed)
            pools[each.hour] = priced.pool
            self.left_s -= priced.work_s
        return pools


def _gains(pool: Pool, present: float) -> dict[Action, float]:
    """For each action, what the best topology that holds it saves."""
    gains: dict[Action, float] = {}
    for topology, objective in pool.items():
        gains |= {action: max(gains.get(action, 0.0), present - objective) for action in topology}
    return gains


def _promising(
    job: SwitchingJob, subproblems: Sequence[HourSubproblem], tried: Collection[Action]
) -> list[Action]:
    """The actions in use, and then others from several lists in turn.

    Those are the best splits and lines for all the hours together, the actions that most hours' own searches
    took, and other arrangements of the buses that are split.
    """
    hours = [(job.problem.of(each), each.present) for each in subproblems]
    taken = dict(Counter(action for _, trial in hours for action in trial.topology).most_common())
    found = Counter(action for hour in job.record.hours for action in sorted(set().union(*hour.pool)))
    can_inject = np.any([problem.can_inject for problem, _ in hours], axis=0)
    hours.sort(key=lambda hour: -hour[1].hour.shadow_prices.sum())
    screening, count = SplitScreening(*hours), job.options.search.candidates
    lists: list[Iterable[Action]] = [
        screening.by_saving(count + len(tried)),
        _lines_by_saving([hour for hour in hours if hour[1].hour.binding and hour[0].rules.switchable.any()]),
        screening.by_rent(count + len(tried)),
        [action for action, _ in found.most_common()],
        [other for split in splits_among(taken) for other in rearrangements(hours[0][0], split, can_inject)],
    ]
    untried = (
        dict.fromkeys((action for action in each if action not in tried and action not in taken), "")
        for each in lists
    )
    return [*taken, *in_turn(*untried, count=count)]


def _lines_by_saving(hours: Sequence[tuple[DcProblem, DcTrial]]) -> list[OpenLine]:
    savings = []
    for problem, trial in hours:
        by_line = snapshot(problem, trial)
        savings.append(np.maximum(predicted_saving(problem, trial.hour, by_line), 0) * by_line.may_open)
    saving = np.sum(savings or np.zeros((0, 0)), axis=0)
    return [OpenLine(line) for line in best_first(saving, saving > NOISE).tolist()]
