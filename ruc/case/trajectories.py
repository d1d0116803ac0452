"""Start-up and shut-down curves: the output of units that are off, before a start and after a stop."""

from dataclasses import replace

import numpy as np

from ruc.case.case import Case
from ruc.case.parts import Trajectory, Unit
from ruc.case.series import whole_periods


def by_periods_away(curve: Trajectory, period_h: float) -> list[float]:
    """A curve's MW by period, beginning with the period next to the start or the stop."""
    output_mw: list[float] = []
    for hours, mw in curve:
        output_mw += [mw] * (whole_periods(hours, period_h) - len(output_mw))
    return output_mw


def left_of_earlier_stop(unit: Unit, period_h: float) -> list[float]:
    """The output in the first periods of a unit that stopped shortly before the horizon."""
    if unit.initial_h is None or unit.initial_h > 0:
        return []
    return by_periods_away(unit.shutdown_curve, period_h)[whole_periods(-unit.initial_h, period_h) :]


def most_off_mw(unit: Unit) -> float:
    """An upper bound on a unit's output while off. The two curves add up where they overlap."""
    curves = (unit.startup_curve, unit.shutdown_curve)
    return sum(max((mw for _, mw in curve), default=0.0) for curve in curves)


def off_output_mw(case: Case, on: np.ndarray) -> np.ndarray:
    """The output of units that are off, under the commitment ``on``. Both arrays are periods by units."""
    output_mw = np.zeros(on.shape)

    def add(periods_mw: np.ndarray, curve_mw: list[float]) -> None:
        periods_mw[: len(curve_mw)] += curve_mw[: len(periods_mw)]

    for unit, is_on, own_mw in zip(case.units, on.T, output_mw.T, strict=True):
        if not most_off_mw(unit):
            continue
        began_on = is_on[0] if unit.initial_h is None else unit.initial_h > 0
        changes = np.diff(np.r_[began_on, is_on].astype(int))
        add(own_mw, left_of_earlier_stop(unit, case.period_h))
        for start in np.flatnonzero(changes > 0):
            add(own_mw[:start][::-1], by_periods_away(unit.startup_curve, case.period_h))
        for stop in np.flatnonzero(changes < 0):
            add(own_mw[stop:], by_periods_away(unit.shutdown_curve, case.period_h))
    return output_mw


def without_curves(case: Case) -> Case:
    """The case without start-up and shut-down curves, for a study of one hour."""
    units = [replace(u, startup_curve=(), shutdown_curve=()) if most_off_mw(u) else u for u in case.units]
    return replace(case, units=tuple(units))
