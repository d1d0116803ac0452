from itertools import combinations

import numpy as np
import pytest

from ruc.case.graph import cycle_labels, disconnects, find_bridges, find_islands
from tests.oracle.graphs import islands_without, random_ends


@pytest.mark.parametrize("seed", range(12))
def test_islands_bridges_and_cuts_are_those_of_networkx(seed):
    rng = np.random.default_rng(seed)
    buses = int(rng.integers(2, 10))
    ends = random_ends(rng, buses, rng.integers(1, 13))
    whole, island = islands_without(buses, ends, []), find_islands(buses, *ends.T)
    assert {frozenset(np.flatnonzero(island == each)) for each in island} == whole

    bridges = [islands_without(buses, ends, [line]) != whole for line in range(len(ends))]
    assert find_bridges(buses, *ends.T).tolist() == bridges

    labels = cycle_labels(buses, *ends.T)
    for gone in (*combinations(range(len(ends)), 2), *combinations(range(len(ends)), 3)):
        assert disconnects(labels, gone) == (islands_without(buses, ends, list(gone)) != whole)
