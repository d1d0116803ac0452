"""What AC has said of a day's topologies so far, and what it will likely say of the others."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import inf

import numpy as np

from ruc.ac.soft_opf import SetPoints
from ruc.ac.validator import Verdict
from ruc.network.topology import UNSWITCHED, Action, Topology, splits_among
from ruc.switching import tuning
from ruc.switching.search import Pool

UNTRIED_DOLLARS = 1.0
"""What a topology that has passed is worth over one that is only expected to save as much."""


@dataclass(eq=False)
class HourTrials:
    dc: Pool
    """What each known topology saves in DC, with the other hours as in the baseline."""
    verdicts: dict[Topology, Verdict] = field(default_factory=dict)
    """In the order of their trials."""
    passed: Pool = field(default_factory=lambda: {UNSWITCHED: 0.0})
    """What each saves in AC. Both savings are of cost plus penalty."""

    @property
    def untried(self) -> list[Topology]:
        return [
            each for each, saving in self.dc.items() if each and saving > -inf and each not in self.verdicts
        ]

    def add_prices(self, savings: Pool) -> None:
        self.dc |= savings

    def add_verdict(self, topology: Topology, verdict: Verdict, baseline: SetPoints) -> None:
        self.verdicts[topology] = verdict
        if verdict.state and not verdict.refusal:
            self.passed[topology] = baseline.objective - verdict.state.point.objective


class Evidence:
    """The share of an action's DC saving that AC will likely confirm in an hour: the mean of those so far.

    A refusal confirms none, and the nearest hours count most. A split with few verdicts of its own goes by
    the other arrangements of its bus. With ``can_try_all``, the share is always 1.
    """

    def __init__(self, hours: Sequence[HourTrials], can_try_all: bool = False) -> None:
        self._can_try_all = can_try_all
        self._hours, self._nothing = hours, np.zeros((2, len(hours)))
        self.proven = set().union(*(topology for hour in hours for topology in hour.passed))
        """The actions that have passed in some hour."""
        self._tallies: dict[Action | int, np.ndarray] = {}
        """Weighted sums of the shares and of the weights, for each hour: by action, and by coupler."""
        for t, hour in enumerate(hours):
            weights = 1 / (1 + np.abs(np.arange(len(hours)) - t) / tuning.AC_EVIDENCE_HOURS)
            weights[t] = tuning.AC_OWN_HOUR_WEIGHT
            for topology in hour.verdicts:
                self._count(hour, topology, weights)

    def _count(self, hour: HourTrials, topology: Topology, weights: np.ndarray) -> None:
        """A verdict speaks of what a topology adds to the best part of it that passes alone."""
        sound = max((each for each in hour.passed if set(each) < set(topology)), key=hour.passed.__getitem__)
        added, in_dc = topology.without(*sound), hour.dc[topology] - hour.dc[sound]
        if in_dc < UNTRIED_DOLLARS:
            return
        share = np.clip((hour.passed.get(topology, -inf) - hour.passed[sound]) / in_dc, 0, 1)
        for key in (*added, *(split.coupler for split in added.splits)):
            tally = np.array([share * weights, weights]) / len(added)
            self._tallies[key] = self._tallies.get(key, self._nothing) + tally

    def share(self, action: Action, hour: int) -> float:
        if self._can_try_all:
            return 1.0
        share = tuning.AC_FIRST_SHARE
        for split in splits_among([action]):
            share = max(self._updated(share, split.coupler, hour), tuning.AC_LEAST_FIRST_SHARE)
        return self._updated(share, action, hour)

    def _updated(self, prior: float, key: Action | int, hour: int) -> float:
        shares, weights = self._tallies.get(key, self._nothing)[:, hour]
        return (shares + prior) / (weights + 1)

    def expected_gain(self, hour: int, topology: Topology, present: Topology) -> float:
        """Of an untried topology over the hour's present one."""
        gain = self._hours[hour].dc[topology] - self._hours[hour].dc[present]
        share = math.prod(self.share(action, hour) for action in topology if action not in present)
        return (gain * share if gain > 0 else gain) - UNTRIED_DOLLARS

    def is_idle(self, hour: int, topology: Topology) -> bool:
        """With no saving in DC, it passes only if it lowers the losses, which switching seldom does."""
        return self._hours[hour].dc[topology] < UNTRIED_DOLLARS

    @property
    def suspects(self) -> list[int]:
        """The outages that have refused a topology."""
        refusals = (verdict.refusal for hour in self._hours for verdict in hour.verdicts.values())
        return sorted({refusal.outage for refusal in refusals if refusal})
