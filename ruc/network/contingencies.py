"""Contingency screening: the limits that a dispatch breaks, intact and after every outage, by LODFs."""

from collections import Counter
from collections.abc import Collection, Iterator

import numpy as np

from ruc.network.limits import Limit
from ruc.network.ratings import Ratings
from ruc.network.single_outages import SingleOutages, single_outages
from ruc.network.state_flows import Loading, StateFlows
from ruc.network.states import Rating, State
from ruc.network.switched import SwitchedGrid

TOLERANCE_MW = 1e-6
MOST_NEW_LIMITS = 60
"""For one screening of an hour. Relieving the worst overloads also relieves most of the others."""
BLOCK_FLOWS = 200_000
"""The flows, lines times outages, that are computed at once: few enough to stay in the processor's cache."""
TIE_DECIMALS = 7
"""Overloads that agree to this many decimals are tied, so that rounding does not choose among them."""


def hour_states(hour: Loading) -> Iterator[StateFlows | SingleOutages]:
    """Every state of an hour, the intact one first. Single outages come in groups, for speed."""
    switched, grid = hour.switched, hour.switched.grid
    yield StateFlows(hour, State.of(switched.topology))
    yield from single_outages(hour, Rating.EMERGENCY)
    for outage in filter(switched.can_happen, grid.multiple_outages):
        if outage not in switched.armed:
            yield StateFlows(hour, State.of(switched.topology, outage))
    for remedy in switched.topology.remedies:
        yield StateFlows(hour, State.of(switched.topology, remedy.outage, waits=True))
        if remedy.steps:
            yield StateFlows(hour, State.of(switched.topology, remedy.outage))


def find_overloads(
    switched: SwitchedGrid,
    ratings: Ratings,
    injection_mw: np.ndarray,
    control_mw: np.ndarray,
    known: Collection[Limit] = (),
) -> list[Limit]:
    """The worst overloads that are not ``known``. Outages are screened only if the intact state has none."""
    hour = Loading(switched, ratings, switched.with_open_flows(injection_mw, control_mw), control_mw)
    overloads, groups = _Overloads(switched, known), hour_states(hour)
    overloads.note(next(groups))
    if not overloads.found and hour.bounds_mw[Rating.EMERGENCY].min(initial=np.inf) < np.inf:
        for states in groups:
            overloads.note(states)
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

    def note(self, states: StateFlows | SingleOutages) -> None:
        if isinstance(states, StateFlows):
            self._note_state(states)
        else:
            self._note_each(states)

    def _note_state(self, flows: StateFlows) -> None:
        for limit, excess_mw in flows.overloads_mw(TOLERANCE_MW).items():
            if limit not in self.known:
                self.found.append((-round(excess_mw, TIE_DECIMALS), limit))

    def _note_each(self, states: SingleOutages) -> None:
        at_risk, size = states.at_risk(states.bounds_mw), max(1, BLOCK_FLOWS // len(states.outages))
        for first in range(0, len(at_risk), size):
            lines = at_risk[first : first + size]
            self._note_worst(states, lines, states.flows_after(lines))
        for monitor, (lines, weights) in enumerate(self.switched.interfaces, start=self.grid.line_count):
            self._note_worst(states, np.array([monitor]), weights[None] @ states.flows_after(lines))

    def _note_worst(self, states: SingleOutages, monitors: np.ndarray, flows_mw: np.ndarray) -> None:
        """The worst new overloads of each monitor. ``flows_mw`` is monitors by outages."""
        bounds_mw = states.bounds_mw
        worst_mw = np.array([flows_mw.max(axis=1), -flows_mw.min(axis=1)]) - bounds_mw[:, monitors]
        for side, row in np.argwhere(worst_mw > TOLERANCE_MW).tolist():
            monitor, direction = int(monitors[row]), 1 - 2 * side
            excess_mw = direction * flows_mw[row] - bounds_mw[side, monitor]
            over = np.flatnonzero(excess_mw > TOLERANCE_MW)
            sizes_mw = -excess_mw[over].round(TIE_DECIMALS)
            last = len(self.found) + self._quota(monitor)
            for at in np.argsort(sizes_mw, kind="stable"):
                limit = Limit(monitor, int(states.outages[over[at]]), direction, states.rating)
                if limit not in self.known and states.holds(limit.outage):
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
