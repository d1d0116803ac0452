"""The hours of a table, down its rows or across its columns, put in order and without their totals."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import NamedTuple

from ruc.formats.native.hourly.horizon import Horizon
from ruc.formats.native.sheet.table import Table
from ruc.formats.native.sheet.totals import is_summary
from ruc.formats.native.times.moments import Moment, Moments, read_moments
from ruc.formats.native.times.stamps import read_stamp
from ruc.formats.native.times.time_column import Cells, DateInDoubt, TimeFault
from ruc.formats.native.times.time_headings import read_time_heading
from ruc.formats.native.times.timeline import Timeline, put_in_order, shows_clock_change

HOUR_KEYS = ("hour", "period")


class Order(NamedTuple):
    places: list[int]
    timeline: Timeline = Timeline()


def time_columns(table: Table, names: Collection[str] = ()) -> list[int]:
    """The columns of dates and times. A column headed by one of ``names``, in lower case, is a part's."""
    numbered = table.find(*HOUR_KEYS)
    found = [
        column
        for column, heading in enumerate(table.header)
        if column == numbered
        or (heading.casefold() not in names and not table.is_comment(column) and read_time_heading(heading))
    ]
    # Beside the hours, a period may be a word, such as peak.
    return [at for at in found if at == numbered or table.keys[at] != "period" or are_times(table.texts(at))]


def are_times(cells: Sequence[str]) -> bool:
    """Whether cells are hours or times, judged by the first few."""
    cells = [cell for cell in cells[:5] if not is_summary(cell)]
    return bool(cells) and all(map(read_stamp, cells))


class Hours:
    """The times of some rows or columns. After a fault, reported once, they keep the table's order."""

    def __init__(
        self, table: Table, columns: Sequence[int], rows: Sequence[int], horizon: Horizon, *across: Cells
    ) -> None:
        """The times are in ``columns`` at ``rows``, in the headings ``across`` the table, or in both."""
        self._table, self._rows, self._period_min = table, rows, horizon.period_min
        self._orders: dict[tuple[Moment, ...], Order] = {}
        self._moments: Moments | None = None
        self._cells = [(table.header[at], [table.rows[row][at].strip() for row in rows]) for at in columns]
        self._cells += across
        self._doubt: DateInDoubt | None = None
        try:
            self._moments = read_moments(self._cells, horizon.day)
        except DateInDoubt as doubt:
            self._doubt = doubt
        except TimeFault as fault:
            self._report(fault, fault.row, "")

    def order(self, places: list[int], whose: str = "") -> Order:
        """The given rows or columns in order of time. Parts mostly share their hours, so it is cached."""
        if self._doubt:
            self._settle(self._doubt, places)
        if self._moments is None:
            return Order(places)
        moments, notes = self._moments.take(places), list[str]()
        if moments.each not in self._orders:
            try:
                self._orders[moments.each] = Order(*put_in_order(moments, self._period_min, notes))
            except TimeFault as fault:
                self._orders[moments.each] = Order(list(range(len(places))))
                self._report(fault, None if fault.row is None else places[fault.row], whose)
            self._table.notes.extend(f"{self._table.source}: {note}" for note in notes)
        order, timeline = self._orders[moments.each]
        return Order([places[place] for place in order], timeline)

    def _settle(self, doubt: DateInDoubt, places: list[int]) -> None:
        """Tell 11/03 from 03/11 by a day of 23 or 25 hours, since the clocks change on only one."""
        self._doubt = None
        for day in doubt.first_days:
            with suppress(TimeFault):
                moments = read_moments(self._cells, str(day))
                if shows_clock_change(put_in_order(moments.take(places), self._period_min, [])[1]):
                    self._moments = moments
                    return
        self._report(doubt, doubt.row, "")

    def _report(self, fault: TimeFault, place: int | None, whose: str) -> None:
        table = self._table
        if place is None or not self._rows:
            across = "" if self._rows else ", in its headings"
            table.faults.append(f"{table.source}{across}{whose}: {fault}")
        else:
            column = table.header.index(fault.heading) if fault.heading in table.header else None
            table.fault(self._rows[place], column, str(fault))


def order_down(table: Table, times: Sequence[int], rows: Sequence[int], horizon: Horizon) -> Order:
    """The order in time of rows that are one period each, as positions within ``rows``."""
    return Hours(table, times, rows, horizon).order(list(range(len(rows))))


def split_summaries(table: Table, times: Sequence[int], rows: Sequence[int]) -> tuple[list[int], list[int]]:
    """The rows of hours, and the rows of totals or means above or below them."""

    def is_hour(row: int) -> bool:
        return not any(is_summary(table.rows[row][column]) for column in times)

    first = next((place for place, row in enumerate(rows) if is_hour(row)), 0)
    end = next((place for place in range(len(rows), 0, -1) if is_hour(rows[place - 1])), len(rows))
    return list(rows[first:end]), [*rows[:first], *rows[end:]]
