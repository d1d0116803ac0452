"""Per-unit scaling of an LP that mixes fractions and megawatts: the megawatts are put on a base.

HiGHS's own equilibration sees only the matrix. On a commitment's relaxation it leaves the simplex method with
two or three times the work.
"""

from typing import Any

import numpy as np
from scipy import sparse

from ruc.solver.highs import Simplex
from ruc.solver.program import Program, Vertex

BASE_MW = 256.0
"""About a large unit's size. Scaling by a power of two causes no rounding."""


class PerUnitSimplex(Simplex):
    """A simplex that scales internally. Arguments and answers are unscaled, and later additions are in MW."""

    def __init__(self, program: Program, **settings: Any) -> None:
        """Columns within 0 to 1 are taken for fractions. Any other column, and any row with one, is in MW."""
        is_mw = (program.lower < 0) | (program.upper > 1)
        self._columns = np.where(is_mw, BASE_MW, 1.0)
        self._rows = np.where(abs(program.matrix) @ is_mw > 0, BASE_MW, 1.0)
        super().__init__(_scaled(program, self._rows, self._columns), simplex_scale_strategy=0, **settings)

    def add_rows(
        self, factors: np.ndarray, columns: np.ndarray, upper: np.ndarray, slacks: np.ndarray | None = None
    ) -> np.ndarray:
        self._rows = np.r_[self._rows, np.full(len(upper), BASE_MW)]
        return super().add_rows(factors * self._columns[columns] / BASE_MW, columns, upper / BASE_MW, slacks)

    def add_columns(
        self, cost: np.ndarray, lower: np.ndarray, upper: np.ndarray, entries: sparse.csc_matrix | None = None
    ) -> np.ndarray:
        self._columns = np.r_[self._columns, np.full(len(cost), BASE_MW)]
        if entries is not None:
            entries = entries.copy()
            entries.data *= BASE_MW / self._rows[entries.indices]
        return super().add_columns(cost * BASE_MW, lower / BASE_MW, upper / BASE_MW, entries)

    def drop_rows_from(self, first: int) -> None:
        self._rows = self._rows[:first]
        super().drop_rows_from(first)

    def bound_columns(self, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        super().bound_columns(columns, lower / self._columns[columns], upper / self._columns[columns])

    def set_costs(self, cost: np.ndarray, columns: np.ndarray) -> None:
        super().set_costs(cost * self._columns[columns], columns)

    def reduced_costs(self) -> np.ndarray:
        return super().reduced_costs() / self._columns

    def bound_row(self, row: int, lower: float, upper: float) -> None:
        super().bound_row(row, lower / self._rows[row], upper / self._rows[row])

    def vertex(self) -> Vertex:
        scaled = super().vertex()
        return Vertex(scaled.objective, scaled.values * self._columns, scaled.duals / self._rows)

    def program(self) -> Program:
        return _scaled(super().program(), 1 / self._rows, 1 / self._columns)


def _scaled(program: Program, rows: np.ndarray, columns: np.ndarray) -> Program:
    """The program with each row and each column expressed on its base in ``rows`` or ``columns``."""
    return Program(
        (sparse.diags(1 / rows) @ program.matrix @ sparse.diags(columns)).tocsr(),
        program.row_lower / rows,
        program.row_upper / rows,
        program.lower / columns,
        program.upper / columns,
        program.cost * columns,
        program.integer,
        program.offset,
    )
