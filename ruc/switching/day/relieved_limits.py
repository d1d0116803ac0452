"""An action's effect in one hour, in DC: the limit that it relieves, and the limit that binds instead."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ruc.model.lp.hour_block import SolvedHour
from ruc.network.contingencies import find_overloads
from ruc.network.grid import Grid
from ruc.network.limits import Limit
from ruc.network.ratings import Ratings
from ruc.network.switched import SwitchedGrid
from ruc.network.topology import Action, OpenLine, Topology

LEAST_RELIEF_MW = 0.01


class Relief(NamedTuple):
    """A relieved limit, and its loadings in percent."""

    limit: Limit
    baseline_pct: float
    without_pct: float
    """The loading at the switched dispatch, with the action undone."""
    switched_pct: float


def relief_by(
    action: Action, grid: Grid, ratings: Ratings, baseline: SolvedHour, hour: SolvedHour
) -> Relief | None:
    """The limit that an action relieves most, of those that the switched dispatch would break without it."""
    without, switched = SwitchedGrid(grid, hour.topology.without(action)), SwitchedGrid(grid, hour.topology)
    broken = find_overloads(without, ratings, hour.injection_mw, hour.control_mw)
    limits = [
        each
        for each in dict.fromkeys([*baseline.binding, *broken])
        if each.monitor not in without.of(each).opened
    ]
    limits_mw = without.limits_mw(limits, ratings)
    if not limits:
        return None
    flows_mw = np.array(
        [
            _flows_mw(state, limits, ratings, dispatched)
            for state, dispatched in ((SwitchedGrid(grid), baseline), (without, hour), (switched, hour))
        ]
    )
    relieved_mw = flows_mw[1] - np.maximum(flows_mw[2], limits_mw)
    best = int(relieved_mw.round(3).argmax())
    if relieved_mw[best] < LEAST_RELIEF_MW or limits_mw[best] <= 0:
        return None
    return Relief(limits[best], *(100 * np.abs(flows_mw[:, best]) / limits_mw[best]).tolist())


def _flows_mw(
    switched: SwitchedGrid, limits: Sequence[Limit], ratings: Ratings, hour: SolvedHour
) -> np.ndarray:
    sums = switched.combine(limits, ratings)
    is_open = [limit.monitor in switched.of(limit).opened for limit in limits]
    return np.where(is_open, 0.0, sums.at(switched.grid.flows(hour.injection_mw), hour.control_mw))


def binding_instead(hour: SolvedHour, baseline: SolvedHour) -> Limit | None:
    """The limit with the highest shadow price, of the newly binding ones or else of all that bind."""
    prices = dict(zip(hour.limits, np.abs(hour.shadow_prices), strict=True))
    return max(hour.binding, key=lambda limit: (limit not in baseline.binding, prices[limit]), default=None)


def angle_across_deg(action: Action, grid: Grid, hour: SolvedHour) -> float:
    """The angle difference across the line or the coupler that an action opens."""
    switched = SwitchedGrid(grid, hour.topology)
    line = switched.opened[opened_place(hour.topology, action)]
    flows_mw = switched.with_open_flows(hour.injection_mw, hour.control_mw)
    return float(np.degrees(abs(flows_mw[line] / switched.grid.susceptance[line])))


def opened_place(topology: Topology, action: Action) -> int:
    """The index of an action's line or coupler in ``SwitchedGrid.opened``."""
    opened: list[Action] = [*map(OpenLine, topology.open_lines), *topology.splits]
    return opened.index(action)
