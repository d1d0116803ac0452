"""Solution polishing by fix-and-optimise, to remove the penalties that rounding left in an incumbent.

A reserve shortfall of a megawatt costs less than the MIP gap, so the search would leave it, and its hour
would then be priced as if reserve were scarce.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ruc.commitment import tuning
from ruc.commitment.dive import dive
from ruc.commitment.markup import marked_up
from ruc.commitment.relaxation import Relaxation, relax
from ruc.dispatch.sced import Dispatch, dispatch, freeze
from ruc.model.lp.secure_lp import HourNetwork, with_rows_of
from ruc.runtime.clock import Deadline
from ruc.runtime.step_options import CommitmentOptions
from ruc.runtime.words import CENT
from ruc.solver.highs import QUICK
from ruc.solver.mip import solve_mip
from ruc.solver.program import MipLimits


def polish(
    schedule: Dispatch,
    clear_hours: np.ndarray,
    networks: Sequence[HourNetwork],
    options: CommitmentOptions,
    deadline: Deadline,
) -> Dispatch:
    """A schedule with less penalty in ``clear_hours`` at little more cost, or else ``schedule`` itself."""
    formulation = schedule.frozen.formulation

    def needless(dispatched: Dispatch) -> np.ndarray:
        return formulation.penalty_by_hour(dispatched.values, dispatched.solution)[clear_hours]

    most_cost = schedule.objective + tuning.POLISH_GAP_SHARE * options.gap * abs(schedule.objective)
    polished, hours = schedule, clear_hours[needless(schedule) > CENT]
    if not len(hours):
        return schedule
    for found in _commitments_around(schedule, hours, networks, options, deadline):
        if found.objective <= most_cost and needless(found).sum() < needless(polished).sum() - CENT:
            polished = found
        if not (needless(polished) > CENT).any():
            break
    return polished


def _commitments_around(
    schedule: Dispatch,
    hours: np.ndarray,
    networks: Sequence[HourNetwork],
    options: CommitmentOptions,
    deadline: Deadline,
) -> Iterator[Dispatch]:
    """Recommit ever further around ``hours``, with their penalties marked up: by a dive, then by a MIP."""
    formulation, whole = schedule.frozen.formulation, schedule.frozen.formulation.resources
    away_h = whole.period_h * np.abs(np.subtract.outer(whole.hours, hours)).min(axis=1)
    networks = with_rows_of(networks, schedule.solution.hours)
    for reach_h in tuning.POLISH_REACHES_H:
        held = np.flatnonzero(formulation.is_choice & (away_h[whole.hour] > reach_h))
        resources, dearer = marked_up(
            whole, networks, formulation.is_penalty, hours.tolist(), tuning.POLISH_MARKUP
        )
        marked = replace(formulation, resources=resources)
        if (near := relax(marked, held, schedule.values[held].round(), dearer, deadline).solution) is None:
            return
        for values in _roundings(near, formulation.is_choice, options, deadline):
            frozen = freeze(formulation, near.lp.resources.expand(values, near.fixed_values))
            if found := dispatch(frozen, networks).unless_failed():
                networks = with_rows_of(networks, found.solution.hours)
                yield found


def _roundings(
    near: Relaxation, is_choice: np.ndarray, options: CommitmentOptions, deadline: Deadline
) -> Iterator[np.ndarray]:
    lp = near.lp
    if found := dive(lp, near.solution, np.flatnonzero(is_choice[lp.resources.columns]), deadline):
        yield found.values
    limits = MipLimits(
        options.gap / tuning.NEIGHBOURHOOD_GAP_DIVISOR, nodes=tuning.QUICK_NODES, deadline=deadline
    )
    if incumbent := solve_mip(lp.program(), limits, solver=options.solver, **QUICK).solution:
        yield lp.values_of(incumbent.values)
