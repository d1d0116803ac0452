"""Solving a MIP on any solver that Pyomo can drive. LPs stay on HiGHS, for its warm starts."""

import logging
import math
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from ruc.runtime.errors import InputError, NoSolutionError
from ruc.solver.outcome import Outcome, Status
from ruc.solver.program import Incumbent, MipLimits, Program

SETTINGS = {
    "highs": ("mip_rel_gap", "mip_abs_gap", "time_limit", "mip_max_nodes"),
    "gurobi": ("MIPGap", "MIPGapAbs", "TimeLimit", "NodeLimit"),
    "cplex": ("mip_tolerances_mipgap", "mip_tolerances_absmipgap", "timelimit", "mip_limits_nodes"),
    "xpress": ("miprelstop", "mipabsstop", "timelimit", "maxnode"),
    "scip": ("limits/gap", "limits/absgap", "limits/time", "limits/nodes"),
    "cbc": ("ratioGap", "allowableGap", "seconds", "maxNodes"),
}
"""Each solver's names for the relative and the absolute gap, the time limit and the node limit."""
TOLERANCE = 1e-4
MOST_SECONDS = 1e9


def open_solver(name: str) -> tuple[Any, tuple[str, ...]]:
    settings = next((names for family, names in SETTINGS.items() if family in name.split("_")))
    with LoggingIntercept(module="pyomo", level=logging.CRITICAL):
        solver = pyo.SolverFactory(name)
        if not solver.available(exception_flag=False):
            raise InputError(f"--solver {name}: Pyomo cannot find that solver; install it, or use highs")
    return solver, settings


def solve_through_pyomo(program: Program, limits: MipLimits, name: str) -> Outcome[Incumbent]:
    solver, settings = open_solver(name)
    model = _as_model(program)
    seconds = limits.deadline.seconds_left
    whole_seconds = math.ceil(seconds) + 1 if seconds < MOST_SECONDS else None
    values = (limits.relative_gap, limits.absolute_gap, whole_seconds, limits.nodes)
    options = {key: value for key, value in zip(settings, values, strict=True) if value is not None}
    try:
        with LoggingIntercept(module="pyomo", level=logging.CRITICAL):
            results = _solve(solver, model, options)
    except MemoryError:
        raise
    except Exception as error:  # Each solver has exceptions of its own, for its licence too.
        cause = " ".join(str(error).split()) or type(error).__name__
        raise NoSolutionError(f"--solver {name} failed ({cause}); check its licence, or use highs") from error
    ending, bound = results.solver.termination_condition, _reported_bound(results)
    if ending == pyo.TerminationCondition.infeasible:
        return Outcome(Status.INFEASIBLE, bound=np.inf)
    status = Status.TIME_LIMIT if ending == pyo.TerminationCondition.maxTimeLimit else Status.STOPPED
    found = np.clip([model.x[column].value or 0.0 for column in model.x], program.lower, program.upper)
    # If stopped before any incumbent, CBC returns the relaxation's solution, and SCIP returns zeros.
    if not len(results.solution) or not _is_feasible(program, found):
        return Outcome(status, bound=bound)
    objective = program.cost @ found + program.offset
    if ending == pyo.TerminationCondition.optimal:
        status = Status.OPTIMAL
        # CBC may report no more than the relaxation's bound, though it proved the gap.
        bound = max(bound, objective - max(limits.absolute_gap, limits.relative_gap * abs(objective)))
    return Outcome(status, Incumbent(objective, found), min(bound, objective))


def _solve(solver: Any, model: pyo.ConcreteModel, options: dict[str, float]) -> Any:
    if isinstance(solver, PersistentSolver):
        solver.set_instance(model)
    results = solver.solve(model, options=options, load_solutions=False)
    if len(results.solution):
        # Pyomo treats CPLEX's node limit as an error, and would load nothing. The caller checks the values.
        results.solver.status = pyo.SolverStatus.ok
        model.solutions.load_from(results)
    return results


def _reported_bound(results: Any) -> float:
    """The solver's dual bound. SCIP reports it in a field of its own, unless it closed the gap fully."""
    bounds = results.problem.lower_bound, getattr(results.solver, "dual_bound", None)
    return max((bound for bound in bounds if isinstance(bound, int | float)), default=-np.inf)


def _is_feasible(program: Program, values: np.ndarray) -> bool:
    rows, slack = program.matrix @ values, TOLERANCE * (1 + abs(program.matrix) @ np.abs(values))
    within = (program.row_lower - slack <= rows) & (rows <= program.row_upper + slack)
    return bool(within.all() and (np.abs(values - values.round())[program.integer] <= TOLERANCE).all())


def _as_model(program: Program) -> pyo.ConcreteModel:
    model, matrix = pyo.ConcreteModel(), program.matrix
    model.x = pyo.Var(
        range(program.column_count),
        within=lambda _, column: pyo.Integers if program.integer[column] else pyo.Reals,
        bounds=lambda _, column: (program.lower[column], program.upper[column]),
    )
    model.rows = pyo.ConstraintList()
    for row, (lower, upper) in enumerate(zip(program.row_lower, program.row_upper, strict=True)):
        part = slice(*matrix.indptr[row : row + 2])
        terms = list(zip(matrix.data[part].tolist(), matrix.indices[part].tolist(), strict=True))
        if terms and (lower > -np.inf or upper < np.inf):
            model.rows.add((lower, sum(factor * model.x[column] for factor, column in terms), upper))
    costs = (cost * model.x[column] for column, cost in enumerate(program.cost.tolist()))
    model.total_cost = pyo.Objective(expr=sum(costs) + program.offset)
    return model
