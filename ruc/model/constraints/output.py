"""The units' output and its cost."""

from typing import Any

from ruc.case.trajectories import most_off_mw
from ruc.model.constraints.algebra import pyo
from ruc.model.constraints.terms import UnitTerms


def add_output(model: pyo.ConcreteModel, units: list[UnitTerms], period_h: float) -> None:
    """Output is the minimum, while on, plus the segments of a convex cost curve."""
    keys = [(g.index, t, s) for g in units for t in model.hours for s in range(len(g.offers[t].segments))]
    model.segment = pyo.Var(keys, within=pyo.NonNegativeReals)
    model.segment_limit = pyo.ConstraintList()
    model.residuals = {
        (g.index, t, s): residual
        for g in units
        for t in model.hours
        for s, residual in enumerate(g.offers[t].residuals)
    }
    for g in units:
        for t in model.hours:
            on, offer = model.on[g.index, t], g.offers[t]
            model.costs.append(period_h * offer.minimum_cost * on)
            model.injections[g.bus, t].append(g.min_mw[t] * on)
            for s, (low_mw, high_mw, price) in enumerate(offer.segments):
                segment = model.segment[g.index, t, s]
                segment.setub((high_mw - low_mw) * g.on_bounds[t][1])
                model.costs.append(period_h * price * segment)
                model.injections[g.bus, t].append(segment)
                if g.is_intertemporal:
                    for room in room_between(model, g, t, low_mw, high_mw):
                        model.segment_limit.add(segment - room <= 0)
                elif g.on_bounds[t] == (0, 1):
                    model.segment_limit.add(segment - (high_mw - low_mw) * on <= 0)


def above_minimum(model: pyo.ConcreteModel, g: UnitTerms, t: int) -> Any:
    return sum(model.segment[g.index, t, s] for s in range(len(g.offers[t].segments)))


def output_mw(model: pyo.ConcreteModel, g: UnitTerms, t: int) -> Any:
    while_off = model.off_output[g.index, t] if most_off_mw(g.unit) else 0
    return g.min_mw[t] * model.on[g.index, t] + above_minimum(model, g, t) + while_off


def room_between(
    model: pyo.ConcreteModel,
    g: UnitTerms,
    t: int,
    low_mw: float,
    high_mw: float,
    *,
    with_headroom: bool = False,
) -> list[Any]:
    """Bounds on the part of a unit's output between two levels, tightened for a nearby start or stop.

    A start ``i`` periods ago caps output at the start-up limit plus ``i`` ramps, and a coming stop likewise.
    All the cuts go in one row as long as the minimum up time lets no two of them happen together.
    """

    def cut(cap_mw: float) -> float:
        return high_mw - min(max(cap_mw, low_mw), high_mw)

    last = len(model.hours) - 1
    room = (high_mw - low_mw) * model.on[g.index, t]
    start_cut = cut(g.startup_mw[t])
    stop_cut = cut((g.shutdown_reserve_mw if with_headroom else g.shutdown_mw)[t]) if t < last else 0.0
    start, stop = model.start[g.index, t], model.stop[g.index, min(t + 1, last)]
    if g.min_up == 1 and start_cut and stop_cut:
        return [
            room - start_cut * start - max(0.0, stop_cut - start_cut) * stop,
            room - stop_cut * stop - max(0.0, start_cut - stop_cut) * start,
        ]

    room = room - start_cut * start - stop_cut * stop
    spare = g.min_up - 2
    # Headroom is not output, so it need not be ramped away before a stop.
    for i in range(1, min(0 if with_headroom else spare, last - t - 1) + 1):
        if not (ahead_cut := cut(g.shutdown_mw[t + i] + sum(g.ramp_down_mw[t + 1 : t + i + 1]))):
            break
        room -= ahead_cut * model.stop[g.index, t + 1 + i]
        spare -= 1
    for i in range(1, min(spare, t) + 1):
        if not (behind_cut := cut(g.startup_mw[t - i] + sum(g.ramp_up_mw[t - i + 1 : t + 1]))):
            break
        room -= behind_cut * model.start[g.index, t - i]
    return [room]
