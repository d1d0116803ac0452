"""The buses that a map shows, and their positions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph, csr_array

from ruc.case import Case

MOST_BUSES_WHOLE = 320
NEIGHBOURHOOD_BUSES = 220
MOST_LINES = 900
LAYOUT_STEPS = 80
BOW = 0.07
"""How far each of two parallel lines bends, as a share of its length."""
SIZE = 1000
"""The length of the map's longer side, chosen so that a position needs one decimal."""
GAP_A_PX = 3.4
"""The least distance between two buses, in the units of ``SIZE``, for each pixel of a bus's marker."""
WIDE_GAP = 1.9
"""A multiple of that distance, which leaves room for the symbol on a line or for a second bar."""
PARTING_STEPS = 200


@dataclass(frozen=True)
class Places:
    buses: np.ndarray
    """The indices of the buses that are shown."""
    xy: np.ndarray
    """The position of each bus of the case, or NaN if it is not shown: buses by 2."""
    ends: np.ndarray
    """The two buses of each line of the case."""
    lines: np.ndarray
    """The indices of the lines with both ends shown."""
    middles: np.ndarray
    """A point halfway along each line of the case, off to one side where lines are parallel."""
    is_geographic: bool
    marker_px: int
    """The diameter of a bus."""


def place_buses(case: Case, notable_lines: list[int], split_buses: Sequence[int] = ()) -> Places:
    """The places of all the buses of a small grid, or of those nearest to a large grid's notable lines."""
    index, size = case.bus_index, len(case.buses)
    ends = np.array([(index[line.from_bus], index[line.to_bus]) for line in case.lines], np.int32).reshape(
        -1, 2
    )
    graph = csr_array((np.ones(len(ends)), (ends[:, 0], ends[:, 1])), shape=(size, size))
    buses = (
        np.arange(size) if size <= MOST_BUSES_WHOLE else _nearest(case, graph, ends[notable_lines].ravel())
    )
    located = _coordinates(case, buses)
    shown = _lay_out(graph[buses][:, buses]) if located is None else located
    xy = np.full((size, 2), np.nan)
    xy[buses] = (shown - shown.min(axis=0)) * SIZE / (np.ptp(shown, axis=0).max() or 1)
    marker_px = round(float(np.clip(85 / np.sqrt(len(buses)), 7, 22)))
    gaps = GAP_A_PX * marker_px * np.where(_need_room(buses, ends[notable_lines], split_buses), WIDE_GAP, 1)
    xy[buses] = _parted(xy[buses], gaps)
    lines = np.flatnonzero(np.isfinite(xy[ends, 0]).all(axis=1))
    return Places(
        buses, xy, ends, lines[:MOST_LINES], _middles(xy, ends, lines), located is not None, marker_px
    )


def _need_room(buses: np.ndarray, notable_ends: np.ndarray, split_buses: Sequence[int]) -> np.ndarray:
    """The pairs of buses that need a wide gap: the ends of a notable line, and a split bus with any other."""
    is_from, is_to = (buses[:, None] == ends for ends in notable_ends.T)
    pairs = (is_from @ is_to.T) | np.isin(buses, split_buses)
    return pairs | pairs.T


def _parted(xy: np.ndarray, gaps: np.ndarray) -> np.ndarray:
    """Positions with each pair of buses pushed apart to its gap. A bus that has room stays where it is."""
    # The buses of one substation share a spot, and need a direction in which to part.
    nudge = 0.01 * np.exp(2.4j * np.arange(len(xy)))
    gaps = gaps * (1 - np.eye(len(xy)))
    for _ in range(PARTING_STEPS):
        at = xy @ np.array([1, 1j]) + nudge
        apart = at[:, None] - at
        distances = np.maximum(np.abs(apart), 1e-9)
        if (overlaps := np.maximum(gaps - distances, 0)).max() < 1:
            break
        push = (overlaps / distances * apart).sum(axis=1) / 2
        xy = np.clip(xy + np.column_stack([push.real, push.imag]), 0, SIZE)
    return xy - xy.min(axis=0)


def _middles(xy: np.ndarray, ends: np.ndarray, lines: np.ndarray) -> np.ndarray:
    corridors: dict[tuple[int, ...], list[int]] = {}
    for line in lines:
        corridors.setdefault(tuple(sorted(ends[line])), []).append(line)
    middles = xy[ends].mean(axis=1)
    for (first, last), parallel in corridors.items():
        east, north = xy[last] - xy[first]
        sides = np.linspace(-1, 1, len(parallel)) * min(len(parallel) - 1, 3)
        middles[parallel] += BOW * np.outer(sides, [-north, east])
    return middles


def _nearest(case: Case, graph: csr_array, seeds: np.ndarray) -> np.ndarray:
    seeds = np.unique(seeds) if len(seeds) else case.load_mw.sum(axis=0).argmax(keepdims=True)
    hops = csgraph.dijkstra(graph, directed=False, indices=seeds, unweighted=True, min_only=True)
    nearest = np.argsort(hops, kind="stable")[: max(NEIGHBOURHOOD_BUSES, len(seeds))]
    return np.sort(nearest[np.isfinite(hops[nearest])])


def _coordinates(case: Case, buses: np.ndarray) -> np.ndarray | None:
    degrees = np.array([(case.buses[bus].longitude, case.buses[bus].latitude) for bus in buses], dtype=float)
    if not np.isfinite(degrees).all() or not np.ptp(degrees, axis=0).any():
        return None
    return degrees * [np.cos(np.radians(degrees[:, 1].mean())), 1]


def _lay_out(graph: csr_array) -> np.ndarray:
    """A schematic layout: each connected component alone, and then the components in rows, largest first."""
    hops = csgraph.shortest_path(graph, directed=False, unweighted=True)
    _, labels = csgraph.connected_components(graph, directed=False)
    pieces = sorted((np.flatnonzero(labels == label) for label in np.unique(labels)), key=len, reverse=True)
    shapes = [_spread(hops[np.ix_(piece, piece)]) for piece in pieces]
    boxes = np.array([np.ptp(shape, axis=0) + 1 for shape in shapes])
    width = max(boxes[:, 0].max(), 1.2 * np.sqrt(boxes.prod(axis=1).sum()))
    xy, left, top, row_height = np.zeros((len(hops), 2)), 0.0, 0.0, 0.0
    for piece, shape, (box_width, box_height) in zip(pieces, shapes, boxes, strict=True):
        if left + box_width > width:
            left, top, row_height = 0.0, top + row_height, 0.0
        xy[piece] = (shape - shape.min(axis=0) + [left, top]) * [1, -1]
        left, row_height = left + box_width, max(row_height, box_height)
    return xy


def _spread(hops: np.ndarray) -> np.ndarray:
    """Positions whose distances are near the buses' hops: classical scaling, then stress majorisation.

    networkx's Kamada-Kawai layout minimises the same stress, but with its imports it doubles a report's time.
    """
    size = len(hops)
    if size == 1:
        return np.zeros((1, 2))
    squares = hops**2 - (hops**2).mean(axis=0)
    values, vectors = np.linalg.eigh(-0.5 * (squares - squares.mean(axis=1, keepdims=True)))
    start = vectors[:, [-1, -2]] * np.sqrt(np.abs(values[[-1, -2]]))
    # Buses with the same neighbours start on one spot, and need a nudge to part.
    at = (start + np.random.default_rng(0).normal(0, 0.05, start.shape)) @ np.array([1, 1j])
    pull = 1 / np.where(hops > 0, hops, np.inf)
    weights = pull**2
    inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / size)
    for _ in range(LAYOUT_STEPS):
        apart = at[:, None] - at
        push = (pull / np.maximum(np.abs(apart), 1e-9) * apart).sum(axis=1)
        at = np.einsum("ij,j->i", inverse, push)
    return np.column_stack([at.real, at.imag])
