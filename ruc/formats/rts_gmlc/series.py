"""The day-ahead and real-time series that a folder in the layout of RTS-GMLC points to."""

from collections import Counter
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from ruc.case.series import whole_periods
from ruc.case.times import MINUTES_A_DAY
from ruc.formats.diagnostics import note_on
from ruc.formats.native.cells import column_key
from ruc.formats.native.sheet.table import Table
from ruc.formats.native.times.stamps import read_time
from ruc.formats.rts_gmlc.files import SETTINGS, Files, Record, column_of
from ruc.runtime.errors import InputError
from ruc.runtime.options import DEFAULT_DAY

POINTERS = "timeseries_pointers.csv"
DAY_S = 86_400
DAY_AHEAD, REAL_TIME = "DAY_AHEAD", "REAL_TIME"
_USUAL_PERIODS_A_DAY = {DAY_AHEAD: 24, REAL_TIME: 288}
_DATE_COLUMNS = ("year", "month", "day")
_TIME_COLUMNS = ("datetime", "date_time", "timestamp")
_LOAD_BY = {"zone": "Zone", "loadzone": "Zone", "load_zone": "Zone", "bus": "Bus"}


class Key(NamedTuple):
    name: str
    parameter: str
    load_by: str = ""
    """The kind of a load's object: Area, Zone or Bus. Each kind may have an object named 1."""


class TimeSeries:
    """The series over one horizon. It begins on ``day``, the default day, or else the data's first day."""

    def __init__(self, files: Files, day: date | None, hours: int, real_time: bool = False) -> None:
        self._files = files
        self.pointers = self._read_pointers(DAY_AHEAD)
        self._real_time = self._read_pointers(REAL_TIME) if real_time else {}
        self._followed: set[Key] = set()
        self._horizons: dict[str, Table] = {}
        self._periods_a_day = self._read_periods_a_day(DAY_AHEAD)
        self._steps = self._read_steps() if real_time else 1
        """The real-time periods in one of the case's."""
        self.period_min = MINUTES_A_DAY / self._periods_a_day
        self.day, self.hours = self._span(day, hours)
        self.periods = whole_periods(self.hours, self.period_min / 60)

    def objects(self, parameter: str) -> list[str]:
        """The objects that have a series of a parameter."""
        return [key.name for key in self.pointers if key.parameter == column_key(parameter)]

    def unused_pointers(self) -> list[Record]:
        return [pointer for key, pointer in self.pointers.items() if key not in self._followed]

    def notes(self) -> list[str]:
        if not self._real_time:
            return []
        kept = [key.name for key in self.pointers if key in self._followed and key not in self._real_time]
        return [
            f"the series are those of real time, as means over {self.period_min:g} min",
            *note_on("", kept, "no real-time series, so the day-ahead one holds"),
        ]

    def of(self, name: str, parameter: str, heading: str = "") -> list[float] | None:
        """The values by period that the pointers give for an object, if any."""
        key = Key(name, column_key(parameter))
        return self.values(key, heading) if key in self.pointers else None

    def values(self, key: Key, heading: str = "") -> list[float]:
        self._followed.add(key)
        pointer, steps = (
            (self._real_time[key], self._steps) if key in self._real_time else (self.pointers[key], 1)
        )
        table = self._horizon(pointer.text("Data File"), steps)
        if _has_a_row_a_day(table):
            periods = range(1, steps * self._periods_a_day + 1)
            values = np.transpose([table.filled_numbers(column_of(table, str(each))) for each in periods])
        else:
            values = np.array(table.filled_numbers(column_of(table, heading or key.name)))
        return values.reshape(-1, steps).mean(axis=1)[: self.periods].tolist()

    def _read_pointers(self, simulation: str) -> dict[Key, Record]:
        pointers: dict[Key, Record] = {}
        for record in self._files.records_if_any(POINTERS, "Simulation"):
            if column_key(record.text("Simulation")) != column_key(simulation):
                continue
            key = Key(record.text("Object"), column_key(record.text("Parameter")))
            if key.parameter == "mw_load":
                key = key._replace(load_by=_LOAD_BY.get(column_key(record.text("Category", "")), "Area"))
            if pointers.setdefault(key, record).text("Data File") != record.text("Data File"):
                self._files.faults.append(
                    f"{record.place}: an earlier row has another file for this series; keep one"
                )
        return pointers

    def _read_steps(self) -> int:
        subject = f"--real-time: {self._files.subject}"
        if not self._real_time:
            raise InputError(f"{subject} has no {REAL_TIME} rows in {POINTERS}; add them, or leave it out")
        if not any(self._files.has(pointer.text("Data File")) for pointer in self._real_time.values()):
            raise InputError(f"{subject} lacks its real-time files; add them, or use the bundled rts-gmlc")
        steps, rest = divmod(self._read_periods_a_day(REAL_TIME), self._periods_a_day)
        if rest:
            raise InputError(
                f"{subject} has real-time periods that do not fill a day-ahead one; correct {SETTINGS}"
            )
        return steps

    def _read_periods_a_day(self, simulation: str) -> int:
        if (row := self._files.setting("Period_Resolution")) is None:
            return _USUAL_PERIODS_A_DAY[simulation]
        seconds = row.number(simulation)
        if not (seconds >= 60 and (DAY_S / seconds).is_integer() and seconds <= DAY_S):
            raise InputError(
                f"{row.place}: Period_Resolution must be seconds that divide a day, such as 3600 or 900, "
                f"not {row.text(simulation)!r}"
            )
        return round(DAY_S / seconds)

    def _span(self, day: date | None, hours: int) -> tuple[date, int]:
        """The first day, and the hours that the first series of load, or else any series, covers."""
        default = date.fromisoformat(DEFAULT_DAY)
        if not self.pointers:
            return day or default, hours
        first = min(self.pointers, key=lambda key: not key.load_by)
        table = self._open(self.pointers[first].text("Data File"))
        dates = {stamp[:3] for stamp in self._stamps(table)}
        try:
            days = {date(*map(int, each)) for each in dates}
        except (ValueError, OverflowError):
            raise InputError(
                f"{table.source} has a Year, Month and Day that make no date; correct them"
            ) from None
        if day is None and days and default not in days:
            day = min(days)
            self._files.notes.append(
                f"the study begins on {day}, the data's first day; --day chooses another"
            )
        if (day := day or default) not in days:
            held = f"its days are {min(days)} to {max(days)}" if days else f"{table.source} is empty"
            raise InputError(f"{self._files.subject} has no data for {day}; {held}")
        return day, min(hours, 24 * ((max(days) - day).days + 1))

    def _open(self, file: str) -> Table:
        return self._files.read(file, (*_DATE_COLUMNS, *_TIME_COLUMNS))

    def _horizon(self, file: str, steps: int) -> Table:
        """The rows of a series that the horizon covers: one for each period, or one for each day."""
        if file in self._horizons:
            return self._horizons[file]
        table, a_day = self._open(file), steps * self._periods_a_day
        stamps, by_day = self._stamps(table, steps), _has_a_row_a_day(table)
        rows = {stamp: row for row, stamp in enumerate(stamps)}
        if by_day and table.find(str(a_day), f"{a_day}_0") is None:
            raise InputError(f"{table.source} needs a column Period, or else the columns 1 to {a_day}")
        if (by_day and str(a_day + 1) in table.keys) or any(stamp[3] > a_day for stamp in rows):
            raise InputError(
                f"{table.source} has more than {a_day} periods a day; "
                f"give their length in seconds as Period_Resolution in {SETTINGS}"
            )
        wanted, times_given = [], Counter(stamps)
        for period in range(0, steps * self.periods, a_day if by_day else 1):
            day, number = self.day + timedelta(days=period // a_day), period % a_day + 1
            if (stamp := (day.year, day.month, day.day, number)) not in rows:
                word = "hour" if a_day == 24 else "period"
                raise InputError(f"{table.source} has no row for {word} {number} of {day}")
            if _time_column(table) is not None and times_given[stamp] > 1:
                raise InputError(f"{table.place(rows[stamp])}: its time is there twice; give each once")
            wanted.append(rows[stamp])
        self._horizons[file] = table.take(wanted)
        return self._horizons[file]

    def _stamps(self, table: Table, steps: int = 1) -> list[tuple[float, ...]]:
        """The year, month, day and period at which each row begins."""
        if (times := _time_column(table)) is not None:
            return [self._stamp(table, row, text, steps) for row, text in enumerate(table.texts(times))]
        columns = [table.filled_numbers(column_of(table, key)) for key in _DATE_COLUMNS]
        period = table.find("period")
        columns.append([1.0] * len(table.rows) if period is None else table.filled_numbers(period))
        return list(zip(*columns, strict=True))

    def _stamp(self, table: Table, row: int, text: str, steps: int) -> tuple[float, ...]:
        if (time := read_time(text)) is None:
            raise InputError(f"{table.place(row)}: write the time {text!r} as in 2020-07-15 00:00")
        return time.year, time.month, time.day, (60 * time.hour + time.minute) * steps / self.period_min + 1


def _time_column(table: Table) -> int | None:
    return None if "year" in table.keys else table.find(*_TIME_COLUMNS)


def _has_a_row_a_day(table: Table) -> bool:
    return "period" not in table.keys and _time_column(table) is None
