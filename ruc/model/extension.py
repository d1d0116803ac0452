"""A user's additions to the formulation: a Pyomo block with the model's quantities under the case's names.

The block is compiled with the rest, so its rows hold wherever the formulation's do.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ruc.case import Case
from ruc.case.controls import shifters_of
from ruc.case.emissions import co2_t_per_h
from ruc.case.node_breaker import bus_branch
from ruc.model.constraints.algebra import pyo
from ruc.model.constraints.output import output_mw
from ruc.model.constraints.reserves import held_mw, products_of
from ruc.model.constraints.terms import UnitTerms

Extend: TypeAlias = Callable[[Any], object]
"""A function that adds variables, constraints and costs to the Pyomo block that it is given."""

EXTENSION = "extension"
"""The name of the block, and of the family of its columns and of its rows."""


class Label(NamedTuple):
    """A variable or a constraint of the block."""

    name: str
    key: str
    hour: int | None
    """Counted from 0, where the last index is an hour."""


class Additions(NamedTuple):
    columns: list[Label]
    rows: list[Label]
    cost: np.ndarray
    """The part of each column's cost that the block's objectives added."""


def add_extension(model: pyo.ConcreteModel, case: Case, units: list[UnitTerms], extend: Extend) -> None:
    """The block's objectives become ``model.added_costs``."""
    block = model.extension = pyo.Block()
    block.case, block.hours = bus_branch(case), range(1, case.periods + 1)
    for name, by_key in _quantities(model, case, units):
        block.add_component(name, pyo.Expression(list(by_key), initialize=by_key))
    extend(block)
    for objective in list(block.component_data_objects(pyo.Objective, active=True)):
        model.added_costs.append(objective.expr if objective.is_minimizing() else -objective.expr)
        objective.deactivate()


def _quantities(
    model: pyo.ConcreteModel, case: Case, units: list[UnitTerms]
) -> Iterator[tuple[str, dict[tuple[Any, ...], Any]]]:
    for name, variable, parts in (
        ("on", model.on, case.units),
        ("start", model.start, case.units),
        ("stop", model.stop, case.units),
        ("charge_mw", model.charge, case.storage),
        ("discharge_mw", model.discharge, case.storage),
        ("level_mwh", model.level, case.storage),
        ("dc_flow_mw", model.dc_flow, case.dc_lines),
        ("served_mw", model.served, case.bids),
        ("shift_deg", model.shift, shifters_of(case)),
    ):
        yield name, {(parts[index].name, t + 1): column for (index, t), column in variable.items()}
    unit_hours = [(g, t) for g in units for t in model.hours]
    yield "output_mw", {(g.unit.name, t + 1): output_mw(model, g, t) for g, t in unit_hours}
    yield "co2_t", {(g.unit.name, t + 1): case.period_h * _co2_t_per_h(model, g, t) for g, t in unit_hours}
    products = products_of(case).values()
    yield (
        "reserve_mw",
        {
            (g.unit.name, p.name, t + 1): held_mw(model, g.index, t, p)
            for g, t in unit_hours
            for p in products
        },
    )


def _co2_t_per_h(model: pyo.ConcreteModel, g: UnitTerms, t: int) -> Any:
    """Emissions, as a straight line across each segment of the unit's cost curve."""
    segments = g.offers[t].segments
    corners_mw = np.array([g.min_mw[t], *(segment.high_mw for segment in segments)])
    emitted = co2_t_per_h(g.unit, corners_mw)
    rates = (np.diff(emitted) / np.diff(corners_mw)).tolist()
    above = sum(rate * model.segment[g.index, t, s] for s, rate in enumerate(rates))
    return float(emitted[0]) * model.on[g.index, t] + above


def label_of(component: Any, periods: int) -> Label:
    index = component.index()
    key = [] if index is None else list(index) if isinstance(index, tuple) else [index]
    # The rows of a ConstraintList are only numbered.
    is_list = isinstance(component.parent_component(), pyo.ConstraintList | pyo.VarList)
    hour = int(key.pop()) - 1 if key and not is_list and key[-1] in range(1, periods + 1) else None
    name = component.parent_component().name.removeprefix(f"{EXTENSION}.")
    return Label(name, " ".join(map(str, key)), hour)
