from dataclasses import replace

import numpy as np
import pytest

import ruc
from ruc.case.switchgear import Switchgear
from ruc.case.validate import validate
from tests.oracle.substations import bays, groups, open_at_start, played, safe_splits, substation


def double_bus(*bars, ties="A-B:b", busbars="A B"):
    text, feeders = bays(*bars)
    return substation(f"{text} {ties}", feeders, busbars)


def lines(*names):
    return [("line", name) for name in names]


def test_a_feeder_is_transferred_under_the_closed_coupler_which_opens_last():
    order = Switchgear(double_bus("AB", "AB", "BA", "AB")).splitting("hub", lines("l2", "l3"))
    assert order.moves == [("B-j3", False), ("A-j3", True), ("A-B", True)]


def test_a_dead_busbar_is_made_live_by_its_breaker_before_any_feeder_moves():
    case = double_bus("AB", "AB", "AB", "AB", ties="A-x:D x-y:B y-B:D")
    moves = Switchgear(case).splitting("hub", lines("l0", "l1")).moves
    assert moves[:3] == [("A-x", False), ("y-B", False), ("x-y", False)]
    assert len(moves) == 3 + 2 * 2 + 1
    assert played(case, moves) == {frozenset({"l0", "l1"}), frozenset({"l2", "l3"})}


def test_a_sectionalising_disconnector_opens_while_a_breaker_still_bridges_it():
    case = double_bus("A", "A", "B", "B", ties="A-B:d A-x:d x-y:B y-B:d")
    moves = Switchgear(case).splitting("hub", lines("l0", "l1")).moves
    assert moves == [("x-y", False), ("A-B", True), ("x-y", True)]


def test_busbars_that_only_a_disconnector_parts_cannot_split():
    switchgear = Switchgear(double_bus("AB", "AB", "BA", "BA", ties="A-B:d"))
    assert switchgear.arrangements("hub") == []
    assert switchgear.splitting("hub", lines("l0", "l1")) is None


def test_feeders_behind_one_bay_stay_together():
    text, feeders = bays("AB", "AB", "BA", "BA")
    case = substation(f"{text} j0-f4:b A-B:b", feeders | {"l4": "f4"})
    offered = Switchgear(case).arrangements("hub")
    assert len(offered) == 4
    assert all((("line", "l0") in each) == (("line", "l4") in each) for each in offered)


def test_a_breaker_and_a_half_splits_by_its_middle_breakers():
    strings = "A-f0:b f0-f1:b f1-B:b A-f2:b f2-f3:b f3-B:b"
    case = substation(strings, {f"l{at}": f"f{at}" for at in range(4)})
    switchgear = Switchgear(case)
    assert sorted(switchgear.splitting("hub", lines("l1", "l3")).moves) == [("f0-f1", True), ("f2-f3", True)]
    opening = switchgear.opening(case.lines[0])
    assert sorted(opening.moves) == [("A-f0", True), ("f0-f1", True)]
    assert opening.rearranged == {"L"}


@pytest.mark.parametrize("seed", range(12))
def test_the_splits_are_those_that_a_search_of_every_safe_state_finds(seed):
    rng = np.random.default_rng(seed)
    reaches = ["".join(rng.permutation(list("ABC"))[: rng.integers(1, 4)]) for _ in range(4)]
    ties = ["A-B:b B-C:d", "A-B:b B-C:b", "A-B:d B-C:b A-C:B", "A-B:d B-C:d A-C:B"][seed % 4]
    case = double_bus(*reaches, ties=ties, busbars="A B C")
    switchgear = Switchgear(case)
    orders = [switchgear.splitting("hub", moved).moves for moved in switchgear.arrangements("hub")]
    assert {played(case, moves) for moves in orders} == safe_splits(case)


def test_a_line_is_closed_by_its_disconnector_and_then_its_breaker():
    text, feeders = bays("A", "A")
    case = substation(f"{text} A-j:D j-f:B", feeders | {"spare": "f"}, "A")
    moves = Switchgear(case).closing(replace(case.lines[2], in_service=False)).moves
    assert moves == [("A-j", False), ("j-f", False)]
    assert len(groups(case, open_at_start(case))) == 2
    assert played(case, moves) == {frozenset({"l0", "l1", "spare"})}


@pytest.mark.parametrize(
    ("table", "change", "fault"),
    [
        ("substation_switches", {"kind": "braker"}, "did you mean breaker"),
        ("substation_switches", {"voltage_level": "M"}, "voltage level M has no row"),
        ("substation_terminals", {"element": "l9"}, "bus hub has no line l9"),
        ("substation_terminals", {"bus": "nowhere"}, "bus nowhere is not in the bus table"),
        ("substation_terminals", {"voltage_level": "M"}, "cannot be in two"),
    ],
)
def test_a_fault_in_the_switchgear_is_named(table, change, fault):
    case = double_bus("AB", "BA")
    *rest, last = getattr(case, table)
    with pytest.raises(ruc.InputError, match=fault):
        validate(replace(case, **{table: (*rest, replace(last, **change))}), "grid")
