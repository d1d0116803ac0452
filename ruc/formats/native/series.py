"""The tables that give parts their values by hour: load, availability and series."""

from collections import defaultdict
from collections.abc import Sequence

from ruc.case import Bus, Unit
from ruc.case.horizon import series_fields
from ruc.case.validate import some_of
from ruc.case.validate.values import noun
from ruc.formats.native import schema
from ruc.formats.native.builder import CaseBuilder, Record
from ruc.formats.native.cells import as_number, column_key
from ruc.formats.native.hourly.across import read_across
from ruc.formats.native.hourly.layouts import header_keys, read_hourly
from ruc.formats.native.hourly.time_axis import order_down, time_columns
from ruc.formats.native.hourly.values import Values
from ruc.formats.native.hourly.zones import Member, by_bus
from ruc.formats.native.sheet.measures import quantity_of
from ruc.formats.native.sheet.names import Names
from ruc.formats.native.sheet.table import Table
from ruc.formats.native.sheet.totals import without_total_rows
from ruc.runtime.errors import did_you_mean
from ruc.runtime.words import listed


def read_hourly_table(builder: CaseBuilder, name: str, buses: Sequence[Member] = ()) -> None:
    """Read the table of availability, or the table of load for these ``buses``."""
    if name not in builder.tables:
        return
    kind, column = schema.HOURLY_TABLES[name]
    value_keys = (column, name, "mw")
    table = builder.read(name, header_keys(noun(kind), value_keys))
    known, zones = builder.names[kind], {bus.zone: None for bus in buses if bus.zone}
    found, shares = read_hourly(table, noun(kind), value_keys, known, builder.horizon, zones), []
    for hourly in by_bus(table, found, buses) if kind is Bus else found:
        if (record := builder.find(kind, (hourly.name,), hourly.place)) is not None:
            is_large = isinstance(max_mw := record.get("max_mw", 0), float) and max_mw > 10
            if is_large and isinstance(hourly.values, tuple) and 0 < max(hourly.values) <= 1:
                shares.append(hourly.name)
            if hourly.part:
                builder.load_parts[hourly.name] = hourly.part
            builder.set_series(record, column, hourly, table.source)
    if shares:
        table.notes.append(f"unit {some_of(shares)}: its availability looks like shares, but is read as MW")


def read_series(builder: CaseBuilder, only: type | None = None) -> None:
    """Read the table of all other values by hour, or its rows for ``only`` one kind of part."""
    if schema.SERIES not in builder.tables:
        return
    table = builder.read(schema.SERIES, schema.SERIES_COLUMNS)
    labels = [table.find(key) for key in schema.SERIES_COLUMNS]
    if table.rows and not {"table", "name", "column"} <= set(table.keys):
        table.refuse("it needs the columns table, name and column, and then the hours")
        return
    groups, others = defaultdict[tuple[str, bool], list[tuple[int, Record]]](list), dict[str, None]()
    for row, (name, part, product, column) in enumerate(zip(*map(table.texts, labels), strict=True)):
        kind, column = schema.PART_TABLES.get(column_key(name)), column_key(column)
        if kind is None:
            table.fault(row, None, f"there is no table {name}{did_you_mean(name, schema.PART_TABLES)}")
        elif column not in (varying := [key for key in series_fields(kind) if key in schema.columns(kind)]):
            table.fault(row, None, f"of {name}, only {', '.join(varying)} may vary by hour, not {column}")
        elif only not in (None, kind):
            others[column_key(name)] = None
        else:
            key = (builder.names[kind].resolve(part), product)[: len(schema.key_columns(kind))]
            if (record := builder.find(kind, key, table.place(row))) is not None:
                groups[column, schema.columns(kind)[column].holds is bool].append((row, record))
    if others:
        table.note(
            f"--{noun(only or Unit)}s does not read its rows of {listed(others)}; put them in the case"
        )
    for (column, flags), group in groups.items():
        rows = table.take(row for row, _ in group)
        values = Values(rows, "name", Names(), Names(), builder.horizon, flags, quantity_of(column))
        for (_, record), hourly in zip(group, read_across(values, labels), strict=True):
            builder.set_series(record, column, hourly, table.source)


def open_by_hour(builder: CaseBuilder, name: str, required: Sequence[str]) -> Table | None:
    """A table of curves, with its hours as plain numbers however they were written."""
    if name not in builder.tables:
        return None
    table = builder.interpreted(name, schema.LIST_TABLES[name])
    table = without_total_rows(table, builder.names[Unit].known)
    times = time_columns(table)
    is_plain = [table.keys[at] for at in times] == ["hour"] and all(
        as_number(cell) is not None for cell in table.texts(times[0]) if cell
    )
    if times and not is_plain:
        table = _numbered(builder, table, times)
    return table if table.header and table.check_columns(schema.LIST_TABLES[name], required) else None


def _numbered(builder: CaseBuilder, table: Table, times: list[int]) -> Table:
    when = [tuple(row[at].strip() for at in times) for row in table.rows]
    rows = list({cells: row for row, cells in enumerate(when) if any(cells)}.values())
    hour_of = {}
    if rows:
        order, timeline = order_down(table, times, rows, builder.horizon)
        hour_of = {when[rows[place]]: str(hour) for hour, place in enumerate(order, 1)}
        if fault := builder.horizon.time_fault(timeline, table.source):
            builder.faults.append(f"{fault}, or number its hours 1, 2, 3 and so on")
    return table.leave_out(times).with_column("hour", (hour_of.get(cells, "") for cells in when))
