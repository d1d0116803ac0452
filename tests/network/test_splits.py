"""The low-rank update for splits, against a dense solve of the same grid typed with an extra bus."""

import numpy as np
import pytest

from ruc.case.node_breaker import node_breaker
from ruc.network.connectivity import MOST_LINES_BY_ELIMINATION
from ruc.network.grid import grids_by_hour
from ruc.network.limits import Limit
from ruc.network.states import NO_OUTAGE, State
from ruc.network.switched import SwitchedGrid
from ruc.network.topology import Topology, as_actions
from tests.oracle.cases import random_network
from tests.oracle.splits import arrangements, hub, random_actions, split, typed_in
from tests.oracle.textbook import is_admissible, power_flow


def switched_grid(case, splits, opened):
    wired = node_breaker(case, case.bus_index)
    topology = Topology.opening(case.line_index[name] for name in opened).adding(*as_actions(wired, splits))
    return wired, SwitchedGrid(grids_by_hour(wired)[0], topology)


def whole(case, splits, opened):
    typed, couplers = typed_in(case, splits)
    return is_admissible(typed, [*couplers, *opened])


def injections(case, output_mw):
    injection_mw = -case.load_mw[0].copy()
    np.add.at(injection_mw, [case.bus_index[unit.bus] for unit in case.units], output_mw)
    return injection_mw


@pytest.mark.parametrize("seed", range(12))
def test_flows_before_and_after_each_outage_equal_those_of_an_extra_bus(seed):
    case, rng = random_network(seed, 7, 18, outages=True, odd=True), np.random.default_rng(seed)
    while not whole(case, *(chosen := random_actions(case, rng, 1 + seed % 3, seed % 2 * 2))):
        pass
    (wired, switched), (typed, couplers) = switched_grid(case, *chosen), typed_in(case, chosen[0])
    output_mw = rng.dirichlet(np.ones(len(case.units))) * case.load_mw.sum()
    grid_flows, lines = switched.grid.flows(injections(wired, output_mw)), len(case.lines)
    flows = switched.redistribute(grid_flows)
    by_lodf = {
        outage: flows + factors * flows[line]
        for outage, line, factors in zip(
            switched.grid.single_outages,
            switched.grid.single_lines,
            switched.lodf(np.arange(len(flows))).T,
            strict=True,
        )
    }
    for outage in (NO_OUTAGE, *filter(switched.lost_in, range(len(case.outages)))):
        lost = case.outages[outage].lines if outage != NO_OUTAGE else ()
        expected = power_flow(typed, injections(typed, output_mw), [*couplers, *chosen[1], *lost])[:lines]
        after = flows if outage == NO_OUTAGE else switched.after_outage(flows, outage)
        for found in (after, by_lodf.get(outage, after)):
            assert (found * switched.closed)[:lines] == pytest.approx(expected, abs=1e-7)
        state = State.of(switched.topology, outage)
        involved, weights, _ = switched.combine([Limit.of(state, line, 1) for line in range(lines)], None)
        assert weights @ grid_flows[involved] * switched.closed[:lines] == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_splits_are_admissible_if_the_grid_stays_whole_under_every_outage(seed):
    case, rng, seen = (
        random_network(seed, 6, 12, outages=seed % 3, odd=seed % 2),
        np.random.default_rng(seed),
        set(),
    )
    for _ in range(40):
        splits, opened = random_actions(case, rng, rng.integers(1, 4), rng.integers(4))
        wired, switched = switched_grid(case, splits, opened)
        seen.add(expected := whole(case, splits, opened))
        assert switched.admissible == expected
        if whole(case, splits[1:], opened):
            (last,) = as_actions(wired, splits[:1])
            lines = np.array(wired.substations[last.coupler].lines)
            before = switched_grid(case, splits[1:], opened)[1]
            assert before.may_split(lines, np.isin(lines, last.moved)[None]).tolist() == [expected]
    assert seen == {True, False}


def test_admissibility_holds_with_so_many_splits_that_the_labels_are_made_afresh():
    case, rng, splits = random_network(0, 60, 150, outages=True), np.random.default_rng(0), []
    for bus in case.bus_index:
        if each := next((each for each in arrangements(case, bus) if rng.random() < 0.2), None):
            allowed = whole(case, [*splits, each], ["L3"])
            assert len(splits) % 8 or switched_grid(case, [*splits, each], ["L3"])[1].admissible == allowed
            splits += [each] * allowed
    assert len(splits) > MOST_LINES_BY_ELIMINATION + 8


def test_a_bus_has_only_one_arrangement_at_a_time():
    case, two = hub(), [split("H", "weak", "long"), split("H", "weak", "short")]
    assert [switched_grid(case, some, [])[1].admissible for some in (two[:1], two[1:], two)] == [
        True,
        True,
        False,
    ]
