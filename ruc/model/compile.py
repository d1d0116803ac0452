"""From a Pyomo model to arrays. It is done once; every later solve changes only bounds and network rows."""

from collections.abc import Iterable
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn
from scipy import sparse

from ruc.model.program import Program


class Family(NamedTuple):
    """The variables or constraints of one name: an index a row, element and hour first, and their places."""

    keys: np.ndarray
    places: np.ndarray


class Compiled(NamedTuple):
    program: Program
    variables: dict[str, Family]
    requirements: Family
    hour: np.ndarray
    injection: sparse.csc_matrix


def compile_program(model: pyo.ConcreteModel) -> tuple[Program, dict[int, int]]:
    """The model's arrays, in the order of its components, and each variable's column by ``id``."""
    columns = [column for var in model.component_objects(pyo.Var) for column in var.values()]
    place = {id(column): index for index, column in enumerate(columns)}
    families = model.component_objects(pyo.Constraint)
    rows = [row.to_bounded_expression() for family in families for row in family.values()]
    matrix, constants = _linear((body for _, body, _ in rows), place)
    program = Program(
        matrix=matrix,
        row_lower=_bounds([row[0] for row in rows], -np.inf) - constants,
        row_upper=_bounds([row[2] for row in rows], np.inf) - constants,
        lower=_bounds([column.lb for column in columns], -np.inf),
        upper=_bounds([column.ub for column in columns], np.inf),
        cost=_linear([model.total_cost.expr], place)[0].toarray()[0],
        integer=np.array([column.domain is pyo.Binary for column in columns], dtype=bool),
    )
    return program, place


def compile_model(model: pyo.ConcreteModel, bus_count: int) -> Compiled:
    """The formulation's arrays, with the hour of each column and what it injects where."""
    program, place = compile_program(model)
    variables, first = {}, 0
    for var in model.component_objects(pyo.Var):
        variables[var.name] = _family(var.keys(), first)
        first += len(var)
    earlier = takewhile(
        lambda family: family is not model.requirement, model.component_objects(pyo.Constraint)
    )
    requirements = _family(model.requirement.keys(), sum(map(len, earlier)))

    by_place = _linear(map(sum, model.injections.values()), place)[0].tocoo()
    buses = np.array([bus for bus, _ in model.injections], dtype=int)[by_place.row]
    injection = sparse.csc_matrix((by_place.data, (buses, by_place.col)), shape=(bus_count, len(place)))
    hour = np.concatenate([family.keys[:, 1] for family in variables.values()])
    return Compiled(program, variables, requirements, hour, injection)


def _family(keys: Iterable[tuple[int, ...]], first: int) -> Family:
    listed = list(keys)
    table = np.array(listed, dtype=int) if listed else np.zeros((0, 3), dtype=int)
    return Family(table, first + np.arange(len(table)))


def _linear(expressions: Iterable[Any], place: dict[int, int]) -> tuple[sparse.csr_matrix, np.ndarray]:
    factors: list[float] = []
    columns: list[int] = []
    starts, constants = [0], []
    for expression in expressions:
        terms = generate_standard_repn(expression, quadratic=False)
        factors.extend(terms.linear_coefs)
        columns.extend(map(place.__getitem__, map(id, terms.linear_vars)))
        starts.append(len(columns))
        constants.append(terms.constant)
    matrix = sparse.csr_matrix((factors, columns, starts), shape=(len(constants), len(place)), dtype=float)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return matrix, np.array(constants, dtype=float)


def _bounds(values: list[float | None], missing: float) -> np.ndarray:
    return np.array([missing if value is None else value for value in values], dtype=float)
