"""The ratings of the lines and interfaces in each hour."""

from dataclasses import dataclass, replace

import numpy as np

from ruc.case import Case
from ruc.case.series import at, by_period
from ruc.network.grid import Grid


@dataclass(frozen=True, eq=False)
class Ratings:
    """Limits on each monitor: the lines, then the interfaces.

    Row 0 bounds the flow and row 1 its negative, so that either direction is an upper limit.
    """

    normal_mw: np.ndarray
    emergency_mw: np.ndarray
    overload_price: np.ndarray
    max_open_angle_rad: float
    make_up_flows: np.ndarray
    """On each line, per MW that its island's buses make up of a lost unit's output, to the reference bus."""

    def unlimited(self) -> "Ratings":
        none = np.full_like(self.normal_mw, np.inf)
        return replace(self, normal_mw=none, emergency_mw=none)


def ratings_by_hour(case: Case, grids: list[Grid], max_open_angle_deg: float) -> list[Ratings]:
    """Each hour's ratings. Hours that are alike share one."""
    normal = by_period((line.limit_mw for line in case.lines), case.periods)
    emergency = by_period(
        (
            line.limit_mw if line.emergency_limit_mw is None else line.emergency_limit_mw
            for line in case.lines
        ),
        case.periods,
    )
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
        ).reshape(-1, 4) * [1, -1, 1, -1]
        normal_mw = np.hstack(
            [np.minimum(normal[hour], _angle_limits_mw(grid, angles_rad)), interfaces.T[:2]]
        )
        emergency_mw = np.hstack([[emergency[hour], emergency[hour]], interfaces.T[2:]])
        out_of_service = np.flatnonzero(~grid.in_service)
        normal_mw[:, out_of_service] = emergency_mw[:, out_of_service] = np.inf
        make_up_flows = np.zeros(grid.line_count)
        if grid.loses_units:
            make_up_flows = grid.shifted_flows(grid.shares_of(participation, case.load_mw[hour]))
        same = bool(ratings) and (
            np.array_equal(ratings[-1].normal_mw, normal_mw)
            and np.array_equal(ratings[-1].emergency_mw, emergency_mw)
            and np.array_equal(ratings[-1].make_up_flows, make_up_flows)
        )
        own = Ratings(normal_mw, emergency_mw, prices, np.radians(max_open_angle_deg), make_up_flows)
        ratings.append(ratings[-1] if same else own)
    return ratings


def _angle_limits_mw(grid: Grid, angles_rad: np.ndarray) -> np.ndarray:
    # A negative reactance swaps the two ends of the range.
    ends_mw = np.where(grid.in_service, grid.susceptance, 1)[:, None] * (angles_rad - grid.shift_rad[:, None])
    return np.array([ends_mw.max(axis=1), -ends_mw.min(axis=1)])
