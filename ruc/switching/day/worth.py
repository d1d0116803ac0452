"""The worth of each action: the day is dispatched again with that action alone undone, in all its hours.

The hours are solved apart only if no ramp or store ties them. A tied hour with its neighbours fixed would
pay penalties that the whole day avoids.
"""

import logging
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from ruc.model.lp.hour_block import SolvedHour
from ruc.model.lp.near_margin import far_from_margin
from ruc.model.lp.secure_lp import SecureLP, hour_networks, with_rows_of
from ruc.model.resources import ResourceModel
from ruc.network.switched import SwitchedGrid
from ruc.network.topology import Action
from ruc.runtime.clock import Deadline
from ruc.runtime.errors import NoSolutionError
from ruc.runtime.executor import Executor
from ruc.solver.highs import REDUCED
from ruc.switching.day.subproblems import DayProblem, HourSubproblem, hour_subproblems

if TYPE_CHECKING:
    # At run time it would load Pyomo in every worker.
    from ruc.dispatch.sced import Dispatch

log = logging.getLogger(__name__)

Worths: TypeAlias = dict[tuple[int, Action], np.ndarray]
"""By hour and action: the rise in cost and in penalty if the action is undone. NaN where it is not known."""

UNKNOWN = np.full(2, np.nan)


class _Switched(NamedTuple):
    """The parts of the switched day that the workers need."""

    day: DayProblem
    resources: ResourceModel
    values: np.ndarray
    hours: Sequence[SolvedHour]
    is_penalty: np.ndarray
    """Whether each column of the formulation is a penalty."""
    deadline: Deadline

    def cost_and_penalty(
        self, resources: ResourceModel, values: np.ndarray, hours: Sequence[SolvedHour]
    ) -> np.ndarray:
        """Cost and penalty, without the constant costs: the resources' hours by 2."""
        costs, is_penalty = resources.costs(values), self.is_penalty[resources.columns]
        at = np.searchsorted(resources.hours, resources.hour)
        cost, penalty = (np.bincount(at, costs * part, len(hours)) for part in (~is_penalty, is_penalty))
        return np.c_[cost, penalty + [hour.overload_penalty for hour in hours]]


def worth_of_actions(day: DayProblem, switched: "Dispatch", executor: Executor, deadline: Deadline) -> Worths:
    resources, solution = switched.frozen.resources, switched.solution
    is_penalty = switched.frozen.formulation.is_penalty
    # A limit may hold only because of an action, whose worth then includes the penalty for breaking it.
    shared = _Switched(
        day.allowing_violations(), resources, solution.values, solution.hours, is_penalty, deadline
    )
    if not (actions := sorted(set().union(*switched.topologies))):
        return {}
    log.info("finding what each action is worth")
    if resources.ties_hours:
        parts = executor.map(_worth_over_the_day, shared, actions)
    else:
        hours = [hour for hour, topology in enumerate(switched.topologies) if topology]
        parts = executor.map(
            _worths_in_hour, shared, hour_subproblems(resources, solution.values, solution.hours, hours)
        )
    return {key: worth for part in parts for key, worth in part.items()}


def _worths_in_hour(switched: _Switched, subproblem: HourSubproblem) -> Worths:
    evaluator, present = switched.day.of(subproblem).evaluator(), subproblem.present
    before = switched.cost_and_penalty(subproblem.resources, present.values, [present.hour])
    worths = {}
    for action in present.topology:
        worths[subproblem.hour, action] = UNKNOWN
        undone = SwitchedGrid(evaluator.problem.grid, present.topology.without(action))
        if not switched.deadline.passed and (trial := evaluator.solve(undone, np.inf).solution):
            after = switched.cost_and_penalty(subproblem.resources, trial.values, [trial.hour])
            worths[subproblem.hour, action] = (after - before)[0]
    return worths


def _worth_over_the_day(switched: _Switched, action: Action) -> Worths:
    """An action's worths. A change in an hour that lacks the action counts in the nearest hour with it."""
    day, resources = switched.day, switched.resources
    own = np.flatnonzero([action in hour.topology for hour in switched.hours])
    topologies = [hour.topology.without(action) for hour in switched.hours]
    networks = with_rows_of(hour_networks(day.grids, topologies, day.ratings), switched.hours)
    undone = None
    with suppress(NoSolutionError):
        if not switched.deadline.passed:
            waiting = far_from_margin(resources, switched.values, switched.hours)
            lp = SecureLP(resources, networks, waiting, switched.values, **REDUCED)
            undone = lp.solve(deadline=switched.deadline).solution
    if undone is None:
        return {(hour, action): UNKNOWN for hour in own.tolist()}
    before = switched.cost_and_penalty(resources, switched.values, switched.hours)
    added = switched.cost_and_penalty(resources, undone.values, undone.hours) - before
    gathered = in_nearest_hours(added, own)
    return {(hour, action): gathered[hour] for hour in own.tolist()}


def in_nearest_hours(by_hour: np.ndarray, hours: np.ndarray) -> np.ndarray:
    """The rows of ``by_hour``, each added into the row of the nearest of ``hours``."""
    gathered = np.zeros(by_hour.shape)
    if len(hours):
        np.add.at(gathered, hours[np.abs(np.arange(len(by_hour))[:, None] - hours).argmin(axis=1)], by_hour)
    return gathered
