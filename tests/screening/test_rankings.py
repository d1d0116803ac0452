from dataclasses import replace

import numpy as np
import pytest

import ruc
from candidate_screening import (
    RANKINGS,
    Snapshot,
    congestion_rent,
    laplacian,
    lodf_saving,
    production_cost,
    screen,
)
from tests.oracle.cases import changed, random_network
from tests.oracle.textbook import dispatch_cost, power_flow


def star(**changes):
    """Five lines into bus 0, whose CR are 10, 40, -30, 20, 40 and whose PC are 10, -20, 30, 40, 0."""
    given = {
        "from_bus": np.arange(1, 6),
        "to_bus": np.zeros(5, dtype=int),
        "susceptance": np.arange(1.0, 6),
        "flow_mw": np.full(5, 10.0),
        "may_open": np.ones(5, dtype=bool),
        "shadow_price": np.array([5.0, 0, -9, 0, 0]),
        "violation_mw": np.zeros(5),
        "price": 20 + np.array([0.0, 1, 4, -3, 2, 4]),
        "offer_price": 7 + np.array([0.0, 1, -2, 3, 4, 0]),
    }
    return Snapshot(**given | changes)


def lines(hour, name, count=9):
    return [candidate.line for candidate in screen(hour, RANKINGS[name], count)]


def snapshot_of(case, **options):
    seen = []
    ruc.run(case, method=lambda hour: seen.append(hour) or [], **options)
    return seen[0]


def test_the_measures_of_a_radial_network_are_flow_times_a_difference():
    assert congestion_rent(star()) == pytest.approx([10, 40, -30, 20, 40])
    assert production_cost(star()) == pytest.approx([10, -20, 30, 40, 0], abs=1e-9)
    assert not lodf_saving(star()).any()


@pytest.mark.parametrize(
    ("name", "order"),
    [
        ("violated", []),
        ("binding", [2, 0]),
        ("cr", [1, 4, 3, 0, 2]),
        ("pc", [3, 2, 0, 4, 1]),
        ("pccr", [3, 0, 2]),
        ("binding_cr", [0, 2, 1, 4, 3]),
        ("binding_pccr", [0, 2, 3]),
    ],
)
def test_each_ranking_has_its_order(name, order):
    assert lines(star(), name) == order


@pytest.mark.parametrize("name", RANKINGS)
def test_violated_lines_come_first_and_worst_first(name):
    candidates = screen(star(violation_mw=np.array([0, 0, 1.0, 0, 6])), RANKINGS[name], 9)
    assert candidates[:2] == [(4, "violated"), (2, "violated")]
    assert len({line for line, _ in candidates}) == len(candidates)


def test_lines_that_may_not_open_are_left_out_before_the_cut():
    assert lines(star(may_open=np.array([True, False, True, True, False])), "cr", 2) == [3, 0]


@pytest.mark.parametrize("noise", [1e-11, -1e-11])
def test_rounding_does_not_break_a_tie(noise):
    assert lines(star(price=star().price + noise * np.arange(6)), "cr", 2) == [1, 4]


@pytest.mark.parametrize("seed", range(3))
def test_production_costs_sum_to_offer_price_times_net_injection(seed):
    hour = snapshot_of(changed(random_network(seed, 8, 13, stress=2), "lines", "L1", reactance_pu=-0.01))
    injection_mw = np.bincount(hour.from_bus, hour.flow_mw, 8) - np.bincount(hour.to_bus, hour.flow_mw, 8)
    assert production_cost(hour).sum() == pytest.approx(
        (hour.offer_price - hour.offer_price[3]) @ injection_mw
    )


@pytest.mark.parametrize("seed", range(3))
def test_lodf_is_the_slope_of_cost_in_a_reactance_carried_to_a_full_outage(seed):
    case, step = random_network(seed), 1e-4
    hour, cost = snapshot_of(case), dispatch_cost(case)
    for k, line in enumerate(case.lines):
        weaker = changed(case, "lines", line.name, reactance_pu=line.reactance_pu / (1 - step))
        relief = (cost - dispatch_cost(weaker)) / step
        transfer_mw = np.eye(5)[hour.from_bus[k]] - np.eye(5)[hour.to_bus[k]]
        diverted = 1 - power_flow(case, transfer_mw)[k]
        assert lodf_saving(hour)[k] == pytest.approx(relief / diverted, rel=1e-3, abs=0.01)


def test_on_a_large_grid_lodf_picks_the_lines_that_exact_factors_do(monkeypatch):
    hour = snapshot_of(random_network(0, 40, 70))
    exact = lines(hour, "lodf", 5)
    monkeypatch.setattr(laplacian, "MOST_EXACT_LINES", 10)
    monkeypatch.setattr(laplacian, "BLOCK", 8)
    assert lines(hour, "lodf", 5) == exact


def test_a_bridge_is_never_a_candidate():
    case = random_network(0)
    spur = ruc.Line(name="spur", from_bus="b0", to_bus="end", reactance_pu=0.1, limit_mw=5)
    case = replace(case, buses=(*case.buses, ruc.Bus(name="end", load_mw=9)), lines=(*case.lines, spur))
    hour = snapshot_of(case)
    assert hour.violation_mw[8] == pytest.approx(4)
    assert hour.may_open.tolist() == [True] * 8 + [False]
    assert all(8 not in lines(hour, name) for name in RANKINGS)
