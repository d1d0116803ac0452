"""An LP or a MIP as arrays, the limits on its solve, and its solutions."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ruc.runtime.clock import NEVER, Deadline


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise ``cost @ x + offset`` within the bounds on ``x`` and on ``matrix @ x``."""

    matrix: sparse.csr_matrix
    row_lower: np.ndarray
    row_upper: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    cost: np.ndarray
    integer: np.ndarray
    offset: float = 0.0

    @property
    def column_count(self) -> int:
        return len(self.cost)

    def part(self, columns: np.ndarray, held: np.ndarray | None = None) -> "Program":
        """The program over some columns. The others are zero, or ``held``, which is zero for these."""
        used, cost = (0.0, 0.0) if held is None else (self.matrix @ held, self.cost @ held)
        return replace(
            self,
            row_lower=self.row_lower - used,
            row_upper=self.row_upper - used,
            offset=self.offset + cost,
            matrix=self.matrix[:, columns],
            lower=self.lower[columns],
            upper=self.upper[columns],
            cost=self.cost[columns],
            integer=self.integer[columns],
        )

    def only_rows(self, kept: np.ndarray | slice) -> "Program":
        return replace(
            self, matrix=self.matrix[kept], row_lower=self.row_lower[kept], row_upper=self.row_upper[kept]
        )

    def without_rows(self, rows: np.ndarray) -> "Program":
        return self.only_rows(np.delete(np.arange(len(self.row_lower)), rows))

    def blocks(self, groups: Iterable[np.ndarray]) -> Iterator["Program"]:
        """The program over each group of its columns, with only the rows that those columns are in."""
        by_column = self.matrix.tocsc()
        return (self.only_rows(np.unique(by_column[:, own].indices)).part(own) for own in groups)

    def with_columns(
        self, lower: np.ndarray, upper: np.ndarray, cost: np.ndarray, *, integer: bool = False
    ) -> "Program":
        """The program with more columns, which are in no row yet."""
        matrix = self.matrix
        shape = (matrix.shape[0], self.column_count + len(cost))
        return replace(
            self,
            matrix=sparse.csr_matrix((matrix.data, matrix.indices, matrix.indptr), shape=shape),
            lower=np.r_[self.lower, lower],
            upper=np.r_[self.upper, upper],
            cost=np.r_[self.cost, cost],
            integer=np.r_[self.integer, np.full(len(cost), integer)],
        )

    def with_rows(self, rows: sparse.spmatrix, lower: np.ndarray, upper: np.ndarray) -> "Program":
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, rows], format="csr"),
            row_lower=np.r_[self.row_lower, lower],
            row_upper=np.r_[self.row_upper, upper],
        )

    def fixing(self, columns: np.ndarray, values: np.ndarray | float) -> "Program":
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[columns] = upper[columns] = values
        return replace(self, lower=lower, upper=upper)

    def excess(self, values: np.ndarray) -> float:
        """The most by which some values break a bound or a row."""
        ends = (values, self.lower, self.upper), (self.matrix @ values, self.row_lower, self.row_upper)
        return max(np.abs(at - np.clip(at, lower, upper)).max(initial=0.0) for at, lower, upper in ends)

    def admitting(self, values: np.ndarray) -> "Program":
        """The program with its bounds widened to admit ``values``, which a solver met only to a tolerance."""
        activity = self.matrix @ values
        return replace(
            self,
            row_lower=np.minimum(self.row_lower, activity),
            row_upper=np.maximum(self.row_upper, activity),
            lower=np.minimum(self.lower, values),
            upper=np.maximum(self.upper, values),
        )


@dataclass(frozen=True)
class MipLimits:
    """The stopping criteria of a MIP."""

    relative_gap: float = 0.0
    absolute_gap: float = 1e-6
    target: float = -np.inf
    """An objective that is good enough."""
    nodes: int | None = None
    deadline: Deadline = NEVER


class Vertex(NamedTuple):
    """A basic optimal solution of an LP."""

    objective: float
    values: np.ndarray
    duals: np.ndarray


class Incumbent(NamedTuple):
    """The best solution of a MIP so far."""

    objective: float
    values: np.ndarray
    simplex_iterations: int = 0
