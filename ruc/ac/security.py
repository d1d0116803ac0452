"""Limits after outages and on interfaces, as weighted sums of an AC solution's real flows.

These limits cause most congestion, so an AC model without them would find nothing to relieve.
"""

from collections.abc import Collection, Iterable, Sequence

import numpy as np
from scipy import sparse

from ruc.network.contingencies import hour_states
from ruc.network.grid import Grid
from ruc.network.limits import Limit
from ruc.network.ratings import Ratings
from ruc.network.state_flows import Loading
from ruc.network.states import Rating
from ruc.network.switched import SwitchedGrid

VIOLATION_TOLERANCE_MW = 1e-3
"""An interior point method leaves every soft limit broken by a little."""


def thermal_limits_of(lines: np.ndarray) -> list[Limit]:
    """The MVA limits of some lines before any outage. Each holds both ways, and has direction 1."""
    return [Limit.intact(line, 1) for line in lines.tolist()]


def lodf_limits(grid: Grid, limits: Iterable[Limit]) -> tuple[Limit, ...]:
    """The DC limits for which the AC OPF has no row of its own, each once."""
    return tuple(
        limit
        for limit in dict.fromkeys(limits)
        if limit.monitor >= grid.line_count or (not limit.is_intact and limit.monitor < grid.own_lines)
    )


def weight_pattern(switched: SwitchedGrid, limits: Sequence[Limit]) -> sparse.csr_matrix:
    """Limits by lines: where ``weights`` may be nonzero, here or with more lines open."""
    pattern = np.zeros((len(limits), switched.grid.line_count))
    for row, limit in enumerate(limits):
        monitored = [line for line, _ in switched.terms(Limit.intact(limit.monitor, limit.direction))]
        pattern[row, monitored + switched.lost_in(limit.outage)] = 1
        if (after := switched.of(limit)) is not switched:
            pattern[row, [*after.opened, *(line for split in after.splits for line in split.moved)]] = 1
    return sparse.csr_matrix(pattern)


def weights(switched: SwitchedGrid, limits: Sequence[Limit]) -> sparse.csr_matrix:
    """Limits by lines: each limit's flow for each MW that a line carries before the outage."""
    line_count = switched.grid.line_count
    rows = np.zeros((len(limits), line_count))
    for row, limit in enumerate(limits):
        after = switched.of(limit)
        terms = after.terms(limit)
        for line, weight in terms:
            rows[row, line] += weight
        for lost in after.lost_in(limit.outage):
            taken_over = after.after_outage(np.eye(1, line_count, lost)[0], limit.outage)
            rows[row, lost] = sum(weight * taken_over[line] for line, weight in terms)
        if after is not switched:
            rows[row] = after.weights_on(switched, rows[row])
    return sparse.csr_matrix(rows)


def bounds_mw(switched: SwitchedGrid, ratings: Ratings, limits: Sequence[Limit]) -> np.ndarray:
    """Each limit's bound, and none on an open line."""
    is_open = np.array([limit.monitor in switched.of(limit).opened for limit in limits], dtype=bool)
    return np.where(is_open, np.inf, switched.limits_mw(limits, ratings))


def find_broken(
    switched: SwitchedGrid, ratings: Ratings, flows_mw: np.ndarray, known: Collection[Limit]
) -> list[Limit]:
    """The worst broken limit that is not yet known, for each monitor and direction."""
    grid = switched.grid
    allowed_mw = ratings.limit_mw.copy()
    # Before an outage, a line has its MVA limit and its angle limits in place of these.
    allowed_mw[Rating.NORMAL, :, : grid.line_count] = np.inf

    worst: dict[tuple[int, int], tuple[float, Limit]] = {}
    for states in hour_states(Loading(switched, ratings, flows_mw, np.zeros(grid.control_count))):
        flows = states.flows_after(np.arange(grid.line_count)).T
        sums = (flows[:, lines] @ own for lines, own in states.switched.interfaces)
        monitored = np.column_stack([flows * states.switched.closed, *sums])
        for side, direction in enumerate((1, -1)):
            excess_mw = direction * monitored - allowed_mw[states.rating, side]
            for row, monitor in np.argwhere(excess_mw > VIOLATION_TOLERANCE_MW).tolist():
                limit = Limit(monitor, int(states.outages[row]), direction, states.rating)
                if limit not in known and states.holds(limit.outage):
                    found = excess_mw[row, monitor], limit
                    worst[monitor, direction] = max(found, worst.get((monitor, direction), found))
    return sorted(limit for _, limit in worst.values())
