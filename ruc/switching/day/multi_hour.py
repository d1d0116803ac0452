"""Column generation in DC for multi-hour actions, which are good in many hours though the best in none.

Each round screens on the sum of all the hours, prices the same few changes in every hour, and lets the
schedule's MIP choose the hours in which each change begins and ends.
"""

import logging
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from candidate_screening.rankings import NOISE, best_first
from ruc.dispatch.sced import Dispatch
from ruc.network.topology import UNSWITCHED, Action, OpenLine, Topology
from ruc.runtime.clock import Deadline
from ruc.switching import tuning
from ruc.switching.day.column_generation import Round, StoppingRule, gains_by_action, generate_columns
from ruc.switching.day.job import SwitchingJob
from ruc.switching.day.pricing import PricingTask, added_or_swapped, price_hours
from ruc.switching.day.redispatch import best_day, cost_with_operations, dispatch_schedule
from ruc.switching.day.subproblems import HourSubproblem
from ruc.switching.rules import NOMINAL_SWITCH_COST
from ruc.switching.screening.candidates import in_turn
from ruc.switching.screening.combined import predicted_saving
from ruc.switching.screening.screened_hour import ScreenedHour
from ruc.switching.screening.splits import SplitScreening, rearrangements
from ruc.switching.search import Pool

log = logging.getLogger(__name__)


class _Incumbent(NamedTuple):
    day: Dispatch
    subproblems: list[HourSubproblem]
    others: Sequence[Topology] = ()


def seeks_multi_hour_actions(job: SwitchingJob) -> bool:
    """Whether buses may split, operations have a real cost, and the method shares topologies among hours."""
    is_costly = job.options.schedule.switch_cost > NOMINAL_SWITCH_COST
    has_splits = job.options.allowed.splits_buses
    return is_costly and has_splits and job.problem.method.shares_topologies and job.case.periods > 1


def improve_schedule(
    job: SwitchingJob, day: Dispatch, deadline: Deadline, others: Sequence[Topology] = ()
) -> Dispatch:
    """A day that costs no more than ``day``, operations included. Both keep the schedule's rules.

    ``others`` are further topologies that the first round prices in every hour.
    """
    budget_s = job.options.search.effort * tuning.MULTI_HOUR_BUDGET_S
    return generate_columns(
        _Incumbent(day, job.subproblems(day), others),
        propose=partial(_propose, job),
        # Every hour may take the same share, so that a late hour is not left without its changes.
        price=partial(_price, job, budget_s / job.case.periods, deadline),
        schedule=partial(_schedule, job),
        stop=StoppingRule(job.record.work_s + budget_s, tuning.MULTI_HOUR_PATIENCE, deadline),
        record=job.record,
    ).day


def _propose(job: SwitchingJob, incumbent: _Incumbent, tabu: set[Action]) -> list[Action]:
    """The actions in use, and then candidates from several lists in turn.

    The lists hold the best splits and lines for all the hours together, the actions that most hours' own
    searches took, and other arrangements of the buses that are split.
    """
    log.info("switching: searching for multi-hour actions")
    hours = [ScreenedHour(job.problem.of(each), each.present) for each in incumbent.subproblems]
    taken = dict(Counter(action for hour in hours for action in hour.solved.topology).most_common())
    found = Counter(action for hour in job.record.hours for action in sorted(set().union(*hour.pool)))
    hours.sort(key=lambda hour: -hour.solved.shadow_prices.sum())
    screening, count = SplitScreening(*hours), job.options.search.candidates
    lists: list[Iterable[Action]] = [
        screening.by_saving(count + len(tabu)),
        _lines_by_saving(
            [hour for hour in hours if hour.solved.binding and hour.problem.rules.switchable.any()]
        ),
        screening.by_rent(count + len(tabu)),
        [action for action, _ in found.most_common()],
        [
            other
            for action in taken
            for other in rearrangements(hours[0].problem, action, screening.can_inject)
        ],
    ]
    left_out = tabu.union(taken)
    untried = ({action: "" for action in each if action not in left_out} for each in lists)
    return [*taken, *in_turn(*untried, count=count)]


def _lines_by_saving(hours: Sequence[ScreenedHour]) -> list[OpenLine]:
    savings = [np.maximum(predicted_saving(hour), 0) * hour.snapshot.may_open for hour in hours]
    saving = np.sum(savings or np.zeros((0, 0)), axis=0)
    return [OpenLine(line) for line in best_first(saving, saving > NOISE).tolist()]


def _price(
    job: SwitchingJob, hour_s: float, deadline: Deadline, incumbent: _Incumbent, actions: Sequence[Action]
) -> list[Pool]:
    """Each hour's pool. An uncongested hour prices only the actions that gained in the congested hours."""
    day, subproblems, others = incumbent
    needed = list(dict.fromkeys([job.schedule_rules.initial, UNSWITCHED, *day.topologies, *others]))

    def pools_of(hours: Iterable[HourSubproblem], actions: Sequence[Action]) -> dict[int, Pool]:
        max_open, switch_cost = job.options.search.max_open, job.options.schedule.switch_cost
        changes, tasks = partial(added_or_swapped, actions, max_open, switch_cost), []
        for each in hours:
            now = each.present.topology
            tasks.append(PricingTask(each, [*needed, *map(now.without, now)], changes, hour_s, deadline))
        return {hour: priced.pool for hour, priced in price_hours(job, tasks).items()}

    congested = [each for each in subproblems if each.present.hour.binding or job.options.losses]
    pools = pools_of(congested, actions)
    gains = gains_by_action(
        {topology: each.present.objective - objective for topology, objective in pools[each.hour].items()}
        for each in congested
    )
    taken = set().union(*day.topologies)
    gaining = [action for action in actions if action in taken or gains[action] > _least_gain(job)]
    pools |= pools_of((each for each in subproblems if each.hour not in pools), gaining)
    return [pools[each.hour] for each in subproblems]


def _schedule(job: SwitchingJob, incumbent: _Incumbent, pools: Sequence[Pool]) -> Round[_Incumbent]:
    day = best_day(job, [incumbent.day, dispatch_schedule(job, incumbent.day, pools)])
    gains = cost_with_operations(job, incumbent.day) - cost_with_operations(job, day) > _least_gain(job)
    subproblems = incumbent.subproblems if day is incumbent.day else job.subproblems(day)
    return Round(_Incumbent(day, subproblems), is_idle=not gains, lifts_tabu=gains)


def _least_gain(job: SwitchingJob) -> float:
    return tuning.LEAST_MULTI_HOUR_GAIN * job.options.schedule.switch_cost
