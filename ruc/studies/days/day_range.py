"""The days that ``--days`` asks for, and a case that covers them."""

import math
import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise
from numbers import Real
from pathlib import Path
from typing import Any, TypeAlias

from ruc.case import Case
from ruc.case.horizon import day_periods, last_day, minutes_of_day, window
from ruc.case.times import MINUTES_A_DAY
from ruc.case.validate import MOST_PERIODS, some_of, validate
from ruc.formats import read
from ruc.formats.bundled import RTS_GMLC
from ruc.formats.dates import parse_day
from ruc.formats.overlays.change_table import is_hourly_changes
from ruc.formats.overlays.out_of_service import lay_out_of_service
from ruc.formats.rts_gmlc.files import find_source_data
from ruc.runtime.errors import InputError
from ruc.runtime.options import Options
from ruc.studies.given_commitment import with_commitment

Days: TypeAlias = str | date | Iterable[str | date]

ONE_DAY = timedelta(days=1)
MOST_LOOKAHEAD_H = 168
READ_KEYWORDS = (
    *("profile", "units", "load", "storage", "outages"),
    *("real_time", "lines", "out_of_service", "scale", "monitor", "emergency_rating"),
    *("redispatch_price", "derate", "hubs"),
)


def list_days(days: Days) -> list[date]:
    """The sorted, distinct days among single days and ranges ``FIRST..LAST``, in a list or with commas."""
    if isinstance(days, str):
        try:
            # A day such as "July 1, 2020" has a comma of its own.
            return _days_of(days)
        except InputError:
            if "," not in days:
                raise
        days = [part for part in days.split(",") if part.strip()]
    listed = sorted(
        {day for part in (days if isinstance(days, Iterable) else [days]) for day in _days_of(part)}
    )
    if not listed:
        raise InputError("--days names no day; write it as in 2020-07-01..2020-07-31")
    return listed


def _days_of(part: str | date) -> list[date]:
    if not isinstance(part, str) or ".." not in part:
        return [parse_day(part)]
    ends = part.split("..")
    if len(ends) != 2 or not all(map(str.strip, ends)):
        raise InputError(f"--days {part} is not a range; write it as in 2020-07-01..2020-07-31")
    first, last = map(parse_day, ends)
    if last < first:
        raise InputError(f"--days ends before it begins; write {last}..{first}")
    return [first + number * ONE_DAY for number in range((last - first).days + 1)]


def check_horizon(days: list[date], lookahead: float, independent: bool) -> None:
    if not isinstance(lookahead, Real) or not 0 <= float(lookahead) <= MOST_LOOKAHEAD_H:
        raise InputError(f"--lookahead must be from 0 to {MOST_LOOKAHEAD_H} hours, not {lookahead!r}")
    for day, following in pairwise(days):
        if following != day + ONE_DAY and not independent:
            raise InputError(
                f"{following} cannot begin where {day} ends; give every day between, or --independent-days"
            )


def without_day_and_hours(reading: dict[str, Any]) -> dict[str, Any]:
    """The keywords of reading, less the two that ``--days`` replaces, which must not be set."""
    rest = dict(reading)
    for name in ("day", "hours"):
        if rest.pop(name, None) is not None:
            raise InputError(f"--days studies whole days, and cannot go with --{name}; leave one of them out")
    return rest


def read_days(
    source: Any, days: list[date], lookahead_h: float, warm_up: bool, reading: dict[str, Any]
) -> Case:
    """One case that holds the days and, as far as the data goes, their look-ahead and warm-up."""
    reading = dict(reading)
    out_of_service = reading.pop("out_of_service", None)
    if isinstance(source, Case):
        if given := [name for name, value in reading.items() if value]:
            raise InputError(f"{given[0]} applies when a case is read; give it to ruc.read")
        validate(source, source.name)
        case = source
    elif _is_rts_gmlc(source) or is_hourly_changes(reading.get("load")):
        case = _read_from_day(source, days, lookahead_h, warm_up, reading)
    else:
        case = read(source, **reading)
    _check_covers(case, days)
    if out_of_service is not None:
        validate(case := lay_out_of_service(case, out_of_service, daily=True), case.name)
    if rising := [unit.name for unit in case.units if unit.startup_curve]:
        raise InputError(
            f"--days cannot carry a start-up curve across midnight, and unit {some_of(rising)} has one; "
            "solve the days as one horizon with --hours, or remove the curves"
        )
    # Each day says for itself whether its look-ahead is cut short.
    return replace(case, notes=tuple(note for note in case.notes if not note.startswith("the data ends")))


def with_days_commitment(
    case: Case, options: Options, days: list[date], independent: bool
) -> tuple[Case, Options]:
    """The case from the first day asked for, with the given commitment, which starts from that day."""
    if options.commitment is None:
        return case, options
    if independent:
        raise InputError(
            "--independent-days cannot go with --commitment, since a warm-up would not end where the "
            "given commitment begins; leave it out"
        )
    first, end = day_periods(case, days[0]).start, day_periods(case, days[-1]).stop
    return with_commitment(window(case, first, case.periods - first), options, end - first)


def periods_a_day(case: Case) -> int:
    """The periods in a day on which the clocks do not change."""
    return round(24 / case.period_h)


def _is_rts_gmlc(source: Any) -> bool:
    if not isinstance(source, str | os.PathLike):
        return False
    return source == RTS_GMLC or find_source_data(Path(os.path.expanduser(source))) is not None


def _read_from_day(
    source: Any, days: list[date], lookahead_h: float, warm_up: bool, reading: dict[str, Any]
) -> Case:
    def from_day(first: date) -> Case:
        hours = 24 * ((days[-1] - first).days + 1) + math.ceil(lookahead_h)
        return read(source, day=first, hours=min(hours, MOST_PERIODS), **reading)

    # Tables that are laid over the case count their hours from the first day, so no warm-up day may precede
    # it. A year of MATPOWER changes has no day before 1 January.
    is_yearly = is_hourly_changes(reading.get("load"))
    has_day_before = days[0].timetuple().tm_yday > 1 if is_yearly else not reading.get("load")
    if warm_up and has_day_before and not (reading.get("units") or reading.get("lines")):
        with suppress(InputError, OverflowError):
            return from_day(days[0] - ONE_DAY)
    return from_day(days[0])


def _check_covers(case: Case, days: list[date]) -> None:
    if not case.day:
        raise InputError(
            f"--days does not apply to {case.name}, which has no dates; "
            "give it the setting day, or dates with its hours"
        )
    if not math.isclose(periods_a_day(case) * case.period_h, 24):
        raise InputError(f"--days needs periods that fill a day, and those of {case.period_min:g} min do not")
    first, last = date.fromisoformat(case.day), last_day(case)
    # The first day may begin late, but each must reach midnight, where the next one takes over.
    ends_min = minutes_of_day(case, day_periods(case, last))[1]
    if case.times and ends_min % case.period_min:
        raise InputError(f"--days needs periods that meet at midnight, and one begins at {case.times[-1]}")
    held_days = (last - first).days + math.isclose(ends_min, MINUTES_A_DAY)
    if outside := [day for day in days if not 0 <= (day - first).days < held_days]:
        held = f"its last is {first + (held_days - 1) * ONE_DAY}" if held_days else "it has no whole day"
        held = f"its first is {first}" if outside[0] < first else held
        raise InputError(f"{case.name} does not have the day {outside[0]}; {held}")
