"""Contingency screening: the limits that a dispatch breaks, intact and after every outage, by LODFs."""

from collections import Counter
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from ruc.network.ratings import Ratings
from ruc.network.single_outages import SingleOutages, single_outages
from ruc.network.states import NO_OUTAGE
from ruc.network.switched import Limit, SwitchedGrid

TOLERANCE_MW = 1e-6
MOST_NEW_LIMITS = 60
"""For each hour and screening. The worst overloads, once relieved, take most of the others with them."""
BLOCK_FLOWS = 200_000
"""Lines times outages at once, chosen to stay in the processor's cache."""
TIE_DECIMALS = 7
"""Overloads that agree to these are tied, so that rounding does not choose among them."""


class Loading(NamedTuple):
    """One hour's injections and units' output, its ratings, and the limits that its model already has."""

    injection_mw: np.ndarray
    output_mw: np.ndarray
    ratings: Ratings
    known: Collection[Limit]


def find_overloads(switched: SwitchedGrid, hour: Loading) -> list[Limit]:
    """The worst new overloads of an hour. Outages wait until it has no other."""
    flows_mw = switched.redistribute(switched.grid.flows(hour.injection_mw))
    normal_mw, emergency_mw = switched.bounds_mw(hour.ratings)
    overloads = _Overloads(switched, hour.known)
    overloads.note_state(NO_OUTAGE, flows_mw, normal_mw)
    if not overloads.found and emergency_mw.min(initial=np.inf) < np.inf:
        for kind in single_outages(switched, hour.ratings, flows_mw, hour.output_mw):
            overloads.note_each(kind, emergency_mw)
        for outage in filter(switched.can_happen, switched.grid.multiple_outages):
            before_mw = flows_mw + switched.make_up(outage, hour.output_mw, hour.ratings)
            overloads.note_state(outage, switched.after_outage(before_mw, outage), emergency_mw)
    return overloads.worst()


class _Overloads:
    def __init__(self, switched: SwitchedGrid, known: Collection[Limit]) -> None:
        self.switched, self.grid, self.known = switched, switched.grid, known
        self.most = max(MOST_NEW_LIMITS, len(known) // 2)
        self.found: list[tuple[float, Limit]] = []
        self._known_count: Counter[int] | None = None

    def _quota(self, monitor: int) -> int:
        # A line that stays overloaded after many outages needs a row for each, so its rows double each round.
        if self._known_count is None:
            self._known_count = Counter(limit.monitor for limit in self.known)
        return max(1, self._known_count[monitor])

    def note_state(self, outage: int, flows_mw: np.ndarray, bounds_mw: np.ndarray) -> None:
        """Those of the intact network, or of one outage."""
        if self.grid.interfaces:
            flows_mw = np.r_[flows_mw, [weights @ flows_mw[lines] for lines, weights in self._interfaces()]]
        for direction, bound_mw in zip((1, -1), bounds_mw, strict=True):
            excess_mw = direction * flows_mw - bound_mw
            for monitor in np.flatnonzero(excess_mw > TOLERANCE_MW).tolist():
                if (limit := Limit(monitor, outage, direction)) not in self.known:
                    self.found.append((-round(excess_mw[monitor], TIE_DECIMALS), limit))

    def note_each(self, kind: SingleOutages, bounds_mw: np.ndarray) -> None:
        at_risk, size = kind.at_risk(bounds_mw), max(1, BLOCK_FLOWS // len(kind.outages))
        for first in range(0, len(at_risk), size):
            lines = at_risk[first : first + size]
            self._note(lines, kind.outages, kind.flows_after(lines), bounds_mw)
        for monitor, (lines, weights) in enumerate(self._interfaces(), start=self.grid.line_count):
            self._note(np.array([monitor]), kind.outages, weights[None] @ kind.flows_after(lines), bounds_mw)

    def _interfaces(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        for terms in self.grid.interfaces:
            lines, weights = map(np.array, zip(*terms, strict=True))
            yield lines, weights * self.switched.closed[lines]

    def _note(
        self, monitors: np.ndarray, outages: np.ndarray, flows_mw: np.ndarray, bounds_mw: np.ndarray
    ) -> None:
        """The worst new overloads of each monitor, from its row of flows after the outages."""
        worst_mw = np.array([flows_mw.max(axis=1), -flows_mw.min(axis=1)]) - bounds_mw[:, monitors]
        for side, row in np.argwhere(worst_mw > TOLERANCE_MW).tolist():
            monitor, direction = int(monitors[row]), 1 - 2 * side
            excess_mw = direction * flows_mw[row] - bounds_mw[side, monitor]
            over = np.flatnonzero(excess_mw > TOLERANCE_MW)
            sizes_mw = -excess_mw[over].round(TIE_DECIMALS)
            last = len(self.found) + self._quota(monitor)
            for at in np.argsort(sizes_mw, kind="stable"):
                limit = Limit(monitor, int(outages[over[at]]), direction)
                if limit not in self.known and self.switched.can_happen(limit.outage):
                    self.found.append((sizes_mw[at], limit))
                    if len(self.found) == last:
                        break

    def worst(self) -> list[Limit]:
        taken: Counter[int] = Counter()
        chosen = []
        for _, limit in sorted(self.found):
            taken[limit.monitor] += 1
            if taken[limit.monitor] <= self._quota(limit.monitor):
                chosen.append(limit)
        return chosen[: self.most]
