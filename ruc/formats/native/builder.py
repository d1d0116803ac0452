"""The records of parts, gathered from several tables before each part becomes a dataclass."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, TypeAlias

from ruc.case.validate.values import noun
from ruc.formats.native import schema
from ruc.formats.native.hourly.horizon import Horizon
from ruc.formats.native.hourly.values import Hourly
from ruc.formats.native.sheet.files import Opener
from ruc.formats.native.sheet.header import as_usual
from ruc.formats.native.sheet.headings import interpret, vocabulary
from ruc.formats.native.sheet.names import Names
from ruc.formats.native.sheet.table import Table
from ruc.runtime.errors import MOST_FAULTS_SHOWN, did_you_mean
from ruc.runtime.words import listed

Record: TypeAlias = dict[str, Any]
"""The fields that the tables give for one part."""


@dataclass
class CaseBuilder:
    source: str
    tables: dict[str, Opener]
    faults: list[str]
    horizon: Horizon = field(default_factory=Horizon)
    rows: dict[type, list[Record]] = field(default_factory=lambda: defaultdict(list))
    by_key: dict[type, dict[tuple[str, ...], Record]] = field(default_factory=lambda: defaultdict(dict))
    headers: dict[type, Table] = field(default_factory=dict)
    notes: dict[str, list[str]] = field(default_factory=dict)
    """The names of the parts that each note is about, by note."""
    names: dict[type, Names] = field(default_factory=lambda: defaultdict(Names))
    opened: list[Table] = field(default_factory=list)
    load_parts: dict[str, tuple[float, float]] = field(default_factory=dict)
    """The ``Hourly.part`` of each bus that holds its zone's load."""
    _last_timeline: object = None

    def note(self, record: Record, message: str) -> None:
        self.notes.setdefault(message, []).append(record["name"])

    def read(self, name: str, known: Collection[str]) -> Table:
        """A table as it was typed. ``known`` are the column keys that mark its header."""
        self.opened.append(self.tables[name](known, self.faults))
        return self.opened[-1]

    def interpreted(self, name: str, known: Collection[str]) -> Table:
        """A table under the keys and in the units of its ``known`` columns."""
        typed = self.tables[name]((*known, *as_usual(vocabulary(name, tuple(known)))), self.faults)
        self.opened.append(interpret(typed, name, known))
        return self.opened[-1]

    def open(self, name: str, known: Collection[str], required: Iterable[str] = ()) -> Table | None:
        """A table with its columns checked, or ``None`` if it is absent, empty or lacks a required one."""
        if name not in self.tables:
            return None
        table = self.interpreted(name, known)
        return table if table.header and table.check_columns(known, required) else None

    def named(self, table: Table, key: str, kind: type | None) -> list[str]:
        """A column of names of one kind of part, each spelled as in that kind's own table."""
        texts = table.texts(table.find(key))
        return list(map(self.names[kind].resolve, texts)) if kind in self.names else texts

    def finish(self) -> list[str]:
        """The notes on all the tables that were read. Money in two currencies is a fault."""
        currencies = sorted(
            {each.currency for table in self.opened for each in table.meanings.values()} - {""}
        )
        notes = [note for table in self.opened for note in table.notes]
        if len(currencies) > 1:
            self.faults.append(f"the headings have money in {listed(currencies)}; convert it all to one")
        elif currencies not in ([], ["$"]):
            notes.append(f"money is in {currencies[0]}, as the headings say, wherever the results show $")
        return list(dict.fromkeys(notes))

    def find(self, kind: type, key: tuple[str, ...], place: str) -> Record | None:
        """The record of the part that another table names, or ``None`` with a fault."""
        known = self.by_key[kind]
        if key not in known:
            names = (other[0] for other in islice(known, 2000 if len(self.faults) < MOST_FAULTS_SHOWN else 0))
            hint = did_you_mean(key[0], names) if len(key) == 1 else ""
            self.faults.append(
                f"{place}: {noun(kind)} {', '.join(key)} is not in the {noun(kind)} table{hint}"
            )
        return known.get(key)

    def fits_horizon(self, periods: int, source: str) -> bool:
        """Whether a series fits the horizon. The first series sets the horizon, unless a setting has."""
        if fault := self.horizon.count_fault(periods, source):
            self.faults.append(fault)
        return not fault

    def set_series(self, record: Record, name: str, hourly: Hourly, source: str) -> None:
        if name in (given := record.setdefault("given", set())):
            self.faults.append(f"{hourly.place}: {name} is given a second time")
        given.add(name)
        values = hourly.values
        whose = hourly.place if source == self.horizon.start_source else source
        is_new = hourly.timeline is not self._last_timeline  # Parts mostly share a timeline.
        if is_new and (fault := self.horizon.time_fault(hourly.timeline, whose)):
            self.faults.append(fault)
        self._last_timeline = hourly.timeline
        fits = not isinstance(values, tuple) or self.fits_horizon(len(values), source)
        record[name] = values[0] if isinstance(values, tuple) and not fits else values


def build(builder: CaseBuilder, kind: type, rows: Iterable[Record]) -> tuple[Any, ...]:
    """The parts of one kind. A missing required value gets a stand-in, so that validation can go on."""
    required = {key: column for key, column in schema.columns(kind).items() if column.required}
    parts = []
    for record in rows:
        record.pop("given", None)
        record.pop("load_share", None)
        for key in required.keys() - record.keys():
            record[key] = "" if required[key].holds is str else stand_in(key)
            if required[key].holds is str:
                continue
            if key in builder.headers[kind].keys:
                builder.faults.append(f"{record['place']}: {key} is empty")
            else:
                builder.headers[kind].refuse(f"column {key} is missing")
        parts.append(kind(**record))
    return tuple(parts)


def stand_in(key: str) -> float:
    """A stand-in for a missing value, which causes no further fault."""
    return -1e9 if key.startswith("min") else 1e9
