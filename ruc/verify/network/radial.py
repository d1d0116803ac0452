"""The check of ``--max-radial-mw``: the load behind each cut of one or two lines that switching makes."""

from itertools import combinations

import numpy as np

from ruc.verify.network.grid import Grid, Topology
from ruc.verify.reading.record import Record


def check_radial_load(record: Record, grid: Grid) -> None:
    if (most_mw := record.options.get("max_radial_mw")) is None:
        return
    radial_mw = np.zeros(record.case.periods)
    for topology in grid:
        for cut in _new_cuts(topology, len(record.case.lines)):
            closed = topology.closed.copy()
            closed[list(cut)] = False
            wiring, island = topology.wiring, topology.wiring.islands(closed)[1]
            sides = [island == island[ends[cut[0]]] for ends in (wiring.from_bus, wiring.to_bus)]
            for stage, period in topology.moments:
                load_mw = record.load_mw[stage, period]
                _, beyond_mw = min(
                    (side[: len(record.case.buses)].sum(), load_mw[side].sum()) for side in sides
                )
                radial_mw[period] = max(radial_mw[period], beyond_mw)
    record.about_switched().at_most(
        "the new radial load", radial_mw, "max_radial_mw", most_mw, record.tolerance_mw
    )


def _new_cuts(topology: Topology, lines: int) -> list[tuple[int, ...]]:
    """The bridges, and the pairs of lines with one label, that the unswitched grid does not have."""
    if topology.baseline is None:
        return []
    before, alike = topology.baseline.labels, dict[int, list[int]]()
    for line, label in topology.labels.items():
        if line < lines:
            alike.setdefault(label, []).append(line)
    bridges = [(line,) for line in alike.pop(0, []) if before[line]]
    return [
        *bridges,
        *((a, b) for own in alike.values() for a, b in combinations(own, 2) if before[a] != before[b]),
    ]
