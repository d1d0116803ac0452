"""A day's remedies under ``--ac``: each hour's trials, their schedule, and a shorter list."""

import logging
from collections import Counter
from collections.abc import Mapping, Sequence

from ruc.network.topology import UNSWITCHED, Remedy, Topology
from ruc.runtime.clock import Deadline
from ruc.switching import tuning
from ruc.switching.ac.plan import AcPlan
from ruc.switching.corrective.ac import HourTask, correct_hour
from ruc.switching.corrective.day import choices_of, remedies_for
from ruc.switching.corrective.hour import Choices
from ruc.switching.corrective.short_list import remedies_in
from ruc.switching.day.job import SwitchingJob
from ruc.switching.day.pools import with_charges
from ruc.switching.day.redispatch import best_day, dispatch_schedule
from ruc.switching.day.schedule import choose_schedule

log = logging.getLogger(__name__)


def correct_in_ac(job: SwitchingJob, planned: AcPlan, deadline: Deadline) -> AcPlan:
    """The plan with remedies, which may replace some of its actions."""
    in_dc = remedies_for(job, job.baseline, deadline.share(tuning.AC_REMEDY_DC_SHARE))
    job, hours = job.with_validators(planned.validators), planned.hours
    starts = [
        (t, each) for t in planned.passed for each in sorted({UNSWITCHED, planned.dispatch.topologies[t]})
    ]
    _try(job, planned, starts, choices_of(job)._replace(listed=remedies_in(in_dc.topologies)), deadline)

    first = choose_schedule(job.schedule_rules, with_charges(job, [hour.ac_pool for hour in hours]))
    saving = sum(hour.ac_pool[UNSWITCHED] - hour.ac_pool[own] for hour, own in zip(hours, first, strict=True))
    uses = Counter(remedy for topology in first for remedy in topology.remedies)
    listed = list({remedy.outage: remedy for remedy, _ in reversed(uses.most_common())}.values())
    again = [(t, own.preventive) for t, own in enumerate(first) if not set(own.remedies) <= set(listed)]
    _try(job, planned, again, Choices(None, listed), deadline)

    job.record.note_time_limit(deadline.passed)
    share = tuning.FURTHER_REMEDY_SHARE * saving
    pools = [
        {each: cost + share * _further_remedies(each, listed, uses) for each, cost in pool.items()}
        for pool in with_charges(job, [hour.ac_pool for hour in hours])
    ]
    if (day := dispatch_schedule(job, job.baseline, pools)) is None or best_day(job, [day]) is not day:
        return planned
    return AcPlan.of(day, hours, planned.validators)


def _further_remedies(topology: Topology, listed: Sequence[Remedy], uses: Mapping[Remedy, int]) -> float:
    """An hour's part of the remedies that are not their outages' usual ones. A remedy's hours share it."""
    return sum(1 / uses.get(remedy, 1) for remedy in topology.remedies if remedy not in listed)


def _try(
    job: SwitchingJob,
    planned: AcPlan,
    starts: Sequence[tuple[int, Topology]],
    choices: Choices,
    deadline: Deadline,
) -> None:
    """Seek remedies for some hours' preventive topologies, which have passed. The verdicts go to the plan."""
    hours, baseline, tasks = planned.hours, planned.baseline, []
    for t, topology in starts:
        analysis = hours[t].verdicts[topology].analysis if topology else baseline[t][1]
        assert analysis
        tasks.append(HourTask(hours[t].subproblem, analysis.point, choices, set(hours[t].verdicts), deadline))
    for done, tried in enumerate(job.executor.map(correct_hour, job.problem, tasks)):
        t = starts[done][0]
        hours[t].dc_pool |= tried.dc_pool
        for topology, verdict in tried.verdicts.items():
            hours[t].add_verdict(topology, verdict)
        job.record.hours[t].add_solves(tried.solves, set())
        log.info("AC: %d of %d searches for remedies have ended", done + 1, len(tasks))
