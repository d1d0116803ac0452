"""Presolve: the reduction of a program once some of its columns are fixed."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ruc.solver.program import Program

NEGLIGIBLE = 1e-9
PASSES = 4
MOST_CONFLICT = 1e-4
"""Bounds that cross by less than this are a solver's tolerance. By more, the program is infeasible."""


@dataclass(frozen=True, eq=False)
class Presolved:
    """A program without its fixed columns and redundant rows, and the original indices of those left."""

    program: Program
    columns: np.ndarray
    rows: np.ndarray
    fixed_values: np.ndarray
    """A value for each original column: its fixed value, or zero if the column remains."""

    def expand(self, values: np.ndarray) -> np.ndarray:
        whole = self.fixed_values.copy()
        whole[self.columns] = values
        return whole


def presolve(program: Program, keep_rows: np.ndarray | None = None) -> Presolved:
    """Drop fixed columns, turn singleton rows into bounds, and drop the rows that cannot bind.

    A program that proves infeasible comes back unreduced, so that its solve reports that status.
    """
    matrix, lower, upper = program.matrix, program.lower.copy(), program.upper.copy()
    row_lower, row_upper = program.row_lower, program.row_upper
    height, width = matrix.shape
    # The nonzeros that are left, as plain arrays: slicing a sparse matrix would cost more than all the rest.
    entries = _Entries.of(matrix)
    is_free, is_needed, kept = np.ones(width, dtype=bool), np.ones(height, dtype=bool), np.zeros(height, bool)
    kept[[] if keep_rows is None else keep_rows] = True
    fixed_values = np.zeros(width)

    for _ in range(PASSES):
        if (lower > upper + MOST_CONFLICT).any():
            return _unreduced(program)
        fixed = is_free & (upper - lower <= NEGLIGIBLE)
        fixed_values[fixed], is_free[fixed] = lower[fixed], False
        used = entries.where(fixed[entries.column]).product(fixed_values, height)
        entries = entries.where(is_free[entries.column])
        row_lower, row_upper = row_lower - used, row_upper - used

        sizes = np.bincount(entries.row, minlength=height)
        singleton, empty = (sizes == 1) & ~kept, (sizes == 0) & is_needed
        row, column, factor = entries.where(singleton[entries.row])
        ends = np.sort([row_lower[row] / factor, row_upper[row] / factor], axis=0)
        np.maximum.at(lower, column, ends[0])
        np.minimum.at(upper, column, ends[1])
        whole = program.integer & is_free
        lower[whole], upper[whole] = np.ceil(lower[whole] - 1e-6), np.floor(upper[whole] + 1e-6)
        conflicts = np.concatenate([lower - upper, row_lower[empty], -row_upper[empty]])
        if conflicts.max(initial=0) > MOST_CONFLICT:
            return _unreduced(program)
        upper = np.maximum(upper, lower)

        least, most = entries.activity_bounds(lower, upper, height)
        # A forcing row, such as a sum of starts held to zero, fixes each of its columns at a bound.
        forcing = entries.where(((least >= row_upper - NEGLIGIBLE) & ~kept)[entries.row])
        down, up = forcing.column[forcing.factor > 0], forcing.column[forcing.factor < 0]
        upper[down], lower[up] = lower[down], upper[up]

        within = (least >= row_lower - NEGLIGIBLE) & (most <= row_upper + NEGLIGIBLE)
        is_needed &= ~(within | singleton | empty) | kept
        entries = entries.where(is_needed[entries.row])

    columns, rows = np.flatnonzero(is_free), np.flatnonzero(is_needed)
    starts = np.r_[0, np.bincount(entries.row, minlength=height)[rows].cumsum()]
    left = (entries.factor, (is_free.cumsum() - 1)[entries.column], starts)
    reduced = Program(
        sparse.csr_matrix(left, shape=(len(rows), len(columns))),
        row_lower[rows],
        row_upper[rows],
        lower[columns],
        upper[columns],
        program.cost[columns],
        program.integer[columns],
        program.offset + program.cost @ fixed_values,
    )
    return Presolved(reduced, columns, rows, fixed_values)


class _Entries(NamedTuple):
    row: np.ndarray
    column: np.ndarray
    factor: np.ndarray

    @classmethod
    def of(cls, matrix: sparse.csr_matrix) -> "_Entries":
        return cls(np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr)), matrix.indices, matrix.data)

    def where(self, chosen: np.ndarray) -> "_Entries":
        return _Entries(self.row[chosen], self.column[chosen], self.factor[chosen])

    def product(self, values: np.ndarray, height: int) -> np.ndarray:
        return np.bincount(self.row, self.factor * values[self.column], height)

    def activity_bounds(
        self, lower: np.ndarray, upper: np.ndarray, height: int
    ) -> tuple[np.ndarray, np.ndarray]:
        up, down = self.where(self.factor > 0), self.where(self.factor < 0)
        return (
            up.product(lower, height) + down.product(upper, height),
            up.product(upper, height) + down.product(lower, height),
        )


def activity_bounds(
    matrix: sparse.csr_matrix, lower: np.ndarray, upper: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The lowest and the highest activity of each row, given the bounds on the columns."""
    return _Entries.of(matrix).activity_bounds(lower, upper, matrix.shape[0])


def _unreduced(program: Program) -> Presolved:
    rows, columns = program.matrix.shape
    return Presolved(program, np.arange(columns), np.arange(rows), np.zeros(columns))
