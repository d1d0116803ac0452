from functools import partial

import pytest

import ruc
from ruc.network.topology import UNSWITCHED, OpenLine, Topology
from ruc.runtime.executor import Serial
from ruc.runtime.step_options import SwitchingOptions
from ruc.studies.study import Study
from ruc.switching.day.job import make_job
from ruc.switching.day.pricing import PricingTask, added_or_swapped, listed, price_hours, screened
from tests.oracle.cases import triangle

BC, AC = Topology.opening([1]), Topology.opening([2])
# The $10 unit sends 90 MW on the whole grid, 60 MW with bc open and all 150 MW with ac open. The rest is $50.
COSTS = {UNSWITCHED: 900 + 50 * 60, BC: 600 + 50 * 90, AC: 1500}


@pytest.fixture
def job():
    study = Study(triangle(), ruc.Options(), Serial())
    return make_job(study.baseline, SwitchingOptions.of(study.options), Serial())


def price(job, needed, neighbourhood, **limits):
    (hour,) = job.subproblems(job.baseline)
    return price_hours(job, [PricingTask(hour, needed, neighbourhood, **limits)])[0]


def costs_of(*topologies):
    return pytest.approx({each: COSTS[each] for each in topologies})


def test_each_admissible_topology_is_solved_once_and_recorded(job):
    island = BC.adding(*AC)
    priced = price(job, [UNSWITCHED, BC], partial(listed, [BC, island, AC]))
    assert priced.pool == costs_of(UNSWITCHED, BC, AC)
    assert (priced.rejected, job.record.solves) == ({island}, 2)


def test_only_the_needed_topologies_are_priced_once_the_budget_is_spent(job):
    assert price(job, [BC], partial(listed, [AC]), budget_s=0).pool == costs_of(UNSWITCHED, BC)


@pytest.mark.parametrize(("switch_cost", "kept"), [(599, [AC]), (601, [AC, BC])])
def test_a_change_may_lose_no_more_than_its_two_operations_cost(job, switch_cost, kept):
    changes = partial(added_or_swapped, [OpenLine(1), OpenLine(2)], 1, switch_cost)
    assert price(job, [], changes).pool == costs_of(UNSWITCHED, *kept)


def test_screening_finds_a_saving_and_rejects_a_loss(job):
    priced = price(job, [], partial(screened, [BC], [UNSWITCHED], 3))
    assert priced.pool == costs_of(UNSWITCHED, AC)
    assert BC in priced.rejected
