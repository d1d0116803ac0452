"""A first commitment, by rounding the relaxation up a little at a time."""

import numpy as np

from ruc.clock import Deadline
from ruc.model.secure_lp import SecureLP, Solution

WHOLE = 1e-6
STEPS = 25
"""Each step settles at least this share (one in so many) of the binaries that are still fractional."""


def dive(
    lp: SecureLP,
    relaxed: Solution,
    choices: np.ndarray,
    deadline: Deadline,
    weights: np.ndarray | None = None,
) -> Solution | None:
    """An integral solution of the LP, which is left as it was but for the rows found on the way.

    A unit that the relaxation wants nearly on is switched on, and the LP then sheds what it no longer needs.
    Rounding down instead would leave hours short, at the price of unserved load.
    """
    program, fixed = lp.market.program, np.array([], dtype=int)

    def solve_with(columns: np.ndarray, value: float) -> Solution | None:
        lp.simplex.bound_columns(
            lp.place[columns], np.full(len(columns), value), np.full(len(columns), value)
        )
        return lp.solve(deadline=deadline, rough=True)

    def release(columns: np.ndarray) -> None:
        lp.simplex.bound_columns(lp.place[columns], program.lower[columns], program.upper[columns])

    solution: Solution | None = relaxed
    try:
        while solution is not None and len(step := _next_step(solution.values, choices, weights)):
            fixed = np.r_[fixed, step]
            if (solution := solve_with(step, 1.0)) is None:
                release(step[1:])
                solution = solve_with(step[:1], 1.0) or solve_with(step[:1], 0.0)
    finally:
        release(np.unique(fixed))
    return solution


def _next_step(values: np.ndarray, choices: np.ndarray, weights: np.ndarray | None) -> np.ndarray:
    shares = values[choices]
    fractional = np.flatnonzero(np.abs(shares - shares.round()) > WHOLE)
    if not len(fractional):
        return fractional
    keenness = shares[fractional] * (1 if weights is None else weights[fractional])
    order = fractional[np.argsort(-keenness.round(6), kind="stable")]
    # A unit's run of hours at one share is one decision.
    runs = np.cumsum(np.r_[True, (np.diff(choices[order]) != 1) | (np.abs(np.diff(shares[order])) > WHOLE)])
    return choices[order[runs <= max(1, runs[-1] // STEPS)]]
