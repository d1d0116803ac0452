"""Adaptive piecewise-linear approximation of polynomial costs, by column generation.

A curved column costs its chord plus a residual: the true curve less that chord, a polynomial in the column's
value. In the LP the column is one or more pieces, each a copy with the slope of a shorter chord, and
the piece on which the dispatch lies is cut up again.

Chords lie above a convex curve, so an LP's solution costs no more than its objective. The tangents at a
piece's ends lie below, and so bound what any further cut could gain.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple
from weakref import WeakMethod

import numpy as np
from scipy import sparse

from ruc.model.resources import ResourceModel, residual_at, residual_slope
from ruc.solver.highs import Simplex
from ruc.solver.program import Program

PRICE_TOLERANCE = 2e-4
"""Relative to a unit's marginal cost, or to $1/MWh where the marginal cost is less."""
COST_TOLERANCE = 1e-7
ROUGH_COST_TOLERANCE = 1e-4
"""Both are relative to the objective."""
MOST_ERROR_AN_HOUR = 0.01
CUTS = np.array([0.25, 0.5, 0.75])
NARROWEST_MW = 1e-6

NO_BREAKPOINTS = np.zeros((2, 0))
"""Breakpoints are a row of the formulation's columns, and a row of the values at which they are cut."""


class Errors(NamedTuple):
    """The errors of the pieces that straddle their price: the true curve's slope meets it within them."""

    pieces: np.ndarray
    gains: np.ndarray
    """The most that the true curve could save on each piece."""
    mispriced: np.ndarray


NO_ERRORS = Errors(np.array([], dtype=int), np.array([]), np.array([], dtype=bool))


class Chords:
    """The pieces of the curved columns that are in an LP, in order of column and then of output."""

    def __init__(
        self,
        resources: ResourceModel,
        simplex: Simplex,
        held: np.ndarray,
        add_copies: Callable[[np.ndarray], np.ndarray],
    ) -> None:
        """The LP's method ``add_copies`` puts copies of some columns in the LP, and gives their places."""
        self.resources, self.simplex, self._held = resources, simplex, held
        # The LP owns its chords, and a cycle would keep its memory until the next collection.
        self._add_copies: Any = WeakMethod(add_copies)
        self.curved = resources.is_curved
        self._is_any_curved = bool(self.curved.any())
        self._column = self._place = np.array([], dtype=int)
        self._low = self._high = np.array([])
        self._base = np.array([])
        """The LP's value of an empty piece."""
        self._chord = self._at_low = self._at_high = np.array([])
        """The residual's slope across each piece, and the excess of its slope at either end."""
        self._residual_when_empty = residual_at(resources.residual, held).sum()

    def adopt(self, columns: np.ndarray, places: np.ndarray) -> None:
        """Register columns that have joined the LP, each as the change from its held value."""
        columns, places = columns[self.curved[columns]], places[self.curved[columns]]
        if not len(columns):
            return
        program = self.resources.program
        residual, held = self.resources.residual[columns], self._held[columns]
        low, high = program.lower[columns], program.upper[columns]
        self._residual_when_empty += (residual_at(residual, low) - residual_at(residual, held)).sum()
        self._insert(columns, places, low, high, low - held)
        self._write(np.isin(self._place, places))

    def cut_at(self, breakpoints: np.ndarray) -> None:
        if not len(self._column):
            return
        columns = np.searchsorted(self.resources.columns, breakpoints[0]).clip(
            max=len(self.resources.columns) - 1
        )
        known = self.resources.columns[columns] == breakpoints[0]
        self._cut(columns[known], breakpoints[1][known])

    def breakpoints(self, errors: Errors | None = None, hour: int | None = None) -> np.ndarray:
        """The ends of the pieces that straddle their price, or of all pieces without ``errors``."""
        pieces = np.arange(len(self._column)) if errors is None else errors.pieces
        if hour is not None:
            pieces = pieces[self.resources.hour[self._column[pieces]] == hour]
        columns = self.resources.columns[self._column[pieces]]
        return np.array([np.r_[columns, columns], np.r_[self._low[pieces], self._high[pieces]]])

    def totals(self, lp_values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The curved columns that are in the LP, and the sum of each column's pieces."""
        if not len(self._column):
            return self._column, self._low
        columns, first = np.unique(self._column, return_index=True)
        return columns, np.add.reduceat(lp_values[self._place], first)

    @property
    def offset(self) -> float:
        """The constant that turns the LP's objective into the cost on these chords."""
        return float(self._residual_when_empty - self._chord @ self._base)

    def to_true_cost(self, lp_values: np.ndarray, values: np.ndarray) -> float:
        """The correction that turns the LP's objective into the true cost of its solution."""
        return float(
            residual_at(self.resources.residual, values).sum() - self._chord @ lp_values[self._place]
        )

    def errors(self, lp_values: np.ndarray) -> Errors:
        if not len(self._column):
            return NO_ERRORS
        reduced, width = self.simplex.reduced_costs()[self._place], self._high - self._low
        pieces = np.flatnonzero((reduced + self._at_low < 0) & (reduced + self._at_high > 0))
        reduced, column = reduced[pieces], self._column[pieces]
        at_kink = (reduced + self._at_low[pieces]) * self._kinks(pieces)
        gains = np.maximum(np.minimum(0, reduced * width[pieces]) - at_kink, 0)
        output = self._low[pieces] + lp_values[self._place[pieces]] - self._base[pieces]
        slope = residual_slope(self.resources.residual[column], output)
        scale = np.maximum(np.abs(self.resources.program.cost[column] + slope), self.resources.period_h)
        return Errors(pieces, gains, np.abs(reduced + slope - self._chord[pieces]) > PRICE_TOLERANCE * scale)

    def tolerance(self, objective: float, *, rough: bool = False) -> float:
        """The dollars by which a solution may exceed the true optimum."""
        if not self._is_any_curved:
            return 0.0
        if rough:
            return max(ROUGH_COST_TOLERANCE * abs(objective), 1e-6)
        return min(max(COST_TOLERANCE * abs(objective), 1e-6), MOST_ERROR_AN_HOUR * len(self.resources.hours))

    def refine(self, errors: Errors, objective: float, rough: bool) -> bool:
        """Cut up the pieces that are too coarse; say whether there were any."""
        if not len(errors.pieces):
            return False
        tolerance = self.tolerance(objective, rough=rough)
        costly = (errors.gains.sum() > tolerance) & (errors.gains > tolerance / len(errors.gains))
        pieces = errors.pieces[costly if rough else costly | errors.mispriced]
        if not len(pieces):
            return False
        low, width = self._low[pieces, None], (self._high - self._low)[pieces, None]
        return self._cut(np.repeat(self._column[pieces], len(CUTS)), (low + width * CUTS).ravel())

    def on_tangents(self, program: Program) -> tuple[Program, Callable[[np.ndarray], np.ndarray]]:
        """Outer approximation: a program built on the LP, with each chord as the two tangents at its ends.

        The new program's bound holds for the true curves. The function maps its values to ``program``'s.
        """
        if not len(self._column):
            return program, lambda values: values
        pieces = np.flatnonzero((self._at_low < 0) & (self._at_high > 0))
        place, base, kink = self._place[pieces], self._base[pieces], self._kinks(pieces)
        cost, upper = program.cost.copy(), program.upper.copy()
        cost[place] += self._at_low[pieces]
        upper[place] = base + kink
        first = replace(program, cost=cost, upper=upper, offset=program.offset - self._at_low[pieces] @ base)
        both = first.with_columns(
            0 * kink, (self._high - self._low)[pieces] - kink, program.cost[place] + self._at_high[pieces]
        )

        def fold(values: np.ndarray) -> np.ndarray:
            own = values[: program.column_count].copy()
            own[place] += values[program.column_count :]
            return own

        return replace(both, matrix=sparse.hstack([program.matrix, program.matrix[:, place]], "csr")), fold

    def _kinks(self, pieces: np.ndarray) -> np.ndarray:
        """The distance into each piece at which the tangents at its two ends meet."""
        at_low, at_high = self._at_low[pieces], self._at_high[pieces]
        return (self._high - self._low)[pieces] * np.clip(at_high / (at_high - at_low), 0, 1)

    def _cut(self, columns: np.ndarray, points: np.ndarray) -> bool:
        if not len(columns):
            return False
        # Complex numbers sort by their real part first, so these are in the order of the pieces.
        wanted = np.unique(columns + 1j * points)
        within = np.searchsorted(self._column + 1j * self._low, wanted).clip(min=1) - 1
        points, apart = wanted.imag, np.abs(np.diff(wanted, prepend=-1)) > NARROWEST_MW
        room = np.minimum(points - self._low[within], self._high[within] - points)
        usable = (self._column[within] == wanted.real) & (room > NARROWEST_MW) & apart
        if not usable.any():
            return False
        within, points = within[usable], points[usable]
        columns, shortened = self._column[within], self._place[within]
        places = self._add_copies()(columns)
        self._insert(columns, places, points, self._high[within], np.zeros(len(points)))
        self._write(np.isin(self._place, np.r_[shortened, places]))
        return True

    def _insert(self, *pieces: np.ndarray) -> None:
        """Add pieces, given as columns, places, lows, highs and bases. A piece ends where the next begins."""
        before = (self._column, self._place, self._low, self._high, self._base)
        joined = [np.r_[old, new] for old, new in zip(before, pieces, strict=True)]
        order = np.lexsort((joined[2], joined[0]))
        self._column, self._place, self._low, self._high, self._base = (each[order] for each in joined)
        inner = np.flatnonzero(np.diff(self._column) == 0)
        self._high[inner] = self._low[inner + 1]
        residual = self.resources.residual[self._column]
        self._chord = residual_slope(residual, self._low, self._high)
        self._at_low, self._at_high = (
            residual_slope(residual, end) - self._chord for end in (self._low, self._high)
        )

    def _write(self, changed: np.ndarray) -> None:
        place, base = self._place[changed], self._base[changed]
        self.simplex.bound_columns(place, base, base + (self._high - self._low)[changed])
        self.simplex.set_costs(
            self.resources.program.cost[self._column[changed]] + self._chord[changed], place
        )
