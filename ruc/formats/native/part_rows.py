"""The tables with a row for each part: buses, lines, units and so on."""

import math
from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from ruc.case import Bus, Line, Unit
from ruc.case.validate import check_size
from ruc.case.validate.values import noun
from ruc.formats.native import derived, schema
from ruc.formats.native.builder import CaseBuilder, stand_in
from ruc.formats.native.cells import column_key, is_total
from ruc.formats.native.sheet.headings import OTHER_NAME, as_fractions
from ruc.formats.native.sheet.names import Names
from ruc.formats.native.sheet.table import Meaning, Table
from ruc.formats.native.sheet.totals import without_total_rows
from ruc.runtime.errors import InputError, list_faults

_NAMED = {"bus": Bus, "from_bus": Bus, "to_bus": Bus, "unit": Unit}
"""The columns that name another part."""


def read_parts(
    builder: CaseBuilder,
    name: str,
    kind: type,
    names_only: bool = False,
    base_mva: float = 100.0,
    kv_of: dict[str, float] | None = None,
) -> None:
    """Add a record for each row of a table. With ``names_only``, no other column is required.

    ``kv_of`` has each bus's voltage, where the buses are not among the tables.
    """
    if name not in builder.tables:
        return
    columns = columns_read(kind)
    table = _with_name_column(builder.interpreted(name, columns), kind)
    if not table.header:
        return
    check_size(table.source, 1, rows=len(table.rows))
    table = derived.with_line_names(table) if kind is Line else table
    texts = [key for key, column in columns.items() if column.required and column.holds is str]
    if not table.check_columns(columns, ["name"] if names_only else texts):
        raise InputError(list_faults(builder.source, builder.faults))
    table = as_fractions(table, [key for key in columns if key.endswith("_efficiency")], most=1.0)
    if kind is Bus or "bus" in columns or "from_bus" in columns:
        table = without_total_rows(table, _real_names(builder, table, kind))
    given = {key: _values(builder, table, key, columns[key], kind) for key in columns if key in table.keys}
    naming = ([name or "" for name in given[key]] for key in schema.key_columns(kind))
    keys = list(zip(*naming, strict=True))
    given["place"] = [f"{table.place(row)}, {noun(kind)} {key[0]}".rstrip() for row, key in enumerate(keys)]
    rows = [
        {key: value for key, value in zip(given, row, strict=True) if value is not None}
        for row in zip(*given.values(), strict=True)
    ]
    if kind is Unit:
        derived.convert_units(table, rows)
    elif kind is Line:
        kv_of = kv_of or {bus.get("name", ""): bus.get("base_kv", 0.0) for bus in builder.rows[Bus]}
        derived.convert_lines(table, rows, kv_of, base_mva)
    builder.rows[kind], builder.headers[kind] = rows, table
    builder.by_key[kind].update(zip(keys, rows, strict=True))
    builder.names[kind] = Names((key[0] for key in builder.by_key[kind]), _other_names(table, keys))


def columns_read(kind: type) -> dict[str, schema.Column]:
    """A table's columns: the part's own fields, and those that are converted to its fields."""
    costs = dict.fromkeys(schema.UNIT_COST_COLUMNS if kind is Unit else (), float)
    others = costs | derived.COLUMNS.get(kind, {})
    return schema.columns(kind) | {key: schema.Column(holds, None) for key, holds in others.items()}


def _with_name_column(table: Table, kind: type) -> Table:
    """The table with a column such as ``reserve``, in the table of reserves, as its column of names."""
    column = table.find(noun(kind))
    if column is None or "name" in table.keys:
        return table
    return replace(table, meanings={**table.meanings, column: Meaning("name")})


def _real_names(builder: CaseBuilder, table: Table, kind: type) -> Collection[str]:
    """Names like Total that belong to real parts: parts of the case, or buses that other tables use."""
    like_totals = {name for name in table.texts(table.find("name")) if is_total(name)}
    if kind is not Bus or not like_totals:
        return builder.names[kind].known
    placed = [name for name, other in schema.PART_TABLES.items() if _NAMED.keys() & schema.columns(other)]
    tables = [builder.tables[name](("name",), []) for name in placed if name in builder.tables]
    used = {each.text(cell) for each in tables for row in each.rows if not is_total(row[0]) for cell in row}
    used |= {each.text(cell) for each in tables for row in each.rows for cell in row[1:]}
    return like_totals & used if "lines" in builder.tables else like_totals


def _other_names(table: Table, keys: list[tuple[str, ...]]) -> dict[str, str]:
    """The parts' names by their numbers. A number that several parts share, like a machine ID, is unused."""
    others, names = table.texts(table.find(OTHER_NAME)), {key[0] for key in keys}
    counts = Counter(others)
    for row, (other, key) in enumerate(zip(others, keys, strict=True)):
        if other and other != key[0] and other in names:
            message = f"{other} is the name of another row; change it, or begin the heading with #"
            table.fault(row, table.find(OTHER_NAME), message)
    return {other: key[0] for other, key in zip(others, keys, strict=True) if other and counts[other] == 1}


def _values(builder: CaseBuilder, table: Table, key: str, column: schema.Column, kind: type) -> list[Any]:
    """A column's values, with ``None`` where a cell is empty."""
    index = table.find(key)
    if column.holds is bool:
        return table.flags(index)
    if key == "zone" and kind is not Bus:
        zones = Names(bus["zone"] for bus in builder.rows[Bus] if "zone" in bus)
        return [zones.resolve(text) or None for text in table.texts(index)]
    if column.holds is str:
        fold = column_key if key in ("kind", "direction") else str
        texts = builder.named(table, key, kind if key == "name" else _NAMED.get(key))
        return [fold(text) or None for text in texts]
    at_fault = stand_in(key) if column.required else None
    return [at_fault if value and math.isnan(value) else value for value in table.numbers(index)]
