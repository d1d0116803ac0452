"""Switching breaks no limit by more than the baseline does, unless that is allowed."""

from dataclasses import replace

import pytest

import ruc
from ruc import Reserve
from ruc.network.topology import UNSWITCHED, Topology
from ruc.runtime.executor import Serial
from ruc.runtime.step_options import SwitchingOptions
from ruc.studies.study import Study
from ruc.switching.day.job import make_job
from ruc.switching.day.redispatch import dispatch_schedule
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
from tests.verify.corrupt import assert_only, with_summary

CHARGE = ruc.Options().switch_cost
METHODS = ["auto", "exact", "cr", "pccr", "binding", "lodf", "greedy", "line_profit", "priority", "partition"]


def new_violations(result):
    before = violations_mw(result)
    return {key: mw for key, mw in violations_mw(result, "switched").items() if mw > before[key] + 1e-4}


def cheap_to_overload():
    """With ac open, bc carries 140 MW, and 10 MW more at a penalty of $30 would save $40."""
    return changed(triangle(), "lines", "bc", limit_mw=140, overload_price=30)


@pytest.mark.parametrize("method", ["auto", "exact", "cr", "lodf", "greedy", "priority", "partition"])
def test_a_limit_that_the_baseline_keeps_is_kept(method):
    kept = ruc.run(cheap_to_overload(), method=method)
    assert objective(kept, "switched") == pytest.approx(140 * 10 + 10 * 50)
    assert violations_mw(kept, "switched") == {}


def test_the_trade_comes_back_when_allowed_and_verify_refuses_it_otherwise():
    traded = ruc.run(cheap_to_overload(), method="cr", allow_violations=True)
    assert objective(traded, "switched") == pytest.approx(150 * 10 + 10 * 30)
    assert_only(
        with_summary(traded, "options", allow_violations=False),
        "switched, hour 1, line bc: the overload is 10, above the baseline's of 0",
    )


def test_no_load_is_shed_to_relieve_an_overload():
    # All 150 MW must come from a. That overloads ac by 40 MW, and with ac open the detour carries only 145.
    case = changed(replace(triangle(), units=(unit("cheap", 10, 200),)), "lines", "ac", overload_price=2_000)
    case = changed(case, "lines", "bc", limit_mw=145, overload_price=20_000, switchable=False)
    traded, kept = (ruc.run(case, allow_violations=allowed) for allowed in (True, False))
    assert violations_mw(traded, "switched") == {(0, "unserved", "c"): pytest.approx(5)}
    assert violations_mw(kept, "switched") == {(0, 1, "ac", ""): pytest.approx(40)}
    assert_only(
        with_summary(traded, "options", allow_violations=False),
        "switched, hour 1, bus c: unserved_mw is 5, above the baseline's of 0",
    )


def test_no_reserve_is_given_up_for_cheap_power():
    reserve = Reserve(name="spin", kind="spinning", requirement_mw=80, units=("cheap",), shortfall_price=5)
    traded, kept = (
        ruc.run(triangle(reserves=(reserve,)), allow_violations=allowed) for allowed in (True, False)
    )
    assert (objective(traded, "switched"), objective(kept, "switched")) == pytest.approx(
        (150 * 10 + 30 * 5, 120 * 10 + 30 * 50)
    )
    assert_only(
        with_summary(traded, "options", allow_violations=False),
        "switched, hour 1, reserve spin: shortfall_mw is 30, above the baseline's of 0",
    )


def test_a_new_commitment_keeps_the_unit_that_replaces_a_lost_one():
    # With ac open the dear unit is not needed, and stopping it would save its $200.
    case = triangle(outages=(ruc.Outage(name="trip", units=("cheap",)),))
    case = replace(case, units=(case.units[0], unit("dear", 50, 200, "c", no_load=200)))
    traded, kept = (
        ruc.run(case, commit="optimize", recommit=True, allow_violations=allowed) for allowed in (True, False)
    )
    assert (objective(traded, "switched"), objective(kept, "switched")) == pytest.approx((1_500, 1_700))


def with_low_penalties(case):
    return replace(case, penalties=replace(case.penalties, overload_price=25, unserved_price=95))


@pytest.mark.parametrize("seed", range(8))
def test_exact_finds_the_best_topology_under_the_baselines_violations(seed):
    case = with_low_penalties(random_network(seed, 4, 7, outages=seed % 2, odd=seed % 4 > 1, stress=2))
    result = ruc.run(case, method="exact", max_open=2)
    costs = topology_costs(case, 2, caps={key: mw + 1e-7 for key, mw in violations_mw(result).items()})
    best = min(cost + CHARGE * len(opened) for opened, cost in costs.items())
    assert objective(result, "switched") + CHARGE * len(result.switching) == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize(("seed", "method"), list(enumerate(METHODS)))
def test_a_day_with_ramps_and_a_store_adds_no_violation_under_any_method(seed, method):
    case = with_low_penalties(random_day(seed, 4, outages=True, stress=1.5))
    result = ruc.run(case, method=method, max_open=2, switch_cost=5 * (seed % 2), recommit=seed % 3 == 0)
    assert new_violations(result) == {}
    caps = {key: mw + 1e-7 for key, mw in violations_mw(result).items()}
    assert objective(result, "switched") == pytest.approx(
        dispatch_cost(case, None, open_lines(result), caps=caps), rel=1e-6
    )


@pytest.mark.slow
def test_the_papers_method_keeps_the_default_day_secure():
    # With allow_violations, these options add an overload and a price of $3,542.
    result = ruc.run(ruc.read("rts-gmlc"), method="cr", candidates=10, workers=1)
    assert (violations_mw(result), violations_mw(result, "switched")) == ({}, {})
    assert result.summary["totals"]["saving"] > 0
    assert result.prices.lmp.abs().max() < 1_000


def test_a_pick_that_the_day_cannot_keep_within_the_caps_gives_way_and_the_others_stay():
    # With bc open, ac must carry the 80 MW that the dear unit cannot give.
    study = Study(changed(triangle((150.0,) * 3), "units", "dear", max_mw=70), ruc.Options(), Serial())
    job = make_job(study.baseline, SwitchingOptions.of(study.options), Serial())
    ac, bc = Topology.opening([2]), Topology.opening([1])
    pools = [
        {UNSWITCHED: 0.0, ac: -100.0},
        {UNSWITCHED: 0.0, bc: -100.0},
        {UNSWITCHED: 0.0, bc: -100.0, ac: -50.0},
    ]
    assert dispatch_schedule(job, study.baseline, pools).topologies == [ac, UNSWITCHED, ac]
