"""The load that an outage would cut off, where it splits an island.

The island's main part is the one with the most buses, of those that have a unit. All other load is cut off.
"""

from collections.abc import Sequence

import numpy as np

from ruc.case.graph import disconnects, find_islands
from ruc.network.grid import Grid


def load_cut_off_mw(
    grid: Grid, outages: Sequence[Sequence[int]], load_mw: np.ndarray, has_unit: np.ndarray
) -> np.ndarray:
    """Hours by outages. An outage is its lines. ``load_mw`` is hours by buses, and ``has_unit`` by bus."""
    by_bus = np.vstack([has_unit, np.ones(grid.bus_count), load_mw])
    cut_off_mw, behind_bridges_mw = np.zeros((len(load_mw), len(outages))), _behind_bridges_mw(grid, by_bus)
    for number, listed in enumerate(outages):
        lines = [line for line in listed if grid.in_service[line]]
        if len(lines) == 1:
            cut_off_mw[:, number] = behind_bridges_mw[:, lines[0]]
        elif disconnects(grid.labels, lines):
            cut_off_mw[:, number] = _behind_cut_mw(grid, lines, by_bus)
    return cut_off_mw


def _behind_bridges_mw(grid: Grid, by_bus: np.ndarray) -> np.ndarray:
    """Hours by lines. A bridge carries all that is drawn beyond it, so one power flow sums every far side."""
    far = np.abs([grid.shifted_flows(row) for row in by_bus]).round(6)
    near = (grid.islands @ by_bus.T).T[:, grid.island[grid.from_bus]] - far
    return _outside_main_part_mw(np.stack([near, far], axis=1)) * (grid.labels == 0)


def _behind_cut_mw(grid: Grid, lines: list[int], by_bus: np.ndarray) -> np.ndarray:
    closed = grid.in_service.copy()
    closed[lines] = False
    part, cut_off_mw = find_islands(grid.bus_count, grid.from_bus[closed], grid.to_bus[closed]), 0.0
    for island in np.unique(grid.island[grid.from_bus[lines]]):
        by_part = np.array([np.bincount(part, row * (grid.island == island)) for row in by_bus])
        cut_off_mw += _outside_main_part_mw(by_part)
    return np.asarray(cut_off_mw)


def _outside_main_part_mw(by_part: np.ndarray) -> np.ndarray:
    """By hour. The rows are the units, the buses and each hour's load, and the second axis is the parts."""
    units, buses, load_mw = by_part[0], by_part[1], by_part[2:]
    size = buses + (units > 0.5) * buses.sum(axis=0)
    is_largest = size > size.max(axis=0) - 0.5
    return load_mw.sum(axis=1) - (load_mw * is_largest).max(axis=1)
