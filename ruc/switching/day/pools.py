"""Each hour's pool: the topologies that the day's schedule may choose among, priced in that hour."""

import logging
from collections.abc import Sequence
from functools import partial

from ruc.dispatch.sced import Dispatch
from ruc.network.topology import UNSWITCHED, Topology
from ruc.runtime.clock import Deadline
from ruc.switching import tuning
from ruc.switching.day.job import SwitchingJob
from ruc.switching.day.pricing import PricingTask, listed, price_hours
from ruc.switching.rules import NOMINAL_SWITCH_COST
from ruc.switching.search import Pool

log = logging.getLogger(__name__)


def price_pools(job: SwitchingJob, day: Dispatch, deadline: Deadline) -> list[Pool]:
    log.info("switching: scheduling the day")
    budget_s = tuning.PRICING_SHARE * job.options.search.effort * tuning.DAY_BUDGET_S / job.case.periods
    tasks = []
    for each in job.subproblems(day):
        needed, wanted = _to_price(job, day.topologies, each.hour)
        neighbourhood = partial(listed, job.problem.in_service(each.hour, wanted))
        tasks.append(PricingTask(each, needed, neighbourhood, budget_s, deadline))
    pools = [priced.pool for priced in price_hours(job, tasks).values()]
    job.record.note_time_limit(deadline.passed)
    return pools


def with_charges(job: SwitchingJob, pools: Sequence[Pool]) -> list[Pool]:
    """Pools with each action charged, so that a plan holds one only while it saves or spares operations."""
    relative, charge_for = list(map(above_unswitched, pools)), job.problem.rules.charge_for
    if job.case.periods == 1:
        return relative
    return [{each: cost + charge_for(each) for each, cost in pool.items()} for pool in relative]


def above_unswitched(pool: Pool) -> Pool:
    """A pool's objectives less the unswitched hour's, so that adding to them rounds away no near tie."""
    return {each: cost - pool[UNSWITCHED] for each, cost in pool.items()}


def nearest_first(job: SwitchingJob, topologies: Sequence[Topology], hour: int) -> list[Topology]:
    """The distinct topologies of the hours and of the day before, by their distance in time from an hour."""
    known = dict(enumerate([job.schedule_rules.initial, *topologies], start=-1))
    return list(dict.fromkeys(known[other] for other in sorted(known, key=lambda other: abs(other - hour))))


def _to_price(
    job: SwitchingJob, topologies: Sequence[Topology], hour: int
) -> tuple[list[Topology], list[Topology]]:
    """The topologies that the schedule needs in an hour, and those that it could use, the likeliest first."""
    needed, own = [UNSWITCHED, job.schedule_rules.initial], list(job.record.hours[hour].pool)[::-1]
    reach = job.schedule_rules.least_periods
    # A rule or a real cost that favours multi-hour actions needs other hours' topologies, under any method.
    favours_multi_hour = reach > 1 or job.options.schedule.switch_cost > NOMINAL_SWITCH_COST
    if not (job.problem.method.shares_topologies or favours_multi_hour):
        return needed, own
    needed += topologies[max(0, hour - reach) : hour + reach + 1]
    found_anywhere = sorted((topology for record in job.record.hours for topology in record.pool), key=len)
    return needed, list(dict.fromkeys(nearest_first(job, topologies, hour) + own + found_anywhere))
