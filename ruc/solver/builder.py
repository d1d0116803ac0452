"""A builder that adds columns and named families of rows to a program, as arrays."""

from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from ruc.solver.program import Program

NEGLIGIBLE_FACTOR = 1e-10

Term: TypeAlias = tuple[np.ndarray, np.ndarray]
"""A matrix of factors, with a row for each constraint, and the columns that it multiplies."""


class Rows(NamedTuple):
    name: str
    factors: np.ndarray
    columns: np.ndarray
    lower: np.ndarray
    upper: np.ndarray


class ProgramBuilder:
    def __init__(self, program: Program) -> None:
        self._program = program
        self.rows: list[Rows] = []

    def add_columns(
        self, lower: np.ndarray, upper: np.ndarray, cost: np.ndarray | float = 0.0, *, integer: bool = False
    ) -> np.ndarray:
        first = self._program.column_count
        self._program = self._program.with_columns(lower, upper, np.full(len(lower), cost), integer=integer)
        return np.arange(first, self._program.column_count)

    def add_rows(
        self, name: str, *terms: Term, lower: np.ndarray | float = -np.inf, upper: np.ndarray | float
    ) -> None:
        """Add the rows ``lower <= sum(factors @ x[columns] for factors, columns in terms) <= upper``."""
        factors, columns = map(np.hstack, zip(*terms, strict=True))
        count = len(factors)
        if count:
            self.rows.append(Rows(name, factors, columns, np.full(count, lower), np.full(count, upper)))

    def program(self) -> Program:
        if not self.rows:
            return self._program
        blocks = []
        for rows in self.rows:
            packed = sparse.csr_matrix(np.where(np.abs(rows.factors) > NEGLIGIBLE_FACTOR, rows.factors, 0))
            places = (packed.data, rows.columns[packed.indices], packed.indptr)
            blocks.append(sparse.csr_matrix(places, shape=(len(rows.factors), self._program.column_count)))
        lower = np.concatenate([rows.lower for rows in self.rows])
        upper = np.concatenate([rows.upper for rows in self.rows])
        return self._program.with_rows(sparse.vstack(blocks), lower, upper)
