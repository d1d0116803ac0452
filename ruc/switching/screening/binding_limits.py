"""The states of the network in which a solved hour has a binding limit: intact, or after an outage."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ruc.model.lp.hour_block import SolvedHour
from ruc.network.grid import Grid
from ruc.network.ratings import Ratings
from ruc.network.states import NO_OUTAGE
from ruc.network.switched import SwitchedGrid, as_arrays
from ruc.switching import tuning


class BindingState(NamedTuple):
    outage: int
    flows_mw: np.ndarray
    prices: np.ndarray
    """The part of each bus's LMP that comes from this state's limits."""
    shadow_prices: np.ndarray
    """Of each line and then each interface, signed by direction."""


def binding_states(switched: SwitchedGrid, ratings: Ratings, hour: SolvedHour) -> list[BindingState]:
    """Those with the highest shadow prices, the highest first."""
    grid = switched.grid
    (monitor, outage, direction), flows = as_arrays(hour.binding), switched.combine(hour.binding, ratings)
    all_shadow_prices = hour.shadow_prices[hour.shadow_prices != 0]
    weight = np.bincount(outage + 1, all_shadow_prices)
    highest = np.argsort(-weight, kind="stable")[: tuning.MOST_OUTAGES_IN_ESTIMATE]
    states = []
    for lost in (highest[weight[highest] > 0] - 1).tolist():
        shadow_prices = all_shadow_prices * (outage == lost)
        flows_mw = hour.flows_mw
        if lost != NO_OUTAGE:
            flows_mw = switched.after_outage(flows_mw + switched.make_up(lost, hour.output_mw, ratings), lost)
        states.append(
            BindingState(
                lost,
                flows_mw,
                flows.price_effects(grid, shadow_prices),
                np.bincount(monitor, direction * shadow_prices, grid.line_count + len(grid.interfaces)),
            )
        )
    return states


def priced_flows(grid: Grid, ratings: Ratings, hour: SolvedHour) -> Iterator[np.ndarray]:
    """For each state, the lines' flows, what a MW more on each would cost, and its upper and lower limit."""
    switched = SwitchedGrid(grid, hour.topology)
    from_bus, to_bus = switched.ends

    def state(outage: int, flows_mw: np.ndarray, prices: np.ndarray, own: np.ndarray) -> np.ndarray:
        closed = switched.closed.copy()
        closed[[] if outage == NO_OUTAGE else switched.lost_in(outage)] = False
        limits_mw = (ratings.normal_mw if outage == NO_OUTAGE else ratings.emergency_mw)[:, : grid.line_count]
        priced = np.array([flows_mw, prices[from_bus] - prices[to_bus] + own]) * closed
        return np.vstack([priced, np.where(closed, limits_mw, np.inf) * [[1], [-1]]])

    for outage, flows_mw, prices, shadow_prices in binding_states(switched, ratings, hour):
        own = shadow_prices[: grid.line_count].copy()
        for shadow_price, terms in zip(shadow_prices[grid.line_count :], grid.interfaces, strict=True):
            for line, weight in terms:
                own[line] += shadow_price * weight
        yield state(outage, flows_mw, prices, own)
    if hour.tangents:
        marginal_losses = 2 * grid.loss_per_mw2 * hour.flows_mw
        yield state(NO_OUTAGE, hour.flows_mw, hour.loss, hour.energy[from_bus] * marginal_losses)
