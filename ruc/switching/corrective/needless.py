"""The remedies that a dispatched day must do without, though it may have been searched with them."""

import numpy as np

from ruc.case import Case
from ruc.case.node_breaker import NodeBreakerCase
from ruc.case.substations import LOAD
from ruc.dispatch.sced import Dispatch
from ruc.model.resources import ResourceModel, Role
from ruc.network.topology import UNSWITCHED, Remedy, Topology
from ruc.switching.corrective.held import HeldHour
from ruc.switching.day.job import SwitchingJob
from ruc.switching.day.redispatch import redispatch

LEAST_IMBALANCE_MW = 1e-7


def without_needless(job: SwitchingJob, day: Dispatch) -> Dispatch | None:
    """The day without each remedy whose outage breaks no emergency rating, or that splits an imbalance."""
    while any(topology.remedies for topology in day.topologies):
        kept = []
        for each, topology in zip(job.subproblems(day), day.topologies, strict=True):
            hour = HeldHour.of(job.problem.of(each), each.present.hour)
            idle = [one for one in topology.remedies if not hour.overloads_mw(Remedy(one.outage, UNSWITCHED))]
            kept.append(
                topology.without(
                    *idle, *splitting_imbalance(job.case, topology, each.resources, each.present.values)
                )
            )
        if kept == day.topologies:
            break
        if (fewer := redispatch(job, day, kept)) is None:
            return None
        day = fewer
    return day


def splitting_imbalance(
    case: Case, topology: Topology, hour: ResourceModel, values: np.ndarray
) -> list[Remedy]:
    """The remedies that split a bus at which a unit or a device spills or sheds power.

    A result lists imbalance by bus, with the bus's load, so nobody could tell which bar would have it.
    """
    if not isinstance(case, NodeBreakerCase):
        return []
    at_node_mw = abs(hour.injection) @ (values * (hour.role == Role.IMBALANCE))

    def has_imbalance(coupler: int) -> bool:
        bays = (bay for bay in case.substations[coupler].bays if case.elements[bay][0] != LOAD)
        return any(at_node_mw[case.node_of(bay)] > LEAST_IMBALANCE_MW for bay in bays)

    return [
        each for each in topology.remedies if any(has_imbalance(split.coupler) for split in each.steps.splits)
    ]
