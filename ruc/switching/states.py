"""The states of the network in which a solved hour has a binding limit: intact, or after an outage."""

from typing import NamedTuple

import numpy as np

from ruc.model.hour_block import SolvedHour
from ruc.network.switched import NO_OUTAGE, SwitchedGrid, as_arrays
from ruc.switching import tuning


class BindingState(NamedTuple):
    outage: int
    flows_mw: np.ndarray
    prices: np.ndarray
    """The part of each bus's LMP that comes from this state's limits."""
    shadow_prices: np.ndarray
    """Of each line and then each interface, signed by direction."""


def binding_states(switched: SwitchedGrid, hour: SolvedHour) -> list[BindingState]:
    """Those with the highest shadow prices, the highest first."""
    grid = switched.grid
    (monitor, outage, direction), flows = as_arrays(hour.binding), switched.combine(hour.binding)
    all_shadow_prices = hour.shadow_prices[hour.shadow_prices != 0]
    weight = np.bincount(outage + 1, all_shadow_prices)
    highest = np.argsort(-weight, kind="stable")[: tuning.MOST_OUTAGES_IN_ESTIMATE]
    states = []
    for lost in (highest[weight[highest] > 0] - 1).tolist():
        shadow_prices = all_shadow_prices * (outage == lost)
        states.append(
            BindingState(
                lost,
                hour.flows_mw if lost == NO_OUTAGE else switched.after_outage(hour.flows_mw, lost),
                flows.price_effects(grid, shadow_prices),
                np.bincount(monitor, direction * shadow_prices, grid.line_count + len(grid.interfaces)),
            )
        )
    return states
