"""The day's schedule: a small MIP picks each hour's topology from its pool.

The MIP pays for each operation, and holds an action for its minimum time, as with a unit's minimum up time.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise, takewhile
from math import inf

import numpy as np

from ruc.case import Case
from ruc.case.series import whole_periods
from ruc.model.compile import compile_program
from ruc.model.constraints.algebra import pyo
from ruc.network.topology import Action, Topology, initial_topology, switch_positions
from ruc.runtime.step_options import ScheduleOptions
from ruc.solver.mip import solve_mip
from ruc.solver.program import MipLimits
from ruc.switching import tuning
from ruc.switching.search import Pool


def count_operations(case: Case, topologies: Sequence[Topology]) -> int:
    """The number of actions taken and undone, from the topology before the first hour."""
    return sum(
        len(earlier.toggling(*later)) for earlier, later in pairwise(switch_positions(case, topologies))
    )


@dataclass(frozen=True)
class ScheduleRules:
    case: Case
    options: ScheduleOptions
    continues: bool = False
    """Whether another day follows. It may undo any action, so every minimum time must end within this day."""

    @cached_property
    def initial(self) -> Topology:
        """The topology before the first hour."""
        return initial_topology(self.case)

    @property
    def least_periods(self) -> int:
        return max(1, whole_periods(self.options.min_open_hours, self.case.period_h))

    @property
    def most_operations(self) -> float:
        """The cap on operations. It always allows undoing the actions that the day before left."""
        most = self.options.max_operations
        return inf if most is None else max(most, len(self.initial))

    def may_act_in(self, hour: int) -> bool:
        return not self.continues or hour + self.least_periods <= self.case.periods

    def held_through(self, action: Action, taken_in: int) -> list[int]:
        """The later hours in which an action must still hold."""
        hours = range(taken_in + 1, min(taken_in + self.least_periods, self.case.periods))
        later = [hour for hour in hours if not action.is_held_by_maintenance(self.case, hour)]
        return list(takewhile(partial(action.is_possible, self.case), later))

    def allow(self, topologies: Sequence[Topology]) -> bool:
        before = switch_positions(self.case, topologies)
        return count_operations(self.case, topologies) <= self.most_operations and all(
            self.may_act_in(hour)
            and all(action in topologies[later] for later in self.held_through(action, hour))
            for hour, topology in enumerate(topologies)
            for action in topology.preventive.without(*before[hour])
        )


def choose_schedule(rules: ScheduleRules, pools: Sequence[Pool]) -> list[Topology]:
    """The cheapest schedule that the pools allow. Every pool has the unswitched grid, the MIP's start."""
    program, _ = compile_program(build_schedule_mip(rules, pools))
    unswitched = np.array([not topology for pool in pools for topology in pool], dtype=float)
    limits = MipLimits(nodes=tuning.SCHEDULE_NODES)
    incumbent = solve_mip(program, limits, unswitched, rules.options.solver).solution
    picked = iter((unswitched if incumbent is None else incumbent.values) > 0.5)
    return [topology for pool in pools for topology in pool if next(picked)]


def build_schedule_mip(rules: ScheduleRules, pools: Sequence[Pool]) -> pyo.ConcreteModel:
    model, hours = pyo.ConcreteModel(), range(len(pools))
    model.pick = pyo.Var([(p, t) for t in hours for p in range(len(pools[t]))], within=pyo.Binary)
    picks_with = defaultdict(list)
    for t, pool in enumerate(pools):
        for p, topology in enumerate(pool):
            for action in topology.preventive:
                picks_with[action, t].append(model.pick[p, t])
    actions = sorted({action for action, _ in picks_with})

    model.take, model.undo = (pyo.Var(range(len(actions)), hours, bounds=(0, 1)) for _ in range(2))
    model.one_topology = pyo.Constraint(
        hours, rule=lambda _, t: sum(model.pick[p, t] for p in range(len(pools[t]))) == 1
    )
    model.operation, model.min_open = pyo.ConstraintList(), pyo.ConstraintList()
    for k, action in enumerate(actions):
        holds, taken_lately = [int(action in rules.initial)], defaultdict(list)
        for t in hours:
            is_held = action.is_held_by_maintenance(rules.case, t)
            holds.append(holds[t] if is_held else sum(picks_with[action, t]))
            model.take[k, t].setub(int(rules.may_act_in(t)))
            model.operation.add(model.take[k, t] - model.undo[k, t] == holds[t + 1] - holds[t])
            for later in (t, *rules.held_through(action, t)):
                taken_lately[later].append(model.take[k, t])
            model.min_open.add(sum(taken_lately[t]) <= holds[t + 1])

    # Only the differences within an hour matter, and they are far smaller than the costs.
    extras = [np.array(list(pool.values())) - min(pool.values()) for pool in pools]
    operations = sum(model.take.values()) + sum(model.undo.values())
    if actions and rules.most_operations < inf:
        model.max_operations = pyo.Constraint(expr=operations <= rules.most_operations)
    model.total_cost = pyo.Objective(
        expr=sum(float(extras[t][p]) * pick for (p, t), pick in model.pick.items())
        + rules.options.switch_cost * operations
    )
    return model
