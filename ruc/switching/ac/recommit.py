"""``--recommit`` under ``--ac``: the SCUC on the plan's topologies, with each hour validated again.

The new commitment must pass the rules of a plan in every hour, and save over the day. An hour that it fails
gets back the stopped units nearest to the failure, and the SCUC is solved again.
"""

import logging
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ruc.ac.hour import AcHour
from ruc.ac.network import AcNetwork
from ruc.ac.opf.point import OperatingPoint
from ruc.ac.security import VIOLATION_TOLERANCE_MW
from ruc.ac.unlock import buses_in_need, wants_support
from ruc.ac.validator import AcValidator, Verdict
from ruc.case import Case
from ruc.commitment.scuc import commit_again
from ruc.dispatch.ac_hours import hours_of
from ruc.dispatch.day_violations import hours_past_caps
from ruc.dispatch.sced import Dispatch
from ruc.network.limits import Limit
from ruc.network.topology import Topology
from ruc.runtime.clock import Deadline
from ruc.runtime.step_options import AcOptions, CommitmentOptions
from ruc.switching import tuning
from ruc.switching.ac.plan import AcPlan
from ruc.switching.day.job import SwitchingJob
from ruc.switching.day.redispatch import redispatch

log = logging.getLogger(__name__)


class _Trial(NamedTuple):
    validator: AcValidator
    topology: Topology
    binding: list[Limit]


def recommit_in_ac(
    job: SwitchingJob,
    planned: AcPlan,
    added: np.ndarray,
    options: CommitmentOptions,
    ac_options: AcOptions,
    deadline: Deadline,
) -> AcPlan:
    """The plan on a new commitment, if one passes and saves. Units at the buses of ``added`` stay on."""
    day, on = planned.dispatch, planned.dispatch.on
    buses = np.array([unit.bus for unit in job.case.units])
    held = added | (on & np.isin(buses, buses[added.any(axis=0)]))
    held[_with_neighbours([t for t, each in enumerate(planned.validators) if each is None], len(on))] = True
    for _ in range(tuning.AC_RECOMMITS):
        log.info("committing again on the switched network")
        again = commit_again(day, held, options, deadline.share(0.5), job.executor)
        if deadline.passed or again.objective >= day.objective or (again.on == on).all():
            break
        refused: dict[int, np.ndarray | None] = dict.fromkeys(hours_past_caps(again, job.problem.caps))
        if capped := redispatch(job, again, day.topologies):
            found = planned._replace(dispatch=capped, passed=_validate(job, planned, capped, ac_options))
            refused = {
                t: _distance_pu(job.case, network, verdict)
                for t, (network, verdict) in found.passed.items()
                if verdict.refusal
            }
            if not refused:
                is_better = found.gains.sum() > planned.gains.sum() and capped.objective < day.objective
                return found if is_better else planned
        for t, distance_pu in refused.items():
            _hold_more(held, t, on[t] & ~again.on[t], (on[t] != again.on[t]).any(), distance_pu)
    job.record.note_time_limit(deadline.passed)
    return planned


def _hold_more(
    held: np.ndarray, t: int, stopped: np.ndarray, has_changed: bool, distance_pu: np.ndarray | None
) -> None:
    """Hold the stopped units nearest to a failure, or else the whole hour, or else its neighbours."""
    if stopped.any() and distance_pu is not None:
        held[t] |= stopped & (distance_pu == distance_pu[stopped].min())
    else:
        held[[t] if has_changed else _with_neighbours([t], len(held))] = True


def _with_neighbours(hours: list[int], periods: int) -> list[int]:
    """Start-up and shut-down limits tie an hour's output to its neighbours' commitment."""
    return [t for hour in hours for t in range(max(hour - 1, 0), min(hour + 2, periods))]


def _distance_pu(case: Case, network: AcNetwork, verdict: Verdict) -> np.ndarray | None:
    """Each unit's distance from a refusal that reactive power could mend."""
    if not (verdict.analysis and verdict.refusal and wants_support(verdict.refusal)):
        return None
    nodes = [case.bus_index[unit.bus] for unit in case.units]
    weak = buses_in_need(network, verdict.analysis.point, verdict.refusal)
    return network.distance_pu(weak)[network.bar_of_node[nodes]]


def _validate(
    job: SwitchingJob, planned: AcPlan, day: Dispatch, options: AcOptions
) -> dict[int, tuple[AcNetwork, Verdict]]:
    """A verdict on each hour. An hour keeps the plan's solution where that holds for the new dispatch too."""
    passed, trials = dict(planned.passed), {}
    for t, hour in zip(passed, hours_of(day, passed, options), strict=True):
        validator, (network, verdict) = planned.validators[t], passed[t]
        assert validator
        assert verdict.analysis
        if (day.on[t] == planned.dispatch.on[t]).all() and _still_holds(
            verdict.analysis.point, network.hour, hour
        ):
            # Only a start may cost another amount, by the time that its unit was off.
            point = verdict.analysis.point
            point = replace(point, cost=point.cost + hour.fixed_cost - network.hour.fixed_cost)
            passed[t] = network, replace(verdict, analysis=verdict.analysis._replace(point=point))
        else:
            validator = replace(validator, hour=hour, is_recommitted=True)
            trials[t] = _Trial(validator, day.topologies[t], day.solution.hours[t].binding)
    for (t, trial), verdict in zip(
        trials.items(), job.executor.map(_judge, None, trials.values()), strict=True
    ):
        passed[t] = AcNetwork(trial.validator.hour, trial.topology), verdict
    return passed


def _still_holds(point: OperatingPoint, before: AcHour, now: AcHour) -> bool:
    return (
        np.array_equal(before.resources.columns, now.resources.columns)
        and np.allclose(before.fixed_mva, now.fixed_mva, rtol=0, atol=1e-6)
        and now.resources.program.excess(point.values) <= VIOLATION_TOLERANCE_MW
    )


def _judge(_: None, trial: _Trial) -> Verdict:
    return trial.validator.judge(trial.topology, trial.binding)
