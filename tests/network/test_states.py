"""An hour's states: which there are, and the closed lines, flows and bounds of each."""

from dataclasses import replace

import numpy as np
import pytest

from ruc.network.contingencies import hour_states
from ruc.network.grid import grids_by_hour
from ruc.network.ratings import ratings_by_hour
from ruc.network.state_flows import Loading, StateFlows
from ruc.network.states import NO_OUTAGE, Rating, State
from ruc.network.switched import SwitchedGrid
from ruc.network.topology import Topology
from tests.oracle.cases import random_network
from tests.oracle.textbook import is_admissible, power_flow


def loaded_network(seed):
    """A case, the name of its one open line, balanced injections, and the hour that they make."""
    case = random_network(seed, 8, 18, outages=True, odd=True)
    lines = (replace(line, min_angle_deg=-np.inf, max_angle_deg=np.inf) for line in case.lines)
    case = replace(case, lines=tuple(lines))
    opened = next(line.name for line in case.lines if is_admissible(case, {line.name}))
    injection_mw = np.random.default_rng(seed).normal(0, 150, 8)
    injection_mw -= injection_mw.mean()
    (grid,) = grids_by_hour(case)
    switched = SwitchedGrid(grid, Topology.opening([case.line_index[opened]]))
    (ratings,) = ratings_by_hour(case, [grid], 60.0)
    return case, opened, injection_mw, Loading(switched, ratings, switched.flows(injection_mw), np.zeros(0))


@pytest.mark.parametrize("seed", range(4))
def test_the_intact_state_comes_first_and_each_outage_has_the_emergency_rating(seed):
    case, opened, injection_mw, hour = loaded_network(seed)
    intact, *others = hour_states(hour)
    assert (intact.outages.tolist(), intact.rating) == ([NO_OUTAGE], Rating.NORMAL)
    assert {states.rating for states in others} == {Rating.EMERGENCY}

    listed = [outage for states in others for outage in states.outages]
    assert sorted(listed) == [k for k, each in enumerate(case.outages) if leaves_it_whole(case, each)]
    for states in others:
        for outage, flows_mw in zip(states.outages, states.flows_after(np.arange(18)).T, strict=True):
            expected = power_flow(case, injection_mw, {opened, *case.outages[outage].lines})
            assert flows_mw * hour.switched.closed == pytest.approx(expected, abs=1e-7)


def leaves_it_whole(case, outage):
    return is_admissible(replace(case, outages=()), set(outage.lines))


@pytest.mark.parametrize("rating", Rating)
def test_a_state_has_the_bounds_of_its_rating_and_lacks_the_lines_of_its_outage(rating):
    case, opened, _, hour = loaded_network(0)
    outage = hour.switched.grid.multiple_outages[0]
    flows = StateFlows(hour, State(hour.switched.topology, outage, rating))
    gone = {opened, *case.outages[outage].lines}
    assert flows.closed.tolist() == [line.name not in gone for line in case.lines]
    for k, line in enumerate(case.lines):
        if line.name not in gone:
            emergency_mw = line.emergency_limit_mw or line.limit_mw
            assert flows.bounds_mw[:, k] == pytest.approx([line.limit_mw, emergency_mw, emergency_mw][rating])
