"""The ratings of the lines and interfaces in each hour."""

from dataclasses import dataclass, replace

import numpy as np

from ruc.case import Case
from ruc.case.parts import enforced_mw
from ruc.case.ratings import after_outage_mw
from ruc.case.series import at, by_period
from ruc.network.grid import Grid
from ruc.network.states import Rating


@dataclass(frozen=True, eq=False)
class Ratings:
    """One hour's limits on each monitor. The monitors are the lines, and then the interfaces."""

    limit_mw: np.ndarray
    """By ``Rating``, direction and monitor. Direction 0 bounds the flow, and direction 1 its negative."""
    overload_price: np.ndarray
    max_open_angle_rad: float
    make_up_flows: np.ndarray
    """Each line's flow per MW that the buses make up for a lost unit, sent to the reference bus."""

    def unlimited(self) -> "Ratings":
        return replace(self, limit_mw=np.full_like(self.limit_mw, np.inf))

    def only(self, rating: Rating, share: float) -> "Ratings":
        """A share of one rating, with no limit under the others."""
        limit_mw = np.full_like(self.limit_mw, np.inf)
        limit_mw[rating] = share * self.limit_mw[rating]
        return replace(self, limit_mw=limit_mw)


def ratings_by_hour(
    case: Case, grids: list[Grid], max_open_angle_deg: float, short_term: float | None = None
) -> list[Ratings]:
    """Each hour's ratings. An hour that is like the one before shares its object."""
    normal = by_period((enforced_mw(line) for line in case.lines), case.periods)
    emergency, waiting = after_outage_mw(case, short_term)
    angles_rad = np.radians([[line.min_angle_deg, line.max_angle_deg] for line in case.lines]).reshape(-1, 2)
    own_prices = [line.overload_price for line in case.lines] + [i.overload_price for i in case.interfaces]
    prices = np.array([case.penalties.overload_price if price is None else price for price in own_prices])
    participation = np.array([bus.participation for bus in case.buses])

    ratings: list[Ratings] = []
    for hour, grid in enumerate(grids):
        interfaces = np.array(
            [
                [at(bound, hour) for bound in (i.max_mw, i.min_mw, i.emergency_max_mw, i.emergency_min_mw)]
                for i in case.interfaces
            ]
        ).reshape(-1, 2, 2) * [1, -1]
        # An interface has no short-term rating of its own.
        interfaces = interfaces[:, [0, 1, 1]]
        on_lines = {
            Rating.NORMAL: np.minimum(normal[hour], _angle_limits_mw(grid, angles_rad)),
            Rating.EMERGENCY: np.tile(emergency[hour], (2, 1)),
            Rating.SHORT_TERM: np.tile(waiting[hour], (2, 1)),
        }
        limit_mw = np.array([np.hstack([on_lines[rating], interfaces[:, rating].T]) for rating in Rating])
        limit_mw[..., np.flatnonzero(~grid.in_service & ~grid.closable)] = np.inf
        make_up_flows = np.zeros(grid.line_count)
        if grid.loses_units:
            make_up_flows = grid.shifted_flows(grid.shares_of(participation, case.load_mw[hour]))
        same = bool(ratings) and (
            np.array_equal(ratings[-1].limit_mw, limit_mw)
            and np.array_equal(ratings[-1].make_up_flows, make_up_flows)
        )
        own = Ratings(limit_mw, prices, np.radians(max_open_angle_deg), make_up_flows)
        ratings.append(ratings[-1] if same else own)
    return ratings


def _angle_limits_mw(grid: Grid, angles_rad: np.ndarray) -> np.ndarray:
    # A negative reactance swaps the two ends of the range.
    ends_mw = np.where(grid.in_service, grid.susceptance, 1)[:, None] * (angles_rad - grid.shift_rad[:, None])
    return np.array([ends_mw.max(axis=1), -ends_mw.min(axis=1)])
