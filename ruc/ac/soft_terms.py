"""What one solve of the soft AC OPF is asked for, beyond its network."""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np

from ruc.model.violation_caps import HourViolations
from ruc.network.limits import Limit


class GuardedOutage(NamedTuple):
    """An outage whose AC equations join the OPF, with the limits that hold after it."""

    outage: int
    voltage_pu: np.ndarray
    """The least and the most at each bus, a row each."""
    limit_mva: np.ndarray
    too_high: bool = False
    """Whether voltages failed by rising."""


@dataclass(frozen=True, eq=False)
class SoftTerms:
    support_price: float
    limits: tuple[Limit, ...] = ()
    guarded: tuple[GuardedOutage, ...] = ()
    most_support_mvar: np.ndarray | float = inf
    """To give and to take at each bus, a row each."""
    total_support_mvar: float = inf
    total_shortfall_mw: float = inf
    caps: HourViolations | None = None
    """Hard bounds on each overload, imbalance and shortfall."""
    voltage_pu: np.ndarray | None = None
    """The least and the most at each bus before any outage, where they are tighter than the case's."""
