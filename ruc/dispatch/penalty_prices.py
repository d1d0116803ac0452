"""The hours whose LMPs are set by a penalty. Such LMPs reflect the penalty, not the cost of power."""

import numpy as np

from ruc.dispatch.day_violations import violations_of
from ruc.dispatch.sced import Dispatch
from ruc.model.lp.secure_lp import SecureLP
from ruc.solver.highs import REDUCED

MARKUP = 1e-3
"""The relative rise of the penalties: small enough to keep the LP's basis, and large against rounding."""
LEAST_PENALTY_PART = 1.0
"""In $/MWh. An LMP with a larger part from penalties counts as set by them."""


def hours_priced_by_penalties(day: Dispatch) -> np.ndarray:
    """Whether each hour pays a penalty, has a price at or above one, or has a price that one moves."""
    formulation = day.frozen.formulation
    pays = formulation.penalty_by_hour(day.values, day.solution) > 1e-4
    marked = pays | _reaches_a_penalty(day)
    if pays.any() and not marked.all() and day.frozen.resources.ties_hours:
        marked |= _penalty_parts(day) > LEAST_PENALTY_PART
    return marked


def _reaches_a_penalty(day: Dispatch) -> np.ndarray:
    """Whether each hour has a price at or above a penalty, as a capped violation can have."""
    formulation, resources = day.frozen.formulation, day.frozen.resources
    penalties, reached = formulation.case.penalties, []
    for hour, ratings in zip(day.solution.hours, formulation.ratings, strict=True):
        overload_prices = ratings.overload_price[[limit.monitor for limit in hour.limits]]
        is_extreme = (hour.prices >= penalties.unserved_price) | (hour.prices <= -penalties.surplus_price)
        reached.append(is_extreme.any() or (hour.shadow_prices >= overload_prices).any())
    shortfalls = np.flatnonzero(np.isin(resources.columns, formulation.variables["shortfall"].places))
    worths = day.solution.duals @ resources.matrix_by_column[:, shortfalls]
    short_hours = resources.hour[shortfalls[(worths > 0) & (worths >= resources.program.cost[shortfalls])]]
    return np.array(reached) | np.isin(resources.hours, short_hours)


def _penalty_parts(day: Dispatch) -> np.ndarray:
    """The largest part of an LMP that is due to penalties in each hour, by sensitivity analysis of the LP.

    Ramps and stores carry a penalty into the prices of hours that pay none.
    """
    resources, caps = day.frozen.resources, violations_of(day)
    networks = [network._replace(caps=own) for network, own in zip(day.networks(), caps, strict=True)]
    lp = SecureLP(resources, networks, **REDUCED)
    if (solution := lp.solve().solution) is None:
        return np.zeros(len(networks))
    columns = np.flatnonzero(day.frozen.formulation.is_penalty[resources.columns] & ~lp.waiting)
    lp.simplex.set_costs((1 + MARKUP) * resources.program.cost[columns], lp.place[columns])
    for block in lp.blocks:
        lp.simplex.set_costs((1 + MARKUP) * block.overload_costs(list(block.limits)), block.slacks)
    vertex = lp.simplex.solve().require()
    hours = zip(lp.blocks, solution.hours, strict=True)
    changes = [block.price_parts(vertex).prices - hour.prices for block, hour in hours]
    return np.abs(changes).max(axis=1) / MARKUP
