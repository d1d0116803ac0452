"""The load that an outage would cut off, where it splits an island.

The main part is the one with the most buses among the parts that have a unit. All other load is cut off.
"""

from collections.abc import Sequence

import numpy as np

from ruc.case.graph import disconnects, find_islands
from ruc.network.grid import Grid


def cut_off_mw(
    grid: Grid,
    outages: Sequence[Sequence[int]],
    load_mw: np.ndarray,
    flows_mw: np.ndarray,
    has_unit: np.ndarray,
) -> np.ndarray:
    """The load that is cut off, and that load net of local generation: two arrays of hours by outages.

    Each outage is a list of lines. The loads and flows have a row for each hour, and ``has_unit`` is by bus.
    """
    by_bus = np.vstack([has_unit, np.ones(grid.bus_count), load_mw, -flows_mw @ grid.incidence.T])
    found_mw, behind_bridges_mw = np.zeros((2, len(load_mw), len(outages))), _behind_bridges_mw(grid, by_bus)
    for number, listed in enumerate(outages):
        lines = [line for line in listed if grid.in_service[line]]
        if len(lines) == 1:
            found_mw[..., number] = behind_bridges_mw[..., lines[0]]
        elif disconnects(grid.labels, lines):
            found_mw[..., number] = _behind_cut_mw(grid, lines, by_bus)
    return found_mw


def _behind_bridges_mw(grid: Grid, by_bus: np.ndarray) -> np.ndarray:
    """The amounts cut off by each line's loss. One power flow gives all: a bridge carries its far side."""
    flows = np.array([grid.shifted_flows(row) for row in by_bus])
    far = flows * np.sign(flows[1])
    near = (by_bus @ grid.islands.T)[:, grid.island[grid.from_bus]] - far
    return _outside_main_part_mw(np.stack([near, far], axis=-1)) * (grid.labels == 0)


def _behind_cut_mw(grid: Grid, lines: list[int], by_bus: np.ndarray) -> np.ndarray:
    closed = grid.in_service.copy()
    closed[lines] = False
    part = find_islands(grid.bus_count, grid.from_bus[closed], grid.to_bus[closed])
    by_island = (
        np.array([np.bincount(part, row * (grid.island == island)) for row in by_bus])
        for island in np.unique(grid.island[grid.from_bus[lines]])
    )
    return np.sum(list(map(_outside_main_part_mw, by_island)), axis=0)


def _outside_main_part_mw(by_part: np.ndarray) -> np.ndarray:
    """The load outside the main part. Rows: units, buses, hourly load, hourly net load. Parts are last."""
    units, buses, amounts_mw = by_part[0], by_part[1], np.stack(np.split(by_part[2:], 2))
    size = np.round(buses + (units > 0.5) * buses.sum(axis=-1, keepdims=True))
    # Among parts of equal size, the one with more load is the main part.
    main = np.where(size == size.max(axis=-1, keepdims=True), amounts_mw[:1].round(6), -np.inf).argmax(
        -1, keepdims=True
    )
    return amounts_mw.sum(axis=-1) - np.take_along_axis(amounts_mw, main, axis=-1)[..., 0]
