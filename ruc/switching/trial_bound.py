"""A Lagrangian bound on a trial topology, from the duals of a solved topology near it.

The limits that bind in the solved trial keep their shadow prices, and the rows of the units keep their duals.
Under another topology those limits carry other flows and give other LMPs, at which each column may move to
its best. That takes no LP, and rules out many of the trials that would lose.
"""

import numpy as np

from ruc.model.lp.secure_lp import Solution
from ruc.model.resources import ResourceModel, Role, best_output, residual_at, residual_slope
from ruc.network.grid import Grid
from ruc.network.ratings import Ratings
from ruc.network.switched import SwitchedGrid

MOST_MOVE = 1e20
"""It stands for no bound, since a net cost of zero times infinity is undefined."""


class TrialBound:
    """The bounds of one hour. There are none with losses, or under other closings and taps."""

    def __init__(self, resources: ResourceModel, ratings: Ratings) -> None:
        self._resources, self._ratings = resources, ratings
        self._earnings = resources.period_h * resources.injection.T
        self._by_column = resources.program.matrix.T
        self._mwh = self._earnings @ np.ones(self._earnings.shape[1])
        self._offers = np.flatnonzero((self._mwh != 0) & (resources.role == Role.DECISION))
        self._curved = np.flatnonzero(resources.is_curved)
        self._applies = len(self._offers) > 0 and not (resources.role == Role.LOSS).any()
        self._grid: Grid | None = None

    def start_from(self, solved: Solution, grid: Grid) -> None:
        """``grid`` is the solution's, with its closings and taps."""
        if not self._applies:
            return
        (hour,), program, values = solved.hours, self._resources.program, solved.values
        self._grid, self._limits, self._values = grid, hour.binding, values
        self._grid_flows_mw, self._control_mw = grid.flows(hour.injection_mw), hour.control_mw
        # A dual above the penalty belongs to a hard limit, which may be soft under another topology.
        penalties = self._ratings.overload_price[[limit.monitor for limit in self._limits]]
        self._shadow_prices = np.clip(hour.shadow_prices[hour.shadow_prices != 0], 0, penalties)
        self._cost = solved.objective - hour.overload_penalty
        self._net_cost = program.cost - self._by_column @ solved.duals - self._earnings @ hour.energy
        self._slope = residual_slope(self._resources.residual, values)
        self._fall, self._rise = np.clip([program.lower, program.upper] - values, -MOST_MOVE, MOST_MOVE)
        ends_mwh = np.array([self._fall, self._rise])[:, self._offers] * self._mwh[self._offers]
        self._range_mwh, self._above_least_mwh = np.ptp(ends_mwh, axis=0), -ends_mwh.min(axis=0).sum()

    def under(self, switched: SwitchedGrid) -> float:
        """A lower bound on the objective under a topology."""
        grid, period_h = switched.grid, self._resources.period_h
        if grid is not self._grid:
            return -np.inf
        sums = switched.combine(self._limits, self._ratings)
        limits_mw = switched.limits_mw(self._limits, self._ratings)
        excess_mw = sums.at(self._grid_flows_mw, self._control_mw) - limits_mw
        shadow_prices = self._shadow_prices * (holds := limits_mw < np.inf)
        net_cost = self._net_cost - self._earnings @ sums.price_effects(grid, shadow_prices)
        if sums.by_control is not None:
            net_cost -= period_h * sums.control_price_effects(grid, shadow_prices) @ self._resources.control
        net_cost -= self._mwh * self._rise_in_energy_price(net_cost + self._slope)
        return self._cost + period_h * shadow_prices[holds] @ excess_mw[holds] + self._best_moves(net_cost)

    def _rise_in_energy_price(self, reduced: np.ndarray) -> float:
        """The rise at which the offers' best outputs meet the load. Any gives a bound, and this the best."""
        prices = reduced[self._offers] / self._mwh[self._offers]
        order = prices.argsort()
        marginal = self._range_mwh[order].cumsum().searchsorted(self._above_least_mwh)
        return prices[order[min(marginal, len(order) - 1)]]

    def _best_moves(self, net_cost: np.ndarray) -> float:
        """The change in the net cost if every column moves to its best, a curved one along a tangent."""
        below_curves = 0.0
        if len(curved := self._curved):
            residual, values = self._resources.residual[curved], self._values[curved]
            low, high = values + self._fall[curved], values + self._rise[curved]
            best = best_output(residual, net_cost[curved], low, high)
            net_cost[curved] += (slope := residual_slope(residual, best))
            on_tangent = residual_at(residual, best) + slope * (values - best)
            below_curves = (on_tangent - residual_at(residual, values)).sum()
        return below_curves + net_cost @ np.where(net_cost < 0, self._rise, self._fall)
