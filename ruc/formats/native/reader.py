"""The reader of ruc's own format: a folder of CSV tables, or a workbook with a sheet for each table."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ruc.case import (
    Bus,
    Case,
    DcLine,
    EnergyBudget,
    Hub,
    Interface,
    Line,
    Outage,
    Penalties,
    Polynomial,
    Reserve,
    Unit,
)
from ruc.case.outages import names_of_losses
from ruc.case.parts import Split
from ruc.case.substations import LOAD, Element
from ruc.case.validate import some_of, validate
from ruc.case.validate.values import noun
from ruc.formats.files.source import read_bytes, unpack
from ruc.formats.native import schema
from ruc.formats.native.builder import CaseBuilder, build
from ruc.formats.native.cells import column_key
from ruc.formats.native.costs import read_costs
from ruc.formats.native.hourly.time_axis import Hours, time_columns
from ruc.formats.native.hourly.zones import Member
from ruc.formats.native.part_rows import read_parts
from ruc.formats.native.series import read_hourly_table, read_series
from ruc.formats.native.settings import read_settings, read_times
from ruc.formats.native.sheet.files import list_tables
from ruc.formats.native.sheet.names import notes_on_names
from ruc.formats.native.sheet.table import Table
from ruc.formats.native.table_names import check_table_names, under_own_names, without_namesakes
from ruc.formats.shared_load import Scalings, with_part
from ruc.runtime.errors import InputError, did_you_mean

KIND_SPELLINGS = {"generator": "unit", "branch": "line", "transformer": "line", "store": "storage"}


def read_tables(path: Path, name: str, scalings: Scalings) -> Case:
    """The case, named ``name`` unless a setting names it. It is validated only if its tables have faults."""
    builder = CaseBuilder(path.name, without_namesakes(under_own_names(list_tables(path))), [])
    settings = {"name": name, "notes": [], **read_settings(builder)}
    if "buses" not in builder.tables:
        hint = did_you_mean("buses", builder.tables).replace("; did you mean", "; should that be the name of")
        raise InputError(f"{path.name} is not a case: it has no table named buses{hint}")
    read_times(builder)
    for table, kind in schema.PART_TABLES.items():
        read_parts(builder, table, kind, base_mva=settings.get("base_mva", Case.base_mva))
    buses = [
        Member(bus.get("name", ""), bus.get("zone", ""), bus.get("load_mw", 0.0), bus.get("load_share"))
        for bus in builder.rows[Bus]
    ]
    units = [unit.get("name", "") for unit in builder.rows[Unit]]
    notes = check_table_names(builder.tables, buses, units, builder.faults)
    read_hourly_table(builder, "load", buses)
    scalings |= {bus: partial(with_part, part) for bus, part in builder.load_parts.items()}
    read_hourly_table(builder, "availability")
    read_series(builder)
    read_costs(builder)
    _read_reserve_units(builder)
    _read_weights(builder, "interface_lines", Interface, Line)
    _read_weights(builder, "budget_units", EnergyBudget, Unit)
    parts: dict[str, Any] = {
        table: build(builder, kind, builder.rows[kind]) for table, kind in schema.PART_TABLES.items()
    }
    parts |= {table: _read_splits(builder, table) for table in schema.SPLIT_TABLES}
    parts["hubs"] = read_hubs(builder)
    penalties = Penalties(**{key: settings.pop(key) for key in schema.columns(Penalties) if key in settings})
    settings["grid_file"] = read_grid_file(path)
    horizon = builder.horizon
    settings |= {"periods": horizon.periods or 1, "day": horizon.day}
    settings |= {} if horizon.period_min is None else {"period_min": horizon.period_min}
    # Times that the tables disagree on are reported once.
    case = Case(**settings, **parts, penalties=penalties, times=() if builder.faults else horizon.times)
    case = replace(case, outages=read_outages(builder, case))
    notes += [*builder.finish(), *horizon.notes(), *free_units(case.units), *notes_on_names(case)]
    if builder.faults:
        validate(case, path.name, builder.faults, is_studied=False)
    return replace(case, notes=(*case.notes, *notes))


def read_grid_file(folder: Path) -> bytes:
    """The grid that a folder's tables were read from, if it has one. It stays packed."""
    if not (path := folder / schema.GRID_FILE).is_file():
        return b""
    unpack(data := read_bytes(path, unpacked=False), path.name)  # Refuses one that is damaged or too large.
    return data


def free_units(units: Iterable[Unit]) -> list[str]:
    """A note on units whose cost may have been forgotten."""
    names = [unit.name for unit in units if unit.cost == Polynomial() and unit.committable and unit.max_mw]
    return [f"unit {some_of(names)}: no cost is given, so it runs for nothing"] if names else []


def _read_reserve_units(builder: CaseBuilder) -> None:
    keys = schema.LIST_TABLES["reserve_units"]
    if table := builder.open("reserve_units", keys, keys):
        reserves, units = builder.named(table, "reserve", Reserve), builder.named(table, "unit", Unit)
        for row, (reserve, unit) in enumerate(zip(reserves, units, strict=True)):
            if record := builder.find(Reserve, (reserve,), table.place(row)):
                record["units"] = (*record.get("units", ()), *([unit] if unit else []))


def _read_weights(builder: CaseBuilder, name: str, kind: type, member: type) -> None:
    """The weighted members of each part of a kind, such as the lines of each interface."""
    keys = schema.LIST_TABLES[name]
    field = f"{keys[1]}s"
    for part in builder.rows[kind]:
        part[field] = ()
    if table := builder.open(name, keys, keys[:2]):
        names, members = builder.named(table, keys[0], kind), builder.named(table, keys[1], member)
        for row, term in enumerate(zip(members, _weights(table), strict=True)):
            if record := builder.find(kind, (names[row],), table.place(row)):
                record[field] += (term,)


def _weights(table: Table) -> list[float]:
    return [1.0 if each is None or math.isnan(each) else each for each in table.numbers(table.find("weight"))]


def read_hubs(builder: CaseBuilder) -> tuple[Hub, ...]:
    """The hubs. Rows with one name are one hub."""
    keys = schema.LIST_TABLES["hubs"]
    if (table := builder.open("hubs", keys, keys[:2])) is None:
        return ()
    terms, rows_of = (
        list(zip(builder.named(table, "bus", Bus), _weights(table), strict=True)),
        defaultdict(list),
    )
    for row, name in enumerate(table.texts(table.find("name"))):
        rows_of[name].append(row)
    return tuple(
        Hub(
            name=name,
            buses=tuple(terms[row] for row in rows),
            place=f"{table.place(rows[0])}, hub {name}".strip(),
        )
        for name, rows in rows_of.items()
    )


def read_outages(builder: CaseBuilder, case: Case) -> tuple[Outage, ...]:
    """The outages. Rows with one name fail together, and a row with no name takes its equipment's."""
    table = builder.open("outages", schema.LIST_TABLES["outages"])
    if table is None:
        return ()
    if table.find("line", "unit", "dc_line") is None:
        table.refuse("column line is missing; give that, or unit, or both")
        return ()
    lines, units = builder.named(table, "line", Line), builder.named(table, "unit", Unit)
    links = builder.named(table, "dc_line", DcLine)
    for row, name in enumerate(lines):
        if name not in case.line_index and name in case.dc_line_index and not links[row]:
            lines[row], links[row] = "", name
    rows_of, own_names = defaultdict(list), names_of_losses(case)
    column = table.find("name")
    for row, name in enumerate(_group_names(table, column)):
        rows_of[name or lines[row] or links[row] or own_names.get(units[row], units[row])].append(row)
    together = [name for name, rows in rows_of.items() if rows[1:]]
    if together and column is not None and column_key(table.header[column]) == "id":
        table.note(
            f"rows with one ID fail together, as outage {some_of(together)}; "
            "if the ID is that of a machine or a circuit, head it #ID"
        )
    return tuple(
        Outage(
            name=name,
            lines=tuple(lines[row] for row in rows if lines[row] or not (units[row] or links[row])),
            dc_lines=tuple(links[row] for row in rows if links[row]),
            units=tuple(units[row] for row in rows if units[row]),
            place=f"{table.place(rows[0])}, outage {name}",
        )
        for name, rows in rows_of.items()
    )


def _group_names(table: Table, column: int | None) -> list[str]:
    """The names that group rows, with a note on an empty cell below a name, as merged cells leave."""
    names = table.texts(column)
    if row := next((row for row in range(1, len(names)) if names[row - 1] and not names[row]), None):
        table.notes.append(
            f"{table.place(row)} has no name, so it is no part of {names[row - 1]} above it; "
            "in place of merged cells, write the name in each row"
        )
    return names


def _read_splits(builder: CaseBuilder, name: str) -> tuple[Split, ...]:
    """The splits. Rows with one name move together, and a row with no name takes its bus's name.

    A result's table repeats such rows for each hour, and each of its arrangements is read once.
    """
    if name not in builder.tables:
        return ()
    keys = schema.LIST_TABLES[name]
    table = builder.interpreted(name, (*keys, "split"))
    times = time_columns(table)
    if not (table.header and table.leave_out(times).check_columns((*keys, "split"), keys[1:])):
        return ()
    if times and table.rows:
        Hours(table, times, range(len(table.rows)), builder.horizon)  # Reports a cell that is no time.
    hours = [tuple(row[at].strip() for at in times) for row in table.rows]
    if name == "initial_splits" and len(set(hours)) > 1:
        builder.faults.append(f"{table.source} has several hours; keep the rows that hold at the start")
        return ()
    if name == "splits" and any(hours):
        table.note("its hours were left out, so each split may be taken in any hour")
    buses = builder.named(table, "bus", Bus)
    kinds, elements = (table.texts(table.find(key)) for key in keys[2:])
    names_of = {noun(kind).replace(" ", "_").lower(): names for kind, names in builder.names.items()}
    rows_of = defaultdict[tuple[str, tuple[str, ...]], list[int]](list)
    for row, split in enumerate(_group_names(table, table.find("name", "split"))):
        rows = rows_of[split or buses[row], hours[row]]
        if rows and buses[row] != buses[rows[0]]:
            table.fault(row, None, f"split {split} is at bus {buses[rows[0]]}; give this one another name")
        else:
            rows.append(row)

    def element(row: int) -> Element:
        kind = KIND_SPELLINGS.get(column_key(kinds[row]), column_key(kinds[row]))
        names = names_of.get("bus" if kind == LOAD else kind)
        name = names.resolve(elements[row]) if names else elements[row]
        return kind, name or (buses[row] if kind == LOAD else "")

    splits, counts = dict[object, Split](), Counter[str]()
    for (split, _), rows in rows_of.items():
        bus, moved = buses[rows[0]], tuple(map(element, rows))
        if (key := (split, bus, frozenset(moved))) not in splits:
            counts[split] += 1
            split += f" ({counts[split]})" if counts[split] > 1 else ""
            place = f"{table.place(rows[0])}, split {split}"
            splits[key] = Split(name=split, bus=bus, elements=moved, place=place)
    return tuple(splits.values())
