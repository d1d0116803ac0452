import numpy as np
import pytest

import ruc
from ruc.runtime.clock import Deadline
from ruc.solver.highs import Simplex
from ruc.solver.mip import solve_mip
from ruc.solver.outcome import Status
from ruc.solver.presolve import presolve
from ruc.solver.program import MipLimits
from tests.oracle.programs import OFFSET, binary_program, hard_program


def test_an_lp_that_is_solved_is_its_own_bound():
    # The cheapest way to 5 is all of the second column and a sixth of the third.
    outcome = Simplex(binary_program([[2, 4, 6]], [5], [np.inf], [2, 1, 3])).solve()
    assert outcome.status is Status.OPTIMAL
    assert (outcome.require().objective, outcome.bound) == pytest.approx((OFFSET + 1.5, OFFSET + 1.5))


@pytest.mark.parametrize("fixed", [[0], [0, 1], [0, 1, 2]])
def test_a_contradiction_that_presolve_finds_is_the_status_of_the_solve(fixed):
    program = binary_program([[2, 4, 6]], [11], [np.inf], [1, 1, 1]).fixing(np.array(fixed), 0.0)
    left = presolve(program).program
    assert Simplex(left).solve().status is solve_mip(left, MipLimits()).status is Status.INFEASIBLE


def test_a_solve_with_no_time_says_so_and_gives_the_remedy():
    program, _ = hard_program(equal=True)
    for outcome in (Simplex(program).solve(Deadline(0)), solve_mip(program, MipLimits(deadline=Deadline(0)))):
        assert (outcome.status, outcome.unless_failed()) == (Status.TIME_LIMIT, None)
        with pytest.raises(ruc.NoSolutionError, match="raise --time-limit"):
            outcome.require()


def test_an_lp_that_the_simplex_method_gives_up_is_solved_another_way():
    program = binary_program([[2, 4, 6]], [7], [np.inf], [1, 3, 7])
    simplex = Simplex(program, presolve="off", simplex_iteration_limit=0)
    assert simplex.solve().require().objective == pytest.approx(program.offset + 1 + 3 + 7 / 6)


def test_a_failure_is_never_taken_for_infeasibility():
    unbounded = binary_program([[1]], [0], [np.inf], [1]).with_columns(
        np.zeros(1), np.full(1, np.inf), -np.ones(1)
    )
    outcome = Simplex(unbounded, presolve="off").solve()
    assert outcome.status is Status.FAILED
    with pytest.raises(ruc.NoSolutionError, match="the solver gave up"):
        outcome.map(str).unless_failed()
