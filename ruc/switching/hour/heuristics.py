"""The published searches that solve no MIP. All but ``priority`` run on the AC model too."""

from collections.abc import Callable, Iterator
from itertools import combinations
from typing import TypeAlias

import numpy as np

from candidate_screening.rankings import NOISE
from ruc.network.topology import Action, Topology
from ruc.switching.dc_evaluator import DcTrial
from ruc.switching.evaluator import AnyTrial
from ruc.switching.screening.candidates import (
    available,
    available_settings,
    available_splits,
    congestion_rents,
    ranked,
    sensitivities,
)
from ruc.switching.search import Search

Choice: TypeAlias = Callable[[dict[Action, float]], Action | None]
"""A rule that picks the next action to try, from the congestion rents of the untried actions."""


def line_profit(search: Search[AnyTrial]) -> None:
    """Try the most unprofitable line, keep it open if the cost falls, and never try it again (Ruiz)."""
    order = search.problem.rules.order

    def choose(rents: dict[Action, float]) -> Action | None:
        left = (action for action in order if action in rents) if order else ranked(_unprofitable(rents))
        return next(iter(left), None)

    search.iterate(_try_each_once(search, choose))


def line_profit_in_ac(search: Search[AnyTrial], descending: bool) -> None:
    """``line_profit`` in AC, where losses give nearly every line some profit, so every line is listed."""

    def choose(rents: dict[Action, float]) -> Action | None:
        scores = {action: -rent for action, rent in rents.items()} if descending else rents
        return next(iter(ranked(scores)), None)

    search.iterate(_try_each_once(search, choose))


def random(search: Search[AnyTrial]) -> None:
    """As line_profit, with a random unprofitable line each time."""
    rng = np.random.default_rng(search.options.seed)

    def choose(rents: dict[Action, float]) -> Action | None:
        left = list(_unprofitable(rents))
        return left[rng.choice(len(left))] if left else None

    search.iterate(_try_each_once(search, choose))


def greedy(search: Search[AnyTrial]) -> None:
    """Try every action, take the best, and repeat (Papavasiliou's TX1)."""

    def neighbours(now: AnyTrial) -> Iterator[Topology]:
        topology = now.topology
        actions = available(search.problem, topology)
        if len(topology) < search.options.max_open or search.options.reclose:
            actions += available_splits(search.problem, now)
            actions += [each for each in available_settings(search.problem) if each not in topology]
        if search.options.reclose:
            actions += topology
        for count in (1, 2) if search.options.pairs else (1,):
            yield from (topology.toggling(*some) for some in combinations(actions, count))

    search.descend(lambda now: search.best_of(neighbours(now), now))


def priority(search: Search[DcTrial]) -> None:
    """Try lines in order of the cost's sensitivity to switching them, and take the first that pays (TX2)."""

    def improve(now: DcTrial) -> DcTrial | None:
        scores = sensitivities(search.problem, now, may_add=len(now.topology) < search.options.max_open)
        return search.first_of(map(now.topology.toggling, ranked(scores)), now)

    search.descend(improve)


def _unprofitable(rents: dict[Action, float]) -> dict[Action, float]:
    return {action: rent for action, rent in rents.items() if rent > NOISE}


def _try_each_once(search: Search[AnyTrial], choose: Choice) -> Iterator[AnyTrial | None]:
    tried: list[Action] = []
    while len((now := search.best).topology) < search.options.max_open:
        rents = congestion_rents(search.problem, now, search.options.two_lines)
        for earlier in tried:
            rents.pop(earlier, None)
        if (action := choose(rents)) is None:
            return
        tried.append(action)
        yield search.attempt(now.topology.adding(action), now)
