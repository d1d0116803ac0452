"""The switching of a whole day: search its hours, schedule the topologies found, and dispatch again."""

from dataclasses import replace

from ruc.dispatch.sced import Dispatch
from ruc.runtime.clock import Deadline
from ruc.switching import tuning
from ruc.switching.day.budget_prices import search_at_budget_prices
from ruc.switching.day.job import SwitchingJob, make_job
from ruc.switching.day.multi_hour import improve_schedule, seeks_multi_hour_actions
from ruc.switching.day.passes import hours_to_search, search_day
from ruc.switching.day.pools import price_pools
from ruc.switching.day.redispatch import best_day, dispatch_schedule
from ruc.switching.rules import may_switch


def switch_day(job: SwitchingJob, deadline: Deadline, start: Dispatch | None = None) -> Dispatch:
    """The switched dispatch, whose cost plus penalty is never above the baseline's."""
    if not may_switch(job.case, job.options):
        return job.baseline
    start = start or job.baseline
    if not len(start.frozen.resources.budget_rows):
        return _search_from(job, start, deadline)
    priced = search_at_budget_prices(job, start, _search_from, deadline.share(0.5))
    return best_day(job, [_search_from(job, priced, deadline), priced])


def _search_from(job: SwitchingJob, start: Dispatch, deadline: Deadline) -> Dispatch:
    if not seeks_multi_hour_actions(job):
        return _search_and_schedule(job, start, 1.0, deadline)
    # The hours' own searches find the actions that pay only together, which one change at a time cannot.
    multi_hour = improve_schedule(job, start, deadline.share(1 / 3))
    scheduled = _search_and_schedule(job, multi_hour, tuning.HOURLY_SEARCH_SHARE, deadline.share(2 / 3))
    both = [*multi_hour.topologies, *scheduled.topologies]
    return improve_schedule(job, best_day(job, [multi_hour, scheduled]), deadline, both)


def after_lines_alone(job: SwitchingJob, unsplit: Dispatch, deadline: Deadline) -> SwitchingJob:
    """The job, warm-started from a search of lines alone if ``auto`` searches one hour for lines and splits.

    Allowing splits then never makes the answer worse. ``unsplit`` is the baseline of a study with no splits.
    """
    allowed, is_one_hour = job.options.allowed, len(unsplit.topologies) == 1
    if not (
        is_one_hour and job.options.method == "auto" and allowed.opens_lines and job.problem.rules.substations
    ):
        return job
    lines = replace(job.options, allowed=replace(allowed, actions="lines", splittable=None))
    alone = make_job(unsplit, lines, job.executor)
    found = switch_day(alone, deadline).topologies
    job.record.hours[0].add_solves(alone.record.solves, alone.record.hours[0].failed)
    job.record.note_time_limit(alone.record.timed_out)
    return replace(job, warm_starts=tuple(found))


def _search_and_schedule(job: SwitchingJob, start: Dispatch, share: float, deadline: Deadline) -> Dispatch:
    """The day after the hours' own searches, on a share of their usual budget, and the schedule's MIP."""
    searched = search_day(job, start, deadline, share)
    rules = job.schedule_rules
    is_alone = job.case.periods == 1 and len(searched.topologies[0]) <= rules.most_operations
    if not rules.initial and (is_alone or not searched.is_switched):
        return best_day(job, [searched])
    return best_day(job, [searched, dispatch_schedule(job, searched, price_pools(job, searched, deadline))])


def largest_gap(job: SwitchingJob, day: Dispatch) -> float | None:
    """The largest gap of an hour in dollars, if every hour that could gain has a gap."""
    gaps, hours = job.record.gaps(day), hours_to_search(job, day)
    dollars = [gap.dollars for hour in hours if (gap := gaps[hour]) is not None]
    return max(dollars) if hours and len(dollars) == len(hours) else None
