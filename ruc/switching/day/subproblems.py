"""A day's hours as subproblems, and the task that searches one. Workers load no Pyomo for them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ruc.model.lp.hour_block import SolvedHour
from ruc.model.lp.secure_lp import HourNetwork
from ruc.model.resources import ResourceModel
from ruc.model.violation_caps import HourViolations
from ruc.network.grid import Grid
from ruc.network.ratings import Ratings
from ruc.network.topology import Topology
from ruc.runtime.clock import Deadline
from ruc.runtime.executor import Executor
from ruc.runtime.step_options import SearchOptions
from ruc.switching.dc_evaluator import DcProblem, DcTrial
from ruc.switching.hour.methods import Method
from ruc.switching.rules import ActionRules
from ruc.switching.search import Budget, Search, SearchResult

if TYPE_CHECKING:
    from ruc.ac.validator import AcValidator


class HourSubproblem(NamedTuple):
    """An hour's model with every other hour's dispatch fixed, and the hour's present solution."""

    resources: ResourceModel
    present: DcTrial

    @property
    def hour(self) -> int:
        return self.resources.hours[0]


def hour_subproblems(
    resources: ResourceModel, values: np.ndarray, solved: Sequence[SolvedHour], hours: list[int]
) -> Iterator[HourSubproblem]:
    costs = resources.cost_by_hour(values)
    for hour, alone in zip(hours, resources.each_hour_alone(values, hours), strict=True):
        own_values = values[np.searchsorted(resources.columns, alone.columns)]
        objective = costs[hour] + solved[hour].overload_penalty
        yield HourSubproblem(alone, DcTrial(objective, solved[hour], own_values))


@dataclass(frozen=True, eq=False)
class DayProblem:
    """The data that the tasks of all the hours share. Each worker gets it once."""

    grids: list[Grid]
    ratings: list[Ratings]
    caps: Sequence[HourViolations | None]
    offer_prices: np.ndarray
    load_mw: np.ndarray
    rules: ActionRules
    options: SearchOptions
    method: Method
    validators: Sequence["AcValidator | None"] = ()
    """By hour, for trials in AC. ``None`` for an hour whose baseline Ipopt could not solve."""

    def has_room_for(self, topology: Topology) -> bool:
        """Whether a topology is within ``--max-open``. A case's initial topology may not be."""
        return len(topology.preventive) <= self.options.max_open

    def in_service(self, hour: int, topologies: Iterable[Topology]) -> list[Topology]:
        """Topologies as they carry over to an hour: without the lines that are out of service in it."""
        grid = self.grids[hour]
        out = Topology.opening(np.flatnonzero(~grid.in_service))
        return [
            topology.without(
                *out, *(each for each in topology.settings if not self.rules.permit_setting(grid, each))
            )
            for topology in topologies
        ]

    def with_caps(self, networks: Iterable[HourNetwork]) -> list[HourNetwork]:
        return [network._replace(caps=caps) for network, caps in zip(networks, self.caps, strict=True)]

    def allowing_violations(self) -> "DayProblem":
        return replace(self, caps=[None] * len(self.caps))

    def of(self, subproblem: HourSubproblem) -> DcProblem:
        return DcProblem(
            grid=self.grids[subproblem.hour],
            rules=self.rules,
            load_mw=self.load_mw[subproblem.hour],
            resources=subproblem.resources,
            ratings=self.ratings[subproblem.hour],
            caps=self.caps[subproblem.hour],
            offer_price=self.offer_prices[subproblem.hour],
            present=subproblem.present,
        )


class SearchTask(NamedTuple):
    subproblem: HourSubproblem
    budget: Budget
    seconds: float
    """The hour's share of the time limit."""
    deadline: Deadline


def search_hour(day: DayProblem, task: SearchTask, executor: Executor | None = None) -> SearchResult[DcTrial]:
    present = task.subproblem.present
    evaluator = day.of(task.subproblem).evaluator()
    start = evaluator.evaluate(present.topology) or present
    deadline = Deadline(min(task.deadline.at, Deadline.after(task.seconds).at))
    search = Search(evaluator, start, day.options, deadline, executor=executor, budget=task.budget)
    day.method.search(search)
    return search.result()
