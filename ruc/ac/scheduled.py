"""An hour of the DC schedule as the AC model takes it, with its reserves and its ramps."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from ruc.ac.circuit import Circuit, circuit_of
from ruc.case.node_breaker import bus_branch
from ruc.case.series import at
from ruc.model.resources import ResourceModel
from ruc.network.grid import Grid
from ruc.network.ratings import Ratings
from ruc.network.states import Rating

if TYPE_CHECKING:
    # At run time it would load Pyomo in every worker.
    from ruc.model.formulation import Formulation


@dataclass(frozen=True, eq=False)
class ScheduledHour:
    """What is by node is by bus too, unless the case is in its node-breaker form."""

    circuit: Circuit
    grid: Grid
    ratings: Ratings
    limit_mva: np.ndarray
    """Before and after an outage, a row each, for the case's own lines."""
    resources: ResourceModel
    """The SCED's columns and rows, with the other hours fixed."""
    fixed_cost: float
    """That of the resources, less the penalty for any shortfall that no dispatch can avoid."""
    is_penalty: np.ndarray
    is_shortfall: np.ndarray
    dc_values: np.ndarray
    """By column of the resources."""
    reserve_price: float
    """The highest in the DC dispatch."""
    fixed_mva: np.ndarray
    """Complex power that is injected at each node whatever the dispatch, shunts aside."""
    reactive_injection: sparse.csc_matrix
    """Nodes by columns: the MVAr of units with a constant power factor."""
    unit_mvar: np.ndarray
    """The least and the most that each node's other running units give together, a row each."""
    capacity_mw: np.ndarray
    """Of each node's running units that can be committed. They share the slack in these proportions."""


def scheduled_hours(
    formulation: "Formulation", values: np.ndarray, hours: Sequence[ResourceModel], reserve_prices: np.ndarray
) -> Iterator[ScheduledHour]:
    """``values`` are the DC dispatch's, for every column of the formulation, and its prices are by hour."""
    case, units = formulation.case, formulation.case.units
    circuit, own_lines = circuit_of(case), bus_branch(case).lines
    on = formulation.total("on", values, len(units)) > 0.5
    output_mw = formulation.output_mw(values)
    ratio = np.array([unit.mvar_per_mw or 0.0 for unit in units])
    keys, places = formulation.variables["segment"]
    ratio_by_column = np.zeros(len(values))
    ratio_by_column[places] = ratio[keys[:, 0]]
    nodes = np.array([case.bus_index[unit.bus] for unit in units], dtype=int)
    at_nodes = partial(np.bincount, nodes, minlength=len(case.buses))
    mvar = np.array(
        [(unit.min_mvar, unit.max_mvar) if unit.mvar_per_mw is None else (0, 0) for unit in units]
    )

    penalty = formulation.resources.costs(values) * formulation.is_penalty
    hourly_penalty = np.bincount(formulation.resources.hour, penalty, case.periods)

    for resources in hours:
        (t,), own = resources.hours, values[resources.columns]
        reactive = sparse.csc_matrix(resources.injection.multiply(ratio_by_column[resources.columns]))
        reactive.eliminate_zeros()
        fixed_mvar = (
            at_nodes(ratio * output_mw[t] * on[t])
            - reactive @ own
            - [at(bus.load_mvar, t) for bus in case.buses]
        )
        normal = [at(line.limit_mw, t) for line in own_lines]
        yield ScheduledHour(
            circuit=replace(circuit, shift_rad=formulation.grids[t].shift_rad),
            grid=formulation.grids[t],
            ratings=formulation.ratings[t],
            limit_mva=np.array(
                [normal, formulation.ratings[t].limit_mw[Rating.EMERGENCY, 0, : len(own_lines)]]
            ),
            resources=resources,
            fixed_cost=float(resources.fixed_cost[0] - hourly_penalty[t] + penalty[resources.columns].sum()),
            is_penalty=formulation.is_penalty[resources.columns],
            is_shortfall=np.isin(resources.columns, formulation.variables["shortfall"].places),
            dc_values=own,
            reserve_price=float(reserve_prices[t].max(initial=0)),
            # The DC model counts a shunt as load.
            fixed_mva=resources.fixed_mw[0] + case.base_mva * circuit.shunt.real + 1j * fixed_mvar,
            reactive_injection=reactive,
            unit_mvar=np.array([at_nodes(np.where(on[t], end, 0.0)) for end in mvar.T]),
            capacity_mw=at_nodes(on[t] * [max(at(unit.max_mw, t), 0) * unit.committable for unit in units]),
        )
