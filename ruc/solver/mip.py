"""Solving a MIP on the solver that the options name."""

from dataclasses import replace
from typing import Any

import numpy as np

from ruc.solver.highs import solve_on_highs
from ruc.solver.outcome import Outcome
from ruc.solver.program import Incumbent, MipLimits, Program

MOST_NODES = 2**31 - 1
"""Solvers count nodes in 32 bits, so a higher node limit means no limit."""


def solve_mip(
    program: Program,
    limits: MipLimits,
    start: np.ndarray | None = None,
    solver: str = "highs",
    **settings: Any,
) -> Outcome[Incumbent]:
    """The incumbent within the limits, if any, and the proven bound.

    ``start`` is a MIP start: a value for each integer column, from which HiGHS works out the rest.
    """
    if limits.nodes is not None and limits.nodes >= MOST_NODES:
        limits = replace(limits, nodes=None)
    if solver == "highs":
        return solve_on_highs(program, limits, start, **settings)
    # Imported late: Pyomo takes a second to load, and most workers never need it.
    from ruc.solver.other_solvers import solve_through_pyomo

    return solve_through_pyomo(program, limits, solver)
