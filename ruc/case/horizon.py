"""A case's horizon: the periods of each day, and windows of periods."""

from bisect import bisect_left, bisect_right
from dataclasses import fields, replace
from datetime import date, timedelta
from functools import cache
from typing import Any, get_args, get_origin, get_type_hints

from ruc.case.case import Case
from ruc.case.costs import Curve
from ruc.case.times import MINUTES_A_DAY, minute_of_day
from ruc.runtime.errors import InputError


@cache
def series_fields(kind: type) -> tuple[str, ...]:
    """The fields of a kind of part that may hold one value for each period."""
    by_period = (tuple[float, ...], tuple[bool, ...], tuple[Curve, ...])
    hints = get_type_hints(kind).items()
    return tuple(name for name, hint in hints if any(choice in by_period for choice in get_args(hint)))


@cache
def part_tables() -> dict[str, type]:
    """The fields of a case that hold parts, each with the kind of its parts."""
    hints = get_type_hints(Case)
    tables = {field.name: hints[field.name] for field in fields(Case) if field.compare}
    kinds = {name: get_args(hint)[0] for name, hint in tables.items() if get_origin(hint) is tuple}
    return {name: kind for name, kind in kinds.items() if kind is not str}


def series_of(case: Case) -> list[tuple[Any, str, tuple[Any, ...]]]:
    """Every field that has a value for each period: its part, its name and its values."""
    return [
        (part, name, values)
        for table, kind in part_tables().items()
        for part in getattr(case, table)
        for name in series_fields(kind)
        if isinstance(values := getattr(part, name), tuple)
    ]


def day_periods(case: Case, day: date) -> range:
    """The periods of a dated case that begin on a day, counted from 0. The range may be empty."""
    if case.times:
        first, end = (
            find(case.times, str(day), key=lambda time: time[:10]) for find in (bisect_left, bisect_right)
        )
        return range(first, end)
    days = (day - date.fromisoformat(case.day)).days
    first, end = (round(midnight * 24 / case.period_h) for midnight in (days, days + 1))
    return range(max(first, 0), min(end, case.periods))


def last_day(case: Case) -> date:
    """The day on which the last period of a dated case begins."""
    if case.times:
        return date.fromisoformat(case.times[-1][:10])
    return date.fromisoformat(case.day) + timedelta(hours=(case.periods - 1) * case.period_h)


def minutes_of_day(case: Case, periods: range) -> tuple[float, float]:
    """The start and the end of some periods of one day, in minutes of the clock since midnight."""
    if case.times:
        return minute_of_day(case.times[periods[0]]), minute_of_day(case.times[periods[-1]]) + case.period_min
    start_min = periods[0] * case.period_min % MINUTES_A_DAY
    return start_min, start_min + len(periods) * case.period_min


def part_day_notes(case: Case, day: date) -> list[str]:
    """A note if the case's times cover only part of the day."""
    periods = day_periods(case, day)
    if not case.times or minutes_of_day(case, periods) == (0, MINUTES_A_DAY):
        return []
    return [f"the data has {len(periods) * case.period_h:g} h of {day}, from {case.times[periods[0]][11:16]}"]


def chosen_hour(case: Case, hour: int | None) -> int:
    """The hour of ``--hour``, counted from 1. By default it is the hour of the peak load."""
    if hour is None:
        return int(case.load_mw.sum(axis=1).argmax()) + 1
    if not hasattr(hour, "__index__") or not 1 <= hour <= case.periods:
        raise InputError(
            f"--hour must be a whole number from 1 to {case.periods} for {case.name}, not {hour}"
        )
    return hour


def window(case: Case, first: int, periods: int) -> Case:
    """The case over some of its periods, ``first`` counted from 0. Initial conditions stay as they are."""
    if first < 0 or periods < 1 or first + periods > case.periods:
        raise InputError(f"{case.name} has periods 1 to {case.periods}, not {first + 1} to {first + periods}")
    span = slice(first, first + periods)
    tables: dict[str, Any] = {
        table: tuple(_cut(part, series_fields(kind), span) for part in getattr(case, table))
        for table, kind in part_tables().items()
    }
    if times := case.times[span]:
        return replace(case, periods=periods, day=times[0][:10], times=times, **tables)
    day = case.day and str(date.fromisoformat(case.day) + timedelta(minutes=first * case.period_min))
    return replace(case, periods=periods, day=day, **tables)


def _cut(part: Any, names: tuple[str, ...], span: slice) -> Any:
    cuts = {name: value[span] for name in names if isinstance(value := getattr(part, name), tuple)}
    if not cuts:
        return part
    return replace(part, **{name: cut[0] if len(set(cut)) == 1 else cut for name, cut in cuts.items()})
