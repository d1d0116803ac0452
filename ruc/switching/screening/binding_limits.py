"""The states of the network in which a solved hour has a binding limit: intact, or after an outage."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ruc.model.lp.hour_block import SolvedHour
from ruc.network.grid import Grid
from ruc.network.limits import as_arrays
from ruc.network.ratings import Ratings
from ruc.network.state_flows import Loading, StateFlows
from ruc.network.states import Rating, State
from ruc.network.switched import SwitchedGrid
from ruc.switching import tuning


class BindingState(NamedTuple):
    flows: StateFlows
    prices: np.ndarray
    """The part of each bus's LMP that comes from this state's limits."""
    shadow_prices: np.ndarray
    """By monitor, signed by direction."""


def binding_states(switched: SwitchedGrid, ratings: Ratings, hour: SolvedHour) -> list[BindingState]:
    """The states whose limits have the highest sum of shadow prices, the highest first."""
    grid, binding = switched.grid, hour.binding
    loading = Loading(switched, ratings, hour.flows_mw, hour.output_mw)
    (monitor, outage, direction, rating), sums = as_arrays(binding), switched.combine(binding, ratings)
    all_shadow_prices = hour.shadow_prices[hour.shadow_prices != 0]
    state_numbers = (outage + 1) * len(Rating) + rating
    weight = np.bincount(state_numbers, all_shadow_prices)
    highest = np.argsort(-weight, kind="stable")[: tuning.MOST_OUTAGES_IN_ESTIMATE]
    states = []
    for is_own in highest[weight[highest] > 0, None] == state_numbers:
        shadow_prices = all_shadow_prices * is_own
        states.append(
            BindingState(
                StateFlows(loading, binding[is_own.argmax()].state(hour.topology)),
                sums.price_effects(grid, shadow_prices),
                np.bincount(monitor, direction * shadow_prices, grid.line_count + len(grid.interfaces)),
            )
        )
    return states


def priced_flows(grid: Grid, ratings: Ratings, hour: SolvedHour) -> Iterator[np.ndarray]:
    """For each state, 4 by lines: the flows, the cost of one more MW, and the upper and lower limits."""
    switched = SwitchedGrid(grid, hour.topology)
    from_bus, to_bus = switched.ends

    def priced(flows: StateFlows, prices: np.ndarray, own: np.ndarray) -> np.ndarray:
        by_line = np.array([flows.flows_mw, prices[from_bus] - prices[to_bus] + own]) * flows.closed
        limits_mw = np.where(flows.closed, flows.bounds_mw[:, : grid.line_count], np.inf)
        return np.vstack([by_line, limits_mw * [[1], [-1]]])

    for flows, prices, shadow_prices in binding_states(switched, ratings, hour):
        own = shadow_prices[: grid.line_count].copy()
        for shadow_price, terms in zip(shadow_prices[grid.line_count :], grid.interfaces, strict=True):
            for line, weight in terms:
                own[line] += shadow_price * weight
        yield priced(flows, prices, own)
    if hour.tangents:
        intact = StateFlows(
            Loading(switched, ratings, hour.flows_mw, hour.output_mw), State.of(hour.topology)
        )
        marginal_losses = 2 * grid.loss_per_mw2 * hour.flows_mw
        yield priced(intact, hour.loss, hour.energy[from_bus] * marginal_losses)
