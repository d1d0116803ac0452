"""The screening of auto: several rankings in turn, led by an LODF estimate of the saving."""

from weakref import WeakKeyDictionary

import numpy as np

from candidate_screening import Snapshot
from candidate_screening.laplacian import diverted_shares
from candidate_screening.rankings import NOISE, best_first, binding, cr, violated
from ruc.model.lp.hour_block import SolvedHour
from ruc.network.grid import Grid
from ruc.network.switched import SwitchedGrid
from ruc.network.topology import OpenLine
from ruc.switching import tuning
from ruc.switching.dc_evaluator import DcProblem, DcTrial
from ruc.switching.screening.binding_limits import binding_states
from ruc.switching.screening.candidates import Candidates, in_turn, snapshot
from ruc.switching.screening.splits import SplitScreening

_shares: WeakKeyDictionary[Grid, np.ndarray] = WeakKeyDictionary()


def screen_combined(problem: DcProblem, trial: DcTrial, count: int) -> Candidates:
    """Lines and splits in turn."""
    lines = _screen_lines(problem, trial, count) if problem.rules.switchable.any() else {}
    return in_turn(lines, screen_splits_combined(problem, trial, count), count=count)


def screen_splits_combined(problem: DcProblem, trial: DcTrial, count: int) -> Candidates:
    """Two by predicted saving for each one by congestion rent."""
    screening = SplitScreening((problem, trial))
    by_saving, by_rent = screening.by_saving(count), screening.by_rent(count)
    lists = (by_saving[::2], "lodf"), (by_saving[1::2], "lodf"), (by_rent, "cr")
    return in_turn(*(dict.fromkeys(*each) for each in lists), count=count)


def _screen_lines(problem: DcProblem, trial: DcTrial, count: int) -> Candidates:
    """Violated lines, then in turn the best by predicted saving, by congestion rent and by shadow price."""
    hour = snapshot(problem, trial)
    saving = predicted_saving(problem, trial.hour, hour)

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


def predicted_saving(problem: DcProblem, hour: SolvedHour, by_line: Snapshot) -> np.ndarray:
    """Ruiz's estimate, with each binding limit taken in the network after its own outage."""
    grid, own = problem.grid, slice(problem.grid.own_lines)
    if grid not in _shares:
        unswitched = {name: getattr(grid, name)[own] for name in ("from_bus", "to_bus", "susceptance")}
        _shares[grid] = np.abs(diverted_shares(Snapshot(**vars(by_line) | unswitched)))
    switched, shares, relief = SwitchedGrid(grid, hour.topology), _shares[grid], np.zeros(grid.own_lines)
    for flows, prices, shadow_prices in binding_states(switched, problem.ratings, hour):
        relief += flows.flows_mw[own] * (
            prices[by_line.from_bus] - prices[by_line.to_bus] + shadow_prices[own]
        )
    return relief / np.maximum(
        shares - switched.self_ptdf_rise()[own], np.maximum(tuning.LEAST_DIVERTED_SHARE * shares, 1e-9)
    )
