"""A whole column of dates or times. Only the whole column tells the day from the month."""

from dataclasses import dataclass
from datetime import date
from itertools import accumulate
from typing import TypeAlias

from ruc.case.times import MINUTES_A_DAY
from ruc.formats.dates import WEEKDAY, read_date
from ruc.formats.native.cells import FLAGS, as_number
from ruc.formats.native.times import time_headings as roles
from ruc.formats.native.times.stamps import Stamp, from_serial_numbers, read_stamp

Cells: TypeAlias = tuple[str, list[str]]
"""A heading, and the times under it."""

YEARS = range(1900, 2200)
_MOST = {roles.YEAR: 9999, roles.MONTH: 12, roles.DAY: 366, roles.MINUTE: 60}


class TimeFault(Exception):
    """A fault in some times. The caller adds the table, and whether the times run down or across."""

    def __init__(self, message: str, row: int | None = None, heading: str = "") -> None:
        super().__init__(message)
        self.row, self.heading = row, heading


class DateInDoubt(TimeFault):
    """Dates whose day and month can be read either way round."""

    def __init__(self, message: str, row: int, heading: str, first_days: list[date]) -> None:
        super().__init__(message, row, heading)
        self.first_days = first_days


@dataclass(frozen=True)
class TimeColumn:
    heading: str
    role: str
    edge: str
    is_utc: bool
    stamps: list[Stamp]
    days: list[int]
    """Each date's ordinal, where the column has dates."""

    @property
    def clock_min(self) -> list[int]:
        return [
            day * MINUTES_A_DAY + (at.minute or 0) for day, at in zip(self.days, self.stamps, strict=True)
        ]


def shows_clock(stamps: list[Stamp]) -> bool:
    """Whether stamps give times of day. A spreadsheet's dates are all at midnight, which does not count."""
    return any(stamp.minute or (stamp.minute == 0 and not stamp.day) for stamp in stamps)


def read_columns(cells: list[Cells], first_day: str) -> tuple[list[TimeColumn], dict[str, list[str]]]:
    """The columns of dates, times and hours, and by role the cells of the others, such as zones."""
    columns, aside = [], {}
    for heading, texts in cells:
        meaning = roles.read_time_heading(heading) or roles.TimeHeading(roles.TIME)
        role, texts = meaning.role, from_serial_numbers(texts)
        if role == roles.WEEKDAY or (role == roles.DAY and WEEKDAY.fullmatch(texts[0].casefold())):
            continue
        if role in _MOST and (role != roles.DAY or 0 <= (as_number(texts[0]) or -1) <= _MOST[role]):
            aside[role] = _whole_numbers(heading, texts, role)
        elif role in (roles.FLAG, roles.ZONE):
            aside[role] = _flags(heading, texts) if role == roles.FLAG else texts
        else:
            columns.append(_column(heading, meaning, texts, first_day))
    if aside.keys() & {roles.YEAR, roles.MONTH} and not any(column.days for column in columns):
        if not aside.keys() >= {roles.YEAR, roles.MONTH, roles.DAY}:
            raise TimeFault("a date in several columns needs all of Year, Month and Day")
        parts = zip(aside[roles.YEAR], aside[roles.MONTH], aside[roles.DAY], strict=True)
        columns.append(_column("", roles.TimeHeading(roles.TIME), list(map("-".join, parts)), first_day))
    return columns, aside


def _column(heading: str, meaning: roles.TimeHeading, texts: list[str], first_day: str) -> TimeColumn:
    read = {text: read_stamp(text) for text in set(texts)}
    sound = [stamp for stamp in read.values() if stamp]
    if all(stamp.day and stamp.number is None for stamp in sound) and not shows_clock(sound):
        texts = _filled_down(texts)
    stamps: list[Stamp] = []
    for row, text in enumerate(texts):
        if (stamp := read[text]) is None:
            said = f"{text[:40]!r} is not an hour or a date" if text else "it is empty"
            raise TimeFault(f"{said}; write hours as in 1, HE 1, 01:00 or 2024-07-15 01:00", row, heading)
        first = stamps[0] if stamps else stamp
        if bool(stamp.day) != bool(first.day) or (stamp.number is None) != (first.number is None):
            raise TimeFault(f"{text!r} is not written as {texts[0]!r} is; write them alike", row, heading)
        stamps.append(stamp)
    edges = {meaning.edge, *(stamp.edge for stamp in stamps)} - {""}
    if len(edges) > 1:
        raise TimeFault(
            "the hours are named both by their beginning and by their end; keep to one", 0, heading
        )
    days = _dates(heading, [stamp.day for stamp in stamps], first_day) if stamps[0].day else []
    return TimeColumn(heading, meaning.role, min(edges, default=""), meaning.is_utc, stamps, days)


def _filled_down(texts: list[str]) -> list[str]:
    """A column with empty cells filled from above, since merged cells date only a day's first row."""
    return list(accumulate(texts, lambda above, text: text or above, initial=""))[1:]


def _whole_numbers(heading: str, texts: list[str], role: str) -> list[str]:
    numbers = []
    for row, text in enumerate(texts if role == roles.MINUTE else _filled_down(texts)):
        value = as_number(text)
        if value is None and role == roles.MONTH and (named := read_date(f"2001 {text} 1")):
            value = float(named["ymd"].month)
        if value is None or not value.is_integer() or not 0 <= value <= _MOST[role]:
            raise TimeFault(f"{text[:40]!r} is not a {role}; give its number", row, heading)
        numbers.append(str(int(value)))
    return numbers


def _flags(heading: str, texts: list[str]) -> list[str]:
    for row, text in enumerate(texts):
        if text and text.casefold() not in FLAGS:
            raise TimeFault(f"{text[:40]!r} is not yes or no", row, heading)
    return texts


def _dates(heading: str, texts: list[str], first_day: str) -> list[int]:
    """Ordinals, in the one order of day and month that fits all rows, has no gap, or fits ``first_day``."""
    readings = {text: read_date(text, short_year=True) for text in dict.fromkeys(texts)}
    ways: list[dict[str, date]] = []
    for order in ("dmy", "mdy", "ymd"):
        way = {text: day for text, each in readings.items() if (day := _in_order(text, each, order))}
        if len(way) == len(readings) and way not in ways:
            ways.append(way)
    if not ways:
        raise TimeFault("its dates put the day and the month in both orders; write them as YYYY-MM-DD")
    ways = [way for way in ways if _has_no_gap(set(way.values()))] or ways
    ways = [way for way in ways if str(min(way.values())) == first_day] or ways
    if len(ways) > 1:
        text = next(text for text in readings if ways[0][text] != ways[1][text])
        either = " or ".join(sorted({str(way[text]) for way in ways}))
        raise DateInDoubt(
            f"{text} may be {either}, and no other row tells which; "
            "write dates as YYYY-MM-DD, or give the setting day",
            texts.index(text),
            heading,
            [min(way.values()) for way in ways],
        )
    if odd := [text for text, day in ways[0].items() if day.year not in YEARS]:
        raise TimeFault(
            f"{odd[0]} is not in the years {YEARS[0]} to {YEARS[-1]}", texts.index(odd[0]), heading
        )
    return [ways[0][text].toordinal() for text in texts]


def _in_order(text: str, readings: dict[str, date], order: str) -> date | None:
    """A date in one order. A date with its year first, or its month in letters, fits every order."""
    if len(readings) == 1 and (text[:4].isdigit() or any(map(str.isalpha, WEEKDAY.sub("", text)))):
        return next(iter(readings.values()))
    return readings.get(order)


def _has_no_gap(days: set[date]) -> bool:
    return (max(days) - min(days)).days < len(days)
