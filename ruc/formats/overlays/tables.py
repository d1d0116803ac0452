"""Tables of units, load, outages and hubs, laid over a case that was read from elsewhere."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ruc.case import Bus, Case, Line, Unit
from ruc.case.series import Series, as_series
from ruc.case.validate import some_of
from ruc.case.validate.units import lacks_cost
from ruc.formats.diagnostics import note_on
from ruc.formats.native.builder import CaseBuilder, Record, build
from ruc.formats.native.costs import read_costs
from ruc.formats.native.hourly.horizon import hints_of, with_horizon
from ruc.formats.native.hourly.zones import Member
from ruc.formats.native.part_rows import read_parts
from ruc.formats.native.reader import free_units, read_hubs, read_outages
from ruc.formats.native.schema import CURVE_TABLES, TABLES
from ruc.formats.native.series import read_hourly_table, read_series
from ruc.formats.native.sheet.files import list_tables
from ruc.formats.native.sheet.header import as_usual
from ruc.formats.native.sheet.headings import interpret, vocabulary
from ruc.formats.native.sheet.names import Names, notes_on_names
from ruc.formats.native.sheet.table import Table
from ruc.formats.native.table_names import check_table_names, under_own_names
from ruc.formats.shared_load import Scalings, scaled
from ruc.runtime.errors import InputError, did_you_mean
from ruc.runtime.words import listed, noun_for

_TABLES_READ = {
    "units": (
        "units",
        "offers",
        "polynomials",
        "startup_costs",
        "availability",
        "series",
        *CURVE_TABLES,
    ),
    "lines": ("lines", "series"),
}
"""The tables that an option reads beside the one of its own name."""


def lay_load(case: Case, path: Path, faults: list[str], scalings: Scalings) -> Case:
    """The case with a table's load, at each bus's own power factor. Unlisted buses keep their load."""
    builder, notes = open_tables(case, path, "load", faults)
    builder.by_key[Bus] = {(bus.name,): {} for bus in case.buses}
    read_hourly_table(builder, "load", _members(case))
    given = {name: record["load_mw"] for (name,), record in builder.by_key[Bus].items() if record}
    buses, parts = case.buses, builder.load_parts
    # Scaling by one would still change the last digit of the reactive load.
    if _changes_load(buses, given, parts):
        buses = tuple(
            _with_load_or_part(bus, given[bus.name], parts.get(bus.name), scalings)
            if bus.name in given
            else bus
            for bus in buses
        )
    kept = [bus.name for bus in case.buses if bus.load_mw and bus.name not in given]
    notes += note_on("bus", kept, f"not in {path.name}, so the case's own load holds")
    notes += builder.finish()
    untouched = replace(case, buses=tuple(bus for bus in case.buses if bus.name not in given))
    return with_horizon(untouched, replace(case, buses=buses, notes=(*case.notes, *notes)), builder.horizon)


def lay_units(case: Case, path: Path, faults: list[str]) -> Case:
    """The case with a table's units. A row updates or adds a unit; an unlisted unit needs a cost to stay."""
    builder, notes = open_tables(case, path, "units", faults)
    existing = {unit.name: unit for unit in case.units}
    builder.by_key[Unit] = {(name,): {"name": name} for name in existing}
    if case.periods > 1:
        builder.horizon.periods, builder.horizon.periods_source = case.periods, "the case"
    read_parts(builder, "units", Unit, names_only=True)
    read_hourly_table(builder, "availability")
    read_series(builder, only=Unit)
    read_costs(builder, existing)
    units, dropped = [], []
    for unit in case.units:
        record = builder.by_key[Unit][unit.name,]
        _meet_hourly_values(builder, record, unit, by_hour=record.pop("given", set()))
        if lacks_cost(unit) and len(record) == 1:
            dropped.append(unit.name)
        else:
            # A file's own dispatch only stands in for costs.
            unit = replace(unit, dispatch_mw=None, voltage_pu=None) if lacks_cost(unit) else unit
            units.append(replace(unit, **record))
    added = build(builder, Unit, _new_rows(builder, existing))
    notes += note_on("unit", dropped, f"left out, with no cost and no row in {path.name}")
    notes += free_units(added)
    notes += [f"unit {some_of(names)}: {note}" for note, names in builder.notes.items()]
    laid = replace(case, units=(*units, *added))
    notes += [*builder.finish(), *(notes_on_names(laid, ["units"]) if added else ())]
    return with_horizon(case, replace(laid, notes=(*case.notes, *notes)), builder.horizon)


def lay_hubs(case: Case, path: Path, faults: list[str]) -> Case:
    """The case with a table's hubs. These replace any of its own with the same name."""
    builder, notes = open_tables(case, path, "hubs", faults)
    hubs = read_hubs(builder)
    if not (hubs or faults):
        raise InputError(
            f"{path.name} has no hub; give it a row for each bus, with the columns name, bus and weight"
        )
    kept = (own for own in case.hubs if own.name not in {hub.name for hub in hubs})
    laid = replace(case, hubs=(*kept, *hubs))
    return replace(laid, notes=(*case.notes, *notes, *builder.finish(), *notes_on_names(laid, ["hubs"])))


def outages_in_table(case: Case, path: Path, faults: list[str]) -> Case:
    """The case with the table's outages alone, and with its notes."""
    builder, notes = open_tables(case, path, "outages", faults)
    outages = read_outages(builder, case)
    return replace(case, outages=outages, notes=(*case.notes, *notes, *builder.finish()))


def _meet_hourly_values(builder: CaseBuilder, record: Record, unit: Unit, by_hour: set[str]) -> None:
    """Note each cell that replaces values by hour. A ``max_mw`` only caps the unit's availability."""
    for name in sorted(record.keys() - by_hour - {"cost", "startup_costs", *CURVE_TABLES.values()}):
        if not isinstance(hourly := getattr(unit, name), tuple):
            continue
        if name == "max_mw":
            record[name] = as_series(min(mw, record[name]) for mw in hourly)
            builder.note(
                record, "its max_mw only caps its availability, which a table availability would replace"
            )
        else:
            builder.note(record, f"its {name} takes the place of its values by hour")


def open_tables(case: Case, path: Path, name: str, faults: list[str]) -> tuple[CaseBuilder, list[str]]:
    """A builder for a file's tables, and notes on those left out. A lone table is ``name`` by default."""
    tables = list_tables(path)
    usable = {"units": (name, "offers", "availability"), "lines": (name, "series")}.get(name, (name,))
    if len(tables) == 1 and not path.is_dir() and not tables.keys() & set(usable):
        tables = {name: next(iter(tables.values()))}
    tables = under_own_names(tables)
    wanted = _TABLES_READ.get(name, usable)
    if not tables.keys() & set(wanted):
        raise InputError(f"{path.name} has no table named {name}")
    notes = check_table_names(tables, _members(case), case.unit_index, faults, wanted)
    if unread := [each for each in tables if each in TABLES and each not in wanted]:
        others = f"{noun_for(len(unread), 'table')} {listed(unread, len(TABLES))}"
        notes.append(f"{path.name}: --{name} does not read its {others}")
    builder = CaseBuilder(path.name, tables, faults, hints_of(case))
    builder.names |= {Bus: Names(case.bus_index), Line: Names(case.line_index), Unit: Names(case.unit_index)}
    return builder, notes


def one_table(
    path: Path, names: Sequence[str], known: Collection[str], faults: list[str], unread: Collection[str] = ()
) -> Table:
    """A file's only table, or the first that has one of ``names``. Its ``unread`` columns are left out."""
    tables, name = list_tables(path), names[0]
    named = [tables[each] for each in names if each in tables]
    if not named and (len(tables) != 1 or path.is_dir()):
        raise InputError(f"{path.name} has no table named {name}; give it one, or give a file of one table")
    opener = (named or list(tables.values()))[0]
    typed = opener((*known, *as_usual(vocabulary(name, tuple(known)))), faults)
    typed = typed.leave_out(at for at, key in enumerate(typed.keys) if key in unread and key not in known)
    table = interpret(typed, name, known)
    table.check_columns(known)
    return table


def _members(case: Case) -> list[Member]:
    return [Member(bus.name, bus.zone, bus.load_mw) for bus in case.buses]


def _new_rows(builder: CaseBuilder, existing: dict[str, Unit]) -> list[Record]:
    rows = []
    for record in builder.rows.get(Unit, ()):
        name = record.get("name", "")
        if builder.by_key[Unit][name,] is not record:
            builder.faults.append(f"{record['place']}: a later row has the same name")
        elif name not in existing and not {"bus", "max_mw"} <= record.keys():
            hint = did_you_mean(name, list(existing)[:2000]) if len(builder.faults) < 30 else ""
            builder.faults.append(
                f"{record['place']}: the case has no such unit, and a new one needs bus and max_mw{hint}"
            )
        elif name not in existing:
            rows.append(record)
    return rows


def _changes_load(
    buses: tuple[Bus, ...], given: dict[str, Series], parts: dict[str, tuple[float, float]]
) -> bool:
    shared = {id(given[name]): given[name] for name in parts}
    shared = {key: _series(load_mw) for key, load_mw in shared.items()}
    return any(
        _series(bus.load_mw)
        != _series(scaled(shared[id(load_mw)], *parts[bus.name]) if bus.name in parts else load_mw)
        for bus in buses
        if (load_mw := given.get(bus.name)) is not None
    )


def _with_load_or_part(
    bus: Bus, load_mw: Series, part: tuple[float, float] | None, scalings: Scalings
) -> Bus:
    """The bus with its load. A share of a zone's waits in ``scalings``, unless power factors are hourly."""
    if part is None:
        return _with_load(bus, load_mw)
    if _periods(load_mw) in map(_periods, (bus.load_mw, bus.load_mvar)):
        return _with_load(bus, scaled(load_mw, *part))
    mean = replace(bus, load_mw=_mean(bus.load_mw), load_mvar=_mean(bus.load_mvar))
    scalings[bus.name] = lambda cut: _with_load(mean, scaled(cut.load_mw, *part))
    return replace(mean, load_mw=load_mw)


def _with_load(bus: Bus, load_mw: Series) -> Bus:
    """The bus with a new load, at each hour's power factor, or at the mean one if the hours differ."""
    old_mw, old_mvar, new_mw = map(np.atleast_1d, (bus.load_mw, bus.load_mvar, load_mw))
    mean_mw, mean_mvar = _mean(bus.load_mw), _mean(bus.load_mvar)
    same_hours = len({len(old_mw), len(old_mvar), len(new_mw)} - {1}) <= 1
    steady = same_hours and mean_mw and np.allclose(old_mvar * mean_mw, old_mw * mean_mvar, 1e-9, 0)
    if same_hours and not steady:
        scale = np.where(old_mw == 0, 1.0, new_mw / np.where(old_mw == 0, 1.0, old_mw))
        return replace(bus, load_mw=load_mw, load_mvar=as_series(old_mvar * scale))
    if not mean_mw or not mean_mvar:
        return replace(bus, load_mw=load_mw, load_mvar=mean_mvar)
    return replace(bus, load_mw=load_mw, load_mvar=as_series(new_mw * mean_mvar / mean_mw))


def _series(values: Series) -> Series:
    return as_series(np.atleast_1d(values))


def _periods(series: Series) -> int:
    return len(series) if isinstance(series, tuple) else 1


def _mean(series: Series) -> float:
    return sum(series) / len(series) if isinstance(series, tuple) else series
