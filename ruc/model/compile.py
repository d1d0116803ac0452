"""The compiler from a Pyomo model to arrays. It runs once; later solves change only bounds and rows."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ruc.model.constraints.algebra import expr, pyo
from ruc.model.extension import EXTENSION, Additions, label_of
from ruc.runtime.errors import InputError
from ruc.solver.program import Program

KNOWN_COMPONENTS = {
    *(pyo.Var, pyo.Constraint, pyo.Objective, pyo.Expression),
    *(pyo.Block, pyo.Param, pyo.Set, pyo.RangeSet, pyo.SetOf, pyo.Suffix),
}
NUMBERS = {int, float, np.float64}
SUMS = {expr.LinearExpression, expr.SumExpression}
LINEAR = "state it with linear constraints on continuous and integer variables"
ON_A_COLUMN = "put it on a variable whose bounds are equal"


class Family(NamedTuple):
    """The variables or constraints of one name: their keys, element and hour first, and their indices."""

    keys: np.ndarray
    places: np.ndarray


class Compiled(NamedTuple):
    program: Program
    variables: dict[str, Family]
    requirements: Family
    hour: np.ndarray
    injection: sparse.csc_matrix
    residual: np.ndarray
    """Columns by powers: the true cost curve less its chord, as a polynomial in $/h."""
    constraint: np.ndarray
    """The name of each row's family."""
    additions: Additions | None = None


class UnsupportedModelError(InputError):
    """The model has something that the arrays cannot hold."""


def compile_program(model: pyo.ConcreteModel) -> tuple[Program, dict[int, int]]:
    """The arrays of a linear model, in the order of its components, and each variable's column by ``id``.

    A fixed variable is a column with equal bounds, and a deactivated constraint has no row. An objective to
    maximise is negated.
    """
    if others := model.collect_ctypes(active=True) - KNOWN_COMPONENTS:
        raise UnsupportedModelError(
            f"the model has a component of the kind {others.pop().__name__}; {LINEAR}"
        )
    columns = [column for var in model.component_objects(pyo.Var) for column in var.values()]
    place = {id(column): index for index, column in enumerate(columns)}
    constraints = _active_rows(model)
    with _unfixed(columns):
        rows = [row.to_bounded_expression(evaluate_bounds=True) for row in constraints]
        matrix, constants = _linear((body for _, body, _ in rows), place, constraints)
        cost, offset = _objective(model, place)
    program = Program(
        matrix=matrix,
        row_lower=_bounds([row[0] for row in rows], -np.inf) - constants,
        row_upper=_bounds([row[2] for row in rows], np.inf) - constants,
        lower=_bounds([column.value if column.fixed else column.lb for column in columns], -np.inf),
        upper=_bounds([column.value if column.fixed else column.ub for column in columns], np.inf),
        cost=cost,
        integer=_integers(columns),
        offset=offset,
    )
    return program, place


def compile_model(model: pyo.ConcreteModel, bus_count: int) -> Compiled:
    """The formulation's arrays, with each column's hour and its injections at the buses."""
    program, place = compile_program(model)
    if program.offset:
        raise UnsupportedModelError(f"the objective has a constant, which belongs to no hour; {ON_A_COLUMN}")
    if (program.integer & ((program.lower < 0) | (program.upper > 1))).any():
        raise UnsupportedModelError(
            "the commitment's search rounds only binaries; write an integer as several"
        )
    variables, first = {}, 0
    for var in model.component_objects(pyo.Var, descend_into=False):
        variables[var.name] = _family(var.keys(), np.arange(first, first + len(var)))
        first += len(var)
    families = list(model.component_objects(pyo.Constraint, active=True))
    names = [family.name if family.parent_block() is model else EXTENSION for family in families]
    constraint = np.array(names, dtype=object).repeat(
        [sum(row.active for row in each.values()) for each in families]
    )
    keys = [key for key, row in model.requirement.items() if row.active]
    requirements = _family(keys, np.flatnonzero(constraint == "requirement"))
    if additions := _additions(model, place):
        # A column with no hour of its own belongs to the last.
        hours = [model.hours[-1] if label.hour is None else label.hour for label in additions.columns]
        variables[EXTENSION] = _family(enumerate(hours), np.arange(first, len(place)))

    with _unfixed(model.component_data_objects(pyo.Var)):
        injected, constants = _linear(map(sum, model.injections.values()), place)
    if constants.any():
        raise UnsupportedModelError(f"an injection has a constant; {ON_A_COLUMN}")
    by_place = injected.tocoo()
    buses = np.array([bus for bus, _ in model.injections], dtype=int)[by_place.row]
    injection = sparse.csc_matrix((by_place.data, (buses, by_place.col)), shape=(bus_count, len(place)))
    hour = np.concatenate([family.keys[:, 1] for family in variables.values()])
    residual = np.zeros((len(place), max(map(len, model.residuals.values()), default=0)))
    for key, coefficients in model.residuals.items():
        residual[place[id(model.segment[key])], : len(coefficients)] = coefficients
    return Compiled(program, variables, requirements, hour, injection, residual, constraint, additions)


def _additions(model: pyo.ConcreteModel, place: dict[int, int]) -> Additions | None:
    if (block := model.component(EXTENSION)) is None:
        return None
    columns = [column for var in block.component_objects(pyo.Var) for column in var.values()]
    with _unfixed(columns):
        cost = _linear([sum(model.added_costs)], place)[0].toarray()[0]
    columns, rows = (
        [label_of(each, len(model.hours)) for each in own] for own in (columns, _active_rows(block))
    )
    return Additions(columns, rows, cost)


@contextmanager
def _unfixed(columns: Iterable[Any]) -> Iterator[None]:
    """Free the fixed variables for a while. Pyomo would fold them into constants, which have no hour."""
    fixed = [column for column in columns if column.fixed]
    if unset := [column.name for column in fixed if column.value is None]:
        raise UnsupportedModelError(f"{unset[0]} is fixed at no value; give fix one")
    for column in fixed:
        column.unfix()
    try:
        yield
    finally:
        for column in fixed:
            column.fix()


def _active_rows(model: pyo.ConcreteModel) -> list[Any]:
    families = model.component_objects(pyo.Constraint, active=True)
    return [row for family in families for row in family.values() if row.active]


def _objective(model: pyo.ConcreteModel, place: dict[int, int]) -> tuple[np.ndarray, float]:
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        raise UnsupportedModelError(f"the model has {len(objectives)} active objectives; give it one")
    factors, constants = _linear([objectives[0].expr], place, objectives)
    sign = 1 if objectives[0].is_minimizing() else -1
    return sign * factors.toarray()[0], sign * float(constants[0])


def _integers(columns: list[Any]) -> np.ndarray:
    """Whether each column is integer. Pyomo is asked once for each domain, since each call is slow."""
    by_domain = {id(column.domain): column for column in columns}
    for column in by_domain.values():
        if not (column.is_integer() or column.is_continuous()):
            raise UnsupportedModelError(f"{column.name} is neither integer nor continuous; {LINEAR}")
    is_integer = {domain: column.is_integer() for domain, column in by_domain.items()}
    return np.array([is_integer[id(column.domain)] for column in columns], dtype=bool)


def _family(keys: Iterable[tuple[int, ...]], places: np.ndarray) -> Family:
    listed = list(keys)
    table = np.array(listed, dtype=int) if listed else np.zeros((0, 3), dtype=int)
    return Family(table, places)


def _linear(
    expressions: Iterable[Any], place: dict[int, int], owners: Sequence[Any] = ()
) -> tuple[sparse.csr_matrix, np.ndarray]:
    factors: list[float] = []
    columns: list[int] = []
    constants: list[float] = []
    starts = [0]

    def add(node: Any, factor: float) -> float:
        """Add a term's entries, and return its constant. Plain sums are faster here than in Pyomo."""
        kind = type(node)
        if kind is expr.MonomialTermExpression and type(node.arg(0)) in NUMBERS:
            multiple, node = node.args
            factor *= multiple
        if (column := place.get(id(node))) is not None:
            factors.append(factor)
            columns.append(column)
            return 0.0
        if kind is expr.ProductExpression and type(node.arg(0)) in NUMBERS:
            return add(node.arg(1), factor * node.arg(0))
        if kind in SUMS:
            return sum([add(term, factor) for term in node.args])
        if kind is expr.NegationExpression:
            return add(node.arg(0), -factor)
        return factor * node if kind in NUMBERS else add_any(node, factor)

    def add_any(node: Any, factor: float) -> float:
        from pyomo.repn import generate_standard_repn

        terms = generate_standard_repn(node, quadratic=False)
        if terms.nonlinear_expr is not None:
            name = owners[len(constants)].name if owners else "an injection"
            raise UnsupportedModelError(f"{name} has the nonlinear term {terms.nonlinear_expr}; {LINEAR}")
        factors.extend(factor * each for each in terms.linear_coefs)
        if strays := [variable.name for variable in terms.linear_vars if id(variable) not in place]:
            raise UnsupportedModelError(f"the variable {strays[0]} is not part of the model; add it to that")
        columns.extend(place[id(variable)] for variable in terms.linear_vars)
        return factor * terms.constant

    for expression in expressions:
        constants.append(add(expression, 1.0))
        starts.append(len(columns))
    matrix = sparse.csr_matrix((factors, columns, starts), shape=(len(constants), len(place)), dtype=float)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return matrix, np.array(constants, dtype=float)


def _bounds(values: list[float | None], missing: float) -> np.ndarray:
    return np.array([missing if value is None else value for value in values], dtype=float)
