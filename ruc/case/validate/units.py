"""Checks that a unit's or a store's own data agree with one another."""

from collections.abc import Iterator
from itertools import chain, pairwise

from ruc.case.costs import Curve, Piecewise, Polynomial, breakpoints, convex_hull
from ruc.case.parts import Storage, Trajectory, Unit
from ruc.case.series import at, extremes, whole_periods
from ruc.case.validate.values import LARGEST, in_hour
from ruc.runtime.words import count

ROUNDING_COST = 0.01
ROUNDING_SHARE = 1e-6
"""The tolerance of a corner above the convex hull is the larger of $/h and a share of its cost."""

_CHORDS = 16


def lacks_cost(unit: Unit) -> bool:
    """Whether the unit's source gave no cost, which a reader marks with a curve of no points."""
    return isinstance(unit.cost, Piecewise) and not unit.cost.points


def unit_faults(unit: Unit, periods: int, period_h: float) -> Iterator[str]:
    if not lacks_cost(unit) and (fault := _cost_fault(unit, periods)):
        yield fault
    yield from _startup_cost_faults(unit.startup_costs)
    for name in ("startup_curve", "shutdown_curve"):
        if getattr(unit, name) and (fault := _trajectory_fault(unit, getattr(unit, name), period_h)):
            yield f"{name} {fault}"
    if unit.co2_curve and (fault := _co2_fault(unit.co2_curve)):
        yield f"co2_curve {fault}"
    if unit.initial_h == 0:
        yield "initial_h cannot be 0: give the hours on, or the hours off as a negative number"
    if not unit.committable:
        return
    for name in ("startup_limit_mw", "shutdown_limit_mw"):
        yield from _limit_faults(unit, name, periods)
    if unit.initial_h:
        yield from _initial_faults(unit, unit.initial_h, periods, period_h)


def lowest_mwh(store: Storage) -> float:
    """A store's lowest possible level: 0, or less if it may run a debt of energy, as deferred load does."""
    return min(0.0, extremes(store.min_mwh)[0])


def storage_faults(store: Storage) -> Iterator[str]:
    most_mwh = extremes(store.max_mwh)[1]
    if store.initial_mwh > most_mwh:
        yield f"initial_mwh {store.initial_mwh:g} is above max_mwh {most_mwh:g}"
    if store.initial_mwh < (floor_mwh := lowest_mwh(store)):
        yield f"initial_mwh {store.initial_mwh:g} is below {floor_mwh:g}; raise it, or lower min_mwh"
    if store.final_min_mwh > at(store.max_mwh, -1):
        yield f"final_min_mwh {store.final_min_mwh:g} is above max_mwh {at(store.max_mwh, -1):g}"
    if store.final_max_mwh < at(store.min_mwh, -1):
        yield f"final_max_mwh {store.final_max_mwh:g} is below min_mwh {at(store.min_mwh, -1):g}"


def _limit_faults(unit: Unit, name: str, periods: int) -> Iterator[str]:
    limit_mw = getattr(unit, name)
    if limit_mw is None:
        return
    for period in range(periods if in_hour(0, limit_mw, unit.min_mw) else 1):
        if at(limit_mw, period) < at(unit.min_mw, period) - 1e-9:
            yield (
                f"{name} {at(limit_mw, period):g} is below Pmin {at(unit.min_mw, period):g} MW"
                f"{in_hour(period, limit_mw, unit.min_mw)}; raise it to Pmin or more"
            )
            return


def _initial_faults(unit: Unit, initial_h: float, periods: int, period_h: float) -> Iterator[str]:
    if initial_h < 0 and unit.initial_mw:
        yield f"it begins off, yet initial_mw is {unit.initial_mw:g}"
    left_h = unit.min_up_h - initial_h if initial_h > 0 else unit.min_down_h + initial_h
    for period in range(min(periods, whole_periods(left_h, period_h))):
        if initial_h > 0 and not at(unit.in_service, period):
            yield f"it is out of service in hour {period + 1}, but begins with {left_h:g} h of up time left"
            return
        if initial_h < 0 and at(unit.must_run, period) and at(unit.in_service, period):
            yield f"it must run in hour {period + 1}, but begins off with {left_h:g} h of down time left"
            return


def _startup_cost_faults(steps: tuple[tuple[float, float], ...]) -> Iterator[str]:
    if not all(0 <= hours <= LARGEST and abs(cost) <= LARGEST for hours, cost in steps):
        yield "each start-up cost must be finite, and its hours off at least 0"
        return
    for (hot_h, hot_cost), (cold_h, cold_cost) in pairwise(steps):
        if cold_h <= hot_h:
            yield f"its start-up costs must be in rising order of hours off, but {cold_h:g} follows {hot_h:g}"
        elif cold_cost < hot_cost:
            yield (
                f"its start-up cost falls with time off, from ${hot_cost:g} after {hot_h:g} h "
                f"to ${cold_cost:g} after {cold_h:g} h"
            )


def _trajectory_fault(unit: Unit, curve: Trajectory, period_h: float) -> str:
    if not all(isinstance(step, tuple) and len(step) == 2 for step in curve):
        return "must be pairs of hours and MW"
    if not all(0 < hours <= LARGEST and 0 <= mw <= LARGEST for hours, mw in curve):
        return "needs hours above 0, and MW that are finite and at least 0"
    if any(farther <= nearer for (nearer, _), (farther, _) in pairwise(curve)):
        return "must be in rising order of hours, with each once"
    if not unit.committable:
        return "is for a unit that starts and stops; remove it, or make the unit committable"
    if whole_periods(curve[-1][0], period_h) > max(1, whole_periods(unit.min_down_h, period_h)):
        return (
            f"lasts {curve[-1][0]:g} h, longer than min_down_h {unit.min_down_h:g}; shorten it or raise that"
        )
    return ""


def _co2_fault(points: tuple[tuple[float, float], ...]) -> str:
    if not all(
        isinstance(each, tuple) and len(each) == 2 and max(map(abs, each)) <= LARGEST for each in points
    ):
        return "must be pairs of MW and t/h, all finite"
    if any(right <= left for (left, _), (right, _) in pairwise(points)):
        return "must be in rising order of MW, with each once"
    return ""


def _cost_fault(unit: Unit, periods: int) -> str:
    if isinstance(unit.cost, tuple) and len(unit.cost) != periods:
        return f"cost has {count(len(unit.cost), 'curve')}, but the case has {count(periods, 'period')}"
    checked = set()
    for period in range(periods if in_hour(0, unit.cost, unit.min_mw, unit.max_mw) else 1):
        curve = unit.cost[period] if isinstance(unit.cost, tuple) else unit.cost
        if not isinstance(curve, Polynomial | Piecewise):
            return f"cost must be a Polynomial or a Piecewise, not {type(curve).__name__}"
        span = (at(unit.min_mw, period), at(unit.max_mw, period))
        if (id(curve), span) not in checked and (fault := _form_fault(curve) or _bend_fault(curve, *span)):
            return f"the cost curve of unit {unit.name}{in_hour(period, unit.cost)} {fault}"
        checked.add((id(curve), span))
    return ""


def _form_fault(curve: Curve) -> str:
    numbers = curve.coefficients if isinstance(curve, Polynomial) else chain.from_iterable(curve.points)
    if not all(abs(number) <= LARGEST for number in numbers):
        return "has a value that is not a finite number"
    if isinstance(curve, Polynomial):
        return ""
    for (left_mw, left_cost), (right_mw, right_cost) in pairwise(curve.points):
        if right_mw < left_mw:
            return f"must be in rising order of MW, but {right_mw:g} follows {left_mw:g}"
        if right_mw == left_mw and abs(right_cost - left_cost) > _rounding(left_cost):
            return f"has two costs at {left_mw:g} MW: ${left_cost:g} and ${right_cost:g}"
    return "" if curve.points else "has no points"


def _bend_fault(curve: Curve, min_mw: float, max_mw: float) -> str:
    if isinstance(curve, Polynomial):
        higher = curve.coefficients[2:]
        if not higher or (len(higher) == 1 and higher[0] >= 0):
            return ""
    points = list(dict(breakpoints(curve, min_mw, max_mw, _CHORDS)).items())
    if not all(abs(cost) < LARGEST**2 for _, cost in points):
        return "is too steep to be finite"
    hull = Piecewise(tuple(convex_hull(points)))
    if len(hull.points) == len(points):
        return ""
    mw, cost = max(points, key=lambda point: point[1] - hull(point[0]) - _rounding(point[1]))
    if cost - hull(mw) <= _rounding(cost):
        return ""
    return (
        f"is not convex: at {mw:g} MW it lies ${cost - hull(mw):,.2f}/h above a straight line between "
        "its other points; its price must not fall as output rises"
    )


def _rounding(cost: float) -> float:
    return max(ROUNDING_COST, ROUNDING_SHARE * abs(cost))
