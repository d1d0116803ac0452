"""Column generation for the day's schedule: propose actions, price them in the hours, and schedule again.

A column is one topology in one hour. ``multi_hour`` has the three steps for a search in DC, and
``ac.search`` has them for a search whose choices must pass an AC validator.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Generic, NamedTuple, TypeVar

from ruc.network.topology import Action, Topology
from ruc.runtime.clock import Deadline
from ruc.switching.day.records import DayRecord
from ruc.switching.search import Pool

Incumbent = TypeVar("Incumbent")
"""The best schedule so far, with whatever else one round hands to the next."""


class Round(NamedTuple, Generic[Incumbent]):
    incumbent: Incumbent
    is_idle: bool
    """Whether the round's actions led nowhere. They are then tabu, so the next round proposes others."""
    lifts_tabu: bool


class StoppingRule(NamedTuple):
    work_s: float
    """The total of ``DayRecord.work_s`` at which the budget is spent."""
    idle_rounds: int
    """The most in a row."""
    deadline: Deadline


def generate_columns(
    incumbent: Incumbent,
    propose: Callable[[Incumbent, set[Action]], list[Action]],
    price: Callable[[Incumbent, Sequence[Action]], list[Pool]],
    schedule: Callable[[Incumbent, Sequence[Pool]], Round[Incumbent]],
    stop: StoppingRule,
    record: DayRecord,
) -> Incumbent:
    tabu: set[Action] = set()
    idle_rounds = 0
    while idle_rounds < stop.idle_rounds and record.work_s < stop.work_s and not stop.deadline.passed:
        actions = propose(incumbent, tabu)
        incumbent, is_idle, lifts_tabu = schedule(incumbent, price(incumbent, actions))
        idle_rounds = idle_rounds + 1 if is_idle else 0
        if lifts_tabu:
            tabu.clear()
        elif is_idle:
            tabu.update(actions)
    record.note_time_limit(stop.deadline.passed)
    return incumbent


def gains_by_action(gains_by_hour: Iterable[Mapping[Topology, float]]) -> Counter[Action]:
    """Each action's gain over the hours: in each hour, the largest gain of a topology that has the action."""
    total: Counter[Action] = Counter()
    for gains in gains_by_hour:
        best: dict[Action, float] = {}
        for topology, gain in gains.items():
            best |= {action: gain for action in topology if gain > best.get(action, 0.0)}
        total.update(best)
    return total
