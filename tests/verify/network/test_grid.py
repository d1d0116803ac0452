import subprocess
import sys
from itertools import combinations

import numpy as np
import pytest

from ruc.verify.network import states
from ruc.verify.network.cuts import hold_a_cut, label_lines
from ruc.verify.network.grid import Topology, Wiring
from tests.oracle.graphs import islands_without, random_ends

BUSES, LINES = 7, 11


def random_lines(seed):
    rng = np.random.default_rng(seed)
    return rng, random_ends(rng, BUSES, LINES), rng.random(LINES) < 0.9


def islands(ends, closed, lost=()):
    return len(islands_without(BUSES, ends, [*np.flatnonzero(~closed), *lost]))


@pytest.mark.parametrize("seed", range(10))
def test_labels_find_every_cut_of_up_to_three_lines(seed):
    _, ends, closed = random_lines(seed)
    labels = label_lines(BUSES, *ends.T, closed)
    for size in (1, 2, 3):
        for lost in combinations(np.flatnonzero(closed), size):
            splits = islands(ends, closed, lost) > islands(ends, closed)
            assert hold_a_cut(labels[line] for line in lost) == splits


@pytest.mark.parametrize("seed", range(10))
def test_flows_after_outages_equal_a_dense_solve_without_the_lines(seed, monkeypatch):
    monkeypatch.setattr(states, "BLOCK_CELLS", 3 * LINES)
    rng, ends, closed = random_lines(seed)
    susceptance = rng.uniform(200, 2000, LINES) * np.r_[-0.1, np.ones(LINES - 1)]
    shift = rng.normal(0, 0.05, LINES)
    incidence = np.eye(BUSES)[ends[:, 0]] - np.eye(BUSES)[ends[:, 1]]
    injection = (rng.normal(0, 50, LINES) * closed) @ incidence
    outages = [[line] for line in range(LINES)] + [list(pair) for pair in combinations(range(6), 2)]
    wiring = Wiring(*ends.T, susceptance, shift, rng.permutation(BUSES), outages, [[]] * len(outages))
    topology = Topology(wiring, closed, "")
    flow = topology.flow_mw(injection)

    seen = []
    for block in states.states_of(topology):
        factors, reach_mw = block.factors(np.arange(LINES)), block.reach_mw(np.abs(flow))
        for number, lines, factor in zip(block.outages, block.lost, factors, strict=True):
            left = susceptance * closed * ~np.isin(np.arange(LINES), outages[number] if number >= 0 else [])
            matrix = incidence.T @ (left[:, None] * incidence)
            angle = np.linalg.pinv(matrix, 1e-12) @ (injection + (left * shift) @ incidence)
            expected = left * (incidence @ angle - shift)
            assert (flow + flow[lines] @ factor) * closed == pytest.approx(expected, abs=1e-6)
            assert (np.abs(expected - flow) <= reach_mw + 1e-6)[left != 0].all()
            is_open = ~closed & (topology.island[ends[:, 0]] == topology.island[ends[:, 1]])
            across_mw = susceptance * (incidence @ angle - shift)
            assert (flow + flow[lines] @ factor)[is_open] == pytest.approx(across_mw[is_open], abs=1e-6)
            seen.append(number)
    whole = [islands(ends, closed, lost) == islands(ends, closed) and closed[lost].any() for lost in outages]
    assert sorted(seen) == [-1, *np.flatnonzero(whole)]


def test_verify_loads_nothing_of_the_model():
    code = "import sys, ruc.verify; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "ruc.verify.network.grid" in loaded.split()
    barred = ("pyomo", "highspy", "ruc.model", "ruc.network", "ruc.solver", "ruc.case.graph")
    assert not [name for name in loaded.split() if name.startswith(barred)]
