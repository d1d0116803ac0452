"""The binaries of the OTS MIP, and the topology that they stand for."""

from collections.abc import Collection, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from ruc.network.topology import Action, OpenLine, SplitBus, Topology, lines_and_splits


class NoGood(NamedTuple):
    """A combination of actions to cut off: only by itself if ``alone``, or else with any other actions."""

    taken: Collection[Action]
    alone: bool = False


class Arranged(NamedTuple):
    """A substation that the MIP arranges itself. Its first line stays on the first bar."""

    coupler: int
    lines: Sequence[int]
    bays: Sequence[int]


class Choices:
    """A binary for each candidate, for each arranged substation, and for each movable element there.

    ``opens``, ``splits`` and ``moves`` are lines, couplers and ends by binaries. A row times the binaries is
    1 where the line opens, the bus splits or the end moves.
    """

    def __init__(self, candidates: Sequence[Action], substations: Sequence[Arranged], own_lines: int) -> None:
        self.candidates, self.substations, self._own_lines = candidates, substations, own_lines
        free = [(at.coupler, line) for at in substations for line in (*at.lines[1:], *at.bays)]
        opened, splits = lines_and_splits(candidates)
        listed = [(split.coupler, line) for split in splits for line in split.moved]
        self.ends = list(dict.fromkeys(listed + free))
        """The movable ends, each as a coupler and a line or bay."""
        self.couplers = list(dict.fromkeys(coupler for coupler, _ in self.ends))
        self.lines = list(dict.fromkeys([*opened, *(line for _, line in self.ends)]))
        self.actions = len(candidates) + len(substations)
        self.count = self.actions + len(free)
        self.free = {end: self.actions + at for at, end in enumerate(free)}
        """The binary of each end at an arranged substation."""

        self.opens, self.splits, self.moves = (
            np.zeros((len(rows), self.count)) for rows in (self.lines, self.couplers, self.ends)
        )
        row_of_end = {end: row for row, end in enumerate(self.ends)}
        for column, action in enumerate(candidates):
            if isinstance(action, OpenLine):
                self.opens[self.lines.index(action.line), column] = 1
            elif isinstance(action, SplitBus):
                self.splits[self.couplers.index(action.coupler), column] = 1
                self.moves[[row_of_end[action.coupler, line] for line in action.moved], column] = 1
        for column, at in enumerate(substations, start=len(candidates)):
            self.splits[self.couplers.index(at.coupler), column] = 1
        self.moves[[row_of_end[end] for end in free], list(self.free.values())] = 1

    def topology(self, values: np.ndarray) -> Topology:
        chosen = values > 0.5
        arranged = (
            SplitBus(
                at.coupler,
                tuple(line for line in (*at.lines[1:], *at.bays) if chosen[self.free[at.coupler, line]]),
            )
            for at in compress(self.substations, chosen[len(self.candidates) :])
        )
        return Topology([*compress(self.candidates, chosen), *arranged])

    def values_of(self, topology: Topology) -> np.ndarray:
        values = np.zeros(self.count)
        values[: len(self.candidates)] = [action in topology for action in self.candidates]
        for split in topology.without(*self.candidates).splits:
            values[len(self.candidates) + [at.coupler for at in self.substations].index(split.coupler)] = 1
            values[[self.free[split.coupler, line] for line in split.moved]] = 1
        return values

    def cut(self, no_good: NoGood) -> tuple[np.ndarray, int]:
        """Factors on the binaries, and the sum that they reach only where the combination is taken."""
        opened, splits = lines_and_splits(no_good.taken)
        moved = {split.coupler: split.moved for split in splits}
        other = -int(no_good.alone)
        by_line = [1 if line in opened else other for line in self.lines]
        by_coupler = [0 if coupler in moved else other for coupler in self.couplers]
        # An inadmissible split is inadmissible for its lines alone, wherever its injections are.
        by_end = [
            (2 * (line in moved[coupler]) - 1) * (no_good.alone or line < self._own_lines)
            if coupler in moved
            else 0
            for coupler, line in self.ends
        ]
        factors = (
            np.array(by_line) @ self.opens
            + np.array(by_coupler) @ self.splits
            + np.array(by_end) @ self.moves
        )
        return factors, by_line.count(1) + by_end.count(1)
