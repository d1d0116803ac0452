"""The remedies that a dispatched day does without, though it was searched with them."""

from ruc.dispatch.sced import Dispatch
from ruc.network.topology import UNSWITCHED, Remedy
from ruc.switching.corrective.held import HeldHour
from ruc.switching.day.job import SwitchingJob
from ruc.switching.day.redispatch import redispatch


def without_needless(job: SwitchingJob, day: Dispatch) -> Dispatch | None:
    """The day without each remedy whose outage breaks no emergency rating, or that splits an imbalance."""
    while any(topology.remedies for topology in day.topologies):
        kept = []
        for each, topology in zip(job.subproblems(day), day.topologies, strict=True):
            hour = HeldHour.of(job.problem.of(each), each.present.hour)
            idle = [one for one in topology.remedies if not hour.overloads_mw(Remedy(one.outage, UNSWITCHED))]
            barred = job.problem.rules.splitting_imbalance(topology, each.resources, each.present.values)
            kept.append(topology.without(*idle, *barred))
        if kept == day.topologies:
            break
        if (fewer := redispatch(job, day, kept)) is None:
            return None
        day = fewer
    return day
