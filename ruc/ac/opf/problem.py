"""The data of one AC OPF: its network, and the limits that it must keep."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from ruc.ac.network import AcNetwork
from ruc.ac.security import bounds_mw, lodf_limits, weights
from ruc.model.violation_caps import HourViolations
from ruc.network.limits import Limit
from ruc.network.states import State
from ruc.runtime.step_options import AcOptions

EXCESS_MARKUP = 20
"""On the support price, for a reactive deficit or a reserve shortfall beyond its cap."""


class EnforcedState(NamedTuple):
    """A state after an outage whose AC equations join the OPF, with the limits that hold in it."""

    state: State
    voltage_pu: np.ndarray
    """The least and the most at each bus, a row each."""
    limit_mva: np.ndarray
    overvoltage: bool = False
    """Whether the state failed by a voltage that was too high."""

    @property
    def rated(self) -> tuple[int, ...]:
        return tuple(np.flatnonzero(np.isfinite(self.limit_mva)).tolist())


def suffix_of(state: State) -> str:
    """The end of the names of a state's variables and rows."""
    return f"_{state.outage}" + "_waiting" * state.waits


@dataclass(frozen=True, eq=False)
class Opf:
    network: AcNetwork
    support_price: float
    hard_limits: bool = False
    """With soft limits, the OPF may buy reactive support, overload a line and shed load, each at a price."""
    any_open_lines: bool = False
    """Whether to build a program that serves every set of open lines. It has a few more rows."""
    limits: tuple[Limit, ...] = ()
    """The limits on real flows after outages and on interfaces. They are always soft."""
    enforced: tuple[EnforcedState, ...] = ()
    most_support_mvar: np.ndarray | float = inf
    """To give and to take at each bus, a row each."""
    total_support_mvar: float = inf
    total_shortfall_mw: float = inf
    caps: HourViolations | None = None
    """Hard bounds on each overload, imbalance and shortfall."""
    voltage_pu: np.ndarray | None = None
    """The least and the most at each bus before any outage, where they are tighter than the case's."""

    @classmethod
    def of(cls, network: AcNetwork, options: AcOptions, limits: Iterable[Limit] = ()) -> Self:
        """``limits`` are those that are likely to bind, such as the ones that bind in DC."""
        # Under hard limits, an hour's trials all begin with the same limits, so one program serves most.
        hard = options.hard_limits
        return cls(network, options.support_price, hard, hard, lodf_limits(network.hour.grid, limits))

    @cached_property
    def limit_weights(self) -> sparse.csr_matrix:
        """Limits by lines: each limit's flow for each MW that a line carries before the outage."""
        return weights(self.network.switched, self.limits)

    @cached_property
    def limit_bounds_mw(self) -> np.ndarray:
        return bounds_mw(self.network.switched, self.network.hour.ratings, self.limits)
