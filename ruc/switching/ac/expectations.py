"""The expected AC objective of each untried topology, from its DC saving and the verdicts so far."""

import math
from collections.abc import Sequence
from math import inf

import numpy as np

from ruc.network.topology import Action, Topology, splits_among
from ruc.switching import tuning
from ruc.switching.ac.trials import HourTrials
from ruc.switching.day.pools import above_unswitched
from ruc.switching.search import Pool

UNTRIED_DOLLARS = 1.0
"""The margin by which a topology that has passed beats one that is only expected to save as much."""


class Expectations:
    """The expected gains over a plan. AC is expected to confirm a share of each action's DC saving.

    The share is a weighted mean of the shares confirmed so far: a refusal confirms none, and the nearest
    hours weigh most. A split's prior comes from the other arrangements of its bus. With ``is_exhaustive``
    every share is 1, so that no refusal counts against another topology.
    """

    def __init__(
        self,
        hours: Sequence[HourTrials],
        plan: list[Topology],
        tuned: tuning.PlanTuning,
        is_exhaustive: bool = False,
    ) -> None:
        self.plan, self._tuned, self._is_exhaustive = plan, tuned, is_exhaustive
        self._hours, self._nothing = hours, np.zeros((2, len(hours)))
        self.proven = set().union(*(topology for hour in hours for topology in hour.ac_pool))
        """The actions that have passed in some hour."""
        self._tallies: dict[Action | int, np.ndarray] = {}
        """By action and by coupler: the weighted sum of the shares and the sum of the weights, 2 by hours."""
        for t, hour in enumerate(hours):
            weights = 1 / (1 + np.abs(np.arange(len(hours)) - t) / tuning.AC_HALF_WEIGHT_HOURS)
            weights[t] = tuning.AC_OWN_HOUR_WEIGHT
            for topology in hour.verdicts:
                self._count(hour, topology, weights)

    def _count(self, hour: HourTrials, topology: Topology, weights: np.ndarray) -> None:
        """A verdict counts for the actions that a topology adds to its best subset that passed."""
        passed, subset = hour.ac_pool, hour.best_subset(topology)
        added, in_dc = topology.without(*subset), hour.dc_saving(topology, over=subset)
        if in_dc < UNTRIED_DOLLARS:
            return
        share = np.clip((passed[subset] - passed.get(topology, inf)) / in_dc, 0, 1)
        for key in (*added, *(split.coupler for split in added.splits)):
            tally = np.array([share * weights, weights]) / len(added)
            self._tallies[key] = self._tallies.get(key, self._nothing) + tally

    def _share(self, action: Action, hour: int) -> float:
        if self._is_exhaustive:
            return 1.0
        share = tuning.AC_PRIOR_SHARE
        for split in splits_among([action]):
            share = max(self._updated(share, split.coupler, hour), tuning.AC_LEAST_PRIOR_SHARE)
        return self._updated(share, action, hour)

    def _updated(self, prior: float, key: Action | int, hour: int) -> float:
        shares, weights = self._tallies.get(key, self._nothing)[:, hour]
        return (shares + prior) / (weights + 1)

    def gain(self, hour: int, topology: Topology, over: Topology) -> float:
        """The expected AC saving of an untried topology over one that has passed."""
        trials = self._hours[hour]
        gain = trials.dc_saving(topology, over)
        if self._tuned.from_subsets:
            subset = trials.best_subset(topology)
            gain = trials.dc_saving(topology, subset) + trials.ac_pool[over] - trials.ac_pool[subset]
        share = math.prod(self._share(action, hour) for action in topology if action not in over)
        return (gain * share if gain > 0 else gain) - UNTRIED_DOLLARS

    def pool(self, hour: int, allowed: set[Action], switch_cost: float) -> Pool:
        """An hour's AC pool, and the expected objectives of its untried topologies of allowed actions."""
        trials, present = self._hours[hour], self.plan[hour]
        pool = above_unswitched(trials.ac_pool)
        for each in filter(allowed.issuperset, trials.untried):
            pool[each] = pool[present] - self.gain(hour, each, present)
            # With no saving in DC a topology passes only if it lowers the losses, and few do.
            if trials.dc_saving(each) < max(UNTRIED_DOLLARS, self._tuned.least_dc_operations * switch_cost):
                pool[each] += tuning.AC_NO_SAVING_OPERATIONS * switch_cost
        return pool
