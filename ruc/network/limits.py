"""Limits on flows. A limit belongs to a state, and its flow is a weighted sum of unswitched flows."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from ruc.network.grid import Grid
from ruc.network.states import NO_OUTAGE, Rating, State
from ruc.network.topology import Topology

MOST_ROWS_SUMMED = 32
"""With more lines, a sparse solve is quicker than a sum of their cached PTDFs."""


class Limit(NamedTuple):
    """One direction of a monitor in one state. The monitors are the lines, and then the interfaces.

    A limit holds its state's outage and rating but not its topology, so that one row of an LP serves every
    trial topology. All four fields are integers, for ``as_arrays``.
    """

    monitor: int
    outage: int
    direction: int
    rating: Rating

    @classmethod
    def of(cls, state: State, monitor: int, direction: int) -> "Limit":
        return cls(monitor, state.outage, direction, state.rating)

    @classmethod
    def intact(cls, monitor: int, direction: int) -> "Limit":
        return cls(monitor, NO_OUTAGE, direction, Rating.NORMAL)

    @property
    def is_intact(self) -> bool:
        return self.outage == NO_OUTAGE

    @property
    def waits(self) -> bool:
        """Whether the limit holds only until its outage's remedy acts."""
        return self.rating == Rating.SHORT_TERM

    def state(self, topology: Topology) -> State:
        """The limit's state in an hour that has this topology."""
        return State.of(topology, self.outage, self.waits)


def as_arrays(limits: Sequence[Limit]) -> np.ndarray:
    """The fields of the limits: 4 by limits. The array is shared, and so is read-only."""
    return _as_arrays(tuple(limits))


@lru_cache(maxsize=8)
def _as_arrays(limits: tuple[Limit, ...]) -> np.ndarray:
    # Each trial of a search asks again for the same limits.
    arrays = np.fromiter(chain.from_iterable(limits), dtype=int).reshape(-1, len(Limit._fields)).T.copy()
    arrays.flags.writeable = False
    return arrays


class FlowSums(NamedTuple):
    """Weighted sums of some lines' flows on the unswitched grid."""

    lines: np.ndarray
    weights: np.ndarray
    """Sums by lines."""
    by_control: np.ndarray | None = None
    """Sums by controls: the weights of lost injections and of phase shifts. ``None`` if there are neither."""

    @classmethod
    def gathered(cls, parts: Sequence[tuple[np.ndarray, "FlowSums"]]) -> "FlowSums":
        """One set of sums from several, each with the rows that its sums take."""
        lines, count = (
            np.unique(np.concatenate([sums.lines for _, sums in parts])),
            sum(len(rows) for rows, _ in parts),
        )
        weights, by_control = np.zeros((count, len(lines))), None
        for rows, sums in parts:
            weights[rows[:, None], np.searchsorted(lines, sums.lines)] = sums.weights
            if sums.by_control is not None:
                by_control = np.zeros((count, sums.by_control.shape[1])) if by_control is None else by_control
                by_control[rows] = sums.by_control
        return cls(lines, weights, by_control)

    def at(self, grid_flows_mw: np.ndarray, control_mw: np.ndarray) -> np.ndarray:
        """The sums, from the flows that the injections alone would give, and from the controls."""
        sums_mw = self.weights @ grid_flows_mw[self.lines]
        return sums_mw if self.by_control is None else sums_mw + self.by_control @ control_mw

    def ptdf(self, grid: Grid, buses: np.ndarray) -> np.ndarray:
        """Each sum's change per MW at each bus: sums by buses."""
        return self.weights @ grid.ptdf(self.lines, buses)

    def control_price_effects(self, grid: Grid, shadow_prices: np.ndarray) -> np.ndarray:
        """The price of each control beyond its bus's LMP, from the shadow prices of limits on these sums."""
        return np.zeros(grid.control_count) if self.by_control is None else -shadow_prices @ self.by_control

    def price_effects(self, grid: Grid, shadow_prices: np.ndarray) -> np.ndarray:
        """The congestion component of each bus's LMP, from the shadow prices of limits on these sums."""
        weights = shadow_prices @ self.weights
        (weighted,) = weights.nonzero()
        if len(weighted) <= MOST_ROWS_SUMMED:
            return -weights[weighted] @ grid.ptdf(self.lines[weighted])
        return -grid.sensitivity(np.bincount(self.lines, weights, grid.line_count))
