from dataclasses import replace
from itertools import groupby, pairwise, product

import pytest

import ruc
from tests.oracle.cases import changed, objective, open_lines, random_day, random_network, triangle, unit
from tests.oracle.enumeration import topology_costs
from tests.oracle.textbook import dispatch_cost


def score(result):
    return objective(result, "switched") + result.summary["totals"]["switch_cost"]


def hours_open(result):
    return [int(bool(opened)) for opened in open_lines(result)]


def best_schedule(case, switch_cost, least_hours, max_open):
    """The least cost, with that of its operations, over every topology in every hour."""
    hours = [
        replace(case, periods=1, buses=tuple(replace(bus, load_mw=bus.load_mw[t]) for bus in case.buses))
        for t in range(case.periods)
    ]
    costs = [topology_costs(hour, max_open) for hour in hours]

    def flickers(schedule):
        for line in frozenset().union(*schedule):
            runs = [(is_open, len(list(run))) for is_open, run in groupby(line in each for each in schedule)]
            if any(is_open and length < least_hours for is_open, length in runs[:-1]):
                return True
        return False

    return min(
        sum(cost[opened] for cost, opened in zip(costs, schedule, strict=True))
        + switch_cost * sum(len(before ^ after) for before, after in pairwise((frozenset(), *schedule)))
        for schedule in product(*costs)
        if not flickers(schedule)
    )


@pytest.mark.parametrize("method", ["auto", "cr", "exact"])
@pytest.mark.parametrize(
    ("switch_cost", "expected"), [(100, [1, 1, 1]), (3000, [1, 1, 1]), (4700, [1, 1, 1]), (4900, [0, 0, 0])]
)
def test_a_line_opens_only_if_the_day_pays_for_the_operation(method, switch_cost, expected):
    result = ruc.run(triangle((150.0, 50.0, 150.0)), method=method, switch_cost=switch_cost)
    assert hours_open(result) == expected
    totals = result.summary["totals"]
    assert (totals["saving"], totals["switch_cost"]) == pytest.approx(
        (4800 * expected[0], switch_cost * expected[0])
    )


@pytest.mark.parametrize("method", ["auto", "cr"])
def test_one_dear_hour_pays_for_an_operation_that_the_others_could_not(method):
    assert hours_open(ruc.run(triangle((150.0, 50.0)), method=method, switch_cost=2000)) == [1, 1]


@pytest.mark.parametrize(("least_hours", "expected"), [(0, [1, 0, 0]), (2, [1, 1, 0]), (3, [0, 0, 0])])
def test_a_line_stays_open_for_its_least_time_or_not_at_all(least_hours, expected):
    # Open, it saves $2,400 in hour 1, loses $400 in hour 2, and loses more than the rest in hour 3.
    case = changed(triangle((150.0,) * 3), "lines", "ab", limit_mw=(200, 80, 20))
    case = changed(case, "lines", "bc", limit_mw=(200, 80, 20))
    case = changed(case, "units", "dear", cost=(ruc.Polynomial((0, 50)),) * 2 + (ruc.Polynomial((0, 80)),))
    assert hours_open(ruc.run(case, min_open_hours=least_hours)) == expected


@pytest.mark.parametrize("method", ["auto", "cr"])
def test_a_line_that_begins_open_costs_nothing_to_keep_open(method):
    case = changed(triangle((150.0, 150.0)), "lines", "ac", initial_open_h=5)
    result = ruc.run(case, method=method, switch_cost=6000)
    assert (hours_open(result), result.summary["totals"]["switchings"]) == ([1, 1], 0)


@pytest.mark.parametrize("seed", range(16))
def test_the_schedule_of_a_small_day_is_the_best_of_all(seed):
    case = random_network(seed, 4, 6, periods=4, stress=1.6)
    switch_cost, least_hours = (0.25, 40, 300)[seed % 3], (2, 0, 3, 0)[seed % 4]
    result = ruc.run(case, max_open=1, switch_cost=switch_cost, min_open_hours=least_hours)
    assert score(result) == pytest.approx(best_schedule(case, switch_cost, least_hours, 1), rel=1e-6)


@pytest.mark.parametrize(
    ("seed", "method"), list(enumerate(["auto", "cr", "exact", "greedy", "priority", "partition"]))
)
def test_a_day_with_ramps_and_storage_costs_what_its_topologies_do_and_never_more(seed, method):
    case = random_day(seed, outages=seed % 2, odd=seed > 2)
    result = ruc.run(case, method=method, effort=0.1)
    assert objective(result, "switched") == pytest.approx(
        dispatch_cost(case, None, open_lines(result)), rel=1e-7
    )
    assert objective(result, "switched") <= objective(result) + 1e-6


def test_a_ramp_limits_what_switching_saves():
    case = changed(triangle((50.0, 150.0)), "units", "cheap", ramp_up_mw_per_h=60)
    assert ruc.run(case).hourly_costs.switched_cost.tolist() == pytest.approx([500, 110 * 10 + 40 * 50])


def test_a_line_is_worth_the_cost_of_closing_it_alone():
    case = random_network(0, 7, 12, stress=1.6)
    result = ruc.run(case, method="greedy")
    (opened,) = open_lines(result)
    assert len(opened) > 1
    for row in result.switching.itertuples():
        closed = dispatch_cost(case, None, [opened - {row.line}])
        assert row.worth + row.worth_penalty == pytest.approx(
            closed - dispatch_cost(case, None, [opened]), abs=1e-4
        )


def test_recommitting_stops_the_unit_that_only_congestion_needed():
    dear = unit("dear", 50, 200, "c", no_load=300, min_mw=40, initial_h=3)
    case = replace(triangle((150.0, 150.0)), units=(unit("cheap", 10, 200), dear))
    assert objective(ruc.run(case, gap=0), "switched") == pytest.approx(2 * (110 * 10 + 40 * 50 + 300))
    result = ruc.run(case, gap=0, recommit=True)
    assert (objective(result), objective(result, "switched")) == pytest.approx((2 * 4200, 2 * 1500))
