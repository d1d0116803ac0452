"""The short cuts of a trial, held to the textbook's cost of each topology."""

from dataclasses import replace
from itertools import combinations
from math import inf

import pytest

import ruc
from ruc.model.lp.secure_lp import Solution
from ruc.network.switched import SwitchedGrid
from ruc.network.topology import OpenLine, Topology
from ruc.runtime.executor import Serial
from ruc.runtime.step_options import SwitchingOptions
from ruc.studies.study import Study
from ruc.switching.day.job import make_job
from ruc.switching.mip.islanding import islanding_sets
from ruc.switching.trial_bound import TrialBound
from tests.oracle.cases import random_network, with_lost_units
from tests.oracle.controls import with_shifters
from tests.oracle.draw import Draw
from tests.oracle.enumeration import topology_costs
from tests.oracle.textbook import is_admissible


def hour(seed):
    case = random_network(seed, outages=seed % 2, odd=seed % 3 == 0, stress=1 + seed % 4 / 2)
    case = replace(case, reserves=(ruc.Reserve(name="r", kind="headroom", requirement_mw=120.0),))
    case = with_lost_units(case, seed) if seed % 5 == 4 else case
    return with_shifters(case, Draw(seed)) if seed % 7 == 6 else case


def problem_of(case):
    study = Study(case, ruc.Options(allow_violations=True), Serial())
    job = make_job(study.baseline, SwitchingOptions.of(study.options), Serial())
    return job.problem.of(*job.subproblems(job.baseline))


def costs_by_topology(case):
    costs = topology_costs(case, 1).items()
    return {Topology.opening(case.line_index[name] for name in names): cost for names, cost in costs}


@pytest.mark.parametrize("seed", range(14))
def test_the_bound_from_a_solved_trial_is_tight_there_and_below_every_other_cost(seed):
    case = hour(seed)
    problem, costs = problem_of(case), costs_by_topology(case)
    for start in [each for each in costs if costs[each] < inf][:3]:
        trial, bound = problem.evaluator().evaluate(start), TrialBound(problem.resources, problem.ratings)
        bound.start_from(Solution(trial.objective, trial.values, trial.duals, (trial.hour,)), problem.grid)
        bounds = {each: bound.under(SwitchedGrid(problem.grid, each)) for each in costs}
        assert all(bounds[each] <= costs[each] * (1 + 1e-6) for each in costs)
        if not start:
            assert bounds[start] == pytest.approx(costs[start], rel=1e-4)


@pytest.mark.parametrize("seed", range(14))
def test_a_trial_is_cut_off_only_if_it_loses_though_nearly_every_offer_waits(seed, monkeypatch):
    monkeypatch.setattr("ruc.model.lp.near_margin.NEAR_MARGIN_COLUMNS", 1)
    case = hour(seed)
    problem = problem_of(case)
    for topology, cost in costs_by_topology(case).items():
        if cost < inf:
            assert problem.evaluator().evaluate(topology, cost - 1) is None
            assert problem.evaluator().evaluate(topology, cost + 1).objective == pytest.approx(cost, rel=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_the_sets_that_island_the_grid_are_those_that_enumeration_finds(seed):
    case = random_network(seed, 7, 11, outages=True, odd=seed % 2)
    names = [line.name for line in case.lines]
    shuffled = Draw(seed).rng.permutation(len(names)).tolist()
    found = islanding_sets(problem_of(case).grid, [OpenLine(line) for line in shuffled], ())
    assert found
    for some in (*combinations(shuffled, 2), *combinations(shuffled, 3)):
        if all(is_admissible(case, {names[line]}) for line in some):
            is_cut_off = any(set(each.open_lines) <= set(some) for each in found)
            assert is_cut_off != is_admissible(case, {names[line] for line in some})
