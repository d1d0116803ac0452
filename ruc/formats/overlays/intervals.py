"""The periods in an interval that someone typed: in hours, by the clock, or with dates."""

import re
from collections.abc import Iterable, Iterator
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ruc.case import Case
from ruc.case.times import MINUTES_A_DAY, has_offset
from ruc.formats.dates import read_date
from ruc.formats.diagnostics import Fault
from ruc.formats.native.sheet.table import Table
from ruc.formats.native.times.stamps import Stamp, read_offset, read_stamp
from ruc.formats.overlays.typed_lists import between_commas
from ruc.runtime.words import period_word

COLUMNS = ("start_day", "start", "end_day", "end")
_EXAMPLES = "9-17, 08:00-17:00 or 2020-07-15 08:00..2020-07-16 17:00"
_DATED_TIME, _MIDNIGHT = re.compile(r"\d{4}-\d\d-\d\d [\d:.]+"), " 00:00:00"
_SEPARATOR = re.compile(r"\.\.| to |[-\N{EN DASH}]")


class Interval(NamedTuple):
    """The cells of a start and an end. Hours and days include the last; a time of day is where it ends."""

    start_day: str = ""
    start: str = ""
    end_day: str = ""
    end: str = ""


def intervals_in_list(text: str) -> Iterator[tuple[str, str, Interval]]:
    """Each item of a list such as ``C14,C28@17-24,A1``: its place, its name, and the hours that come next."""
    waiting = []
    for item in between_commas(text):
        name, mark, when = item.rpartition("@")
        waiting.append(name.strip() if mark else item)
        if mark:
            when = when.strip() or "@"
            yield from ((f"{each}@{when}", each, _read_interval(when)) for each in waiting)
            waiting = []
    yield from ((each, each, Interval()) for each in waiting)


def _read_interval(text: str) -> Interval:
    """An interval such as ``9-17``, or a single hour or day."""
    is_day = ":" not in text and read_date(text)
    for found in () if is_day else reversed(list(_SEPARATOR.finditer(text))):
        start, end = text[: found.start()].strip(), text[found.end() :].strip()
        if read_stamp(start) and read_stamp(end):
            return Interval(start=start, end=end)
    return Interval(start=text, end=text)


def intervals_in_table(table: Table) -> list[Interval]:
    """Each row's interval. A workbook keeps a date as its midnight, so midnights alone are whole days."""
    columns = [table.texts(table.find(key)) for key in COLUMNS]
    dated = [cell for column in columns for cell in column if _DATED_TIME.fullmatch(cell)]
    if not table.separator and all(cell.endswith(_MIDNIGHT) for cell in dated):
        columns = [[cell.removesuffix(_MIDNIGHT) for cell in column] for column in columns]
    return [Interval(*cells) for cells in zip(*columns, strict=True)]


class Calendar:
    """A case's periods in time. If ``daily``, hours count from each midnight, as in a study of days."""

    def __init__(self, case: Case, intervals: Iterable[Interval] = (), daily: bool = False) -> None:
        self.case, self.daily = case, daily
        stamps = (read_stamp(cell) for interval in intervals for cell in interval if cell)
        orders = [set(read_date(stamp.day, short_year=True)) for stamp in stamps if stamp and stamp.day]
        self.orders = set.intersection(*orders) if orders else set()
        """The orders of day and month that fit all the dates, so that 13/07 settles 01/07."""

    @cached_property
    def starts_min(self) -> np.ndarray:
        """The start of each period by the local clock. A case with no dates begins at a midnight."""
        case = self.case
        if case.times:
            return np.array([time[:16] for time in case.times], dtype="datetime64[m]").astype(float)
        midnight = np.datetime64(case.day or "1970-01-01", "m").astype(float)
        return midnight + case.period_min * np.arange(case.periods)

    def periods_in(self, interval: Interval) -> np.ndarray:
        """Whether the interval covers any part of each period. Raises ``Fault``."""
        start = _stamp(interval.start_day, interval.start)
        end = _stamp(interval.end_day or interval.start_day * bool(interval.end), interval.end)
        if interval.start_day and not (interval.end_day or interval.end):
            end = Stamp(day=start.day)
        if start.day or end.day:
            return self._dated(start, end._replace(day=end.day or start.day * (end != Stamp())))
        if start.minute is None and end.minute is None:
            return self._numbered(start.number, end.number)
        if start.number is not None or end.number is not None:
            raise Fault(f"it mixes an hour's number with a time of day; write it as in {_EXAMPLES}")
        first, last = start.minute or 0, MINUTES_A_DAY if end.minute is None else end.minute
        if first == last:
            raise Fault(f"it ends as it begins; write it as in {_EXAMPLES}")
        clock_min = self.starts_min % MINUTES_A_DAY
        begun, not_ended = clock_min + self.case.period_min > first, clock_min < last
        return begun & not_ended if first < last else begun | not_ended

    def _numbered(self, first: int | None, last: int | None) -> np.ndarray:
        numbers, word = np.arange(1, self.case.periods + 1), period_word(self.case.period_min)
        if self.daily:
            days = self.starts_min // MINUTES_A_DAY
            numbers -= np.searchsorted(days, days)
        most = numbers.max()
        first, last = 1 if first is None else first, most if last is None else last
        if outside := [number for number in (first, last) if not 1 <= number <= most]:
            where = "a day" if self.daily else self.case.name
            raise Fault(f"{where} has no {word} {outside[0]}; its {word}s are 1 to {most}")
        if last < first:
            raise Fault(f"{word} {last} comes before {word} {first}; give the first {word}, then the last")
        return (first <= numbers) & (numbers <= last)

    def _dated(self, start: Stamp, end: Stamp) -> np.ndarray:
        if not self.case.day:
            raise Fault(f"{self.case.name} has no dates; give hours, as in 9-17, or give the case a day")
        if start != Stamp() and not start.day:
            start = start._replace(day=end.day)
        first = self._minutes(start, is_end=False) if start.day else -np.inf
        last = self._minutes(end, is_end=True) if end.day else np.inf
        if np.any(last <= first):
            raise Fault("it does not end after it begins; correct its start or its end")
        return (self.starts_min + self.case.period_min > first) & (self.starts_min < last)

    def _minutes(self, stamp: Stamp, is_end: bool) -> np.ndarray | float:
        """A time by the case's clock. One with an offset from UTC has a value for each period's offset."""
        if stamp.number is not None:
            minute = (stamp.number - (not is_end)) * self.case.period_min
        else:
            minute = is_end * MINUTES_A_DAY if stamp.minute is None else stamp.minute
        minutes = np.datetime64(self._day(stamp.day), "m").astype(float) + minute
        if stamp.offset_min is None:
            return minutes
        if not (self.case.times and has_offset(self.case.times[0])):
            raise Fault(f"it has a time zone, and {self.case.name} has none; give the case's local time")
        return minutes - stamp.offset_min + np.array([read_offset(time[16:]) for time in self.case.times])

    def _day(self, text: str) -> date:
        readings = read_date(text, short_year=True)
        days = sorted({readings[order] for order in self.orders & set(readings) or readings})
        if len(days) > 1:
            raise Fault(f"the day {text} is ambiguous; write {days[0]} or {days[1]}")
        return days[0]


def _stamp(day: str, time: str) -> Stamp:
    """A time, which takes its date from a cell of its own if it has none."""
    of_day, of_time = (read_stamp(cell) if cell else Stamp() for cell in (day, time))
    if of_day is None or (day and not of_day.day):
        raise Fault(f"{day[:60]!r} is not a date; write it as YYYY-MM-DD")
    if of_time is None:
        raise Fault(f"{time[:60]!r} is not an hour or a time; write an interval as in {_EXAMPLES}")
    return of_time._replace(day=of_time.day or of_day.day) if time else of_day
