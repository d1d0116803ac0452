"""The outcome of any solve: an LP, a MIP, a dispatch, a commitment or an AC OPF."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from math import inf
from typing import Generic, TypeVar

from ruc.runtime.errors import NoSolutionError

Found = TypeVar("Found", covariant=True)
Other = TypeVar("Other")


class Status(Enum):
    OPTIMAL = auto()
    """The solution is within the gap that was asked for."""
    LOCALLY_OPTIMAL = auto()
    """The problem is not convex, so there may be a better solution."""
    CUTOFF = auto()
    """The solve stopped early, since its objective could not beat the cutoff."""
    INFEASIBLE = auto()
    STOPPED = auto()
    """A limit on the work, such as on nodes, came before any proof. There may be an incumbent."""
    TIME_LIMIT = auto()
    """The time ran out. There may be an incumbent."""
    FAILED = auto()
    """The solver gave up, which proves nothing."""


@dataclass(frozen=True, eq=False)
class Outcome(Generic[Found]):
    status: Status
    solution: Found | None = None
    bound: float = -inf
    """A proven lower bound on the objective."""
    reason: str = ""
    """Why there is no solution, for the user."""

    def require(self) -> Found:
        """The solution, for a caller that cannot go on without one."""
        if self.solution is not None:
            return self.solution
        if self.status is Status.TIME_LIMIT:
            raise NoSolutionError("the time limit came before any solution; raise --time-limit")
        raise NoSolutionError(self.reason or f"the solver found no solution ({self.status.name.lower()})")

    def unless_failed(self) -> Found | None:
        """The solution or ``None``. A failed solve raises, so that it is not mistaken for infeasibility."""
        return self.require() if self.status is Status.FAILED else self.solution

    def map(self, convert: Callable[[Found], Other]) -> "Outcome[Other]":
        """The same outcome, with its solution in another form."""
        converted = None if self.solution is None else convert(self.solution)
        return Outcome(self.status, converted, self.bound, self.reason)
