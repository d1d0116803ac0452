"""The time of each row, combined from its columns of dates, hours, zones and daylight-saving flags."""

from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

from ruc.case.times import MINUTES_A_DAY, as_clock
from ruc.formats.native.cells import FLAGS
from ruc.formats.native.times import time_headings as roles
from ruc.formats.native.times.stamps import END, START, read_offset
from ruc.formats.native.times.time_column import (
    YEARS,
    Cells,
    TimeColumn,
    TimeFault,
    read_columns,
    shows_clock,
)

UNDATED = date(1800, 1, 1).toordinal()
"""The date given to hours that have none. No clocks changed then, and no table's date is so early."""


class Moment(NamedTuple):
    day: int
    """The date's ordinal."""
    minute: int | None
    number: int | None
    """The number of an hour or a period. Beside a time of day, the number is only checked."""
    offset_min: int | None
    is_repeat: bool

    @property
    def clock_min(self) -> int:
        """Minutes of the local clock since the calendar began."""
        return self.day * MINUTES_A_DAY + (self.minute or 0)

    @property
    def utc_min(self) -> int:
        return self.clock_min - (self.offset_min or 0)

    def __str__(self) -> str:
        clock = as_clock(self.minute or 0)
        if (day := date.fromordinal(self.day)).year in YEARS:
            return f"{day} {clock}"
        return clock if self.day == UNDATED else f"{clock} of day {self.day - UNDATED + 1}"


@dataclass(frozen=True)
class Moments:
    each: tuple[Moment, ...]
    edge: str
    is_dated: bool
    role: str
    """The heading's word for what the numbers count: hours, periods, or neither."""
    counts_days: bool = False

    def take(self, rows: list[int]) -> "Moments":
        return replace(self, each=tuple(self.each[row] for row in rows))


def read_moments(cells: list[Cells], first_day: str) -> Moments:
    """The rows' times, from each column's heading and cells. ``first_day`` is the case's day, if known."""
    columns, aside = read_columns(cells, first_day)
    clocks = sorted((each for each in columns if shows_clock(each.stamps)), key=_precedence)
    numbered = [each for each in columns if each.stamps[0].number is not None]
    numbered.sort(key=lambda each: each.role != roles.HOUR)
    if not (clocks or numbered):
        clocks = [each for each in columns if len(set(each.stamps)) == 1 and each.stamps[0].minute == 0]
    if not (clocks or numbered):
        raise TimeFault("it has dates but no hours; add a column hour, or a time to each date")
    main = (clocks or numbered)[0]
    days = main.days or next((each.days for each in sorted(columns, key=_precedence) if each.days), [])
    is_dated = bool(days)
    if not is_dated:
        first = date.fromisoformat(first_day).toordinal() if first_day else UNDATED
        # Days may be numbered 1, 2, 3 in place of dates.
        day_numbers = list(map(int, aside.get(roles.DAY, ["1"] * len(main.stamps))))
        before_first = first - min(day_numbers)
        days = [before_first + number for number in day_numbers]
    numbers = numbered[0].stamps if numbered else main.stamps
    each = [
        Moment(day, (stamp.minute or 0) if clocks else None, other.number, stamp.offset_min, stamp.is_repeat)
        for day, stamp, other in zip(days, main.stamps, numbers, strict=True)
    ]
    edge = main.edge
    if clocks:
        each = _with_offsets(each, main, clocks[1:], aside.get(roles.ZONE))
        edge = edge or _edge_by_others(each, [*clocks[1:], *numbered])
    elif roles.MINUTE in aside or numbered[1:]:
        each, edge = _within_hours(each, main, numbered[1:], aside.get(roles.MINUTE))
    if roles.FLAG in aside:
        each = _with_repeats(each, aside[roles.FLAG])
    return Moments(tuple(each), edge, is_dated, main.role, roles.DAY in aside)


def _precedence(column: TimeColumn) -> tuple[bool, bool, int]:
    """A sort key, best column first: local before UTC, dated before undated, and starts before ends."""
    return column.is_utc, not column.days, (START, "", END).index(column.edge)


def _with_offsets(
    each: list[Moment], main: TimeColumn, others: list[TimeColumn], zones: list[str] | None
) -> list[Moment]:
    """The moments with offsets, from a column of zones, the same time in UTC, or a heading in UTC."""
    utc = next((other for other in others if other.is_utc and other.days and other.edge == main.edge), None)
    offsets: list[int | None]
    if any(moment.offset_min is not None for moment in each):
        return each
    if main.is_utc:
        offsets = [0] * len(each)
    elif utc:
        offsets = [moment.clock_min - at for moment, at in zip(each, utc.clock_min, strict=True)]
    else:
        offsets = [read_offset(zone) for zone in zones or [""] * len(each)]
    return [moment._replace(offset_min=offset) for moment, offset in zip(each, offsets, strict=True)]


def _edge_by_others(each: list[Moment], others: list[TimeColumn]) -> str:
    """The edge, start or end, of times under a bare heading, from another column that names its edge."""
    for other in (other for other in others if other.edge and not other.is_utc):
        minutes = [60 * stamp.number if stamp.number else stamp.minute or 0 for stamp in other.stamps]
        alike = sum(
            (moment.clock_min - at) % MINUTES_A_DAY == 0 for moment, at in zip(each, minutes, strict=True)
        )
        if 2 * alike > len(each):
            return other.edge
        if not alike:
            return START if other.edge == END else END
    return ""


def _within_hours(
    each: list[Moment], hours: TimeColumn, others: list[TimeColumn], minutes: list[str] | None
) -> tuple[list[Moment], str]:
    """The moments and their edge, from an hour and its minutes, or the number of an interval within it."""
    numbers = [moment.number or 0 for moment in each]
    if minutes is not None:
        if hours.edge == END:
            raise TimeFault("minutes beside an hour ending can be read two ways; write each time as in 00:15")
        past_min, edge = list(map(int, minutes)), hours.edge
    else:
        intervals = [stamp.number or 0 for stamp in others[0].stamps]
        if len({(hour - at) % 24 for hour, at in zip(numbers, intervals, strict=True)}) == 1:
            return each, hours.edge  # Two ways to count the same hours.
        if min(intervals) < 1 or 60 % max(intervals):
            raise TimeFault(
                f"columns {hours.heading} and {others[0].heading} both number the hours; keep one"
            )
        first = 0 if hours.edge == START or 0 in numbers else 1
        past_min, edge = [(at - 1) * 60 // max(intervals) - 60 * first for at in intervals], START
    timed = zip(each, numbers, past_min, strict=True)
    return [moment._replace(minute=60 * hour + past, number=None) for moment, hour, past in timed], edge


def _with_repeats(each: list[Moment], cells: list[str]) -> list[Moment]:
    """The moments with the repeated hour marked. A flag marks that hour (ERCOT), or all daylight time."""
    flags = [bool(FLAGS.get(cell.casefold())) for cell in cells]
    marked = {moment for moment, flag in zip(each, flags, strict=True) if flag}
    twins = marked & {moment for moment, flag in zip(each, flags, strict=True) if not flag}
    marks_repeat = marked == twins
    return [
        moment._replace(is_repeat=True) if moment in twins and flag == marks_repeat else moment
        for moment, flag in zip(each, flags, strict=True)
    ]
