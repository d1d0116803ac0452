"""Random graphs, and their islands by networkx."""

import networkx as nx
import numpy as np


def random_ends(rng, buses, lines):
    """Lines by their two buses, with parallel lines, and often with islands and lone buses."""
    return np.array([rng.choice(buses, 2, replace=False) for _ in range(lines)])


def islands_without(buses, ends, gone):
    graph = nx.MultiGraph(np.delete(ends, gone, axis=0).tolist())
    graph.add_nodes_from(range(buses))
    return set(map(frozenset, nx.connected_components(graph)))
