"""The rows of the OTS MIP that split buses.

s is 1 where a bus splits, and z(e) where an element moves. In each state, δ is the angle between the bars.
The products t(e) = z(e) · δ and y(e) = z(e) · outflow(e) are linearised by McCormick's envelope, which is
exact for a binary.
"""

from dataclasses import dataclass

import numpy as np

from ruc.case.substations import LEAST_LINES_A_BAR
from ruc.network.grid import Grid
from ruc.solver.builder import ProgramBuilder
from ruc.switching.mip.binaries import Choices


@dataclass(frozen=True, eq=False)
class BarColumns:
    """The columns of one state, for the ends that its outage leaves. A bay needs no shift."""

    ends: np.ndarray
    angles: np.ndarray
    shifted: np.ndarray
    """The ends of lines, without the bays."""
    shifts: np.ndarray
    shift_factors: np.ndarray
    """The state's lines by shifts: MW for each radian."""
    outflows: np.ndarray
    outflow_factors: np.ndarray
    """Ends by the state's flows."""
    flows: np.ndarray
    most_mw: np.ndarray


class BarRows:
    def __init__(
        self,
        builder: ProgramBuilder,
        grid: Grid,
        choices: Choices,
        binaries: np.ndarray,
        max_angle_rad: float,
    ) -> None:
        self._builder, self._grid, self._choices, self._binaries = builder, grid, choices, binaries
        self._max_angle_rad = max_angle_rad
        couplers, self._lines = np.array(choices.ends, dtype=int).reshape(-1, 2).T
        self._signs = grid.outward_signs(couplers, self._lines)
        self._at_coupler = (couplers[:, None] == np.array(choices.couplers, dtype=int)).astype(float)

    def one_arrangement(self) -> None:
        """s ≤ 1, where s sums the candidates at a bus."""
        self._builder.add_rows("one_arrangement", (self._choices.splits, self._binaries), upper=1.0)

    def move_when_split(self) -> None:
        """z(e) ≤ s, at a bus that the MIP arranges."""
        choices, own = self._choices, np.eye(self._choices.count)
        split = {at.coupler: len(choices.candidates) + place for place, at in enumerate(choices.substations)}
        factors = own[list(choices.free.values())] - own[[split[coupler] for coupler, _ in choices.free]]
        self._builder.add_rows("move_when_split", (factors, self._binaries), upper=0.0)

    def lines_on_each_bar(self) -> None:
        """2 · s ≤ Σ z over the n lines ≤ (n - 2) · s, at a bus that the MIP arranges."""
        choices = self._choices
        for split, (coupler, lines, _) in enumerate(choices.substations, start=len(choices.candidates)):
            columns = [split, *(choices.free[coupler, line] for line in lines[1:])]
            factors = np.outer([-1.0, 1.0], np.ones(len(columns)))
            factors[:, 0] = LEAST_LINES_A_BAR, LEAST_LINES_A_BAR - len(lines)
            self._builder.add_rows("lines_on_each_bar", (factors, self._binaries[columns]), upper=0.0)

    def shift_when_moved(self, columns: BarColumns, direction: int) -> None:
        """±t(e) ≤ max angle · z(e), and ±(t(e) - δ) ≤ max angle · (1 - z(e))."""
        own = direction * np.eye(len(columns.shifts)), columns.shifts
        moves = self._max_angle_rad * self._choices.moves[columns.shifted]
        angle = -direction * self._at_coupler[columns.shifted], columns.angles
        self._builder.add_rows("shift_when_moved", own, (-moves, self._binaries), upper=0.0)
        self._builder.add_rows(
            "shift_when_moved", own, angle, (moves, self._binaries), upper=self._max_angle_rad
        )

    def outflow_when_moved(self, columns: BarColumns, direction: int) -> None:
        """±y(e) ≤ F(e) · z(e), and ±(y(e) - outflow(e)) ≤ F(e) · (1 - z(e))."""
        own = direction * np.eye(len(columns.ends)), columns.outflows
        moves = columns.most_mw[:, None] * self._choices.moves[columns.ends]
        outflow = -direction * columns.outflow_factors, columns.flows
        self._builder.add_rows("outflow_when_moved", own, (-moves, self._binaries), upper=0.0)
        self._builder.add_rows(
            "outflow_when_moved", own, outflow, (moves, self._binaries), upper=columns.most_mw
        )

    def second_bar_balance(self, columns: BarColumns) -> None:
        """Σ y(e) = 0 at each bus: nothing is left for the coupler."""
        terms = self._at_coupler[columns.ends].T, columns.outflows
        self._builder.add_rows("second_bar_balance", terms, lower=0.0, upper=0.0)

    def movable_ends(self, lines: np.ndarray) -> np.ndarray:
        """The number of each line's ends that may be shifted."""
        return np.sum(lines[:, None] == self._lines, axis=1) * (lines < self._grid.own_lines)

    def add_state(self, lines: np.ndarray, flows: np.ndarray, most_flow_mw: np.ndarray) -> BarColumns:
        """Add the columns of a state that has these lines, with these flow columns and flow bounds."""
        ends = np.flatnonzero(np.isin(self._lines, lines))
        shifted = ends[self._lines[ends] < self._grid.own_lines]
        outflow_factors = (self._lines[:, None] == lines) * self._signs[:, None]
        most_mw = np.abs(outflow_factors[ends]) @ most_flow_mw

        def within(most: np.ndarray) -> np.ndarray:
            return self._builder.add_columns(-most, most)

        return BarColumns(
            ends=ends,
            angles=within(np.full(len(self._choices.couplers), self._max_angle_rad)),
            shifted=shifted,
            shifts=within(np.full(len(shifted), self._max_angle_rad)),
            shift_factors=(outflow_factors[shifted] * self._grid.susceptance[lines]).T,
            outflows=within(most_mw),
            outflow_factors=outflow_factors[ends],
            flows=flows,
            most_mw=most_mw,
        )
