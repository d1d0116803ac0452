import weakref

import numpy as np
import pytest

from ruc import Options
from ruc.model.lp.secure_lp import SecureLP
from ruc.model.resources import Role
from ruc.network.switched import SwitchedGrid
from ruc.network.topology import Topology
from ruc.solver.outcome import Status
from ruc.studies.prepare import prepare
from tests.oracle.cases import random_network
from tests.oracle.enumeration import topologies
from tests.oracle.textbook import dispatch_cost


def lp_with_waiting_offers(seed, max_angle=60):
    """Every offer starts outside the LP, at one of its bounds."""
    case = random_network(seed, 8, 13, outages=seed % 2, odd=seed % 4 > 1, stress=1 + seed // 4)
    formulation, _ = prepare(case, Options(max_angle=max_angle))
    resources, _ = formulation.resources.presolved()
    offers = resources.role == Role.DECISION
    held = np.where(
        offers & (np.random.default_rng(seed).random(len(offers)) < 0.5), resources.program.upper, 0
    )
    return case, SecureLP(
        resources, formulation.networks(), offers | (resources.role == Role.IMBALANCE), held
    )


@pytest.mark.parametrize("seed", range(8))
def test_one_lp_with_waiting_columns_costs_each_topology_as_the_textbook_does(seed):
    case, lp = lp_with_waiting_offers(seed)
    for opened in topologies(case, 2)[::9]:
        lp.switch_to(
            SwitchedGrid(
                lp.blocks[0].switched.grid, Topology.opening([case.line_index[name] for name in opened])
            )
        )
        solution = lp.solve().solution
        cost = solution.objective if solution else np.inf
        assert cost == pytest.approx(dispatch_cost(case, None, [opened]), rel=1e-7)


@pytest.mark.parametrize("seed", range(8))
def test_a_cutoff_turns_down_only_what_cannot_beat_it(seed):
    case, lp = lp_with_waiting_offers(seed)
    cost = dispatch_cost(case)
    assert lp.solve(cutoff=cost + 0.05).solution.objective == pytest.approx(cost, rel=1e-7)
    assert lp_with_waiting_offers(seed)[1].solve(cutoff=cost - 0.05).status is Status.CUTOFF


@pytest.mark.parametrize("seed", [0, 4])
def test_waiting_columns_are_called_where_the_angle_across_an_open_line_needs_them(seed):
    for line in range(0, 13, 2):
        case, lp = lp_with_waiting_offers(seed, max_angle=5)
        switched = SwitchedGrid(lp.blocks[0].switched.grid, Topology.opening([line]))
        lp.switch_to(switched)
        solution = lp.solve().solution
        expected = dispatch_cost(case, None, [{f"L{line}"}], max_angle=5)
        assert (solution.objective if solution else np.inf) == pytest.approx(expected, rel=1e-7)


def test_an_lp_is_freed_as_soon_as_it_is_dropped():
    formulation, _ = prepare(random_network(1), Options())
    lp = SecureLP(formulation.resources.presolved()[0], formulation.networks())
    lp.solve()
    alive = weakref.ref(lp)
    del lp
    assert alive() is None
