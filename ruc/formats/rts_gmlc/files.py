"""The source tables of a folder in the layout of RTS-GMLC, which is also Prescient's."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from ruc.formats.native.cells import column_key, without_decimals
from ruc.formats.native.sheet.files import list_folder, read_csv
from ruc.formats.native.sheet.table import Table
from ruc.runtime.errors import InputError, list_faults

SETTINGS = "simulation_objects.csv"
RTS_GMLC = "RTS-GMLC"
_RTS_GMLC_BUSES = {str(100 * area + bus) for area in (1, 2, 3) for bus in range(1, 25)} | {"325"}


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


def column_of(table: Table, heading: str) -> int:
    column = table.find(*(column_key(each) for each in (heading, without_decimals(heading), f"{heading}.0")))
    if column is None:
        raise InputError(f"{table.source}: column {heading} is missing")
    return column


@dataclass(frozen=True)
class Record:
    """A row of a source table, read by the headings that RTS-GMLC gives its columns."""

    table: Table
    row: int
    lacking: dict[str, None]
    """The columns that the table was asked for and lacks, for a note."""

    @property
    def place(self) -> str:
        return self.table.place(self.row)

    def has(self, heading: str) -> bool:
        return column_key(heading) in self.table.keys

    def text(self, heading: str, default: str | None = None) -> str:
        """A cell's text. Without a default, the column is required."""
        if default is not None and not self.has(heading):
            return default
        return self.table.text(self.table.rows[self.row][column_of(self.table, heading)])

    def number(self, heading: str, default: float | None = None) -> float:
        """A cell's number. Without a default, the value is required."""
        if (value := self.optional(heading)) is not None:
            return value
        if not self.has(heading) and default is None:
            self.table.faults.append(f"{self.table.source}: column {heading} is missing")
        elif not self.has(heading):
            self.lacking[heading] = None
        elif default is None:
            self.table.fault(self.row, column_of(self.table, heading), "it needs a number")
        return math.nan if default is None else default

    def optional(self, heading: str) -> float | None:
        column = self.table.find(column_key(heading))
        if column is None or (cell := self.text(heading)).upper() in ("NA", "N/A", "NAN"):
            return None
        return self.table.number(self.row, column, cell)


class Files:
    """One folder, with the faults and notes of all the tables that have been read from it."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.faults: list[str] = []
        self.notes: list[str] = []
        self._tables: dict[str, Table] = {}
        self._lacking: dict[str, dict[str, None]] = defaultdict(dict)
        self.buses = self.records("bus.csv", "Bus ID")
        self._bus_names = {without_decimals(bus.text("Bus ID")): bus.text("Bus ID") for bus in self.buses}
        own_names = [part for part in folder.parts if part.casefold() not in ("sourcedata", "rts_data")]
        is_rts_gmlc = {bus.text("Bus ID") for bus in self.buses} == _RTS_GMLC_BUSES
        self.subject = RTS_GMLC if is_rts_gmlc else own_names[-1]

    def setting(self, name: str) -> Record | None:
        """A row of simulation_objects.csv, whose column DAY_AHEAD holds the value."""
        rows = self.records_if_any(SETTINGS, "DAY_AHEAD")
        return next(
            (row for row in rows if column_key(name) in map(column_key, row.table.rows[row.row])), None
        )

    def bus(self, record: Record, heading: str) -> str:
        """The bus that a cell names, as bus.csv spells it."""
        return self._bus_names.get(without_decimals(record.text(heading)), record.text(heading))

    def has(self, name: str) -> bool:
        return find_file(self.folder, name) is not None

    def read(self, name: str, headings: Iterable[str]) -> Table:
        """A table, whose header is the row with most of these headings."""
        path = find_file(self.folder, name) or self.folder / name
        return read_csv(path, tuple(map(column_key, headings)), self.faults)

    def table(self, name: str, headings: Iterable[str]) -> Table:
        """A source table, which is read once. A year's series is too large to keep."""
        if name not in self._tables:
            self._tables[name] = self.read(name, headings)
        return self._tables[name]

    def records(self, name: str, heading: str) -> list[Record]:
        """The rows of a source table, whose header is the row with this heading."""
        table = self.table(name, [heading])
        return [Record(table, row, self._lacking[name]) for row in range(len(table.rows))]

    def records_if_any(self, name: str, heading: str) -> list[Record]:
        return self.records(name, heading) if self.has(name) else []

    def all_notes(self) -> list[str]:
        """The notes, and the names of missing columns, since a misspelt column passes for a missing one."""
        return self.notes + [
            f"{name} has no column {', '.join(headings)}: each is read as not given"
            for name, headings in self._lacking.items()
            if headings
        ]

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError(list_faults(self.subject, list(dict.fromkeys(self.faults))))
