"""The outcome of ``--ac``: the day's topologies, with both stages' solutions in AC. It loads no Pyomo."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from ruc.ac.network import AcNetwork
from ruc.ac.validator import AcValidator, Verdict
from ruc.ac.violations import SecurityAnalysis
from ruc.network.topology import UNSWITCHED
from ruc.switching.ac.trials import HourTrials

if TYPE_CHECKING:
    # At run time it would load Pyomo in every worker.
    from ruc.dispatch.sced import Dispatch

Solutions: TypeAlias = dict[int, tuple[AcNetwork, SecurityAnalysis]]
"""By hour, for the hours that have an AC solution."""


class AcPlan(NamedTuple):
    dispatch: "Dispatch"
    """The DC dispatch, on topologies that all passed."""
    hours: list[HourTrials]
    validators: Sequence[AcValidator | None]
    passed: dict[int, tuple[AcNetwork, Verdict]]
    """The switched stage, in each hour that has an AC solution."""

    @classmethod
    def of(
        cls, day: "Dispatch", hours: list[HourTrials], validators: Sequence[AcValidator | None]
    ) -> "AcPlan":
        """The plan on the baseline's commitment, whose unswitched hours are the baseline's."""
        passed = {
            t: (
                AcNetwork(each.hour, topology),
                hours[t].verdicts[topology] if topology else Verdict(each.baseline),
            )
            for t, (each, topology) in enumerate(zip(validators, day.topologies, strict=True))
            if each
        }
        return cls(day, hours, validators, passed)

    @property
    def baseline(self) -> Solutions:
        return {
            t: (AcNetwork(each.hour, UNSWITCHED), each.baseline)
            for t, each in enumerate(self.validators)
            if each
        }

    @property
    def switched(self) -> Solutions:
        return {
            t: (network, verdict.analysis)
            for t, (network, verdict) in self.passed.items()
            if verdict.analysis
        }

    @property
    def gains(self) -> np.ndarray:
        """The savings in AC, in cost and in penalty: 2 by hours."""
        gains = np.zeros((2, len(self.hours)))
        for t, (_, (after, _)) in self.switched.items():
            if validator := self.validators[t]:
                before = validator.baseline.point
                gains[:, t] = before.cost - after.cost, before.penalty - after.penalty
        return gains
