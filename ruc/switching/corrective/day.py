"""A day's remedies in DC: search each hour, schedule the hours, shorten the list, and dispatch again."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from ruc.dispatch.sced import Dispatch
from ruc.network.topology import UNSWITCHED
from ruc.runtime.clock import Deadline
from ruc.switching import tuning
from ruc.switching.corrective.exact import prove_remedies
from ruc.switching.corrective.hour import Choices, search_remedies, search_with_preventive
from ruc.switching.corrective.needless import without_needless
from ruc.switching.corrective.short_list import short_list
from ruc.switching.day.job import SwitchingJob
from ruc.switching.day.passes import search_day
from ruc.switching.day.pools import price_pools
from ruc.switching.day.pricing import PricingTask, listed, price_hours
from ruc.switching.day.redispatch import best_day, dispatch_schedule, redispatch
from ruc.switching.dc_evaluator import DcTrial
from ruc.switching.hour.methods import Method
from ruc.switching.rules import may_switch
from ruc.switching.search import Search

log = logging.getLogger(__name__)


def correct_day(job: SwitchingJob, start: Dispatch, deadline: Deadline) -> Dispatch:
    """The day with remedies, which is never dearer than ``start``. They may replace preventive actions."""
    log.info("switching: seeking remedies")
    method, choices, starts = job.options.method, choices_of(job), [start]
    if _has_preventive(start) and not start.is_recommitted_from(job.baseline):
        starts.append(job.baseline)
    own = partial(search_remedies, choices=choices)
    days = [searched(job, each, own, deadline.share(1 / 3)) for each in starts]
    if method == "exact":
        days.append(searched(job, days[0], prove_remedies, deadline, (1.0,)))
    elif method == "auto" and may_switch(job.case, job.options):
        own = partial(search_with_preventive, choices=choices)
        days += [searched(job, each, own, deadline.share(1 / 2)) for each in days]
    day = _scheduled(job, [*days, start], deadline)
    return best_day(
        job, [start, without_needless(job, day if method == "exact" else shortened(job, day, deadline))]
    )


def remedies_for(job: SwitchingJob, start: Dispatch, deadline: Deadline) -> Dispatch:
    """A day with a short list of remedies, and with its preventive actions as they are."""
    day = searched(job, start, partial(search_remedies, choices=choices_of(job)), deadline)
    found = without_needless(job, shortened(job, day, deadline))
    return found if found and found.objective < start.objective else start


def choices_of(job: SwitchingJob) -> Choices:
    return Choices(partial(job.problem.method.screens_remedies, count=job.options.search.candidates))


def searched(
    job: SwitchingJob,
    start: Dispatch,
    search: Callable[[Search[DcTrial]], None],
    deadline: Deadline,
    pass_shares: tuple[float, ...] = tuning.REMEDY_PASS_SHARES,
) -> Dispatch:
    """The day after a search of each hour."""
    own = replace(job, problem=replace(job.problem, method=Method(search, pass_shares)), warm_starts=())
    return search_day(own, start, deadline, tuning.REMEDY_BUDGET_SHARE)


def _has_preventive(day: Dispatch) -> bool:
    return any(topology.preventive for topology in day.topologies)


def _scheduled(job: SwitchingJob, days: Sequence[Dispatch], deadline: Deadline) -> Dispatch:
    """The best of some days on one commitment, or the best schedule of their hours."""
    best = best_day(job, days)
    if not (job.schedule_rules.initial or any(map(_has_preventive, days))):
        return best
    cheapest, tasks = min(days, key=lambda day: day.objective), []
    for each in job.subproblems(cheapest):
        own = [day.topologies[each.hour] for day in days]
        fewer = [topology.without(action) for topology in own for action in topology.preventive]
        tasks.append(PricingTask(each, [UNSWITCHED, *own], partial(listed, fewer), deadline=deadline))
    pools = zip(price_pools(job, cheapest, deadline), price_hours(job, tasks).values(), strict=True)
    return best_day(job, [best, dispatch_schedule(job, cheapest, [pool | own.pool for pool, own in pools])])


def shortened(job: SwitchingJob, day: Dispatch, deadline: Deadline) -> Dispatch:
    """The day on a short list of remedies."""
    if job.case.periods == 1 or deadline.passed:
        return day
    chosen, picks = short_list(job, day, deadline)
    if picks == day.topologies or deadline.passed:
        return day
    start = redispatch(job, day, picks) or redispatch(job, day, [each.preventive for each in picks])
    own = partial(search_remedies, choices=Choices(None, chosen))
    return searched(job, start, own, deadline) if start else day
