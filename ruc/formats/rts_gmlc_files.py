"""The files of RTS-GMLC: its source tables, and the day-ahead series that they point to."""

import math
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

from ruc.errors import InputError, list_faults
from ruc.formats.tables.cells import column_key
from ruc.formats.tables.files import list_folder, read_csv
from ruc.formats.tables.table import Table

_DATE_COLUMNS = ("year", "month", "day")


def find_source_data(folder: Path) -> Path | None:
    """The SourceData folder of a checkout, given its root, RTS_Data or SourceData itself."""
    for inner in (".", "SourceData", "RTS_Data/SourceData"):
        if find_file(folder, f"{inner}/gen.csv") and (buses := find_file(folder, f"{inner}/bus.csv")):
            return buses.parent
    return None


def find_file(folder: Path, relative: str) -> Path | None:
    """A path in any letter case: the pointers say HYDRO where the folder is Hydro."""
    for step in relative.replace("\\", "/").split("/"):
        if not folder.is_dir():
            return None
        if step in (".", "..") or (folder / step).exists():
            folder = folder / step
        elif alike := [path for path in list_folder(folder) if path.name.casefold() == step.casefold()]:
            folder = alike[0]
        else:
            return None
    return folder


@dataclass(frozen=True)
class Record:
    """A row of a source table, read by the headings that RTS-GMLC gives its columns."""

    table: Table
    row: int

    @property
    def place(self) -> str:
        return self.table.place(self.row)

    def text(self, heading: str) -> str:
        return self.table.text(self.table.rows[self.row][_column(self.table, heading)])

    def number(self, heading: str) -> float:
        value = self.optional(heading)
        if value is None:
            self.table.fault(self.row, _column(self.table, heading), "it needs a number")
        return math.nan if value is None else value

    def optional(self, heading: str) -> float | None:
        column = self.table.find(column_key(heading))
        if column is None or (cell := self.text(heading)).upper() in ("NA", "N/A", "NAN"):
            return None
        return self.table.number(self.row, column, cell)


class Files:
    """One checkout over one horizon."""

    def __init__(self, folder: Path, day: date, hours: int) -> None:
        self.folder, self.day = folder, day
        self.faults: list[str] = []
        self._tables: dict[str, Table] = {}
        self._pointers = {
            (record.text("Object"), column_key(record.text("Parameter"))): record.text("Data File")
            for record in self.records("timeseries_pointers.csv", "Simulation")
            if record.text("Simulation").upper() == "DAY_AHEAD"
        }
        loads = [file for (_, parameter), file in self._pointers.items() if parameter == "mw_load"]
        if not loads:
            raise InputError("timeseries_pointers.csv points to no DAY_AHEAD series of MW Load")
        self.hours = min(hours, self._hours_left(self._open(loads[0], _DATE_COLUMNS)))

    def has(self, name: str) -> bool:
        return find_file(self.folder, name) is not None

    def records(self, name: str, heading: str) -> list[Record]:
        """The rows of a source table, whose header is the row with this heading."""
        table = self._open(name, (column_key(heading),))
        return [Record(table, row) for row in range(len(table.rows))]

    def series(self, name: str, parameter: str, heading: str = "") -> list[float] | None:
        """The hourly values that the pointers give for an object, if any."""
        file = self._pointers.get((name, column_key(parameter)))
        if file is None:
            return None
        table = self._horizon(file)
        if "period" in table.keys:
            return table.filled_numbers(_column(table, heading or name))
        by_hour = [table.filled_numbers(_column(table, str(hour))) for hour in range(1, 25)]
        return [value for day in zip(*by_hour, strict=True) for value in day][: self.hours]

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError(list_faults("RTS-GMLC", list(dict.fromkeys(self.faults))))

    def _open(self, name: str, known: tuple[str, ...]) -> Table:
        if name not in self._tables:
            self._tables[name] = read_csv(
                find_file(self.folder, name) or self.folder / name, known, self.faults
            )
        return self._tables[name]

    def _hours_left(self, load: Table) -> int:
        try:
            days = {date(*map(int, stamp)) for stamp in set(_stamps(load, _DATE_COLUMNS))}
        except (ValueError, OverflowError):
            raise InputError(f"{load.source} has a Year, Month and Day that are no date") from None
        if self.day not in days:
            held = f"its days are {min(days)} to {max(days)}" if days else f"{load.source} is empty"
            raise InputError(f"RTS-GMLC has no data for {self.day}; {held}")
        return 24 * ((max(days) - self.day).days + 1)

    def _horizon(self, file: str) -> Table:
        """The rows of a series that the horizon covers: one for each hour, or one for each day."""
        if (key := f"{file} in the horizon") not in self._tables:
            table = self._open(file, _DATE_COLUMNS)
            keys = (*_DATE_COLUMNS, "period") if "period" in table.keys else _DATE_COLUMNS
            rows = {stamp: row for row, stamp in enumerate(_stamps(table, keys))}
            wanted = []
            for hour in range(0, self.hours, 1 if "period" in keys else 24):
                day = self.day + timedelta(hours=hour)
                stamp = (day.year, day.month, day.day, hour % 24 + 1)[: len(keys)]
                if stamp not in rows:
                    raise InputError(f"{table.source} has no row for hour {hour % 24 + 1} of {day}")
                wanted.append(rows[stamp])
            self._tables[key] = table.take(wanted)
        return self._tables[key]


def _stamps(table: Table, keys: tuple[str, ...]) -> list[tuple[float, ...]]:
    return list(zip(*(table.filled_numbers(_column(table, key)) for key in keys), strict=True))


def _column(table: Table, heading: str) -> int:
    column = table.find(column_key(heading))
    if column is None:
        raise InputError(f"{table.source}: column {heading} is missing")
    return column
