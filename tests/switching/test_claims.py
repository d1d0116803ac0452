"""What a search says that it proved, and what it says a line is worth."""

from dataclasses import replace

import pytest

import ruc
import ruc.studies.commit
import ruc.studies.verified_result
from ruc.model.lp.secure_lp import SecureLP
from ruc.runtime.clock import Deadline
from ruc.solver.outcome import Outcome, Status
from tests.oracle.cases import (
    changed,
    objective,
    open_lines,
    random_day,
    random_network,
    triangle,
    unit,
    violations_mw,
)
from tests.oracle.enumeration import topology_costs
from tests.oracle.textbook import dispatch_cost

CHARGE = ruc.Options().switch_cost


@pytest.fixture
def fail_with_ac_open(monkeypatch):
    """Makes the LP fail on the triangle's best topology, so many times."""

    def fail(times):
        solve, left = SecureLP.solve, [times]

        def failing(lp, *arguments, **keywords):
            if lp.blocks[0].switched.open_lines == (2,) and left[0]:
                left[0] -= 1
                return Outcome(Status.FAILED)
            return solve(lp, *arguments, **keywords)

        monkeypatch.setattr(SecureLP, "solve", failing)

    return fail


@pytest.mark.parametrize("method", ["exact", "auto", "greedy"])
def test_a_solve_that_fails_once_is_tried_again(fail_with_ac_open, method):
    fail_with_ac_open(1)
    result = ruc.run(triangle(), method=method)
    assert (result.summary["totals"]["saving"], result.summary["failed_solves"]) == pytest.approx((2400, 0))


@pytest.mark.parametrize("method", ["exact", "auto", "cr"])
def test_a_topology_that_cannot_be_solved_is_counted_and_stays_within_the_gap(fail_with_ac_open, method):
    fail_with_ac_open(10**6)
    summary = ruc.run(triangle(), method=method).summary
    assert (summary["totals"]["saving"], summary["failed_solves"]) == (0, 1)
    assert summary["switching_gap"] >= 2400 - CHARGE - 1e-6


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("allowed", [True, False])
def test_no_topology_among_the_candidates_beats_the_gap_of_a_mip_that_was_cut_short(seed, allowed):
    # Load is shed at this price, which the MIP must know of even where the trials shed none.
    case = random_network(seed, 32, 44, stress=1.3)
    case = replace(case, penalties=replace(case.penalties, unserved_price=90))
    result = ruc.run(case, method="cr", candidates=5, max_open=3, node_limit=1, allow_violations=allowed)
    caps = None if allowed else {key: mw + 1e-7 for key, mw in violations_mw(result).items()}
    costs = topology_costs(case, 3, result.candidates.line, caps=caps)
    best = min(cost + CHARGE * len(opened) for opened, cost in costs.items())
    score = objective(result, "switched") + CHARGE * len(result.switching)
    assert score - best <= result.summary["switching_gap"] + 0.01


def test_an_hour_that_the_schedule_overrules_has_no_gap():
    result = ruc.run(triangle((150.0, 91.0)), method="exact", switch_cost=3000)
    assert result.switching.empty
    assert result.search.gap.isna().tolist() == [True, False]
    assert result.summary["switching_gap"] is None


@pytest.mark.parametrize("seed", [4, 8, 9, 15])
def test_a_line_is_worth_what_the_day_costs_more_with_it_closed(seed):
    case = random_day(seed)
    result = ruc.run(case, method="greedy")
    opened, worths = open_lines(result), result.switching.groupby("line")[["worth", "worth_penalty"]].sum()
    assert len(worths)
    for line, worth in worths.sum(axis=1).items():
        closed = dispatch_cost(case, None, [lines - {line} for lines in opened])
        assert worth == pytest.approx(closed - dispatch_cost(case, None, opened), abs=0.01)


@pytest.mark.parametrize("ramp_mw_per_h", [float("inf"), 5])
def test_worth_keeps_cost_apart_from_penalty(ramp_mw_per_h):
    # With ac closed, 90 MW come from a, 40 from c, and 20 are shed or overload it.
    case = changed(triangle((150.0, 150.0)), "units", "dear", max_mw=40, ramp_up_mw_per_h=ramp_mw_per_h)
    case = replace(case, penalties=replace(case.penalties, unserved_price=1000, overload_price=9000))
    switching = ruc.run(case, method="greedy").switching
    assert switching.worth.tolist() == pytest.approx([90 * 10 + 40 * 50 - 150 * 10] * 2)
    assert switching.worth_penalty.tolist() == pytest.approx([20 * 1000] * 2)


@pytest.mark.parametrize("ramp_mw_per_h", [float("inf"), 5])
def test_a_worth_that_there_was_no_time_for_is_empty_and_noted(monkeypatch, tmp_path, ramp_mw_per_h):
    find = ruc.studies.verified_result.worth_of_actions
    monkeypatch.setattr(
        "ruc.studies.verified_result.worth_of_actions", lambda *given: find(*given[:-1], Deadline(0))
    )
    case = changed(triangle((150.0, 150.0)), "units", "dear", ramp_up_mw_per_h=ramp_mw_per_h)
    result = ruc.load_result(ruc.run(case, method="greedy").save(tmp_path / "out"))
    assert result.switching.worth.isna().tolist() == [True, True]
    assert result.summary["notes"][-1].startswith("lines whose worth is unknown")
    assert ruc.find_faults(result) == []


@pytest.fixture
def first_commitment_all_on(monkeypatch):
    """As a loose gap may leave it."""
    commit = ruc.studies.commit.commit

    def loosely(formulation, networks, options, deadline, last_moment, start, executor, **more):
        if start is None:
            program = formulation.resources.program.fixing(formulation.variables["on"].places, 1)
            formulation = replace(formulation, resources=replace(formulation.resources, program=program))
        return commit(formulation, networks, options, deadline, last_moment, start, executor, **more)

    monkeypatch.setattr("ruc.studies.commit.commit", loosely)


@pytest.mark.usefixtures("first_commitment_all_on")
def test_the_part_of_a_saving_that_is_only_a_better_commitment_is_stated():
    # The dear unit is held on, so that the new commitment can do without switching.
    case = changed(triangle(), "units", "dear", must_run=True)
    case = replace(case, units=(*case.units, unit("idle", 90, bus="c", no_load=100, initial_h=1)))
    result = ruc.compare(case, ["greedy", "violated"], recommit=True, gap=0)
    assert result.summary["totals"]["saving"] == pytest.approx(2400 + 100)
    assert result.summary["commitment_saving"] == pytest.approx(100)
    assert result.methods.congestion_removed_pct.tolist() == pytest.approx([0, 100, 0])
    assert ruc.run(case, method="greedy").summary["commitment_saving"] is None
