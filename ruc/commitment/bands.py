"""Variable fixing by a band of prices around the LP relaxation's, so that a dive has only marginal units.

A unit's status in an hour is fixed if the relaxation and the unit's subproblems at both ends of the band all
agree on it.
"""

from collections.abc import Sequence

import numpy as np

from ruc.commitment import tuning
from ruc.commitment.dive import INTEGRALITY
from ruc.commitment.relaxation import Relaxation, relax
from ruc.commitment.subproblems import Prices, Subproblems
from ruc.model.lp.secure_lp import HourNetwork
from ruc.runtime.clock import Deadline


def within_band(
    whole: Relaxation,
    band: tuning.Band,
    subproblems: Subproblems,
    networks: Sequence[HourNetwork],
    deadline: Deadline,
) -> Relaxation | None:
    """The relaxation again, with each status fixed that does not change across the band."""
    formulation, values = subproblems.formulation, whole.values
    prices = Prices.of_relaxation(formulation, whole)
    on = formulation.on_columns.T
    is_held = np.abs(values[on] - values[on].round()) < INTEGRALITY
    for share in (band.above, -band.below):
        if (response := subproblems.best(_moved(prices, share))) is None:
            return None
        is_held &= np.abs(response.values[on] - values[on]) < INTEGRALITY
    for _ in range(band.periods):
        padded = np.pad(is_held, ((0, 0), (1, 1)), constant_values=True)
        is_held &= padded[:, :-2] & padded[:, 2:]
    return relax(formulation, on[is_held], values[on[is_held]].round(), networks, deadline).solution


def _moved(prices: Prices, share: float) -> Prices:
    scale = np.maximum(np.abs(prices.by_bus), np.abs(prices.by_bus).mean())
    least = tuning.RESERVE_SHARE_OF_BAND * max(share, 0) * scale.mean()
    return prices._replace(
        by_bus=prices.by_bus + share * scale, reserve_duals=prices.reserve_duals * (1 + share) + least
    )
