"""The load that switching leaves one outage away from hanging on a single line.

Two lines with one cycle label form a cut: once either line is lost, the other is a bridge.
"""

from collections import defaultdict
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ruc.case.graph import find_islands
from ruc.network.connectivity import SwitchedGraph
from ruc.network.grid import Grid
from ruc.network.topology import Action, Topology


class RadialLoad(NamedTuple):
    load_mw: float
    lost: int | None
    """The line whose loss leaves the load on one line. ``None`` where the load is radial already."""
    line: int


def radial_load_by(action: Action, grid: Grid, topology: Topology, load_mw: np.ndarray) -> RadialLoad | None:
    """The most load that one of a topology's actions leaves behind one line, after one outage or none."""
    return largest_radial_load(
        SwitchedGraph(grid, topology), SwitchedGraph(grid, topology.without(action)), load_mw
    )


def largest_radial_load(
    switched: SwitchedGraph, before: SwitchedGraph, load_mw: np.ndarray
) -> RadialLoad | None:
    """The most load behind a cut of one or two lines that ``before`` lacks. ``load_mw`` is by bus."""
    grid = switched.grid
    labels, earlier = (grid.labels_of(each.closed, each.ends).tolist() for each in (switched, before))
    alike = defaultdict(list)
    for line in np.flatnonzero(switched.closed[: grid.own_lines]).tolist():
        alike[labels[line]].append(line)
    cuts: list[tuple[int | None, int]] = [(None, line) for line in alike.pop(0, []) if earlier[line]]
    cuts += [
        (a, b) for lines in alike.values() for a, b in combinations(lines, 2) if earlier[a] != earlier[b]
    ]
    found = [RadialLoad(_load_beyond(switched, lost, line, load_mw), lost, line) for lost, line in cuts]
    return max((each for each in found if each.load_mw > 0), key=lambda each: each.load_mw, default=None)


def _load_beyond(switched: SwitchedGraph, lost: int | None, line: int, load_mw: np.ndarray) -> float:
    """The load on the side of the cut that has fewer buses."""
    grid, closed = switched.grid, switched.closed.copy()
    closed[[line] if lost is None else [lost, line]] = False
    island = find_islands(grid.bus_count, *switched.ends[:, closed])
    sides = [island == island[bus] for bus in switched.ends[:, line]]
    return float(min((side[: grid.own_buses].sum(), load_mw[side].sum()) for side in sides)[1])
