"""The terms of each bus's balance beside the units: fixed load, unserved load, surplus and losses."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ruc.case import Case
from ruc.case.node_breaker import NodeBreakerCase
from ruc.case.series import by_period
from ruc.case.trajectories import most_off_mw
from ruc.model.resources import Role
from ruc.network.grid import Grid

ARTIFICIAL_MARKUP = 2.0


@dataclass(frozen=True, eq=False)
class BusColumns:
    """Columns of one hour that are in no constraint but the network's."""

    name: str
    role: Role
    hour: int
    element: np.ndarray
    injection: sparse.csc_matrix
    upper_mw: np.ndarray
    price: float


def fixed_injections(case: Case) -> np.ndarray:
    """Hours by buses: imports less load, less the fixed losses of DC lines."""
    fixed_mw = _net_imports(case)
    for line in case.dc_lines:
        fixed_mw[:, case.bus_index[line.to_bus]] -= line.loss_mw
    return fixed_mw


def bus_columns(case: Case, grids: list[Grid], losses: bool) -> list[BusColumns]:
    drawn_mw, injected_mw = _imbalance_limits(case)
    at_bus = sparse.identity(len(case.buses), format="csc")
    columns = []
    for t, grid in enumerate(grids):
        unbounded = np.full(len(grid.references), np.inf)
        for name, sign, most_mw, price in (
            ("unserved", 1, drawn_mw[t], case.penalties.unserved_price),
            ("surplus", -1, injected_mw[t], case.penalties.surplus_price),
        ):
            buses, ends = np.flatnonzero(most_mw > 0), grid.references
            big_m = ARTIFICIAL_MARKUP * price
            columns += [
                BusColumns(name, Role.IMBALANCE, t, buses, sign * at_bus[:, buses], most_mw[buses], price),
                BusColumns("artificial", Role.ARTIFICIAL, t, ends, sign * at_bus[:, ends], unbounded, big_m),
            ]
        if losses:
            shares = -_loss_shares(grid, case.load_mw[t])
            columns.append(BusColumns("loss", Role.LOSS, t, grid.references, shares, unbounded, 0.0))
    return columns


def _net_imports(case: Case) -> np.ndarray:
    imports_mw = -case.load_mw
    for interchange in case.interchanges:
        imports_mw[:, case.bus_index[interchange.bus]] += interchange.import_mw
    return imports_mw


def _imbalance_limits(case: Case) -> tuple[np.ndarray, np.ndarray]:
    """The most that each bus can draw and inject, which bound its unserved load and its surplus."""
    imports_mw = _net_imports(case)
    drawn_mw, injected_mw = np.maximum(-imports_mw, 0), np.maximum(imports_mw, 0)
    if isinstance(case, NodeBreakerCase) and case.interchanges:
        net_mw = _net_imports(case.bus_branch)
        drawn_mw, injected_mw = _netted(case, drawn_mw, -net_mw), _netted(case, injected_mw, net_mw)

    def allow(bus: str, least_mw: np.ndarray | float, most_mw: np.ndarray | float) -> None:
        drawn_mw[:, case.bus_index[bus]] += np.maximum(-least_mw, 0)
        injected_mw[:, case.bus_index[bus]] += np.maximum(most_mw, 0)

    for unit in case.units:
        allow(unit.bus, np.array(unit.min_mw), np.maximum(unit.max_mw, most_off_mw(unit)))
    for store in case.storage:
        allow(store.bus, 0.0, np.array(store.max_discharge_mw))
    for line in case.dc_lines:
        least_mw, most_mw = by_period((line.min_mw, line.max_mw), case.periods).T
        arrives = 1 - line.loss_fraction
        allow(line.from_bus, -most_mw, -least_mw)
        allow(line.to_bus, arrives * least_mw - line.loss_mw, arrives * most_mw - line.loss_mw)
    return drawn_mw, injected_mw


def _netted(case: NodeBreakerCase, by_node_mw: np.ndarray, net_mw: np.ndarray) -> np.ndarray:
    """The nodes' amounts, scaled down to their bus's net amount, since an import offsets local load."""
    gross_mw = np.array([np.bincount(case.bus_of_node, hour_mw) for hour_mw in by_node_mw])
    return by_node_mw * (np.maximum(net_mw, 0) / np.where(gross_mw > 0, gross_mw, 1))[:, case.bus_of_node]


def _loss_shares(grid: Grid, load_mw: np.ndarray) -> sparse.csc_matrix:
    """Buses by islands: losses are drawn in proportion to load, or evenly in an island with none."""
    return sparse.csc_matrix((grid.shares_of(load_mw), (np.arange(grid.bus_count), grid.island)))
