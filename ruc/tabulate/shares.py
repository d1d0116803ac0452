"""The shares of a day's saving. Actions and remedies save together, so each gets a share by its worth."""

from collections.abc import Sequence

import numpy as np

from ruc.dispatch.sced import Dispatch
from ruc.network.topology import Action, Topology
from ruc.runtime.words import CENT
from ruc.switching.ac.plan import AcPlan
from ruc.switching.day.worth import UNKNOWN, Worths, in_nearest_hours
from ruc.tabulate.stage import Stage


class Shares:
    def __init__(self, baseline: Dispatch, day: Dispatch, planned: AcPlan | None, worths: Worths) -> None:
        in_dc = np.subtract(Stage(baseline).cost_and_penalty, Stage(day).cost_and_penalty)
        # Ramps and stores carry some of a saving into hours that are not switched.
        self.dc_gains = in_nearest_hours(in_dc.T, np.flatnonzero(list(map(bool, day.topologies)))).T
        self.gains = planned.gains if planned else self.dc_gains
        """The savings in cost and in penalty: 2 by hours."""
        loses = (self.gains.sum(axis=0) <= -CENT) & (not day.is_recommitted_from(baseline))
        self._weights = _weights(worths, day.topologies, loses)
        self._totals = sum(self._weights.values(), np.zeros(len(loses)))
        if day.is_recommitted_from(baseline):
            # A new commitment moves starts between hours, so only the day's saving means anything.
            by_hour = self._totals / max(self._totals.sum(), CENT)
            self.dc_gains, self.gains = (
                np.outer(each.sum(axis=1), by_hour) for each in (self.dc_gains, self.gains)
            )

    def by_hour(self, action: Action, hours: Sequence[int]) -> np.ndarray:
        """An action's share of each hour's saving, which is 0 outside ``hours``."""
        return (
            self._weights[action] / np.maximum(self._totals, CENT) * np.isin(range(len(self._totals)), hours)
        )

    def columns(self, action: Action, hours: Sequence[int]) -> dict[str, float]:
        share = self.by_hour(action, hours)
        saving, avoided = self.gains @ share
        return {"saving": saving, "dc_saving": self.dc_gains[0] @ share, "penalty_avoided": avoided}


def _weights(worths: Worths, topologies: Sequence[Topology], loses: np.ndarray) -> dict[Action, np.ndarray]:
    """Each action's worth in DC, by hour. In an hour that ``loses``, it is the harm that the action does."""
    weights = {action: np.zeros(len(topologies)) for action in sorted(set().union(*topologies))}
    for t, topology in enumerate(topologies):
        for action in topology:
            worth = worths.get((t, action), UNKNOWN).sum()
            weights[action][t] = CENT + np.fmax(-worth if loses[t] else worth, 0)
    return weights
