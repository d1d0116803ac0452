"""The initial conditions of a day, taken from the end of the day before."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ruc.case import Case, Line, Storage, Unit
from ruc.case.series import at, by_period
from ruc.results.result import Result
from ruc.schema.splits import splits_by_hour


def beginning_after(earlier: Result, case: Case) -> Case:
    """The case, with the end of an earlier day's switched stage as its initial conditions."""
    before, period_h = earlier.case, earlier.case.period_h

    def by_hour(table: pd.DataFrame, column: str) -> np.ndarray:
        """Elements by hours."""
        return table[column][table.stage == "switched"].to_numpy().reshape(before.periods, -1).T

    on, output_mw = by_hour(earlier.dispatch, "on") > 0.5, by_hour(earlier.dispatch, "output_mw")
    units = tuple(
        replace(
            unit,
            initial_h=_hours_in_status(was, ran, period_h),
            initial_mw=float(mw[-1]) if ran[-1] else None,
        )
        for unit, was, ran, mw in zip(case.units, before.units, on, output_mw, strict=True)
    )
    storage = tuple(
        replace(store, initial_mwh=_within_bounds(was, float(levels[-1])))
        for store, was, levels in zip(
            case.storage, before.storage, by_hour(earlier.storage, "level_mwh"), strict=True
        )
    )
    opened = np.zeros((len(before.lines), before.periods), dtype=bool)
    opened[[before.line_index[name] for name in earlier.switching.line], earlier.switching.hour - 1] = True
    in_service = by_period((line.in_service for line in before.lines), before.periods) > 0
    was_open = np.array([line.initial_open_h > 0 for line in before.lines], dtype=bool)
    for hour in range(before.periods):
        # An open line stays open while it is out of service.
        was_open = opened[:, hour] = np.where(in_service[hour], opened[:, hour], was_open)
    lines = tuple(
        replace(line, initial_open_h=_hours_open(was, is_open, period_h))
        for line, was, is_open in zip(case.lines, before.lines, opened, strict=True)
    )
    splits = tuple(splits_by_hour(earlier).get(before.periods, ()))
    return replace(case, units=units, storage=storage, lines=lines, initial_splits=splits)


def _last_run(flags: np.ndarray) -> int:
    """The number of periods at the end that have the same value as the last."""
    return int(np.logical_and.accumulate(flags[::-1] == flags[-1]).sum())


def _hours_in_status(unit: Unit, on: np.ndarray, period_h: float) -> float:
    sign, hours = 1 if on[-1] else -1, _last_run(on) * period_h
    if _last_run(on) < len(on):
        return sign * hours
    if unit.initial_h is None:
        # The unit had no initial condition and never changed, so it may change now, and any start is cold.
        waits_h = [unit.min_up_h] if on[-1] else [unit.min_down_h, *(h for h, _ in unit.startup_costs)]
        return sign * max(hours, *waits_h)
    return sign * (hours + max(0.0, sign * unit.initial_h))


def _hours_open(line: Line, is_open: np.ndarray, period_h: float) -> float:
    if not is_open[-1]:
        return 0.0
    return _last_run(is_open) * period_h + (line.initial_open_h if is_open.all() else 0.0)


def _within_bounds(store: Storage, level_mwh: float) -> float:
    """A store's level clipped to its bounds, which a solver may pass by its tolerance but a case may not."""
    return min(max(level_mwh, at(store.min_mwh, -1)), at(store.max_mwh, -1))
