"""A grid under a topology as a graph: the ends of its lines, and its connectivity under outages."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ruc.case.graph import disconnects, without
from ruc.network.grid import Grid
from ruc.network.states import NO_OUTAGE
from ruc.network.topology import UNSWITCHED, Topology, lines_and_splits

MOST_LINES_BY_ELIMINATION = 24
"""Each open line uses up one of a cycle label's 64 bits; past this many, the labels are made afresh."""


class SwitchedGraph:
    def __init__(self, grid: Grid, topology: Topology = UNSWITCHED) -> None:
        self.grid = grid = grid.with_settings(topology.settings)
        """The grid with the topology's closings and taps. Its other actions are updates of this one."""
        self.topology = topology
        self.open_lines, self.splits = lines_and_splits(topology)
        self.opened = np.array([*self.open_lines, *(split.coupler for split in self.splits)], dtype=int)
        """The open lines, and then the open couplers."""
        self.closed = grid.in_service.copy()
        self.closed[self.opened] = False
        self.is_switched = len(self.opened) > 0
        """Whether any action is taken before an outage."""
        self.armed = {remedy.outage for remedy in topology.remedies}
        """The outages that have a remedy."""

    @cached_property
    def ends(self) -> np.ndarray:
        """A row of from buses and a row of to buses, with each moved line at its second bar."""
        ends = np.array([self.grid.from_bus, self.grid.to_bus])
        for split in self.splits:
            own, (first_bar, second_bar) = ends[:, split.moved], ends[:, split.coupler]
            ends[:, split.moved] = np.where(own == first_bar, second_bar, own)
        return ends

    @cached_property
    def interfaces(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """Each interface's lines and their weights. An open line weighs nothing."""
        terms = (map(np.array, zip(*each, strict=True)) for each in self.grid.interfaces)
        return [(lines, weights * self.closed[lines]) for lines, weights in terms]

    def lost_in(self, outage: int) -> list[int]:
        """The closed lines that an outage takes."""
        return [line for line in self.grid.lines_of(outage) if self.closed[line]]

    def can_happen(self, outage: int) -> bool:
        """An outage whose lines are all open cannot happen, unless it takes a unit too."""
        return outage == NO_OUTAGE or bool(self.grid.lost_units[outage] or self.lost_in(outage))

    @cached_property
    def _labels_before(self) -> np.ndarray:
        """Cycle labels with lines moved but none open. A coupler is in the cycles that pass between bars."""
        labels = self.grid.labels.copy() if self.splits else self.grid.labels
        for split in self.splits:
            labels[split.coupler] = np.bitwise_xor.reduce(labels[list(split.moved)])
        return labels

    @cached_property
    def _labels(self) -> np.ndarray | None:
        """Cycle labels of the closed lines, or ``None`` where the open lines split the network."""
        labels: np.ndarray | None = self.grid.labels
        closed = self.grid.in_service.copy()
        for first in range(0, len(self.opened), MOST_LINES_BY_ELIMINATION):
            some = self.opened[first : first + MOST_LINES_BY_ELIMINATION]
            labels = without(self.grid.labels_of(closed, self.ends) if first else self._labels_before, some)
            if labels is None:
                return None
            closed[some] = False
        return labels

    @cached_property
    def is_whole(self) -> bool:
        """Whether the network stays connected, intact and after each outage that it withstood unswitched."""
        grid = self.grid
        if len({split.coupler for split in self.splits}) < len(self.splits):
            return False
        if grid.outages or len(self.opened) > MOST_LINES_BY_ELIMINATION:
            labels = self._labels
            if labels is None or ((labels[grid.single_lines] == 0) & self.closed[grid.single_lines]).any():
                return False
            return not any(disconnects(labels, self.lost_in(outage)) for outage in grid.multiple_outages)
        return not disconnects(self._labels_before, self.opened)

    def may_open(self) -> np.ndarray:
        """Whether opening each line as well would leave the topology admissible."""
        grid, labels = self.grid, self._labels
        assert labels is not None
        listed = np.zeros(grid.line_count, dtype=bool)
        listed[grid.single_lines] = True
        # Two lines with one label form a cut, so neither may open if the other is a listed outage.
        _, series = np.unique(labels, return_inverse=True)
        allowed = (labels != 0) & (np.bincount(series, listed & self.closed)[series] - listed == 0)
        for lost, after in self._labels_after_multiple_outages():
            allowed &= (after != 0) | np.isin(np.arange(grid.line_count), lost)
        return allowed & self.closed

    def may_split(self, lines: np.ndarray, moved: np.ndarray) -> np.ndarray:
        """Whether each arrangement of an unsplit bus is admissible. ``moved`` is arrangements by lines."""
        allowed = np.ones(len(moved), dtype=bool)
        for labels, forbidden in self._cut_labels:
            couplers = np.bitwise_xor.reduce(labels[lines] * moved, axis=1)
            allowed &= np.array([label not in forbidden for label in couplers.tolist()], dtype=bool)
        return allowed

    @cached_property
    def _cut_labels(self) -> list[tuple[np.ndarray, set[int]]]:
        """The labels, intact and after each multiple outage, with those that would make a coupler a cut."""
        labels = self._labels
        assert labels is not None
        intact = labels, {0, *labels[self.grid.single_lines].tolist()}
        return [intact, *((after, {0}) for _, after in self._labels_after_multiple_outages())]

    def _labels_after_multiple_outages(self) -> Iterator[tuple[list[int], np.ndarray]]:
        """The lost lines of each multiple outage, and the labels of the lines that are left."""
        assert self._labels is not None
        for lost in map(self.lost_in, self.grid.multiple_outages):
            after = without(self._labels, lost)
            assert after is not None
            yield lost, after
