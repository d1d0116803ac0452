"""Bounding rules out no line that an outage overloads: against a power flow for each outage."""

from dataclasses import replace

import numpy as np
import pytest

import ruc
from ruc import Outage
from ruc.network.grid import grids_by_hour
from ruc.network.ratings import ratings_by_hour
from ruc.network.single_outages import single_outages
from ruc.network.state_flows import Loading
from ruc.network.states import Rating
from ruc.network.switched import SwitchedGrid
from ruc.network.topology import OpenLine, Topology
from tests.oracle.cases import objective, open_lines, random_network
from tests.oracle.textbook import dispatch_cost, is_admissible, make_up_shares, power_flow


@pytest.fixture(autouse=True)
def _bounded(monkeypatch):
    monkeypatch.setattr("ruc.network.single_outages.LEAST_BOUNDED", 0)
    monkeypatch.setattr("ruc.network.largest_factors.KEPT", 3)
    monkeypatch.setattr("ruc.network.largest_factors.MOST_UNUSUAL", 2)


def with_every_outage(case):
    of_lines = [Outage(name=line.name, lines=(line.name,)) for line in case.lines]
    return replace(case, outages=(*of_lines, *(Outage(name=g.name, units=(g.name,)) for g in case.units)))


def worst_flows_mw(case, outages, injection_mw, output_mw, opened):
    worst_mw = np.zeros(len(case.lines))
    for outage in outages:
        after_mw = injection_mw.copy()
        for name in outage.units:
            unit, lost_mw = case.units[case.unit_index[name]], output_mw[case.unit_index[name]]
            after_mw += lost_mw * np.array(list(make_up_shares(case, 0, unit.bus).values()))
            after_mw[case.bus_index[unit.bus]] -= lost_mw
        flows_mw = power_flow(case, after_mw, (*opened, *outage.lines))
        worst_mw = np.maximum(worst_mw, np.abs(flows_mw))
    return worst_mw


@pytest.mark.parametrize("seed", range(6))
def test_every_line_that_some_outage_fills_is_at_risk_whatever_the_dispatch(seed):
    case, rng = with_every_outage(random_network(seed, 14, 30)), np.random.default_rng(seed)
    (grid,) = grids_by_hour(case)
    (ratings,) = ratings_by_hour(case, [grid], 60.0)
    opened = [line.name for line in case.lines if is_admissible(case, (line.name,))][: seed % 2]
    switched = SwitchedGrid(grid, Topology(OpenLine(case.line_index[name]) for name in opened))
    ruled_out = 0
    # The bounds are made for the first, and must hold for the others.
    for most_mw in (50, 50, 500):
        output_mw = rng.uniform(0, most_mw, len(case.units))
        injection_mw = np.bincount(grid.unit_bus, output_mw, grid.bus_count)
        injection_mw -= output_mw.sum() * rng.dirichlet(np.ones(grid.bus_count))
        hour = Loading(switched, ratings, switched.redistribute(grid.flows(injection_mw)), output_mw)
        for kind in single_outages(hour, Rating.EMERGENCY):
            outages = [case.outages[at] for at in kind.outages]
            worst_mw = worst_flows_mw(case, outages, injection_mw, output_mw, opened)
            carries = np.flatnonzero(worst_mw > 0.01)
            assert set(carries) <= set(kind.at_risk(np.tile(worst_mw - 0.001, (2, 1))))
            ruled_out += len(case.lines) - len(kind.at_risk(np.tile(1.5 * worst_mw + 1, (2, 1))))
    assert ruled_out > len(case.lines)


@pytest.mark.parametrize("seed", range(3))
def test_a_study_that_bounds_its_outages_costs_what_the_textbook_says(seed):
    case = with_every_outage(random_network(seed, 6, 11))
    result = ruc.run(case, effort=0.05)
    assert objective(result) == pytest.approx(dispatch_cost(case), rel=1e-6)
    assert objective(result, "switched") == pytest.approx(
        dispatch_cost(case, opened=open_lines(result)), rel=1e-6
    )
