"""The interface that every search uses, in DC or in AC: the cost of a topology in one hour."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

import numpy as np

from ruc.network.grid import Grid
from ruc.network.switched import SwitchedGrid
from ruc.network.topology import Topology
from ruc.solver.outcome import Outcome, Status
from ruc.switching.rules import ActionRules


class Trial(Protocol):
    """A topology, solved with all limits checked. The DC and the AC model both give these fields."""

    @property
    def topology(self) -> Topology: ...

    @property
    def objective(self) -> float:
        """Cost plus penalty."""
        ...

    @property
    def flows_mw(self) -> np.ndarray: ...

    @property
    def prices(self) -> np.ndarray:
        """Each bus's LMP."""
        ...


AnyTrial = TypeVar("AnyTrial", bound=Trial)


@dataclass(frozen=True, eq=False, kw_only=True)
class HourProblem(ABC, Generic[AnyTrial]):
    """One hour to switch. A worker that receives the problem makes its own evaluator."""

    grid: Grid
    rules: ActionRules
    load_mw: np.ndarray

    @abstractmethod
    def evaluator(self, near: AnyTrial) -> "Evaluator[AnyTrial]":
        """A new evaluator, warm-started for topologies near a solved one."""


class Evaluator(ABC, Generic[AnyTrial]):
    """A solver of topologies. It keeps a lower bound on each, so that no loser is solved twice."""

    def __init__(self, problem: HourProblem[AnyTrial]) -> None:
        self.problem = problem
        self.solves = 0
        self.statuses: dict[Topology, Status] = {}
        """How the last solve of each topology ended."""
        self._at_least: dict[Topology, float] = {}

    @abstractmethod
    def solve(self, switched: SwitchedGrid, cutoff: float) -> Outcome[AnyTrial]:
        """Solve one topology. The solve may end with no solution once it cannot beat ``cutoff``."""

    @abstractmethod
    def warm_start(self, trial: AnyTrial) -> None:
        """Prepare for trials of topologies near this one."""

    def tolerance(self, objective: float) -> float:
        """The dollars by which a trial may exceed its topology's true optimum."""
        return 0.0

    @property
    def failed(self) -> set[Topology]:
        """The topologies on which the solver failed. Their cost is unknown, so one may be the best."""
        return {topology for topology, status in self.statuses.items() if status is Status.FAILED}

    def evaluate(self, topology: Topology, cutoff: float = np.inf) -> AnyTrial | None:
        """The trial, if the topology is permitted and its objective is below ``cutoff``."""
        if self._at_least.get(topology, -np.inf) >= cutoff or self.statuses.get(topology) is Status.FAILED:
            return None
        switched = SwitchedGrid(self.problem.grid, topology)
        if not self.problem.rules.permit(switched, self.problem.load_mw):
            self._at_least[topology] = np.inf
            return None
        self.solves += 1
        outcome = self.solve(switched, cutoff)
        self.statuses[topology], trial = outcome.status, outcome.solution
        self._at_least[topology] = cutoff if trial is None else trial.objective
        return trial if trial is not None and trial.objective < cutoff else None
