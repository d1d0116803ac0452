from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import ruc
from ruc.network import grid as grid_module
from ruc.network.contingencies import find_overloads
from ruc.network.grid import grids_by_hour
from ruc.network.limits import Limit
from ruc.network.ratings import ratings_by_hour
from ruc.network.states import NO_OUTAGE, Rating, State
from ruc.network.switched import SwitchedGrid
from ruc.network.topology import Topology
from tests.oracle.cases import changed, objective, random_network, triangle
from tests.oracle.textbook import dispatch_cost, is_admissible, power_flow


def names(case, lines):
    return {case.lines[line].name for line in lines}


def switched_network(seed):
    """A case, a topology of it with up to three lines open, and balanced injections."""
    case, rng = random_network(seed, 8, 18, outages=True, odd=True), np.random.default_rng(seed)
    opened = []
    for line in rng.permutation(18)[: seed % 4]:
        opened += [line] * is_admissible(case, names(case, [*opened, line]))
    injection_mw = rng.normal(0, 150, 8)
    return (
        case,
        SwitchedGrid(grids_by_hour(case)[0], Topology.opening(opened)),
        injection_mw - injection_mw.mean(),
    )


def monitored_flows(case, switched, injection_mw):
    """The flow of each closed line and of the interface, in each state, by solving that state afresh."""
    grid, flows = switched.grid, {}
    for outage in (NO_OUTAGE, *filter(switched.lost_in, range(len(case.outages)))):
        gone = names(case, [*switched.open_lines, *(() if outage == NO_OUTAGE else grid.outages[outage])])
        mw = power_flow(case, injection_mw, gone)
        total = sum(weight * mw[case.line_index[name]] for name, weight in case.interfaces[0].lines)
        flows |= {(k, outage): value for k, value in enumerate([*mw, total]) if k not in switched.open_lines}
    return flows


@pytest.mark.parametrize("seed", range(8))
def test_low_rank_flows_equal_those_of_a_fresh_solve(seed):
    case, switched, injection_mw = switched_network(seed)
    gone = names(case, switched.open_lines)
    flows = switched.flows(injection_mw)
    assert flows == pytest.approx(power_flow(case, injection_mw, gone), abs=1e-7)

    expected = monitored_flows(case, switched, injection_mw)
    lines, weights, _ = switched.combine(
        [Limit.of(State.of(switched.topology, outage), k, -1) for k, outage in expected], None
    )
    assert -weights @ switched.grid.flows(injection_mw)[lines] == pytest.approx(
        list(expected.values()), abs=1e-7
    )


@pytest.mark.parametrize("seed", range(8))
def test_the_search_finds_every_overload_and_nothing_else(seed):
    case, switched, injection_mw = switched_network(seed)
    case = replace(case, lines=tuple(replace(k, min_angle_deg=-360, max_angle_deg=360) for k in case.lines))
    (corridor,), expected = case.interfaces, set()
    for (monitor, outage), mw in monitored_flows(case, switched, injection_mw).items():
        if monitor < len(case.lines):
            line = case.lines[monitor]
            high = line.limit_mw if outage == NO_OUTAGE else line.emergency_limit_mw or line.limit_mw
            low = -high
        elif outage == NO_OUTAGE:
            low, high = corridor.min_mw, corridor.max_mw
        else:
            low, high = corridor.emergency_min_mw, corridor.emergency_max_mw
        if not low <= mw <= high:
            rating = Rating.NORMAL if outage == NO_OUTAGE else Rating.EMERGENCY
            expected.add(Limit(monitor, outage, 1 if mw > high else -1, rating))

    found, (ratings,) = set(), ratings_by_hour(case, [switched.grid], 360)
    while new := find_overloads(switched, ratings, injection_mw, np.zeros(0), found):
        found.update(new)
    assert expected
    assert found == expected


@pytest.mark.parametrize("seed", range(4))
def test_a_topology_is_admissible_if_it_stays_whole_under_every_outage(seed):
    case = random_network(seed, 5, 9, outages=True, odd=True)
    (grid,) = grids_by_hour(case)
    for opened in (some for count in range(3) for some in combinations(range(9), count)):
        switched = SwitchedGrid(grid, Topology.opening(opened))
        assert switched.admissible == is_admissible(case, names(case, opened))
        if switched.admissible:
            further = [k not in opened and is_admissible(case, names(case, [*opened, k])) for k in range(9)]
            assert switched.may_open().tolist() == further


def test_admissibility_holds_with_more_lines_open_than_a_label_has_bits():
    case = random_network(0, 60, 150, outages=True)
    (grid,), opened = grids_by_hour(case), []
    for line in np.random.default_rng(0).permutation(150):
        allowed = is_admissible(case, names(case, [*opened, line]))
        assert SwitchedGrid(grid, Topology.opening([*opened, line])).admissible == allowed
        opened += [line] * allowed
    assert len(opened) > 64


def test_a_grid_whose_factors_do_not_fit_in_memory_gives_the_same_cost(monkeypatch):
    monkeypatch.setattr("ruc.network.row_cache.CACHED_NUMBERS", 50)
    monkeypatch.setattr(grid_module, "BLOCK_NUMBERS", 1)
    result = ruc.run(random_network(1, 12, 24, odd=True), method="none", security="n-1")
    assert objective(result) == pytest.approx(dispatch_cost(result.case), rel=1e-7)


def test_reactances_that_cancel_around_a_loop_are_refused():
    with pytest.raises(ruc.InputError, match="negative reactance"):
        ruc.run(changed(triangle(), "lines", "ab", reactance_pu=-0.2))
