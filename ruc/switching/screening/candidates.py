"""Screening: which actions are worth a trial, judged from a solved hour's flows and prices.

The rankings of ``candidate_screening`` speak of lines. Here their lines become actions, and splits join them.
"""

from collections.abc import Mapping
from functools import lru_cache
from itertools import chain, zip_longest
from typing import Any, TypeAlias

import numpy as np

from candidate_screening import Ranking, Snapshot, congestion_rent, production_cost, screen
from candidate_screening.rankings import best_first, binding, violated
from ruc.network.grid import Grid
from ruc.network.limits import as_arrays
from ruc.network.switched import SwitchedGrid
from ruc.network.topology import Action, OpenLine, SplitBus, Topology, lines_and_splits
from ruc.switching import tuning
from ruc.switching.dc_evaluator import DcProblem, DcTrial
from ruc.switching.evaluator import HourProblem, Trial
from ruc.switching.screening.splits import SplitScreening
from ruc.switching.search import Screened

Candidates: TypeAlias = dict[Action, str]
"""The best first, each with the ranking that chose it."""


def available(problem: HourProblem[Any], topology: Topology) -> list[Action]:
    """The openings of a line that may each be added to a topology."""
    return _openings(problem.grid.line_count)[_may_open(problem, topology)].tolist()


def available_splits(problem: HourProblem[Any], trial: Trial) -> list[SplitBus]:
    """The listed ones. Or else all of a bus that has few enough, and the likeliest of a larger one."""
    if problem.rules.listed is not None:
        taken = {split.coupler for split in trial.topology.splits}
        return [split for at, own in problem.rules.listed.items() if at not in taken for split in own]
    if isinstance(problem, DcProblem) and isinstance(trial, DcTrial):
        return SplitScreening((problem, trial), most_enumerated=tuning.MOST_ARRANGEMENTS).every()
    return []


def screen_by(ranking: Ranking, problem: DcProblem, trial: DcTrial, count: int) -> Candidates:
    """Cheung and Wu's candidates: the violated lines, then a ranking's lines and its splits in turn."""
    hour = snapshot(problem, trial)
    lines: Candidates = {OpenLine(line): reason for line, reason in screen(hour, ranking, count)}
    if not problem.rules.substations:
        return lines
    first = {action: reason for action, reason in lines.items() if reason == "violated"}
    splits = dict.fromkeys(_splits_by(ranking.__name__, problem, trial, hour, count), ranking.__name__)
    rest = {action: reason for action, reason in lines.items() if action not in first}
    return first | in_turn(rest, splits, count=count - len(first))


def _splits_by(name: str, problem: DcProblem, trial: DcTrial, hour: Snapshot, count: int) -> list[SplitBus]:
    """A ranking that favours violated or binding lines favours the buses at their ends."""
    screening = SplitScreening((problem, trial))
    if name == "lodf":
        return screening.by_saving(count)
    favoured: list[SplitBus] = []
    if name.startswith(("violated", "binding")):
        lines, at_ends = (violated if name == "violated" else binding)(hour), np.zeros(len(hour.price), bool)
        at_ends[hour.from_bus[lines]] = at_ends[hour.to_bus[lines]] = True
        favoured = screening.by_rent(count, at_ends)
    return favoured if name in ("violated", "binding") else favoured + screening.by_rent(count)


def in_turn(*lists: Mapping[Any, str], count: int) -> Candidates:
    """The first of each list, then the second of each, and so on."""
    taken: Candidates = {}
    for action, reason in filter(None, chain.from_iterable(zip_longest(*(each.items() for each in lists)))):
        taken.setdefault(action, reason)
    return dict(list(taken.items())[:count])


def ranked(scores: Mapping[Action, float]) -> list[Action]:
    """By falling score, with ties broken as in every ranking."""
    actions = list(scores)
    return [actions[at] for at in best_first(np.fromiter(scores.values(), float, len(scores))).tolist()]


def congestion_rents(problem: HourProblem[Any], trial: Trial, two_lines: bool = False) -> dict[Action, float]:
    """Of each available action, in DC or AC. With ``two_lines``, a load or generator bus keeps two lines."""
    grid, may_open = problem.grid, _may_open(problem, trial.topology)
    if two_lines:
        ends, closed = np.array([grid.from_bus, grid.to_bus]), SwitchedGrid(grid, trial.topology).closed
        closed[grid.own_lines :] = False
        degree = np.bincount(ends[:, closed].ravel(), minlength=grid.bus_count)
        may_open &= ~((degree <= 2) & problem.rules.has_injection)[ends].any(axis=0)
    return _by_action(trial.flows_mw * _price_drops(grid, trial), may_open)


def sensitivities(problem: HourProblem[Any], trial: DcTrial, may_add: bool) -> dict[Action, float]:
    """What undoing each action would save, to first order, and taking each available one if any may be."""
    grid, switched = problem.grid, SwitchedGrid(problem.grid, trial.topology)
    flows_mw, opened = trial.flows_mw.copy(), switched.opened
    # Closing a line gains the rent on the flow that the angle across it would drive.
    flows_mw[opened] = -switched.redistribute(grid.flows(trial.hour.injection_mw))[opened]
    switchable = _may_open(problem, trial.topology) & may_add
    switchable[opened] = True
    return _by_action(flows_mw * _price_drops(grid, trial), switchable)


def measured(problem: DcProblem, trial: DcTrial, candidates: Candidates) -> list[Screened]:
    """For the result's table of candidates."""
    if not candidates:
        return []
    hour = snapshot(problem, trial)
    rents, costs, screening = congestion_rent(hour), production_cost(hour), SplitScreening((problem, trial))
    lines, splits = lines_and_splits(candidates)
    measures: dict[Action, tuple[float, float]] = {}
    measures |= {OpenLine(line): (rents[line], costs[line]) for line in lines}
    measures |= {split: (screening.rent_of(split), np.nan) for split in splits}
    return [Screened(action, reason, *measures[action]) for action, reason in candidates.items()]


def snapshot(problem: DcProblem, trial: DcTrial) -> Snapshot:
    """A solved hour as the rankings take it: the case's own lines, with a second bar as a further bus."""
    grid, hour, own = problem.grid, trial.hour, slice(problem.grid.own_lines)
    monitor, _, direction, _ = as_arrays(hour.limits)
    switched = SwitchedGrid(grid, hour.topology)
    on_line = np.flatnonzero(monitor < grid.own_lines)
    shadow_price, violation_mw = np.zeros((2, grid.own_lines))
    np.add.at(shadow_price, monitor[on_line], (direction * hour.shadow_prices)[on_line])
    np.maximum.at(violation_mw, monitor[on_line], hour.violations_mw[on_line])
    offer_price, (bars, nodes) = problem.offer_price.copy(), switched.ends[:, grid.own_lines :]
    np.add.at(offer_price, bars, problem.offer_price[nodes])
    # Copies, since a user's ranking may write to what it is given.
    return Snapshot(
        from_bus=switched.ends[0, own].copy(),
        to_bus=switched.ends[1, own].copy(),
        susceptance=(grid.susceptance * switched.closed)[own],
        flow_mw=hour.flows_mw[own].copy(),
        may_open=_may_open(problem, hour.topology)[own],
        shadow_price=shadow_price * switched.closed[own],
        violation_mw=violation_mw,
        price=hour.prices,
        offer_price=offer_price,
    )


def _may_open(problem: HourProblem[Any], topology: Topology) -> np.ndarray:
    return SwitchedGrid(problem.grid, topology).may_open() & problem.rules.switchable


def _price_drops(grid: Grid, trial: Trial) -> np.ndarray:
    prices, (from_bus, to_bus) = trial.prices, SwitchedGrid(grid, trial.topology).ends
    return prices[from_bus] - prices[to_bus]


def _by_action(by_line: np.ndarray, chosen: np.ndarray) -> dict[Action, float]:
    return dict(zip(_openings(len(by_line))[chosen].tolist(), by_line[chosen].tolist(), strict=True))


@lru_cache(maxsize=1)
def _openings(line_count: int) -> np.ndarray:
    """Made once, since a search asks at every step and a grid may have 100,000 lines."""
    return np.fromiter(map(OpenLine, range(line_count)), object, line_count)
