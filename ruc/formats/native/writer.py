"""The writer of ruc's own format. A written case reads back equal."""

import csv
from collections.abc import Iterator, Sequence
from functools import partial
from operator import attrgetter
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeAlias

from ruc.case import Case, Piecewise, Polynomial, Unit
from ruc.case.horizon import series_fields
from ruc.case.validate.values import noun
from ruc.formats.files.workbook_writer import check_workbook_replaceable, write_workbook
from ruc.formats.native import schema
from ruc.formats.native.cells import quote
from ruc.runtime.csv_text import escape
from ruc.runtime.folders import checksum, replacing, replacing_file

Rows: TypeAlias = list[Sequence[Any]]
"""A header and then the rows. A cell is text, a number, a flag or ``None``."""

CHECKSUMS = ".checksums"
OPTIONAL_COLUMNS = {
    ("offers", "hour"),
    ("offers", "price"),
    ("polynomials", "hour"),
    ("outages", "unit"),
    ("outages", "dc_line"),
}
"""Columns that are left out if they are empty."""
_EMPTY_TEXT = object()


def write_case(case: Case, path: str | Path) -> None:
    """Write a folder of CSV tables, or a workbook if the name ends in .xlsx.

    Only a case that ruc wrote, and that was not edited since, is overwritten.
    """
    path = Path(path)
    if path.suffix.lower() == ".xlsx":
        _write_workbook(case, path)
        return
    with replacing(path, partial(_loses_nothing, case), "a case as ruc wrote it") as folder:
        _write_tables(case, folder)
        (folder / CHECKSUMS).write_text(_checksums(folder), encoding="utf-8")


def _write_tables(case: Case, folder: Path) -> None:
    for name, rows in _filled_tables(case).items():
        with open(folder / f"{name}.csv", "w", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)
    if case.grid_file:
        (folder / schema.GRID_FILE).write_bytes(case.grid_file)


def _filled_tables(case: Case) -> dict[str, Rows]:
    return {name: rows for name, rows in _tables(case) if len(rows) > 1}


def _loses_nothing(case: Case, folder: Path) -> bool:
    """Whether a folder is as ruc left it, or already holds exactly this case's tables."""
    if not folder.is_dir():
        return False
    if (folder / CHECKSUMS).is_file():
        return (folder / CHECKSUMS).read_bytes().split() == _checksums(folder).encode().split()
    if not (folder / f"{schema.SETTINGS}.csv").is_file():
        return False
    with TemporaryDirectory() as scratch:
        _write_tables(case, Path(scratch))
        return _checksums(Path(scratch)) == _checksums(folder)


def _checksums(folder: Path) -> str:
    entries = sorted(entry for entry in folder.iterdir() if entry.name not in (CHECKSUMS, ".DS_Store"))
    return "".join(f"{checksum(entry) if entry.is_file() else '-'} {entry.name!a}\n" for entry in entries)


def _write_workbook(case: Case, path: Path) -> None:
    from pandas import DataFrame

    check_workbook_replaceable(path, schema.SETTINGS, "a case")
    sheets = {
        name: DataFrame([list(map(_sheet_cell, row)) for row in rows], columns=header, dtype=object)
        for name, (header, *rows) in _filled_tables(case).items()
    }
    with replacing_file(path) as scratch:
        write_workbook(scratch, sheets)


def _sheet_cell(value: Any) -> str | float | None:
    if value is _EMPTY_TEXT:
        return '""'
    if isinstance(value, str):
        return quote(value) or None
    if isinstance(value, bool):
        return "yes" if value else "no"
    return None if value is None else float(value)


def _csv_cell(value: Any) -> str:
    cell = value if type(value) is float else _sheet_cell(value)
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        return escape(text) if text == "-inf" else text
    return escape(cell) if cell else ""


def _tables(case: Case) -> Iterator[tuple[str, Rows]]:
    yield schema.SETTINGS, [("setting", "value"), *_settings(case)]
    yield schema.TIMES, [schema.TIMES_COLUMNS, *enumerate(case.times, 1)]
    for name, kind in schema.PART_TABLES.items():
        yield name, _part_rows(getattr(case, name), kind)
    yield from _hourly_tables(case)
    lists: dict[str, Rows] = {name: [header] for name, header in schema.LIST_TABLES.items()}
    for name, row in _list_rows(case):
        lists[name].append(row)
    for name, rows in lists.items():
        columns = zip(*rows, strict=True)
        used = [cells for cells in columns if (name, cells[0]) not in OPTIONAL_COLUMNS or any(cells[1:])]
        yield name, list(zip(*used, strict=True))


def _settings(case: Case) -> Iterator[tuple[str, Any]]:
    yield "format_version", schema.FORMAT_VERSION
    for key in schema.setting_columns():
        value = getattr(case if hasattr(case, key) else case.penalties, key)
        yield key, _EMPTY_TEXT if key == "name" and not value else value
    yield from (("note", note) for note in case.notes)


def _part_rows(parts: Sequence[Any], kind: type) -> Rows:
    """The table of one kind of part, without the columns in which every part has the default."""
    columns = {}
    for key, column in schema.columns(kind).items():
        values = [None if type(value) is tuple else value for value in map(attrgetter(key), parts)]
        if column.required or set(values) - {None, column.default}:
            if column.holds is bool:
                values = [value if value is None else bool(value) for value in values]
            elif column.default in (float("inf"), -float("inf")):
                values = [None if value == column.default else value for value in values]
            columns[key] = values
    if kind is Unit:
        costs = zip(schema.UNIT_COST_COLUMNS, zip(*map(_own_costs, parts), strict=True), strict=False)
        columns |= {key: list(values) for key, values in costs if set(values) != {None}}
    return [list(columns), *zip(*columns.values(), strict=True)]


def _own_costs(unit: Unit) -> list[float | None]:
    """The costs that fit in the unit's own row."""
    terms = list(unit.cost.coefficients) if isinstance(unit.cost, Polynomial) and _fits_row(unit.cost) else []
    return [*terms, *[None] * (len(schema.POLYNOMIAL_COLUMNS) - len(terms)), _single_startup_cost(unit)]


def _fits_row(cost: Any) -> bool:
    return isinstance(cost, Polynomial) and len(cost.coefficients) <= len(schema.POLYNOMIAL_COLUMNS)


def _single_startup_cost(unit: Unit) -> float | None:
    return unit.startup_costs[0][1] if [hours for hours, _ in unit.startup_costs] == [0] else None


def _hourly_tables(case: Case) -> Iterator[tuple[str, Rows]]:
    hours = [str(hour) for hour in range(1, case.periods + 1)]
    own_table = {series: name for name, series in schema.HOURLY_TABLES.items()}
    tables: dict[str, Rows] = {name: [(noun(kind), *hours)] for (kind, _), name in own_table.items()}
    tables[schema.SERIES] = [(*schema.SERIES_COLUMNS, *hours)]
    for name, kind in schema.PART_TABLES.items():
        for key in (key for key in series_fields(kind) if key in schema.columns(kind)):
            for part in (part for part in getattr(case, name) if type(getattr(part, key)) is tuple):
                values = getattr(part, key)
                if (kind, key) in own_table:
                    tables[own_table[kind, key]].append((part.name, *values))
                else:
                    label = (*(getattr(part, column) for column in schema.key_columns(kind)), None)[:2]
                    tables[schema.SERIES].append(
                        (name, *label, key, *map(schema.columns(kind)[key].holds, values))
                    )
    yield from tables.items()


def _list_rows(case: Case) -> Iterator[tuple[str, tuple[Any, ...]]]:
    for unit in case.units:
        yield from _curve_rows(unit)
        if _single_startup_cost(unit) is None:
            yield from (("startup_costs", (unit.name, *step)) for step in unit.startup_costs)
        for table, field in schema.CURVE_TABLES.items():
            yield from ((table, (unit.name, *step)) for step in getattr(unit, field))
    for reserve in case.reserves:
        if reserve.units is not None:
            yield from (("reserve_units", (reserve.name, name)) for name in reserve.units or ("",))
    for outage in case.outages:
        yield from (("outages", (outage.name, line, None, None)) for line in outage.lines)
        yield from (("outages", (outage.name, None, unit, None)) for unit in outage.units)
        yield from (("outages", (outage.name, None, None, line)) for line in outage.dc_lines)
    for table in schema.SPLIT_TABLES:
        for split in getattr(case, table):
            yield from ((table, (split.name, split.bus, *element)) for element in split.elements)
    for interface in case.interfaces:
        yield from (("interface_lines", (interface.name, *term)) for term in interface.lines)
    for budget in case.budgets:
        yield from (("budget_units", (budget.name, *term)) for term in budget.units)
    for hub in case.hubs:
        yield from (("hubs", (hub.name, *term)) for term in hub.buses)


def _curve_rows(unit: Unit) -> Iterator[tuple[str, tuple[Any, ...]]]:
    if _fits_row(unit.cost):
        return
    for hour, curve in enumerate(unit.cost, 1) if isinstance(unit.cost, tuple) else [(None, unit.cost)]:
        if isinstance(curve, Piecewise):
            yield from (("offers", (unit.name, hour, mw, cost, None)) for mw, cost in curve.points)
        else:
            yield "polynomials", (unit.name, hour, " ".join(repr(float(term)) for term in curve.coefficients))
