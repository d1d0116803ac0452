"""Ramp limits on the units' output."""

from math import inf
from typing import Any

from ruc.case import Case
from ruc.case.parts import CASCADE
from ruc.model.constraints.algebra import pyo
from ruc.model.constraints.output import above_minimum
from ruc.model.constraints.reserves import Held, Product
from ruc.model.constraints.terms import UnitTerms


def add_ramping(model: pyo.ConcreteModel, case: Case, units: list[UnitTerms], held: Held) -> None:
    """The two-period inequalities of Damci-Kurt et al. (2016), written for output above the minimum."""
    model.ramp_up, model.ramp_down = pyo.ConstraintList(), pyo.ConstraintList()
    for g in units:
        if not g.is_intertemporal:
            continue
        shared = [p for p in held[g.index] if case.reserves_share_ramp and p.kind != "headroom"]
        headroom = [p for p in held[g.index] if p.kind == "headroom"]
        for t in model.hours:
            _add_ramp_up(model, case, g, t, [p for p in shared if p.upward], headroom)
            _add_ramp_down(model, case, g, t, [p for p in shared if not p.upward])


def _add_ramp_up(
    model: pyo.ConcreteModel, case: Case, g: UnitTerms, t: int, shared: list[Product], headroom: list[Product]
) -> None:
    # No limit need exceed the most that the left side can reach, and an infinite one would not be a row.
    reach_mw = g.max_mw[t] - g.min_mw[t] + _most_shared_mw(case, g, shared)
    lowest_before_mw = g.min_mw[t - 1] if t > 0 else g.initial_mw
    step_mw = inf if lowest_before_mw is None else lowest_before_mw + g.ramp_up_mw[t] - g.min_mw[t]
    start_mw = g.startup_mw[t] - g.min_mw[t]
    if min(step_mw, start_mw if shared else inf) >= reach_mw:
        return
    rise = above_minimum(model, g, t) - (above_minimum(model, g, t - 1) if t > 0 else 0)
    rise += sum(model.reserve[g.index, t, p.index] for p in headroom) + _shared_ramp(
        model, case, g, t, shared
    )
    on, start = model.on[g.index, t], model.start[g.index, t]
    model.ramp_up.add(rise - min(step_mw, reach_mw) * (on - start) - min(start_mw, reach_mw) * start <= 0)


def _add_ramp_down(model: pyo.ConcreteModel, case: Case, g: UnitTerms, t: int, shared: list[Product]) -> None:
    lowest_before_mw = g.min_mw[t - 1] if t > 0 else g.initial_mw
    if lowest_before_mw is None:
        return
    reach_mw = (g.max_mw[t - 1] - lowest_before_mw if t > 0 else 0) + _most_shared_mw(case, g, shared)
    step_mw = g.min_mw[t] + g.ramp_down_mw[t] - lowest_before_mw
    stop_mw = max(0.0, g.shutdown_mw[t - 1] - lowest_before_mw) if t > 0 else 0.0
    if min(step_mw, stop_mw if shared else inf) >= reach_mw:
        return
    fall = (above_minimum(model, g, t - 1) if t > 0 else 0) - above_minimum(model, g, t)
    fall += _shared_ramp(model, case, g, t, shared)
    stays_on, stop = model.on[g.index, t] - model.start[g.index, t], model.stop[g.index, t]
    model.ramp_down.add(fall - min(step_mw, reach_mw) * stays_on - min(stop_mw, reach_mw) * stop <= 0)


def _shared_ramp(model: pyo.ConcreteModel, case: Case, g: UnitTerms, t: int, products: list[Product]) -> Any:
    """The ramp that delivering reserves would take. A product of the cascade counts by its mean."""
    total = 0
    for p in products:
        hours = (t - 1, t) if t > 0 and p.kind in CASCADE else (t,)
        share = case.period_min / p.response_min / len(hours)
        total += sum(share * model.reserve[g.index, hour, p.index] for hour in hours)
    return total


def _most_shared_mw(case: Case, g: UnitTerms, products: list[Product]) -> float:
    if not products:
        return 0.0
    return sum(case.period_min / p.response_min for p in products) * (max(g.max_mw) - min(g.min_mw))
