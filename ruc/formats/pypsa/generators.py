"""Generators: their limits, costs, commitment and ramps."""

from math import inf
from typing import Any

import numpy as np

from ruc.case import Polynomial, Unit
from ruc.formats.pypsa.components import NOISE, Components, each_series, hold_at_set_point, or_none, scaled

DOWN_WINS_SINCE = (1, 4)
"""The version from which ``down_time_before`` wins over ``up_time_before``, which defaults to 1."""


def read_generators(
    generators: Components, period_h: float, version: tuple[int, ...], co2_t_per_mwh: list[float | None]
) -> tuple[Unit, ...]:
    """The units. A unit's output is the power that its bus gets: ``sign`` times PyPSA's ``p``."""
    sign, committable = generators.numbers("sign", 1.0), generators.flags("committable")
    generators.refuse(sign == 0, "sign is 0", "set it to 1")
    sign[sign == 0] = 1
    generators.refuse(
        committable & (generators.numbers("p_nom_mod") > 0),
        "commitment by module (p_nom_mod) is not modelled",
        "give each module a generator of its own",
    )
    low, high, must_run, is_off = _limits(generators, committable)
    was_on = generators.numbers("up_time_before") > 0
    if version >= DOWN_WINS_SINCE:
        was_on &= ~(committable & (generators.numbers("down_time_before") > 0))
    fields: dict[str, Any] = {
        "bus": generators.texts("bus"),
        "fuel": generators.texts("carrier"),
        "co2_t_per_mwh": co2_t_per_mwh,
        "committable": committable,
        "min_mw": sign * np.where(sign > 0, low, high),
        "max_mw": sign * np.where(sign > 0, high, low),
        "must_run": must_run,
        "in_service": ~(is_off | _held_off(generators, committable & was_on)),
        "cost": _costs(generators, sign, committable),
        **_commitment(generators, committable, was_on, period_h),
    }
    ramps = _ramps(generators, low, high, sign, committable, was_on, period_h)
    # Only a ramp ties a unit that is not committable to its initial output.
    for i, initial_mw in enumerate(ramps["initial_mw"]):
        if initial_mw is not None and not committable[i]:
            fields["initial_h"][i] = period_h
    return generators.parts(Unit, **fields, **ramps)


def _limits(generators: Components, committable: np.ndarray) -> tuple[np.ndarray, ...]:
    """The least and the most ``p`` while on, and masks of must-run and off: snapshots by generators."""
    (low, high), point = generators.limits("p"), generators.series("p_set", np.nan)
    point = np.where(abs(point) <= NOISE, 0.0, point)
    is_off = committable & ((low > high) | ((point == 0) & ((low > 0) | (high < 0))))
    low, high = hold_at_set_point(generators, "p_set", low, high, where=~(is_off & (point == 0)))
    return np.where(is_off, np.minimum(low, high), low), high, committable & (abs(point) > 0), is_off


def _costs(generators: Components, sign: np.ndarray, committable: np.ndarray) -> list[Any]:
    terms = (
        generators.filled("stand_by_cost") * committable,
        generators.filled("marginal_cost") / sign,
        generators.filled("marginal_cost_quadratic") / sign**2,
    )
    costs: list[Any] = []
    for series in zip(*map(each_series, terms), strict=True):
        used = series if series[2] else series[:2]
        if any(isinstance(term, tuple) for term in used):
            by_period = np.column_stack(np.broadcast_arrays(*used)).tolist()
            costs.append(tuple(Polynomial(tuple(row)) for row in by_period))
        else:
            costs.append(Polynomial(used))
    return costs


def _commitment(
    generators: Components, committable: np.ndarray, was_on: np.ndarray, period_h: float
) -> dict[str, Any]:
    """The fields of commitment. PyPSA counts snapshots; a unit neither up nor down is free to start."""
    min_up, min_down = (generators.numbers(f"min_{state}_time") * committable for state in ("up", "down"))
    up, down = generators.numbers("up_time_before"), generators.numbers("down_time_before")
    initial_h = period_h * np.where(was_on, up, -np.where(down > 0, down, np.maximum(min_down, 1)))
    start, stop = (
        (generators.constant(cost, where=committable) * committable).tolist()
        for cost in ("start_up_cost", "shut_down_cost")
    )
    return {
        "min_up_h": min_up * period_h,
        "min_down_h": min_down * period_h,
        "initial_h": or_none(initial_h, committable),
        "startup_costs": [((0.0, cost),) if cost else () for cost in start],
        "shutdown_cost": stop,
    }


def _held_off(generators: Components, begins_on: np.ndarray) -> np.ndarray:
    """A mask of the snapshots in which an older PyPSA holds off a unit that was both up and down."""
    down = generators.numbers("down_time_before")
    is_both = begins_on & (down > 0)
    generators.note(is_both, "As in PyPSA before 1.4, a unit begins on unless its up_time_before is 0")
    left = np.where(is_both, generators.numbers("min_down_time") - down, 0)
    return np.arange(generators.periods if (left > 0).any() else 1)[:, np.newaxis] < left


def _ramps(
    generators: Components,
    low: np.ndarray,
    high: np.ndarray,
    sign: np.ndarray,
    committable: np.ndarray,
    was_on: np.ndarray,
    period_h: float,
) -> dict[str, Any]:
    capacity = generators.size()
    initial = np.where(was_on, generators.numbers("p_init", np.nan), np.nan)
    initial = generators.denoised("p_init", initial, low[0], high[0])
    least, most = np.fmin(low.min(axis=0), initial), np.fmax(high.max(axis=0), initial)

    def limits(ramp_name: str, edge_name: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The ramp by snapshot, the start or stop limit, and whether it binds. One unset is ``p_nom``."""
        steps, edges = generators.series(ramp_name, np.nan), generators.numbers(edge_name, np.nan)
        is_free = np.isnan(steps) & np.isnan(edges)
        step = np.where(is_free, inf, scaled(np.nan_to_num(steps, nan=1), capacity))
        edge = np.where(is_free.all(axis=0), inf, scaled(np.nan_to_num(edges, nan=1), capacity))
        edge = generators.denoised(edge_name, edge, np.where(committable, low.max(axis=0), -inf), inf)
        generators.refuse(
            committable & (edge < low),
            f"{edge_name} is below its least output, which is not modelled",
            "raise it to p_min_pu or more",
        )
        generators.note(
            committable & (edge - step > np.maximum(low, 0) + 1e-9),
            f"PyPSA also keeps output at or above {edge_name} less {ramp_name} "
            f"{'before a stop' if ramp_name.endswith('up') else 'after a start'}, and so may cost more",
        )
        step = np.where(step < most - least, step, inf)
        binds = committable & ((step < inf).any(axis=0) | (edge < most))
        return step, np.maximum(edge, low.max(axis=0)), binds

    rise, start, binds_start = limits("ramp_limit_up", "ramp_limit_start_up")
    fall, stop, binds_stop = limits("ramp_limit_down", "ramp_limit_shut_down")
    is_limited = ((rise < inf) | (fall < inf)).any(axis=0) | binds_start | binds_stop
    generators.refuse(
        committable & is_limited & ((sign < 0) | (least < 0)),
        "ramp limits are not modelled on a committable generator that takes power",
        "set them to NaN",
    )
    generators.refuse(
        ~committable & is_limited & ~was_on,
        "it has ramp limits and begins off, yet is not committable",
        "set up_time_before to 1, and p_init to its output before the first snapshot",
    )
    return {
        "ramp_up_mw_per_h": abs(sign) * np.where(sign > 0, rise, fall) / period_h,
        "ramp_down_mw_per_h": abs(sign) * np.where(sign > 0, fall, rise) / period_h,
        "startup_limit_mw": or_none(sign * start, binds_start & (sign > 0)),
        "shutdown_limit_mw": or_none(sign * stop, binds_stop & (sign > 0)),
        "initial_mw": or_none(sign * initial, is_limited & ~np.isnan(initial)),
    }
