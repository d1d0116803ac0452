"""The load that switching leaves on a single line, against removing lines one by one."""

import networkx as nx
import pytest

from ruc.network.connectivity import SwitchedGraph
from ruc.network.grid import grids_by_hour
from ruc.network.radial import largest_radial_load
from ruc.network.topology import Topology
from tests.oracle.cases import random_network


def sides(case, removed):
    graph = nx.MultiGraph(
        [(each.from_bus, each.to_bus) for at, each in enumerate(case.lines) if at not in removed]
    )
    graph.add_nodes_from(case.bus_index)
    return list(nx.connected_components(graph))


@pytest.mark.parametrize("seed", range(8))
def test_it_is_the_largest_behind_a_new_cut_of_one_or_two_lines(seed):
    case, opened = random_network(seed, 7, 11), seed
    grid, load_mw, lines = grids_by_hour(case)[0], case.load_mw[0], set(range(11)) - {opened}
    bridges = {line for line in lines if len(sides(case, {opened, line})) > 1}
    meshed = lines - bridges
    cuts = [{line} for line in bridges] + [{a, b} for a in meshed for b in meshed if a < b]
    loads = [
        min((len(side), sum(load_mw[case.bus_index[bus]] for bus in side)) for side in parts)[1]
        for cut in cuts
        if len(parts := sides(case, {opened, *cut})) == 2 and len(sides(case, cut)) == 1
    ]
    found = largest_radial_load(SwitchedGraph(grid, Topology.opening([opened])), SwitchedGraph(grid), load_mw)
    assert (found.load_mw if found else 0) == pytest.approx(max(loads, default=0))
