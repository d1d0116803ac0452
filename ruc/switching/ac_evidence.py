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
    """An action's chance to pass in an hour: its share of passes so far, with the nearest hours counting most.

    A split that has few verdicts of its own goes by the other arrangements of its bus.
    """

    def __init__(self, hours: Sequence[HourTrials]) -> None:
        self._hours = hours
        away = np.abs(np.subtract.outer(*2 * [np.arange(len(hours))]))
        weights = 1 / (1 + away / tuning.AC_EVIDENCE_HOURS)
        self._nothing = np.zeros((2, len(hours)))
        self._tallies: dict[Action | int, np.ndarray] = {}
        """Passes and trials as each hour sees them, by action and by coupler."""
        for hour, weight in zip(hours, weights, strict=True):
            for topology in hour.verdicts:
                passed = topology in hour.passed
                # A refusal says nothing against the part of it that passes alone.
                sound = max((each for each in hour.passed if set(each) < set(topology)), key=len)
                judged = topology if passed else topology.without(*sound)
                for key in (*judged, *(split.coupler for split in judged.splits)):
                    tally = np.array([passed * weight, weight]) / (1 if passed else len(judged))
                    self._tallies[key] = self._tallies.get(key, self._nothing) + tally

    def has_passed(self, action: Action) -> bool:
        return bool(self._tallies.get(action, self._nothing)[0].any())

    def chance(self, action: Action, hour: int) -> float:
        chance = tuning.AC_PASS_CHANCE
        for key in (*(split.coupler for split in splits_among([action])), action):
            passes, trials = self._tallies.get(key, self._nothing)[:, hour]
            chance = (passes + chance) / (trials + 1)
        return chance

    def expected_gain(self, hour: int, topology: Topology, present: Topology) -> float:
        """Of an untried topology over the hour's present one: its gain in DC, discounted by the risk."""
        gain = self._hours[hour].dc[topology] - self._hours[hour].dc[present]
        chance = math.prod(self.chance(action, hour) for action in topology if action not in present)
        return gain * chance if gain > 0 else gain

    @property
    def suspects(self) -> list[int]:
        """The outages that have refused a topology."""
        refusals = (verdict.refusal for hour in self._hours for verdict in hour.verdicts.values())
        return sorted({refusal.outage for refusal in refusals if refusal})
