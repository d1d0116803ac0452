"""``--solver``, with each solver that is installed."""

import numpy as np
import pytest

import ruc
from ruc.solver.mip import solve_mip
from ruc.solver.other_solvers import open_solver
from ruc.solver.outcome import Status
from ruc.solver.program import MipLimits
from tests.oracle.cases import objective, random_commitment, random_network
from tests.oracle.enumeration import best_commitment_cost, topology_costs
from tests.oracle.programs import OFFSET, binary_program, hard_program


@pytest.fixture(params=["appsi_highs", "cbc", "scip", "cplex_persistent"])
def solver(request):
    try:
        open_solver(request.param)
    except ruc.InputError:
        pytest.skip(f"{request.param} is not installed")
    return request.param


def test_a_mip_that_stops_at_its_gap_proves_that_gap(solver):
    program, best = hard_program(equal=False, size=24)
    answer = solve_mip(program, MipLimits(relative_gap=0.02), solver=solver)
    assert answer.status is Status.OPTIMAL
    assert answer.bound - 1e-6 <= best <= answer.solution.objective + 1e-6
    assert answer.solution.objective - answer.bound <= 0.02 * answer.solution.objective


def test_a_mip_that_stops_before_any_solution_claims_none_and_keeps_a_true_bound(solver):
    program, best = hard_program(equal=True)
    answer = solve_mip(program, MipLimits(nodes=1), solver=solver)
    assert (answer.status, answer.solution) == (Status.STOPPED, None)
    assert answer.bound <= best


def test_a_mip_with_no_solution_says_so(solver):
    answer = solve_mip(binary_program([[2, 4, 6]], [5], [5], [1, 1, 1]), MipLimits(), solver=solver)
    assert (answer.status, answer.solution, answer.bound) == (Status.INFEASIBLE, None, np.inf)


@pytest.mark.parametrize("seed", range(3))
def test_commitment_is_the_best_of_all_schedules(solver, seed):
    case = random_commitment(seed, outages=seed % 2)
    result = ruc.run(case, method="none", gap=0, solver=solver)
    assert objective(result) == pytest.approx(best_commitment_cost(case), rel=1e-7)
    assert result.summary["commitment"]["gap"] <= 1e-6


@pytest.mark.parametrize("seed", [0, 1])
def test_switching_finds_the_best_of_all_topologies(solver, seed):
    case = random_network(seed, outages=seed % 2)
    result = ruc.run(case, method="exact", max_open=2, switch_cost=0, solver=solver)
    best = min(topology_costs(case, max_open=2).values())
    assert objective(result, "switched") == pytest.approx(best, rel=1e-6)
    assert result.search.gap.item() <= 1e-4


@pytest.mark.parametrize("name", ["highs", "appsi_highs"])
def test_a_node_limit_past_32_bits_is_no_limit(name):
    program = binary_program([[2, 4, 6]], [5], [np.inf], [1, 1, 3])
    assert solve_mip(program, MipLimits(nodes=99_999_999_999), solver=name).solution.objective == OFFSET + 2


def test_a_solver_that_fails_is_named(monkeypatch):
    def refuse(*_, **__):
        raise RuntimeError("Model too large for\nsize-limited license")

    monkeypatch.setattr(type(open_solver("appsi_highs")[0]), "solve", refuse)
    with pytest.raises(ruc.NoSolutionError, match=r"appsi_highs failed \(Model too large for size-limited"):
        solve_mip(binary_program([[1]], [0], [1], [1]), MipLimits(), solver="appsi_highs")
