"""Checks that a given commitment keeps each unit's own rules."""

from collections.abc import Iterator
from itertools import groupby
from math import inf

from ruc.case.case import Case
from ruc.case.parts import Unit
from ruc.case.ramps import shutdown_limit_mw, startup_limit_mw
from ruc.case.series import at, whole_periods
from ruc.runtime.words import hours_in_words

ROUNDING_MW = 1e-6


def commitment_faults(unit: Unit, case: Case) -> Iterator[str]:
    """The rules that a unit would break if it were on in exactly its ``committed`` hours."""
    on = [bool(at(unit.committed or False, t)) for t in range(case.periods)]
    faults = [*_status_faults(unit, on, case), *_time_faults(unit, on, case)]
    return (f"unit {unit.name} {fault}" for fault in faults or _ramp_faults(unit, on, case))


def _status_faults(unit: Unit, on: list[bool], case: Case) -> Iterator[str]:
    serving = {t for t in range(case.periods) if at(unit.in_service, t)}
    if hours := [t + 1 for t, is_on in enumerate(on) if is_on and t not in serving]:
        yield f"is on in {hours_in_words(hours, case.period_min, '-')}, but out of service"
    if hours := [t + 1 for t in serving if at(unit.must_run, t) and not on[t]]:
        yield f"is off in {hours_in_words(hours, case.period_min, '-')}, but must run"


def _time_faults(unit: Unit, on: list[bool], case: Case) -> Iterator[str]:
    """Breaches of the minimum up and down times. With no initial condition, the first run is exempt."""
    was_on = _was_on(unit, on)
    lasted_h, t = inf if unit.initial_h is None else abs(unit.initial_h), 0
    for is_on, run in groupby(on):
        if is_on != was_on:
            least_h = unit.min_up_h if was_on else unit.min_down_h
            if lasted_h < least_h and whole_periods(least_h - lasted_h, case.period_h):
                change, state, kind = ("stops", "on", "up") if was_on else ("starts", "off", "down")
                yield (
                    f"{change} in {_hour(t, case)} after {lasted_h:g} h {state}, "
                    f"but its minimum {kind} time is {least_h:g} h"
                )
            was_on, lasted_h = is_on, 0.0
        periods = len(list(run))
        lasted_h, t = lasted_h + periods * case.period_h, t + periods


def _ramp_faults(unit: Unit, on: list[bool], case: Case) -> Iterator[str]:
    """The first breach of a ramp limit, found by tracking the reachable range of output by hour."""
    was_on = _was_on(unit, on)
    low_mw, high_mw = -inf, inf
    if unit.initial_h is not None and unit.initial_mw is not None:
        low_mw = high_mw = unit.initial_mw
    for t, is_on in enumerate(on):
        if is_on and was_on:
            low_mw -= at(unit.ramp_down_mw_per_h, t) * case.period_h
            high_mw += at(unit.ramp_up_mw_per_h, t) * case.period_h
        elif is_on:
            low_mw, high_mw = -inf, startup_limit_mw(unit, t, case.period_h)
        elif was_on:
            most_mw = shutdown_limit_mw(unit, max(t - 1, 0), case.period_h)
            if low_mw > most_mw + ROUNDING_MW:
                yield (
                    f"stops in {_hour(t, case)} from {low_mw:g} MW or more, "
                    f"but its shut-down limit is {most_mw:g} MW"
                )
                return
        low_mw, high_mw = max(low_mw, at(unit.min_mw, t)), min(high_mw, at(unit.max_mw, t))
        if is_on and low_mw > high_mw + ROUNDING_MW:
            yield f"is on in {_hour(t, case)}, but cannot ramp to its limits of that hour"
            return
        was_on = is_on


def _was_on(unit: Unit, on: list[bool]) -> bool:
    return on[0] if unit.initial_h is None else unit.initial_h > 0


def _hour(t: int, case: Case) -> str:
    return hours_in_words([t + 1], case.period_min)
