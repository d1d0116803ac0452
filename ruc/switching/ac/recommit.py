"""``--recommit`` under ``--ac``: the SCUC on the plan's topologies, with each hour validated again.

The new commitment must pass the rules of a plan in every hour, and save over the day. An hour that it fails
gets the baseline's units back, and the SCUC is solved again.
"""

import logging
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ruc.ac.network import AcNetwork
from ruc.ac.security import VIOLATION_TOLERANCE_MW
from ruc.ac.validator import AcValidator, Verdict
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
    held: np.ndarray,
    options: CommitmentOptions,
    ac_options: AcOptions,
    deadline: Deadline,
) -> AcPlan:
    """The plan on a new commitment, if one passes and saves more. The units of ``held`` stay on."""
    day, on = planned.dispatch, planned.dispatch.on
    # Start-up and shut-down limits tie an hour's output to its neighbours' commitment.
    as_before = _widened(np.array([each is None for each in planned.validators]))
    for _ in range(tuning.AC_RECOMMITS):
        if as_before.all() or deadline.passed:
            break
        log.info("committing again on the switched network")
        again = commit_again(day, held | as_before[:, None], options, deadline.share(0.5), job.executor)
        if again.objective >= day.objective or (again.on == on).all():
            break
        is_refused = np.zeros_like(as_before)
        if (capped := redispatch(job, again, day.topologies)) is None:
            is_refused[hours_past_caps(again, job.problem.caps)] = True
        else:
            passed = _validate(job, planned, capped, ac_options)
            is_refused[[t for t, (_, verdict) in passed.items() if verdict.refusal]] = True
            print(
                "REC",
                again.objective - day.objective,
                {t + 1: v.refusal[:2] for t, (_, v) in passed.items() if v.refusal},
                planned._replace(passed=passed).gains.sum(),
                flush=True,
            )  # DBG
            if not is_refused.any():
                found = planned._replace(dispatch=capped, passed=passed)
                is_better = found.gains.sum() > planned.gains.sum() and capped.objective < day.objective
                return found if is_better else planned
        as_before |= is_refused | _widened(is_refused & as_before)
    job.record.note_time_limit(deadline.passed)
    return planned


def _widened(hours: np.ndarray) -> np.ndarray:
    return np.convolve(hours, np.ones(3))[1:-1] > 0


def _validate(
    job: SwitchingJob, planned: AcPlan, day: Dispatch, options: AcOptions
) -> dict[int, tuple[AcNetwork, Verdict]]:
    """A verdict on each hour. An hour keeps the plan's solution where that holds for the new dispatch too."""
    passed, trials = dict(planned.passed), {}
    for t, hour in zip(passed, hours_of(day, passed, options), strict=True):
        validator, (network, verdict) = planned.validators[t], passed[t]
        assert validator
        assert verdict.analysis
        before, resources = network.hour, hour.resources
        is_same = (
            np.array_equal(before.resources.columns, resources.columns)
            and (day.on[t] == planned.dispatch.on[t]).all()
        )
        if is_same and resources.program.excess(verdict.analysis.point.values) <= VIOLATION_TOLERANCE_MW:
            # Only a start may cost another amount, by the time that its unit was off.
            point = verdict.analysis.point
            point = replace(point, cost=point.cost + hour.fixed_cost - before.fixed_cost)
            passed[t] = network, replace(verdict, analysis=verdict.analysis._replace(point=point))
        else:
            validator = replace(validator, hour=hour, is_recommitted=True)
            trials[t] = _Trial(validator, day.topologies[t], day.solution.hours[t].binding)
    for (t, trial), verdict in zip(
        trials.items(), job.executor.map(_judge, None, trials.values()), strict=True
    ):
        passed[t] = AcNetwork(trial.validator.hour, trial.topology), verdict
    return passed


def _judge(_: None, trial: _Trial) -> Verdict:
    return trial.validator.judge(trial.topology, trial.binding)
