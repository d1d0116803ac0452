"""The candidates of an hour: the actions that are available, and those that a ranking picks.

The rankings of ``candidate_screening`` rank lines. Here those lines become actions, and splits join them.
"""

from collections.abc import Mapping
from functools import lru_cache
from itertools import chain, zip_longest
from typing import Any, TypeAlias

import numpy as np

from candidate_screening import Ranking, congestion_rent, production_cost, screen
from candidate_screening.measures import rent_of_flows
from candidate_screening.rankings import best_first, binding, violated
from ruc.network.switched import SwitchedGrid
from ruc.network.topology import Action, CloseLine, OpenLine, SplitBus, Topology, lines_and_splits
from ruc.switching import tuning
from ruc.switching.dc_evaluator import DcProblem, DcTrial
from ruc.switching.evaluator import HourProblem, Trial
from ruc.switching.screening.screened_hour import ScreenedHour, ScreenedProblem
from ruc.switching.screening.splits import SplitScreening
from ruc.switching.search import Screened

Candidates: TypeAlias = dict[Action, str]
"""Actions, the best first, each with the name of the ranking that chose it."""


def available(problem: HourProblem[Any], topology: Topology) -> list[Action]:
    """The openings of a line that may each be added to a topology."""
    may_open = problem.rules.may_open(SwitchedGrid(problem.grid, topology))
    return _openings(len(may_open))[may_open].tolist()


def available_settings(problem: HourProblem[Any] | ScreenedProblem) -> list[Action]:
    """Every closing, join and tap."""
    closable = np.flatnonzero(problem.rules.closable & problem.grid.closable).tolist()
    return [*map(CloseLine, closable), *problem.rules.taps]


def available_splits(problem: HourProblem[Any], trial: Trial) -> list[SplitBus]:
    """The case's listed splits; or else every split of a small bus, and the likeliest of a large bus."""
    if problem.rules.listed is not None:
        taken = {split.coupler for split in trial.topology.splits}
        return [split for at, own in problem.rules.listed.items() if at not in taken for split in own]
    if isinstance(problem, DcProblem) and isinstance(trial, DcTrial):
        return SplitScreening(ScreenedHour(problem, trial), most_enumerated=tuning.MOST_ARRANGEMENTS).every()
    return []


def screen_none_out(problem: ScreenedProblem, trial: DcTrial, count: int) -> list[Action]:
    """Every action that ``greedy`` would try, whatever the count."""
    hour = ScreenedHour(problem, trial)
    splits = SplitScreening(hour, most_enumerated=tuning.MOST_ARRANGEMENTS).every()
    return [
        *map(OpenLine, np.flatnonzero(hour.snapshot.may_open).tolist()),
        *splits,
        *available_settings(problem),
    ]


def screen_by(ranking: Ranking, problem: ScreenedProblem, trial: DcTrial, count: int) -> Candidates:
    """Cheung and Wu's candidates: the violated lines, then a ranking's lines and its splits in turn."""
    hour = ScreenedHour(problem, trial)
    lines: Candidates = {OpenLine(line): reason for line, reason in screen(hour.snapshot, ranking, count)}
    if not problem.rules.substations:
        return lines
    first = {action: reason for action, reason in lines.items() if reason == "violated"}
    splits = dict.fromkeys(_splits_by(ranking.__name__, hour, count), ranking.__name__)
    rest = {action: reason for action, reason in lines.items() if action not in first}
    return first | in_turn(rest, splits, count=count - len(first))


def _splits_by(name: str, hour: ScreenedHour, count: int) -> list[SplitBus]:
    """The splits of a ranking. One that favours violated or binding lines favours the buses at their ends."""
    screening, by_line = SplitScreening(hour), hour.snapshot
    if name == "lodf":
        return screening.by_saving(count)
    favoured: list[SplitBus] = []
    if name.startswith(("violated", "binding")):
        lines = (violated if name == "violated" else binding)(by_line)
        at_ends = np.isin(np.arange(len(by_line.price)), [by_line.from_bus[lines], by_line.to_bus[lines]])
        favoured = screening.by_rent(count, at_ends)
    return favoured if name in ("violated", "binding") else favoured + screening.by_rent(count)


def in_turn(*lists: Mapping[Any, str], count: int) -> Candidates:
    """The lists merged in turn: the first action of each list, then the second of each, and so on."""
    taken: Candidates = {}
    for action, reason in filter(None, chain.from_iterable(zip_longest(*(each.items() for each in lists)))):
        taken.setdefault(action, reason)
    return dict(list(taken.items())[:count])


def ranked(scores: Mapping[Action, float]) -> list[Action]:
    """The actions by falling score, with ties broken as in every ranking."""
    actions = list(scores)
    return [actions[at] for at in best_first(np.fromiter(scores.values(), float, len(scores))).tolist()]


def congestion_rents(problem: HourProblem[Any], trial: Trial, two_lines: bool = False) -> dict[Action, float]:
    """Each available line's rent, in DC or AC. With ``two_lines``, a load or unit bus keeps two lines."""
    grid, switched = problem.grid, SwitchedGrid(problem.grid, trial.topology)
    may_open = problem.rules.may_open(switched)
    if two_lines:
        ends, closed = np.array([grid.from_bus, grid.to_bus]), switched.closed.copy()
        closed[grid.own_lines :] = False
        degree = np.bincount(ends[:, closed].ravel(), minlength=grid.bus_count)
        may_open &= ~((degree <= 2) & problem.rules.has_injection)[ends].any(axis=0)
    return _by_action(rent_of_flows(trial.flows_mw, trial.prices, *switched.ends), may_open)


def sensitivities(problem: HourProblem[Any], trial: DcTrial, may_add: bool) -> dict[Action, float]:
    """The first-order saving from closing each open line, and from opening each other if ``may_add``."""
    switched = SwitchedGrid(problem.grid, trial.topology)
    flows_mw, opened = trial.flows_mw.copy(), switched.opened
    # Closing a line gains the rent on the flow that the angle across it would drive.
    flows_mw[opened] = -switched.with_open_flows(trial.hour.injection_mw, trial.hour.control_mw)[opened]
    switchable = problem.rules.may_open(switched) & may_add
    switchable[opened] = True
    return _by_action(rent_of_flows(flows_mw, trial.prices, *switched.ends), switchable)


def measured(problem: DcProblem, trial: DcTrial, candidates: Candidates) -> list[Screened]:
    """The candidates with their congestion rent and production cost, for the result's table."""
    if not candidates:
        return []
    hour, (lines, splits) = ScreenedHour(problem, trial), lines_and_splits(candidates)
    rents, costs = congestion_rent(hour.snapshot), production_cost(hour.snapshot)
    measures: dict[Action, tuple[float, float]] = {OpenLine(k): (rents[k], costs[k]) for k in lines}
    if splits:
        screening = SplitScreening(hour)
        measures |= {split: (screening.rent_of(split), np.nan) for split in splits}
    return [
        Screened(action, reason, *measures.get(action, (np.nan, np.nan)))
        for action, reason in candidates.items()
    ]


def _by_action(by_line: np.ndarray, chosen: np.ndarray) -> dict[Action, float]:
    return dict(zip(_openings(len(by_line))[chosen].tolist(), by_line[chosen].tolist(), strict=True))


@lru_cache(maxsize=1)
def _openings(line_count: int) -> np.ndarray:
    """An ``OpenLine`` for each line. It is cached, since a search asks at every step."""
    return np.fromiter(map(OpenLine, range(line_count)), object, line_count)
