"""The remedies of a day under ``--ac``: each hour's trials, and then the schedule of those that passed."""

import logging

from ruc.network.topology import UNSWITCHED
from ruc.runtime.clock import Deadline
from ruc.switching.ac.plan import AcPlan
from ruc.switching.corrective.ac import HourTask, correct_hour
from ruc.switching.corrective.day import choices_of, remedies_for
from ruc.switching.corrective.short_list import remedies_in
from ruc.switching.day.job import SwitchingJob
from ruc.switching.day.pools import with_charges
from ruc.switching.day.redispatch import best_day, dispatch_schedule

log = logging.getLogger(__name__)


def correct_in_ac(job: SwitchingJob, planned: AcPlan, deadline: Deadline) -> AcPlan:
    """The plan with remedies, which may replace some of its actions."""
    hours, validators = planned.hours, planned.validators
    choices = choices_of(job)._replace(
        listed=remedies_in(remedies_for(job, job.baseline, deadline.share(0.2)).topologies)
    )
    job = job.with_validators(validators)
    tasks = []
    for t, (_, analysis) in planned.switched.items():
        points = {UNSWITCHED: planned.baseline[t][1].point, analysis.point.topology: analysis.point}
        tasks += [
            HourTask(hours[t].subproblem, own, point, choices, deadline) for own, point in points.items()
        ]
    for done, (task, tried) in enumerate(
        zip(tasks, job.executor.map(correct_hour, job.problem, tasks), strict=True)
    ):
        hour = hours[task.subproblem.hour]
        hour.dc_pool |= tried.dc_pool
        for topology, verdict in tried.verdicts.items():
            hour.add_verdict(topology, verdict)
        log.info("AC: remedies are sought in %d%% of the hours", 100 * (done + 1) / len(tasks))
    job.record.note_time_limit(deadline.passed)
    passed = with_charges(job, [hour.ac_pool for hour in hours])
    found = AcPlan.of(best_day(job, [dispatch_schedule(job, job.baseline, passed)]), hours, validators)
    return found
