"""The screening of splits: the arrangements worth a trial, judged from solved hours' flows and prices.

``candidate_screening`` does the arithmetic of one bus. Here that package is given each binding state, and
its arrangements become actions.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np

from candidate_screening.arrangements import MOST_ENUMERATED, BusFlows, best_arrangements
from candidate_screening.rankings import best_first
from ruc.case.node_breaker import Substation
from ruc.network.topology import Action, MoveTap, SplitBus
from ruc.switching import tuning
from ruc.switching.orders import OfferedSplits
from ruc.switching.screening.screened_hour import ScreenedHour, ScreenedProblem
from ruc.switching.screening.settings import nearby_taps

AT_LIMIT_MW = 1e-3


class _Bus(NamedTuple):
    """An unsplit substation, with the arrangements that it could take."""

    coupler: int
    lines: np.ndarray
    elements: np.ndarray
    """The lines, and then the bays."""
    flows: BusFlows
    moved: np.ndarray
    """Arrangements by elements."""
    listed: Sequence[SplitBus] | None

    def action(self, row: int) -> SplitBus:
        if self.listed is not None:
            return self.listed[row]
        return SplitBus(self.coupler, tuple(self.elements[self.moved[row]].tolist()))


class SplitScreening:
    """The splits ranked for one hour, or by their sum over several. Each fits the first hour's topology."""

    def __init__(self, *hours: ScreenedHour, most_enumerated: int = MOST_ENUMERATED) -> None:
        self._hours, self._most_enumerated = hours, most_enumerated
        self._problem, self._switched = hours[0].problem, hours[0].switched
        taken = {split.coupler for split in self._switched.splits}
        self._whole = [each for each in self._problem.rules.substations.values() if each.coupler not in taken]

    def by_rent(self, count: int, buses: np.ndarray | None = None) -> list[SplitBus]:
        """The best splits by congestion rent, at any bus or only at the buses that ``buses`` flags."""
        among = (
            self._likeliest
            if buses is None
            else self._arranged(each for each in self._whole if buses[each.bus])
        )
        return _best(among, [bus.flows.congestion_rents(bus.moved) for bus in among], count)

    def by_saving(self, count: int) -> list[SplitBus]:
        """The best splits by their first-order saving, reduced where a split would overload another line."""
        if not (buses := self._likeliest):
            return []
        lines = np.unique(np.concatenate([bus.lines for bus in buses]))
        flows_mw, _, most_mw, least_mw = self._states
        room_mw = np.array([most_mw - flows_mw, flows_mw - least_mw])
        # A limit that binds already is in the estimate, at its shadow price.
        room_mw[room_mw < AT_LIMIT_MW] = np.inf
        least_room_mw = room_mw.min(axis=(0, 1))
        monitored = np.union1d(
            lines, np.argsort(least_room_mw, kind="stable")[: tuning.MOST_LINES_IN_RATIO_TEST]
        )
        responses, scores = (lines[:, None] == monitored) - self._switched.transfer_ptdf(lines, monitored), []
        for bus in buses:
            signs = self._problem.grid.outward_signs(bus.coupler, bus.lines)
            response = responses[np.searchsorted(lines, bus.lines)] * signs[:, None]
            coupling = response[:, np.searchsorted(monitored, bus.lines)] * signs
            risk = np.abs(response).max(axis=0) / least_room_mw[monitored]
            near = np.argsort(-risk, kind="stable")[: tuning.LINES_AT_RISK + len(bus.lines)]
            scores.append(
                bus.flows.savings_within(
                    bus.moved, coupling, response[:, near], room_mw[..., monitored[near]]
                )
            )
        return _best(buses, scores, count)

    def every(self) -> list[SplitBus]:
        """All the arrangements of a bus that has few enough, and the likeliest of a larger one."""
        return [bus.action(row) for bus in self._arranged(self._whole) for row in range(len(bus.moved))]

    def rent_of(self, split: SplitBus) -> float:
        lines, elements, flows = self._flows_at(self._problem.rules.substations[split.coupler])
        return float(flows.congestion_rents(np.isin(elements, split.moved)[None])[0]) if len(lines) else 0.0

    @cached_property
    def _states(self) -> np.ndarray:
        """The flows, their prices, and their upper and lower limits: 4 by states by lines."""
        states = [state for hour in self._hours for state in hour.priced_flows()]
        return np.stack(states, axis=1) if states else np.zeros((4, 1, self._problem.grid.line_count))

    @cached_property
    def can_inject(self) -> np.ndarray:
        return np.any([hour.problem.can_inject for hour in self._hours], axis=0)

    @cached_property
    def _likeliest(self) -> list[_Bus]:
        """The buses with the largest product of flow and price difference, which bounds any split's rent."""
        if not self._whole:
            return []
        at_buses = abs(self._problem.grid.incidence)[[each.bus for each in self._whole]]
        flows_mw, prices = (at_buses @ np.abs(by_line).T for by_line in self._states[:2])
        best = best_first(np.sum(flows_mw * prices, axis=1))[: tuning.MOST_BUSES_SCREENED]
        return self._arranged(self._whole[at] for at in best.tolist())

    def _flows_at(self, at: Substation) -> tuple[np.ndarray, np.ndarray, BusFlows]:
        grid, (flows_mw, prices) = self._switched.grid, self._states[:2]
        closed = self._switched.closed
        lines = np.array([line for line in at.lines if closed[line] or line in self._problem.lost], dtype=int)
        bays = [bay for bay in at.bays if self.can_inject[bay]]
        elements = np.array([*lines, *bays], dtype=int)
        signs = grid.outward_signs(at.coupler, elements)
        flows = BusFlows(
            grid.susceptance[lines] * closed[lines],
            flows_mw[:, elements] * signs,
            prices[:, lines] * signs[: len(lines)],
        )
        return lines, elements, flows

    def _arranged(self, substations: Iterable[Substation]) -> list[_Bus]:
        rules, buses = self._problem.rules, []
        for at in substations:
            lines, elements, flows = self._flows_at(at)
            if (listed := None if rules.listed is None else rules.listed[at.coupler]) is None:
                moved = flows.arrangements(self._most_enumerated)
            else:
                moved = _flags(listed, elements, self._problem.grid.line_count)
            allowed = self._switched.may_split(lines, moved[:, : len(lines)])
            if (allowed := allowed & _are_distinct(moved, self._switched.closed[elements])).any():
                listed = None if listed is None else list(compress(listed, allowed))
                buses.append(_Bus(at.coupler, lines, elements, flows, moved[allowed], listed))
        return buses


def rearrangements(
    problem: ScreenedProblem, action: Action, can_inject: np.ndarray | None = None
) -> Sequence[Action]:
    """The other arrangements in the case's table for a split's bus, or else those with one element changed.

    A tap has the taps nearby, and any other kind of action has none.
    """
    rules, grid = problem.rules, problem.grid
    if isinstance(action, MoveTap):
        return nearby_taps(problem, action)
    if not isinstance(action, SplitBus) or action.coupler not in rules.substations:
        return []
    if isinstance(rules.listed, OfferedSplits):
        return [other for other in rules.listed[action.coupler] if len({*other.moved} ^ {*action.moved}) == 1]
    if rules.listed is not None:
        return [other for other in rules.listed[action.coupler] if other != action]
    lines, bays = movable(problem, rules.substations[action.coupler], can_inject)
    found = []
    for element in (*lines, *bays) if lines else ():
        moved = set(action.moved) ^ {element}
        if lines[0] in moved:
            moved = {*lines, *bays} - moved
        found.append(SplitBus(action.coupler, tuple(sorted(moved))))
    return [other for other in found if rules.permit_split(grid, other)]


def movable(
    problem: ScreenedProblem, at: Substation, can_inject: np.ndarray | None = None
) -> tuple[list[int], list[int]]:
    """A substation's lines that are in service, and its bays whose bar makes a difference."""
    can_inject = problem.can_inject if can_inject is None else can_inject
    lines = [line for line in at.lines if problem.grid.in_service[line]]
    return lines, [bay for bay in at.bays if can_inject[bay]]


def _flags(splits: Sequence[SplitBus], elements: np.ndarray, line_count: int) -> np.ndarray:
    """Splits by elements: whether the element moves."""
    column = np.full(line_count, len(elements))
    column[elements] = np.arange(len(elements))
    rows = np.repeat(np.arange(len(splits)), [len(split.moved) for split in splits])
    flags = np.zeros((len(splits), len(elements) + 1), dtype=bool)
    flags[rows, column[[line for split in splits for line in split.moved]]] = True
    return flags[:, :-1]


def _are_distinct(moved: np.ndarray, is_closed: np.ndarray) -> np.ndarray:
    """Flags the first of each set of arrangements that differ only in the bar of a lost line."""
    if is_closed.all() or not (len(moved) and is_closed.any()):
        return np.ones(len(moved), dtype=bool)
    live = moved[:, is_closed]
    return np.isin(np.arange(len(moved)), np.unique(live ^ live[:, :1], axis=0, return_index=True)[1])


def _best(buses: Sequence[_Bus], scores: Sequence[np.ndarray], count: int) -> list[SplitBus]:
    return [buses[at].action(row) for at, row in best_arrangements(scores, count)]
