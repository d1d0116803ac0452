"""A MIP on any solver that Pyomo can drive. LPs stay on HiGHS, whose warm starts the design leans on."""

import logging
import math
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept

from ruc.errors import InputError
from ruc.model.program import Program
from ruc.model.solver import MipLimits, MipOutcome

SETTINGS = {
    "highs": ("mip_rel_gap", "time_limit", "mip_max_nodes"),
    "gurobi": ("MIPGap", "TimeLimit", "NodeLimit"),
    "cplex": ("mip_tolerances_mipgap", "timelimit", "mip_limits_nodes"),
    "xpress": ("miprelstop", "timelimit", "maxnode"),
    "scip": ("limits/gap", "limits/time", "limits/nodes"),
    "cbc": ("ratioGap", "seconds", "maxNodes"),
}
"""Each solver's names for the relative gap, the time limit and the node limit."""


def open_solver(name: str) -> tuple[Any, tuple[str, str, str]]:
    settings = next((names for family, names in SETTINGS.items() if family in name.split("_")), None)
    if settings is None:
        raise InputError(f"--solver {name} is not known; give Pyomo's name for one of {', '.join(SETTINGS)}")
    with LoggingIntercept(module="pyomo", level=logging.CRITICAL):
        solver = pyo.SolverFactory(name)
        if not solver.available(exception_flag=False):
            raise InputError(f"--solver {name}: Pyomo cannot find that solver; install it, or use highs")
    return solver, settings


def solve_through_pyomo(program: Program, limits: MipLimits, name: str) -> MipOutcome:
    solver, settings = open_solver(name)
    model = _as_model(program)
    seconds = limits.deadline.seconds_left
    values = (limits.relative_gap, math.ceil(seconds) + 1 if math.isfinite(seconds) else None, limits.nodes)
    options = {key: value for key, value in zip(settings, values, strict=True) if value is not None}
    results = solver.solve(model, options=options, load_solutions=False)
    if results.solver.termination_condition == pyo.TerminationCondition.infeasible:
        return MipOutcome(None, np.inf, np.inf)
    if not len(results.solution):
        return MipOutcome(None, np.inf, -np.inf)
    with LoggingIntercept(module="pyomo", level=logging.CRITICAL):
        model.solutions.load_from(results)
    found = np.clip([model.x[column].value or 0.0 for column in model.x], program.lower, program.upper)
    objective, bound = program.cost @ found + program.offset, results.problem.lower_bound
    return MipOutcome(found, objective, -np.inf if bound is None else min(bound, objective))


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
