"""The search's loop and the day's schedule, on a kind of action that is no line."""

import pickle
from dataclasses import dataclass
from itertools import combinations, product
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ruc import Options
from ruc.network.grid import grids_by_hour
from ruc.network.topology import UNSWITCHED, Action, Topology
from ruc.runtime.step_options import ScheduleOptions, SwitchingOptions
from ruc.solver.outcome import Outcome, Status
from ruc.switching.day.schedule import ScheduleRules, choose_schedule
from ruc.switching.evaluator import Evaluator
from ruc.switching.rules import action_rules
from ruc.switching.search import Search
from tests.oracle.cases import triangle


@dataclass(frozen=True)
class Lever(Action):
    label: str

    @property
    def sort_key(self):
        return (self.label,)

    def name(self, case):
        return self.label

    def is_possible(self, case, hour):
        return True


LEVERS = [Lever(label) for label in "abc"]
ALL = [Topology(some) for count in range(4) for some in combinations(LEVERS, count)]


@given(st.lists(st.sampled_from(LEVERS)), st.lists(st.sampled_from(LEVERS)))
def test_a_topology_is_a_set_in_a_fixed_order(taken, others):
    topology = pickle.loads(pickle.dumps(Topology(taken)))
    assert list(topology) == sorted(set(taken))
    assert list(topology.adding(*others)) == sorted(set(taken) | set(others))
    assert list(topology.without(*others)) == sorted(set(taken) - set(others))
    assert list(topology.toggling(*others)) == sorted(set(taken) ^ set(others))
    assert topology.open_lines == ()


@pytest.mark.parametrize("least_h", [1, 2])
@pytest.mark.parametrize("seed", range(4))
def test_the_schedule_is_the_cheapest_of_all(seed, least_h):
    rng, case, switch_cost = np.random.default_rng(seed), triangle((150.0,) * 3), 8
    pools = [dict(zip(ALL, rng.uniform(0, 100, len(ALL)), strict=True)) for _ in range(3)]

    def cost(topologies):
        total = sum(pool[topology] for pool, topology in zip(pools, topologies, strict=True))
        for lever in LEVERS:
            held = "0" + "".join(str(int(lever in topology)) for topology in topologies)
            total += switch_cost * (held.count("01") + held.count("10"))
            total += np.inf if least_h == 2 and "010" in held else 0
        return total

    rules = ScheduleRules(case, ScheduleOptions.of(Options(switch_cost=switch_cost, min_open_hours=least_h)))
    chosen = choose_schedule(rules, pools)
    assert cost(chosen) == pytest.approx(min(map(cost, product(ALL, repeat=3))))
    assert rules.allow(chosen)


@pytest.mark.parametrize("seed", range(4))
def test_a_search_keeps_the_best_topology_that_is_small_enough(seed, monkeypatch):
    # The real grid refuses a lever, so the evaluator gets one that takes any action.
    monkeypatch.setattr(
        "ruc.switching.evaluator.SwitchedGrid",
        lambda grid, topology: SimpleNamespace(
            grid=grid, topology=topology, open_lines=(), splits=(), admissible=True
        ),
    )
    costs = dict(zip(ALL, np.random.default_rng(seed).uniform(0, 100, len(ALL)), strict=True))

    class Table(Evaluator):
        def solve(self, switched, cutoff):
            return Outcome(
                Status.OPTIMAL,
                SimpleNamespace(topology=switched.topology, objective=costs[switched.topology]),
            )

        def warm_start(self, trial):
            pass

    case, options = triangle(), SwitchingOptions.of(Options(max_open=2, switch_cost=5))
    evaluator = Table(
        SimpleNamespace(load_mw=None, grid=grids_by_hour(case)[0], rules=action_rules(case, options))
    )
    search = Search(evaluator, evaluator.evaluate(UNSWITCHED), options.search)
    search.descend(lambda now: search.best_of(ALL, now))
    assert search.result().best.topology == min(
        ALL[:-1], key=lambda topology: costs[topology] + 5 * len(topology)
    )
