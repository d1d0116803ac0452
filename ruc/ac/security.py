"""Limits after outages and on interfaces, as weighted sums of an AC solution's real flows.

Congestion is mostly a matter of these limits, so an AC model without them would find nothing to relieve.
"""

from collections.abc import Collection, Iterator, Sequence

import numpy as np
from scipy import sparse

from ruc.network.grid import Grid
from ruc.network.ratings import Ratings
from ruc.network.states import NO_OUTAGE
from ruc.network.switched import Limit, SwitchedGrid

TOLERANCE_MW = 1e-3


def thermal_limits_of(lines: np.ndarray) -> list[Limit]:
    """The MVA limits of some lines before any outage. They hold either way, and are named by the first."""
    return [Limit(line, NO_OUTAGE, 1) for line in lines.tolist()]


def lines_summed(grid: Grid, limit: Limit) -> list[int]:
    """The lines that have a weight in a limit under any topology."""
    lost = () if limit.outage == NO_OUTAGE else grid.outages[limit.outage]
    monitored = SwitchedGrid(grid).terms(limit._replace(outage=NO_OUTAGE))
    return sorted({*lost, *(line for line, _ in monitored)})


def weights(switched: SwitchedGrid, limits: Sequence[Limit]) -> sparse.csr_matrix:
    """Limits by lines: each limit's flow for each MW that a line carries before the outage."""
    line_count = switched.grid.line_count
    rows = sparse.lil_matrix((len(limits), line_count))
    for row, limit in enumerate(limits):
        terms = switched.terms(limit)
        for line, weight in terms:
            rows[row, line] += weight
        for lost in [] if limit.outage == NO_OUTAGE else switched.lost_in(limit.outage):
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
    sums = weights(switched, [Limit(grid.line_count + i, NO_OUTAGE, 1) for i in range(len(grid.interfaces))])
    normal_mw = ratings.normal_mw.copy()
    # The MVA limits and the angle limits stand for these.
    normal_mw[:, : grid.line_count] = np.inf

    worst: dict[tuple[int, int], tuple[float, Limit]] = {}
    for outages, flows in _states(switched, flows_mw):
        monitored = np.hstack([flows * switched.closed, (sums @ flows.T).T])
        allowed_mw = normal_mw if outages[0] == NO_OUTAGE else ratings.emergency_mw
        for side, direction in enumerate((1, -1)):
            excess_mw = direction * monitored - allowed_mw[side]
            for row, monitor in np.argwhere(excess_mw > TOLERANCE_MW).tolist():
                found = (excess_mw[row, monitor], Limit(monitor, int(outages[row]), direction))
                if found[1] not in known:
                    worst[monitor, direction] = max(found, worst.get((monitor, direction), found))
    return sorted(limit for _, limit in worst.values())


def _states(switched: SwitchedGrid, flows_mw: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Blocks of outages, with a row of flows for each."""
    yield np.array([NO_OUTAGE]), flows_mw[None, :]
    grid = switched.grid
    if (live := switched.closed[grid.single_lines]).any():
        factors = switched.lodf(np.arange(grid.line_count)).T[live]
        yield grid.single_outages[live], flows_mw + factors * flows_mw[grid.single_lines[live], None]
    for outage in filter(switched.lost_in, switched.grid.multiple_outages):
        yield np.array([outage]), switched.after_outage(flows_mw, outage)[None, :]
