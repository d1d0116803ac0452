"""Islands, bridges and cuts, by cycle-space sampling.

Each line outside a spanning forest gets a random 64-bit label, and each line in it the XOR of the labels of
the cycles through it. A set of lines then holds a cut exactly when some of its labels XOR to zero, so asking
costs a few integer operations. A chance zero (2**-64 a subset) errs towards keeping lines closed.
"""

from collections.abc import Iterable

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph


def find_islands(bus_count: int, from_index: np.ndarray, to_index: np.ndarray) -> np.ndarray:
    """The number of each bus's island."""
    return csgraph.connected_components(_graph(bus_count, from_index, to_index), directed=False)[1]


def find_bridges(bus_count: int, from_index: np.ndarray, to_index: np.ndarray) -> np.ndarray:
    """Whether each line is the only path between its ends."""
    return cycle_labels(bus_count, np.asarray(from_index, int), np.asarray(to_index, int)) == 0


def cycle_labels(bus_count: int, from_index: np.ndarray, to_index: np.ndarray) -> np.ndarray:
    """A cycle-space label for each line. A bridge has zero, and two lines that form a cut are equal."""
    # One extra bus joins the islands, so that one search spans them all.
    roots = np.unique(find_islands(bus_count, from_index, to_index), return_index=True)[1]
    joined = _graph(bus_count + 1, np.r_[from_index, roots], np.r_[to_index, np.full(len(roots), bus_count)])
    order, parent = csgraph.breadth_first_order(joined, bus_count, directed=False)

    child = np.where(parent[to_index] == from_index, to_index, from_index)
    joins_parent = np.flatnonzero(parent[child] == from_index + to_index - child)
    children, first = np.unique(child[joins_parent], return_index=True)
    tree = joins_parent[first]

    labels = np.random.default_rng(0).integers(1, 2**64, len(from_index), dtype=np.uint64)
    labels[tree] = 0
    at_bus = np.zeros(bus_count + 1, dtype=np.uint64)
    np.bitwise_xor.at(at_bus, from_index, labels)
    np.bitwise_xor.at(at_bus, to_index, labels)
    below, parents = at_bus.tolist(), parent.tolist()
    for bus in order[:0:-1].tolist():
        below[parents[bus]] ^= below[bus]
    labels[tree] = np.array(below, dtype=np.uint64)[children]
    return labels


def without(labels: np.ndarray, removed: Iterable[int]) -> np.ndarray | None:
    """The labels after some lines are removed, or ``None`` if their removal splits the network."""
    for line in removed:
        label = int(labels[line])
        if label == 0:
            return None
        # Each label with the pivot's bit, the lowest of this one, takes this one.
        pivot = label & -label
        labels = labels ^ (labels & pivot) * (label // pivot)
    return labels


def disconnects(labels: np.ndarray, lines: Iterable[int]) -> bool:
    """Whether the loss of these lines together splits the network, by Gaussian elimination over GF(2)."""
    basis: list[int] = []
    for label in labels[list(lines)].tolist():
        for earlier in basis:
            label = min(label, label ^ earlier)
        if label == 0:
            return True
        basis.append(label)
    return False


def _graph(bus_count: int, from_index: np.ndarray, to_index: np.ndarray) -> sparse.csr_matrix:
    return sparse.csr_matrix((np.ones(len(from_index)), (from_index, to_index)), shape=(bus_count, bus_count))
