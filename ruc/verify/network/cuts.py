"""Cuts: the sets of lines that split a network, found by cycle labels.

Each line outside a spanning forest gets a random label, and each line of the forest gets the XOR of the
labels whose loops run through it. A loop crosses a cut an even number of times, so a set of lines holds a cut
just where some of their labels XOR to 0. A bridge has the label 0. With 128 bits, a false cut never occurs in
practice.
"""

import random
from collections.abc import Iterable

import numpy as np

LABEL_BITS = 128


def label_lines(buses: int, from_bus: np.ndarray, to_bus: np.ndarray, closed: np.ndarray) -> dict[int, int]:
    """The label of each closed line."""
    lines = np.flatnonzero(closed)
    ends = dict(zip(lines.tolist(), np.c_[from_bus[lines], to_bus[lines]].tolist(), strict=True))
    forest = _spanning_forest(buses, ends)
    in_forest, draw = {line for line, _, _ in forest}, random.Random(0).getrandbits
    labels = {line: draw(LABEL_BITS) for line in ends if line not in in_forest}
    leaving = [0] * buses
    for line, label in labels.items():
        for bus in ends[line]:
            leaving[bus] ^= label
    for line, parent, child in reversed(forest):
        labels[line] = leaving[child]
        leaving[parent] ^= leaving[child]
    return labels


def _spanning_forest(buses: int, ends: dict[int, list[int]]) -> list[tuple[int, int, int]]:
    """The lines of a spanning forest as ``(line, parent, child)``, parents first."""
    neighbours: list[list[tuple[int, int]]] = [[] for _ in range(buses)]
    for line, (first, second) in ends.items():
        neighbours[first].append((line, second))
        neighbours[second].append((line, first))
    forest, seen = [], [False] * buses
    for root in range(buses):
        waiting = [] if seen[root] else [root]
        seen[root] = True
        while waiting:
            parent = waiting.pop()
            for line, child in neighbours[parent]:
                if not seen[child]:
                    seen[child] = True
                    forest.append((line, parent, child))
                    waiting.append(child)
    return forest


def hold_a_cut(labels: Iterable[int]) -> bool:
    """Whether some of the labels XOR to 0, by Gaussian elimination."""
    basis: list[int] = []
    for label in labels:
        for other in basis:
            label = min(label, label ^ other)
        if not label:
            return True
        basis.append(label)
    return False
