"""The arrangements of one bus as two bars, and the first-order saving of each, in $/h.

Opening the coupler lets an angle grow between the bars, until the coupler's flow is gone. That angle is a
phase shift on each line of the second bar. The coupler's flow and the worth of the shift are both sums over
the moved elements. So all 2ⁿ arrangements of n elements need only 2n numbers, and no power flow.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from candidate_screening.rankings import NOISE, best_first

LEAST_LINES_A_BAR = 2
MOST_ENUMERATED = 256
CLIMBERS = 4
CLIMBING_STEPS = 2
"""Hill climbing at a large bus: in each step, each of the best few arrangements moves one more element."""
CUT_SHARE = 1e-9
"""A share of a bus's susceptance. Bars that the network joins more weakly count as cut apart."""


@dataclass(frozen=True, eq=False)
class BusFlows:
    """One bus's elements: its closed lines, then its injections. An arrangement is a row of flags on them.

    A state is the network intact or after one outage, in one hour. Savings add up over the states.
    """

    susceptance: np.ndarray
    """By line."""
    outflow_mw: np.ndarray
    """States by elements: the power that each element takes from the bus."""
    outflow_price: np.ndarray
    """States by lines: the cost of one more MW that a phase shift drives out on the line."""

    def congestion_rents(self, moved: np.ndarray) -> np.ndarray:
        """The coupler's flow, times the difference between the mean ``outflow_price`` of the two bars."""
        weights = np.abs(self.susceptance)
        second = moved[:, : len(weights)] @ weights
        in_series = second * (1 - second / weights.sum())
        return self._reliefs(moved).sum(axis=1) / np.maximum(in_series, CUT_SHARE * weights.sum())

    def lodf_savings(self, moved: np.ndarray, coupling: np.ndarray) -> np.ndarray:
        """Each arrangement's first-order saving by LODFs. It is NaN where the split would cut the network.

        ``coupling`` is lines by lines: the outflow on one line per MW that a shift drives out on another.
        """
        return self._reliefs(moved).sum(axis=1) / self._across(moved, coupling)

    def savings_within(
        self, moved: np.ndarray, coupling: np.ndarray, response: np.ndarray, room_mw: np.ndarray
    ) -> np.ndarray:
        """The first-order savings, reduced by a ratio test where the split would overload another line.

        The largest estimates are of splits that move too much. So each state's saving is scaled by the
        square of the share of the step that can be taken before a line fills. ``response`` is like
        ``coupling``, for the flows of some monitored lines. ``room_mw`` is how far those flows may rise and
        how far they may fall: 2 by states by lines.
        """
        across = self._across(moved, coupling)[:, None]
        per_mw = (moved[:, : len(self.susceptance)] * self.susceptance) @ response / across
        change_mw = -(moved @ self.outflow_mw.T)[:, :, None] * per_mw[:, None]
        overshoot = np.maximum(change_mw / room_mw[0], -change_mw / room_mw[1]).max(axis=2, initial=1.0)
        savings = self._reliefs(moved) / across
        return np.sum(np.minimum(savings, savings / overshoot**2), axis=1)

    def _reliefs(self, moved: np.ndarray) -> np.ndarray:
        """Arrangements by states: the coupler's flow, times the worth of a unit shift."""
        worth = moved[:, : len(self.susceptance)] @ (self.outflow_price * self.susceptance).T
        return moved @ self.outflow_mw.T * worth

    def _across(self, moved: np.ndarray, coupling: np.ndarray) -> np.ndarray:
        """The susceptance between the bars, through the network."""
        lines = moved[:, : len(self.susceptance)]
        across = np.sum((lines * self.susceptance) @ coupling * lines, axis=1)
        return np.where(np.abs(across) > CUT_SHARE * np.abs(self.susceptance).sum(), across, np.nan)

    def arrangements(self, most: int = MOST_ENUMERATED) -> np.ndarray:
        """All arrangements, or the likeliest of a large bus. The first line stays on the first bar."""
        lines, elements = len(self.susceptance), self.outflow_mw.shape[1]
        if 2 ** (elements - 1) <= most or lines < 2 * LEAST_LINES_A_BAR:
            return _every_arrangement(lines, elements - lines)
        weights = np.abs(self.outflow_price).sum(axis=1) + 1e-12
        outflow_mw = weights @ self.outflow_mw / weights.sum()
        if 2 ** (lines + 1) <= most:
            line_sets = _every_arrangement(lines, 0)
        else:
            line_sets = _half_planes(outflow_mw[:lines], self.outflow_price.sum(axis=0) * self.susceptance)
        others = _subsets(elements - lines) if elements - lines <= 2 else _ends_of(outflow_mw[lines:])
        found = np.hstack([np.repeat(line_sets, len(others), axis=0), np.tile(others, (len(line_sets), 1))])
        for _ in range(CLIMBING_STEPS):
            found = _allowed(found, lines)
            best = found[best_first(self.congestion_rents(found))[:CLIMBERS]]
            found = np.vstack([found, (best[:, None] ^ np.eye(elements, dtype=bool)).reshape(-1, elements)])
        return _allowed(found, lines)


def best_arrangements(scores: Sequence[np.ndarray], count: int) -> list[tuple[int, int]]:
    """The best arrangements with a positive score, each as the bus's place in ``scores`` and a row.

    A bus's best arrangements are much alike and fail together, so the score of its nth is divided by √n.
    """
    places, discounted = [], []
    for bus, own in enumerate(scores):
        rows = best_first(own, own > NOISE)[:count]
        places += [(bus, row) for row in rows.tolist()]
        discounted += (own[rows] / np.sqrt(1 + np.arange(len(rows)))).tolist()
    return [places[at] for at in best_first(np.log(discounted))[:count].tolist()]


@cache
def _subsets(count: int) -> np.ndarray:
    return (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(bool)


@cache
def _every_arrangement(lines: int, injections: int) -> np.ndarray:
    if lines < 2 * LEAST_LINES_A_BAR:
        return np.zeros((0, lines + injections), dtype=bool)
    return _allowed(np.pad(_subsets(lines + injections - 1), ((0, 0), (1, 0))), lines)


def _allowed(moved: np.ndarray, lines: int) -> np.ndarray:
    """The distinct arrangements with enough lines on each bar, with the first line on the first bar."""
    moved = moved ^ moved[:, :1]
    on_second = moved[:, :lines].sum(axis=1)
    moved = moved[np.minimum(on_second, lines - on_second) >= LEAST_LINES_A_BAR]
    packed = np.packbits(moved, axis=1)
    return moved[np.unique(packed.view(f"V{packed.shape[1]}"), return_index=True)[1]]


def _half_planes(outflow_mw: np.ndarray, worth: np.ndarray) -> np.ndarray:
    """Sets of lines whose two sums are extreme, and pairs of lines that lie side by side.

    Each line is a point (outflow, worth). The sums over all sets fill a polygon (a zonotope), whose corners
    are the sets on one side of a line through the origin. A product of the two sums is largest near a corner.
    """
    turns = np.arctan2(worth, outflow_mw)
    edges, in_turn = np.sort(turns % np.pi), np.eye(len(turns), dtype=bool)[np.argsort(turns, kind="stable")]
    between = (edges + np.r_[edges[1:], edges[0] + np.pi]) / 2
    return np.vstack([np.sin(turns - between[:, None]) > 0, in_turn | np.roll(in_turn, 1, axis=0)])


def _ends_of(outflow_mw: np.ndarray) -> np.ndarray:
    """Sets of injections: for each count, those with the least outflow, and all the others."""
    ranks = np.argsort(np.argsort(outflow_mw, kind="stable"))
    lowest = ranks < np.arange(len(ranks))[:, None]
    return np.vstack([lowest, ~lowest])
