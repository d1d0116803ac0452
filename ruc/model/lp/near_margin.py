"""The columns with which an LP begins when a solution near its own is known: the offers near the margin."""

from collections.abc import Sequence

import numpy as np

from ruc.model.lp.hour_block import SolvedHour
from ruc.model.resources import ResourceModel, Role

NEAR_MARGIN_COLUMNS = 150
"""Of each kind, in each hour. The other offers wait for a price that calls for them, so rows stay short."""
AT_BOUND = 1e-9


def far_from_margin(resources: ResourceModel, values: np.ndarray, hours: Sequence[SolvedHour]) -> np.ndarray:
    """By column: whether the column may wait at its value in a solution."""
    program, is_offer = resources.program, resources.moves_flows & (resources.role == Role.DECISION)
    prices = np.array([hour.prices for hour in hours]), np.array([hour.control_prices for hour in hours])
    distance = np.abs(program.cost - resources.earnings(*prices))
    waiting = (resources.role == Role.IMBALANCE) & (values < AT_BOUND)
    for own in resources.columns_by_hour.values():
        # The OTS MIP takes every offer that is in a row, and has a gap only if it has all the others too.
        for in_rows in (False, True):
            offers = own[is_offer[own] & (resources.is_in_rows[own] == in_rows)]
            waiting[offers[np.argsort(distance[offers], kind="stable")[NEAR_MARGIN_COLUMNS:]]] = True
    return waiting & (np.minimum(values - program.lower, program.upper - values) < AT_BOUND)
