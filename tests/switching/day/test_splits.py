from dataclasses import replace

import pytest

import ruc
from ruc.results.result import load_result
from tests.marks import slow_at
from tests.oracle.cases import changed, objective, random_network
from tests.oracle.draw import Draw
from tests.oracle.every_feature import random_case, random_options
from tests.oracle.splits import HUB_COSTS, HUB_SPLIT, arrangements, cost_with, hub

pytestmark = pytest.mark.usefixtures("blank_reports")

SAVING = HUB_COSTS[0] - HUB_COSTS[1]


def hours_split(result):
    return result.split_buses.hour.tolist()


def test_a_split_is_held_through_idle_hours_where_operations_cost():
    result = ruc.run(hub((200.0, 50.0, 50.0, 200.0)), actions="splits", switch_cost=100)
    assert hours_split(result) == [1, 2, 3, 4]
    assert result.summary["totals"]["switchings"] == 1
    assert result.summary["totals"]["saving"] == pytest.approx(2 * SAVING)


def test_a_split_that_saves_less_than_its_operation_is_not_made():
    assert ruc.run(hub((200.0, 50.0)), actions="splits", switch_cost=SAVING + 1).splits.empty


def test_a_split_ends_where_a_line_of_it_goes_out_of_service():
    case = changed(hub((200.0,) * 3), "lines", "long", in_service=(True, False, True))
    result = ruc.run(case, actions="splits", min_open_hours=3)
    assert hours_split(result) == [1, 3]
    assert result.summary["totals"]["switchings"] == 3


@pytest.mark.parametrize(("actions", "hours", "operations"), [("splits", [1, 2], 0), ("lines", [], 1)])
def test_a_bus_that_begins_split_stays_so_for_nothing_or_is_joined(actions, hours, operations):
    case = hub((200.0, 200.0), initial_splits=(HUB_SPLIT,))
    result = ruc.run(case, actions=actions, switch_cost=100, switchable=[])
    assert (hours_split(result), result.summary["totals"]["switchings"]) == (hours, operations)


def hour_of(case, hour):
    return replace(
        case, periods=1, buses=tuple(replace(bus, load_mw=bus.load_mw[hour]) for bus in case.buses)
    )


@pytest.mark.parametrize("seed", slow_at(range(4), 0))
def test_the_days_schedule_is_the_best_of_all(seed):
    case, switch_cost = random_network(seed, 5, 9, periods=3, outages=seed % 2, stress=1.6), 150
    actions = [*case.line_index, *(each for bus in case.bus_index for each in arrangements(case, bus))]
    choices = [frozenset(), *(frozenset([action]) for action in actions)]
    # The least cost of the hours so far, for each topology that they may end in.
    so_far = {frozenset(): 0.0}
    for hour in range(3):
        so_far = {
            now: cost + min(before + switch_cost * len(was ^ now) for was, before in so_far.items())
            for now in choices
            if (cost := cost_with(hour_of(case, hour), now)) is not None
        }
    least = min(so_far.values())
    result = ruc.run(
        case, actions="lines,splits", max_open=1, switch_cost=switch_cost, effort=0.2, allow_violations=True
    )
    assert objective(result, "switched") + result.summary["totals"]["switch_cost"] == pytest.approx(
        least, rel=1e-6
    )


@pytest.mark.parametrize("seed", slow_at([0, 1, 4, 5], 0, 1, 5))
def test_a_random_study_with_every_feature_holds_after_a_round_trip(seed, tmp_path):
    draw = Draw(seed)
    case, options = random_case(draw), random_options(draw)
    result = ruc.run(
        case,
        actions=draw.one("splits", "lines,splits"),
        switch_cost=draw.one(0.25, 5),
        effort=0.05,
        **options,
    )
    assert ruc.find_faults(load_result(result.save(tmp_path / "out"))) == []
    assert objective(result) == pytest.approx(objective(ruc.run(case, method="none", **options)), rel=1e-5)


@pytest.mark.slow
def test_the_tables_do_not_depend_on_the_workers():
    case = random_network(3, 12, 26, periods=3, outages=True, stress=1.5)
    one, two = (
        ruc.run(case, actions="lines,splits", switch_cost=20, max_open=2, effort=0.03, workers=n)
        for n in (1, 2)
    )
    assert len(one.splits)
    assert all(table.equals(two.tables[name]) for name, table in one.tables.items())


@pytest.mark.parametrize("switch_cost", [0.25, 100])
@pytest.mark.parametrize("actions", ["lines", "lines,splits"])
def test_a_case_may_begin_with_more_actions_than_are_allowed(actions, switch_cost):
    case = changed(hub((200.0, 200.0)), "lines", "weak", initial_open_h=1)
    case = changed(case, "lines", "long", initial_open_h=1)
    result = ruc.run(case, actions=actions, max_open=1, switch_cost=switch_cost)
    assert result.switching.line.tolist() == ["weak", "weak"]
