"""The support that would unlock the refusals that promised most. Workers load no Pyomo for it."""

import logging
from typing import NamedTuple

from ruc.ac.network import Source
from ruc.ac.unlock import support_to_pass, wants_support
from ruc.ac.validator import AcValidator, Verdict
from ruc.network.topology import Topology
from ruc.runtime.clock import Deadline
from ruc.runtime.executor import Executor
from ruc.switching import tuning
from ruc.switching.ac.plan import AcPlan

log = logging.getLogger(__name__)


class _Refused(NamedTuple):
    validator: AcValidator
    topology: Topology
    verdict: Verdict


def support_for_refusals(
    planned: AcPlan, effort: float, executor: Executor, deadline: Deadline
) -> dict[tuple[int, Topology], Source]:
    """By hour and topology, for the few that save most in DC, each in its best hour. Some may have none."""
    refused = [
        (-hour.dc_saving(topology), t, topology, _Refused(validator, topology, verdict))
        for t, (hour, validator) in enumerate(zip(planned.hours, planned.validators, strict=True))
        for topology, verdict in hour.verdicts.items()
        if validator and wants_support(verdict.refusal)
    ]
    best: dict[Topology, tuple[int, _Refused]] = {}
    for _, t, topology, task in sorted(refused, key=lambda each: each[:2]):
        if len(best) < tuning.refusals_to_unlock(task.validator.hour.grid.own_buses, effort):
            best.setdefault(topology, (t, task))
    if best:
        log.info("AC: seeking the support with which refused topologies would pass")
    found = executor.map(_support, deadline, [task for _, task in best.values()])
    return {
        (t, task.topology): source for (t, task), source in zip(best.values(), found, strict=True) if source
    }


def _support(deadline: Deadline, refused: _Refused) -> Source | None:
    return None if deadline.passed else support_to_pass(*refused)
