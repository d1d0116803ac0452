"""A given commitment, as a table of the units that are on in each hour."""

import re
from pathlib import Path
from typing import NamedTuple

from ruc.case import Case
from ruc.formats.native.hourly.horizon import Horizon, hints_of
from ruc.formats.native.hourly.layouts import header_keys, read_hourly
from ruc.formats.native.sheet.files import Opener, list_tables
from ruc.formats.native.sheet.table import Table
from ruc.runtime.errors import InputError, list_faults

TABLE_NAMES = ("commitment", "commitments", "unit_commitment", "schedule", "status", "dispatch")
ON_KEYS = ("on", "committed", "commitment", "status", "online", "is_on", "on_off")
_OF_A_DISPATCH = re.compile(r"stage|bus|bar|cost|price|lmp|output|(\w+_)?mwh?")


class Commitment(NamedTuple):
    source: str
    on: dict[str, tuple[bool, ...]]
    periods: int
    period_min: float | None = None
    starts: tuple[str, ...] = ()
    """The start of each period, if known."""
    notes: tuple[str, ...] = ()
    first_minute: int | None = None
    """The minute of the day at which undated times, or labels such as ``HE 1``, begin."""


def read_commitment(path: Path, case: Case) -> Commitment:
    """The commitment in a file. A unit with one value and no hours has that value in every hour."""
    faults: list[str] = []
    # No word for the status may mark the header, since "on" is a value too.
    table = _status_alone(_find_table(path)(header_keys("unit", ()), faults))
    rows = read_hourly(table, "unit", ON_KEYS, case.unit_index, hints_of(case), flags=True)
    horizon, on = Horizon(), dict[str, tuple[bool, ...]]()
    for name, values, place, timeline, *_ in rows:
        flags = tuple(map(bool, values if isinstance(values, tuple) else [values] * case.periods))
        if name in on:
            faults.append(f"{place}: unit {name} is there twice; keep one")
        elif not faults:
            faults += filter(
                None, [horizon.count_fault(len(flags), place) or horizon.time_fault(timeline, place)]
            )
        on[name] = flags
    if faults or not horizon.periods:
        nothing = f"{table.source} names no unit; give each a row or a column"
        raise InputError(list_faults(path.name, list(dict.fromkeys(faults)) or [nothing]))
    first_minute = None if horizon.is_dated else horizon.first_minute
    notes = tuple(dict.fromkeys(table.notes))
    return Commitment(path.name, on, horizon.periods, horizon.period_min, horizon.times, notes, first_minute)


def _find_table(path: Path) -> Opener:
    tables = list_tables(path)
    if name := next((name for name in TABLE_NAMES if name in tables), None):
        return tables[name]
    if len(tables) != 1 or path.is_dir():
        raise InputError(
            f"{path.name} is not a result, and has no table named commitment; give a result or such a table"
        )
    return next(iter(tables.values()))


def _status_alone(table: Table) -> Table:
    """The baseline's statuses alone, if the table has a row for each value like a result's ``dispatch``."""
    if table.find(*ON_KEYS) is None:
        return table
    others = [column for column, key in enumerate(table.keys) if _OF_A_DISPATCH.fullmatch(key)]
    if (stage := table.find("stage")) is not None:
        table = table.take(
            row for row, cell in enumerate(table.texts(stage)) if cell.casefold() != "switched"
        )
        others += [table.keys.index("hour")] if {"hour", "time"} <= set(table.keys) else []
    return table.leave_out(others)
