"""One hour of the formulation, with the data that the AC model adds to it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from ruc.ac.circuit import Circuit, circuit_of
from ruc.case import Case
from ruc.case.node_breaker import bus_branch
from ruc.case.own_dispatch import has_own_dispatch, slack_weight_mw
from ruc.case.parts import enforced_mw
from ruc.case.series import at
from ruc.model.resources import ResourceModel, Role
from ruc.network.grid import Grid
from ruc.network.ratings import Ratings
from ruc.network.states import Rating

if TYPE_CHECKING:
    # At run time it would load Pyomo in every worker.
    from ruc.model.formulation import Formulation


@dataclass(frozen=True, eq=False)
class AcGrid:
    """The data of an hour's power flows. Arrays are by node; without substations, a node is a bus."""

    circuit: Circuit
    grid: Grid
    ratings: Ratings
    limit_mva: np.ndarray
    """Ratings by the case's own lines."""
    unit_mvar: np.ndarray
    """The least and the most that each node's running units give together, a row each.

    Units with a constant power factor are no part of it.
    """
    capacity_mw: np.ndarray
    """The weight of each node's running units in the slack, which by default is their capacity."""
    energised: np.ndarray
    """Whether each node is in an island with something to serve or to dispatch."""


@dataclass(frozen=True, eq=False)
class AcHour(AcGrid):
    """The data of an hour's OPF."""

    resources: ResourceModel
    """The SCED's columns and rows for this hour alone."""
    fixed_cost: float
    """The resources' fixed cost, less the penalty for any shortfall that no dispatch can avoid."""
    is_penalty: np.ndarray
    is_shortfall: np.ndarray
    start_values: np.ndarray
    """By column of the resources: where the OPF starts."""
    reserve_price: float
    """The highest reserve price in the DC dispatch."""
    fixed_mva: np.ndarray
    """Complex power that is injected at each node whatever the dispatch, shunts aside."""
    load_mvar: np.ndarray
    reactive_injection: sparse.csc_matrix
    """Nodes by columns: the MVAr of units with a constant power factor."""
    is_snapshot: bool


def ac_grid(
    case: Case, circuit: Circuit, grid: Grid, ratings: Ratings, t: int, on: np.ndarray, is_active: np.ndarray
) -> AcGrid:
    """``on`` is by unit, and ``is_active`` says whether each node has something to serve or to dispatch."""
    units, own_lines = case.units, bus_branch(case).lines
    at_nodes = partial(np.bincount, grid.unit_bus, minlength=grid.bus_count)
    mvar = np.array(
        [(unit.min_mvar, unit.max_mvar) if unit.mvar_per_mw is None else (0, 0) for unit in units]
    )
    limit_mva = ratings.limit_mw[:, 0, : len(own_lines)].copy()
    # The DC rating has the angle limits folded in, and here they have rows of their own.
    limit_mva[Rating.NORMAL] = [at(enforced_mw(line), t) for line in own_lines]
    return AcGrid(
        circuit=replace(circuit, shift_rad=grid.shift_rad),
        grid=grid,
        ratings=ratings,
        limit_mva=limit_mva,
        unit_mvar=np.array([at_nodes(np.where(on, end, 0.0)) for end in mvar.reshape(-1, 2).T]),
        capacity_mw=at_nodes(on * [slack_weight_mw(unit, t) for unit in units]),
        energised=np.isin(grid.island, grid.island[is_active]),
    )


def ac_hours(
    formulation: "Formulation",
    values: np.ndarray,
    hours: Sequence[ResourceModel],
    reserve_prices: np.ndarray,
    voltage_margin_pu: float,
) -> Iterator[AcHour]:
    """``values`` has every column of the formulation, and ``reserve_prices`` is hours by reserves."""
    case, units = formulation.case, formulation.case.units
    circuit = circuit_of(case, voltage_margin_pu)
    on = formulation.total("on", values, len(units)) > 0.5
    output_mw = formulation.output_mw(values)
    ratio = np.array([unit.mvar_per_mw or 0.0 for unit in units])
    keys, places = formulation.variables["segment"]
    ratio_by_column = np.zeros(len(values))
    ratio_by_column[places] = ratio[keys[:, 0]]
    nodes = np.array([case.bus_index[unit.bus] for unit in units], dtype=int)
    at_nodes = partial(np.bincount, nodes, minlength=len(case.buses))

    penalty = formulation.resources.costs(values) * formulation.is_penalty
    hourly_penalty = np.bincount(formulation.resources.hour, penalty, case.periods)

    for resources in hours:
        (t,), own = resources.hours, values[resources.columns]
        reactive = sparse.csc_matrix(resources.injection.multiply(ratio_by_column[resources.columns]))
        reactive.eliminate_zeros()
        load_mvar = np.array([at(bus.load_mvar, t) for bus in case.buses], dtype=float)
        fixed_mvar = at_nodes(ratio * output_mw[t] * on[t]) - reactive @ own - load_mvar
        # The DC model counts a shunt as load.
        fixed_mva = resources.fixed_mw[0] + case.base_mva * circuit.shunt.real + 1j * fixed_mvar
        dispatched = resources.injection[:, resources.role == Role.DECISION].getnnz(axis=1) > 0
        is_active = dispatched | (np.abs(fixed_mva) > 1e-9)
        yield AcHour(
            **vars(ac_grid(case, circuit, formulation.grids[t], formulation.ratings[t], t, on[t], is_active)),
            resources=resources,
            fixed_cost=float(resources.fixed_cost[0] - hourly_penalty[t] + penalty[resources.columns].sum()),
            is_penalty=formulation.is_penalty[resources.columns],
            is_shortfall=np.isin(resources.columns, formulation.variables["shortfall"].places),
            start_values=own,
            reserve_price=float(reserve_prices[t].max(initial=0)),
            fixed_mva=fixed_mva,
            load_mvar=load_mvar,
            reactive_injection=reactive,
            is_snapshot=has_own_dispatch(case),
        )
