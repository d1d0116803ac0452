"""A commitment that exists: which units are on in which hours."""

from pathlib import Path
from typing import NamedTuple

from ruc.case import Case
from ruc.formats.tables.files import list_tables
from ruc.formats.tables.hourly import HOUR_KEYS, read_hourly
from ruc.runtime.errors import InputError, list_faults


class Commitment(NamedTuple):
    source: str
    on: dict[str, tuple[bool, ...]]
    periods: int
    period_min: float | None = None
    starts: tuple[str, ...] = ()
    """When each period begins, where that is known."""
    notes: tuple[str, ...] = ()


def read_commitment(path: Path, case: Case) -> Commitment:
    faults: list[str] = []
    table = next(iter(list_tables(path).values()))((*HOUR_KEYS, "unit", "on"), faults)
    rows = read_hourly(table, "unit", ("on",), case.unit_index)
    if faults:
        raise InputError(list_faults(path.name, faults))
    on = {row.name: tuple(map(bool, row.values)) for row in rows if isinstance(row.values, tuple)}
    return Commitment(path.name, on, len(next(iter(on.values()))))
