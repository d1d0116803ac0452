"""The screening of auto: several rankings in turn, led by an LODF estimate of the saving."""

from dataclasses import replace

import numpy as np

from candidate_screening.laplacian import diverted_shares
from candidate_screening.rankings import NOISE, best_first, binding, cr, violated
from ruc.network.topology import OpenLine
from ruc.switching import tuning
from ruc.switching.dc_evaluator import DcTrial
from ruc.switching.screening.candidates import Candidates, in_turn
from ruc.switching.screening.screened_hour import ScreenedHour, ScreenedProblem
from ruc.switching.screening.settings import closings_by_saving, taps_by_saving
from ruc.switching.screening.splits import SplitScreening


def screen_combined(problem: ScreenedProblem, trial: DcTrial, count: int) -> Candidates:
    """The best lines, splits, closings and taps, in turn."""
    hour = ScreenedHour(problem, trial)
    lines = _screen_lines(hour, count) if problem.rules.switchable.any() else {}
    splits = screen_splits_combined(hour, count) if problem.rules.substations else {}
    settings = [
        dict.fromkeys(by_saving(hour, max(1, int(count * tuning.SETTINGS_SHARE))), "lodf")
        for by_saving in (closings_by_saving, taps_by_saving)
        if problem.rules.sets_lines
    ]
    return in_turn(lines, splits, *settings, count=count)


def screen_splits_combined(hour: ScreenedHour, count: int) -> Candidates:
    """The best splits: two by predicted saving for each one by congestion rent."""
    screening = SplitScreening(hour)
    by_saving, by_rent = screening.by_saving(count), screening.by_rent(count)
    lists = (by_saving[::2], "lodf"), (by_saving[1::2], "lodf"), (by_rent, "cr")
    return in_turn(*(dict.fromkeys(*each) for each in lists), count=count)


def _screen_lines(screened: ScreenedHour, count: int) -> Candidates:
    """Violated lines, then in turn the best by predicted saving, by congestion rent and by shadow price."""
    hour, saving = screened.snapshot, predicted_saving(screened)

    def allowed(lines: np.ndarray, most: int) -> list[int]:
        return lines[hour.may_open[lines]][:most].tolist()

    by_saving = allowed(best_first(saving, saving > NOISE), count)
    rankings = [
        ("lodf", by_saving[::2]),
        ("cr", allowed(cr(hour), count)),
        ("lodf", by_saving[1::2]),
        ("binding", allowed(binding(hour), int(count * tuning.BINDING_SHARE))),
    ]
    first = allowed(violated(hour), int(count * tuning.VIOLATED_SHARE))
    reasons: Candidates = dict.fromkeys(map(OpenLine, first), "violated")
    lists = (dict.fromkeys(map(OpenLine, lines), reason) for reason, lines in rankings)
    for action, reason in in_turn(*lists, count=count).items():
        reasons.setdefault(action, reason)
    return dict(list(reasons.items())[:count])


def predicted_saving(hour: ScreenedHour) -> np.ndarray:
    """Ruiz's estimate of the saving from opening each line, with each binding limit in its own state."""
    grid = hour.problem.grid.original or hour.problem.grid
    by_line, own = hour.snapshot, slice(grid.own_lines)

    def unswitched_shares() -> np.ndarray:
        unswitched = {name: getattr(grid, name)[own] for name in ("from_bus", "to_bus", "susceptance")}
        return np.abs(diverted_shares(replace(by_line, **unswitched)))

    shares, relief = grid.made_once("diverted_shares", unswitched_shares), np.zeros(grid.own_lines)
    for flows, prices, shadow_prices in hour.binding_states:
        relief += flows.flows_mw[own] * (
            prices[by_line.from_bus] - prices[by_line.to_bus] + shadow_prices[own]
        )
    least = np.maximum(tuning.LEAST_DIVERTED_SHARE * shares, 1e-9)
    return relief / np.maximum(shares - hour.switched.self_ptdf_rise()[own], least)
