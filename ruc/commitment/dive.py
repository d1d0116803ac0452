"""A diving heuristic: round the LP relaxation a few binaries at a time, and solve it again."""

import numpy as np

from ruc.commitment import tuning
from ruc.model.lp.secure_lp import SecureLP, Solution
from ruc.runtime.clock import Deadline
from ruc.solver.program import Vertex

INTEGRALITY = 1e-6


def dive(
    lp: SecureLP,
    relaxed: Solution,
    choices: np.ndarray,
    deadline: Deadline,
    weights: np.ndarray | None = None,
    gap: float = 0.0,
) -> Solution | None:
    """An integral solution of the LP. The LP keeps the rows found on the way, and is otherwise unchanged.

    The dive rounds up, beginning with the binaries nearest to one, and the LP then drops the units that it no
    longer needs. Rounding down would leave hours short of capacity, at the price of unserved load.
    """
    rounding, now, size = _Rounding(lp, deadline), relaxed, 1
    most_rise = max(tuning.BACKTRACK_RISE, gap / tuning.BACKTRACK_GAP_DIVISOR)
    while runs := _runs(now.values, choices, weights):
        objective, limits = now.objective, lp.limit_count
        unchecked: list[np.ndarray] = []
        # Contingency screening can cost more than a step, so it waits for a step that raises the objective.
        while runs:
            step, found = rounding.step(runs[:size], objective + most_rise * abs(objective))
            if found is None:
                return rounding.ended(None)
            is_slight = found.objective - objective <= tuning.SLIGHT_RISE * abs(objective)
            size = 2 * len(step) if is_slight else max(1, len(step) // 2)
            objective, unchecked = found.objective, [*unchecked, *step]
            runs = _runs(lp.values_of(found.values), choices, weights) if is_slight else []
        solution = lp.solve(deadline=deadline, rough=True).unless_failed()
        if (
            solution
            and lp.limit_count > limits
            and solution.objective - objective > most_rise * abs(objective)
        ):
            # Those steps did not know the new limits, so they are taken back.
            rounding.release(np.concatenate(unchecked))
            solution, size = lp.solve(deadline=deadline, rough=True).unless_failed(), 1
        if solution is None:
            return rounding.ended(None)
        now = solution
    return rounding.ended(now)


class _Rounding:
    """The steps of a dive: fix binaries, and solve the LP without adding rows or columns."""

    def __init__(self, lp: SecureLP, deadline: Deadline) -> None:
        self._lp, self._deadline = lp, deadline
        self._is_fixed = np.zeros(len(lp.place), dtype=bool)

    def step(self, runs: list[np.ndarray], most_objective: float) -> tuple[list[np.ndarray], Vertex | None]:
        """Fix all the runs on. If that costs too much, fix only the first run, on or off."""
        if len(runs) > 1:
            if found := self._solve_with(np.concatenate(runs), 1.0, most_objective):
                return runs, found
            self.release(np.concatenate(runs))
        return runs[:1], self._either_way(runs[0], most_objective)

    def _either_way(self, run: np.ndarray, most_objective: float) -> Vertex | None:
        up = self._solve_with(run, 1.0)
        if up is not None and up.objective < most_objective:
            return up
        self._lp.simplex.remember_basis()
        down = self._solve_with(run, 0.0, np.inf if up is None else up.objective)
        if down is None and up is None and len(run) > 1:
            self.release(run[1:])
            return self._either_way(run[:1], most_objective)
        if down is None and up is not None:
            self._lp.simplex.recall_basis()
            return self._solve_with(run, 1.0)
        return down

    def _solve_with(self, columns: np.ndarray, value: float, cutoff: float = np.inf) -> Vertex | None:
        lp, values = self._lp, np.full(len(columns), value)
        self._is_fixed[columns] = True
        lp.simplex.bound_columns(lp.place[columns], values, values)
        found = lp.simplex.solve(self._deadline, cutoff - lp.chords.offset).unless_failed()
        return found and found._replace(objective=found.objective + lp.chords.offset)

    def release(self, columns: np.ndarray) -> None:
        lp, program = self._lp, self._lp.resources.program
        lp.simplex.bound_columns(lp.place[columns], program.lower[columns], program.upper[columns])

    def ended(self, solution: Solution | None) -> Solution | None:
        self.release(np.flatnonzero(self._is_fixed))
        return solution


def _runs(values: np.ndarray, choices: np.ndarray, weights: np.ndarray | None) -> list[np.ndarray]:
    """The fractional binaries, nearest to one first, in runs: a unit's adjacent hours at one value."""
    shares = values[choices]
    fractional = np.flatnonzero(np.abs(shares - shares.round()) > INTEGRALITY)
    if not len(fractional):
        return []
    priority = shares[fractional] * (1 if weights is None else weights[fractional])
    order = fractional[np.argsort(-priority.round(6), kind="stable")]
    ends = (np.diff(choices[order]) != 1) | (np.abs(np.diff(shares[order])) > INTEGRALITY)
    return np.split(choices[order], np.flatnonzero(ends) + 1)
