"""The small sets of candidates that would island the grid. Each would otherwise cost the OTS MIP a round."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ruc.network.connectivity import SwitchedGraph
from ruc.network.grid import Grid
from ruc.network.topology import Action, Topology, lines_and_splits
from ruc.switching import tuning


def islanding_sets(grid: Grid, candidates: Sequence[Action], settings: Sequence[Action]) -> list[Topology]:
    """The minimal sets of two or three lines that may not all open, intact or after an outage."""
    lines = np.array(sorted(lines_and_splits(candidates)[0]), dtype=int)
    refused: list[set[int]] = []
    for size in (1, 2) if len(lines) <= tuning.MOST_LINES_IN_SETS else ():
        for some in combinations(lines.tolist(), size):
            graph = SwitchedGraph(grid, Topology.opening(some).adding(*settings))
            later = lines[lines > some[-1]]
            for line in later[~graph.may_open()[later]].tolist() if graph.is_whole else ():
                if not any(each <= {*some, line} for each in refused):
                    refused.append({*some, line})
    return list(map(Topology.opening, refused))
