"""The resources' part of the formulation, as arrays: units, reserves, stores, DC lines and bids.

This part has no network. Each column has an hour and injects at some buses, which is all that ``SecureLP``
needs to add the balance and the PTDF rows.
"""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import numpy as np
from scipy import sparse

from ruc.solver.presolve import activity_bounds, presolve
from ruc.solver.program import Program

NO_UNIT = -1


class Role(IntEnum):
    DECISION = 0
    IMBALANCE = 1
    """Unserved load or surplus at a bus. The column joins the LP only when the bus's price favours it."""
    ARTIFICIAL = 2
    """An artificial variable of the big-M method. It balances an island until the imbalance columns join."""
    LOSS = 3


def residual_at(residual: np.ndarray, values: np.ndarray) -> np.ndarray:
    return values * residual_slope(residual, np.zeros(len(values)), values)


def residual_slope(residual: np.ndarray, low: np.ndarray, high: np.ndarray | None = None) -> np.ndarray:
    """The slope of the tangent at ``low``, or of the chord to ``high``. Horner's rule avoids cancellation."""
    slope, rest = np.zeros(len(low)), np.zeros(len(low))
    for coefficients in residual.T[::-1]:
        rest = rest * low + coefficients
        slope = slope * (low if high is None else high) + rest
    return slope


def best_output(residual: np.ndarray, net_cost: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """The most profitable value of each curved column. It is exact for a quadratic, and else an estimate."""
    at_low, at_high = (net_cost + residual_slope(residual, end) for end in (low, high))
    return low + (high - low) * np.clip(-at_low / np.maximum(at_high - at_low, 1e-12), 0, 1)


@dataclass(frozen=True, eq=False)
class ResourceModel:
    """The resources of a day as formulated, or with some columns fixed, or of one hour."""

    program: Program
    hours: tuple[int, ...]
    period_h: float
    hour: np.ndarray
    role: np.ndarray
    injection: sparse.csc_matrix
    """Buses by columns: MW injected for each unit of a column."""
    fixed_mw: np.ndarray
    """Hours by buses: the injection that no column changes. Load is negative."""
    unit: np.ndarray
    """By column: the column's unit, or ``NO_UNIT``. The column's injection is that unit's output."""
    control: sparse.csc_matrix
    """Controls by columns, in MW for each unit of a column. ``ruc.case.controls`` lists the controls."""
    fixed_control_mw: np.ndarray
    """Hours by controls."""
    fixed_cost: np.ndarray
    columns: np.ndarray
    rows: np.ndarray
    """The index of each column and row in the whole formulation."""
    residual: np.ndarray
    """Columns by powers, from power 1: the true cost curve less the chord in the program."""
    day_rows: np.ndarray
    """The rows of the whole formulation that may tie hours which are not neighbours, as a budget does."""

    @cached_property
    def columns_by_hour(self) -> dict[int, np.ndarray]:
        return {hour: np.flatnonzero(self.hour == hour) for hour in self.hours}

    @cached_property
    def matrix_by_column(self) -> sparse.csc_matrix:
        return self.program.matrix.tocsc()

    @cached_property
    def is_curved(self) -> np.ndarray:
        """By column: whether the column's cost is a curve, and not its chord."""
        return np.asarray(self.residual.any(axis=1))

    @cached_property
    def is_in_rows(self) -> np.ndarray:
        """By column: whether the column is in any row."""
        return np.bincount(self.program.matrix.indices, minlength=len(self.hour)) > 0

    @cached_property
    def moves_flows(self) -> np.ndarray:
        """By column: whether the column injects, or shifts a phase."""
        return np.diff(self.injection.indptr + self.control.indptr) > 0

    def costs(self, values: np.ndarray) -> np.ndarray:
        return self.program.cost * values + residual_at(self.residual, values)

    def cost_by_hour(self, values: np.ndarray) -> np.ndarray:
        cost = np.bincount(self.hour, self.costs(values), minlength=self.hours[-1] + 1)
        return self.fixed_cost + cost[list(self.hours)]

    def injection_by_hour(self, values: np.ndarray) -> np.ndarray:
        return self.fixed_mw + self._by_hour(self.injection, values)

    def control_by_hour(self, values: np.ndarray) -> np.ndarray:
        return self.fixed_control_mw + self._by_hour(self.control, values)

    def _by_hour(self, matrix: sparse.csc_matrix, values: np.ndarray) -> np.ndarray:
        if len(self.hours) == 1:
            return (matrix @ values)[None]
        used = np.flatnonzero(values)
        place = (used, np.searchsorted(self.hours, self.hour[used]))
        by_hour = sparse.csc_matrix((values[used], place), shape=(len(values), len(self.hours)))
        return (matrix @ by_hour).toarray().T

    def earnings(self, prices: np.ndarray, control_prices: np.ndarray) -> np.ndarray:
        """Each column's revenue per unit of its value. The prices are hours by buses, and by controls."""
        at, earned = np.searchsorted(self.hours, self.hour), np.zeros(len(self.hour))
        for matrix, by_hour in ((self.injection, prices), (self.control, control_prices)):
            if by_hour.any():
                columns = np.repeat(np.arange(len(at)), np.diff(matrix.indptr))
                earned += np.bincount(columns, matrix.data * by_hour[at[columns], matrix.indices], len(at))
        return self.period_h * earned

    def presolved(self) -> tuple["ResourceModel", np.ndarray]:
        """The model without the columns that are fixed already, and the values of those columns."""
        return self.fixing(np.array([], dtype=int), np.array([]))

    def fixing(
        self, columns: np.ndarray, values: np.ndarray, keep_rows: np.ndarray | None = None
    ) -> tuple["ResourceModel", np.ndarray]:
        """The model with some columns fixed and then presolved, and the values of the removed columns."""
        presolved = presolve(self.program.fixing(columns, values), keep_rows)
        program, fixed_values = presolved.program, presolved.fixed_values
        resources = replace(
            self._only(presolved.columns, presolved.rows),
            program=replace(program, offset=program.offset + residual_at(self.residual, fixed_values).sum()),
            fixed_mw=self.injection_by_hour(fixed_values),
            fixed_control_mw=self.control_by_hour(fixed_values),
            fixed_cost=self.cost_by_hour(fixed_values),
        )
        return resources, fixed_values

    def expand(self, values: np.ndarray, fixed_values: np.ndarray) -> np.ndarray:
        """Postsolve: the values of all the formulation's columns, from those of this model's."""
        whole = fixed_values.copy()
        whole[self.columns] = values
        return whole

    @cached_property
    def _tying_rows(self) -> np.ndarray:
        """The rows that have columns of two hours."""
        entries = self.program.matrix.tocoo()
        first_column = entries.col[self.program.matrix.indptr[entries.row]]
        return np.unique(entries.row[self.hour[entries.col] != self.hour[first_column]])

    @property
    def ties_hours(self) -> bool:
        return len(self._tying_rows) > 0

    @cached_property
    def budget_rows(self) -> np.ndarray:
        """The day rows that do tie hours, as indices into this model."""
        rows = np.flatnonzero(np.isin(self.rows, self.day_rows))
        return rows[self._count_hours(rows) > 1]

    def _count_hours(self, rows: np.ndarray) -> np.ndarray:
        return np.array([len(np.unique(self.hour[row.indices])) for row in self.program.matrix[rows]])

    def with_budgets_priced(self, duals: np.ndarray) -> "ResourceModel":
        """The Lagrangian relaxation of the ``budget_rows``, at the duals of all the rows."""
        program, rows = self.program, self.budget_rows
        cost = program.cost - program.matrix[rows].T @ duals[rows]
        return replace(
            self, program=replace(program.without_rows(rows), cost=cost), rows=np.delete(self.rows, rows)
        )

    def with_half_the_slack(self, values: np.ndarray) -> "ResourceModel":
        """The model with half of a solution's slack in each row that ties two hours, such as a ramp.

        Both hours may then move from that solution, each by itself, and together they still keep the row.
        """
        return replace(self, program=_with_slack_shared(self.program, values, self._tying_rows, 2))

    def each_hour_alone(self, values: np.ndarray, hours: list[int]) -> list["ResourceModel"]:
        """Each hour's subproblem, with all other hours fixed at their values in a solution.

        The hours of a budget share its slack evenly, so that it holds even if they all move.
        """
        rows = self.budget_rows
        eased = _with_slack_shared(self.program.admitting(values), values, rows, self._count_hours(rows))
        return [self._hour_with_others_within(eased, hour, values, values).presolved()[0] for hour in hours]

    def hour_relaxed(self, hour: int) -> "ResourceModel":
        """One hour, with the other hours' columns relaxed row by row. It is exact if no row ties hours."""
        return self._hour_with_others_within(self.program, hour, self.program.lower, self.program.upper)

    def _hour_with_others_within(
        self, whole: Program, hour: int, lower: np.ndarray, upper: np.ndarray
    ) -> "ResourceModel":
        own, at = self.columns_by_hour[hour], self.hours.index(hour)
        rows = np.unique(self.matrix_by_column[:, own].indices)
        within, is_other = whole.only_rows(rows), self.hour != hour
        least, most = activity_bounds(
            within.matrix, np.where(is_other, lower, 0), np.where(is_other, upper, 0)
        )
        eased = replace(within, row_lower=within.row_lower - most, row_upper=within.row_upper - least)
        return replace(
            self._only(own, rows),
            program=replace(eased.part(own), offset=self.fixed_cost[at]),
            hours=(hour,),
            fixed_mw=self.fixed_mw[at : at + 1],
            fixed_control_mw=self.fixed_control_mw[at : at + 1],
            fixed_cost=self.fixed_cost[at : at + 1],
        )

    def _only(self, columns: np.ndarray, rows: np.ndarray) -> "ResourceModel":
        """The model's data for some columns and rows. The caller gives it the program that goes with them."""
        return replace(
            self,
            hour=self.hour[columns],
            role=self.role[columns],
            injection=self.injection[:, columns],
            unit=self.unit[columns],
            control=self.control[:, columns],
            columns=self.columns[columns],
            rows=self.rows[rows],
            residual=self.residual[columns],
        )


def _with_slack_shared(
    program: Program, values: np.ndarray, rows: np.ndarray, sharers: np.ndarray | int
) -> Program:
    """The program with one share of a solution's slack in some rows."""
    bounds = np.array([program.row_lower, program.row_upper])
    bounds[:, rows] = (bounds[:, rows] + (sharers - 1) * (program.matrix[rows] @ values)) / sharers
    return replace(program, row_lower=bounds[0], row_upper=bounds[1])
