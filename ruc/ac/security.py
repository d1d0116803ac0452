"""Limits after outages and on interfaces, as weighted sums of an AC solution's real flows.

Congestion is mostly a matter of these limits, so an AC model without them would find nothing to relieve.
"""

from collections.abc import Collection, Sequence

import numpy as np
from scipy import sparse

from ruc.network.contingencies import hour_states
from ruc.network.grid import Grid
from ruc.network.limits import Limit
from ruc.network.ratings import Ratings
from ruc.network.state_flows import Loading
from ruc.network.states import Rating
from ruc.network.switched import SwitchedGrid

TOLERANCE_MW = 1e-3


def thermal_limits_of(lines: np.ndarray) -> list[Limit]:
    """The MVA limits of some lines before any outage. They hold either way, and are named by the first."""
    return [Limit.intact(line, 1) for line in lines.tolist()]


def lines_summed(grid: Grid, limit: Limit) -> list[int]:
    """The lines that have a weight in a limit under any topology."""
    monitored = SwitchedGrid(grid).terms(Limit.intact(limit.monitor, limit.direction))
    return sorted({*grid.lines_of(limit.outage), *(line for line, _ in monitored)})


def weights(switched: SwitchedGrid, limits: Sequence[Limit]) -> sparse.csr_matrix:
    """Limits by lines: each limit's flow for each MW that a line carries before the outage."""
    line_count = switched.grid.line_count
    rows = sparse.lil_matrix((len(limits), line_count))
    for row, limit in enumerate(limits):
        terms = switched.terms(limit)
        for line, weight in terms:
            rows[row, line] += weight
        for lost in switched.lost_in(limit.outage):
            taken_over = switched.after_outage(np.eye(1, line_count, lost)[0], limit.outage)
            rows[row, lost] = sum(weight * taken_over[line] for line, weight in terms)
    return rows.tocsr()


def bounds_mw(switched: SwitchedGrid, ratings: Ratings, limits: Sequence[Limit]) -> np.ndarray:
    """Each limit's bound, and none on an open line."""
    is_open = np.isin([limit.monitor for limit in limits], switched.opened)
    return np.where(is_open, np.inf, switched.limits_mw(limits, ratings))


def find_broken(
    switched: SwitchedGrid, ratings: Ratings, flows_mw: np.ndarray, known: Collection[Limit]
) -> list[Limit]:
    """The worst broken limit that is not yet known, for each monitor and direction."""
    grid = switched.grid
    sums = weights(switched, [Limit.intact(grid.line_count + i, 1) for i in range(len(grid.interfaces))])
    allowed_mw = ratings.limit_mw.copy()
    # The MVA limits and the angle limits stand for these.
    allowed_mw[Rating.NORMAL, :, : grid.line_count] = np.inf

    worst: dict[tuple[int, int], tuple[float, Limit]] = {}
    for states in hour_states(Loading(switched, ratings, flows_mw, np.zeros(len(grid.unit_bus)))):
        flows = states.flows_after(np.arange(grid.line_count)).T
        monitored = np.hstack([flows * switched.closed, (sums @ flows.T).T])
        for side, direction in enumerate((1, -1)):
            excess_mw = direction * monitored - allowed_mw[states.rating, side]
            for row, monitor in np.argwhere(excess_mw > TOLERANCE_MW).tolist():
                limit = Limit(monitor, int(states.outages[row]), direction, states.rating)
                if limit not in known and switched.can_happen(limit.outage):
                    found = excess_mw[row, monitor], limit
                    worst[monitor, direction] = max(found, worst.get((monitor, direction), found))
    return sorted(limit for _, limit in worst.values())
