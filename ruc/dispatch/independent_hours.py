"""The SCED of a large day with no intertemporal constraint: one LP an hour, in parallel, without Pyomo."""

from collections.abc import Sequence

import numpy as np

from ruc.model.lp.hour_block import SolvedHour
from ruc.model.lp.secure_lp import HourNetwork, SecureLP, Solution
from ruc.model.resources import ResourceModel
from ruc.runtime.clock import Deadline
from ruc.runtime.executor import Executor
from ruc.solver.highs import REDUCED
from ruc.solver.outcome import Outcome, Status


def dispatch_each_hour(
    resources: ResourceModel, networks: Sequence[HourNetwork], deadline: Deadline, executor: Executor
) -> Outcome[Solution]:
    alone = [resources.hour_relaxed(hour) for hour in resources.hours]
    tasks = [(each, deadline) for each in alone]
    # The first hour is solved here, so that the workers receive the grid already factorised.
    outcomes = [_dispatch_hour(networks, tasks[0]), *executor.map(_dispatch_hour, networks, tasks[1:])]
    values, duals, objective = np.zeros(len(resources.hour)), np.zeros(len(resources.rows)), 0.0
    hours: list[SolvedHour] = []
    for each, outcome in zip(alone, outcomes, strict=True):
        if (solution := outcome.solution) is None:
            return Outcome(outcome.status, reason=outcome.reason)
        values[np.searchsorted(resources.columns, each.columns)] = solution.values
        duals[np.searchsorted(resources.rows, each.rows)] = solution.duals
        hours += solution.hours
        objective += solution.objective
    is_local = any(outcome.status is Status.LOCALLY_OPTIMAL for outcome in outcomes)
    return Outcome(
        Status.LOCALLY_OPTIMAL if is_local else Status.OPTIMAL,
        Solution(objective, values, duals, tuple(hours)),
        sum(outcome.bound for outcome in outcomes),
    )


def _dispatch_hour(
    networks: Sequence[HourNetwork], task: tuple[ResourceModel, Deadline]
) -> Outcome[Solution]:
    resources, deadline = task
    return SecureLP(resources, [networks[resources.hours[0]]], **REDUCED).solve(deadline=deadline)
