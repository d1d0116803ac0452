"""A MATPOWER change table, laid over a case as its hourly load."""

from dataclasses import replace
from datetime import date
from pathlib import Path

from ruc.case import Case
from ruc.formats.detect import matpower_tables
from ruc.formats.diagnostics import Diagnostics
from ruc.formats.matpower.change_table import is_change_table
from ruc.formats.matpower.hourly_load import lay_hourly_changes
from ruc.formats.native.sheet.files import text_if_any


def is_hourly_changes(load: str | Path | None) -> bool:
    """Whether the load is a MATPOWER change table, whose hours have dates of their own."""
    return load is not None and is_change_table(text_if_any(Path(load)))


def lay_load_changes(case: Case, source: object, path: Path, day: date | None, hours: int | None) -> Case:
    """The case with a change table's load. The table counts the rows of ``source``, in service or not."""
    diagnostics, tables = Diagnostics(path.name), matpower_tables(source)
    case = lay_hourly_changes(replace(case, times=()), tables, text_if_any(path), diagnostics, day, hours)
    return replace(case, notes=(*case.notes, *diagnostics.notes))
