"""Laying tables of units, of load and of outages over a case that was read from elsewhere."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ruc.case import Bus, Case, Outage, Unit
from ruc.case.horizon import part_tables, series_fields
from ruc.case.series import Series, as_series
from ruc.case.validate import some_of
from ruc.case.validate_units import lacks_cost
from ruc.case.validate_values import label
from ruc.formats.tables.builder import CaseBuilder, Record, build, read_hourly_table, read_parts, read_series
from ruc.formats.tables.costs import read_costs
from ruc.formats.tables.files import list_tables
from ruc.formats.tables.reader import check_table_names, free_units, read_outages
from ruc.runtime.errors import InputError, did_you_mean
from ruc.runtime.words import count


def lay_load(case: Case, path: Path, faults: list[str]) -> Case:
    """The buses that the table names take its load, at their own power factor. The others keep theirs."""
    builder = _open(path, "load", faults)
    builder.by_key[Bus] = {(bus.name,): {} for bus in case.buses}
    read_hourly_table(builder, "load")
    given = {name: record["load_mw"] for (name,), record in builder.by_key[Bus].items() if record}
    buses = case.buses
    # Scaling by one would still change the last digit of the reactive load.
    if any(_series(bus.load_mw) != _series(given[bus.name]) for bus in buses if bus.name in given):
        buses = tuple(_with_load(bus, given[bus.name]) if bus.name in given else bus for bus in buses)
    kept = [bus.name for bus in case.buses if bus.load_mw and bus.name not in given]
    notes = [f"bus {some_of(kept)}: not in {path.name}, so the case's own load holds"] if kept else []
    return _with_horizon(replace(case, buses=buses, notes=(*case.notes, *notes)), builder)


def lay_units(case: Case, path: Path, faults: list[str]) -> Case:
    """A row fills in the unit of its name, or adds one. An unlisted unit stays only if it has a cost."""
    builder = _open(path, "units", faults)
    notes = check_table_names(builder)
    existing = {unit.name: unit for unit in case.units}
    builder.by_key[Unit] = {(name,): {"name": name} for name in existing}
    if case.periods > 1:
        builder.periods, builder.periods_source = case.periods, "the case"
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
            units.append(replace(unit, **record))
    added = build(builder, Unit, _new_rows(builder, existing))
    notes += [f"unit {some_of(dropped)}: left out, with no cost and no row in {path.name}"] if dropped else []
    notes += free_units(added)
    notes += [f"unit {some_of(names)}: {note}" for note, names in builder.notes.items()]
    return _with_horizon(replace(case, units=(*units, *added), notes=(*case.notes, *notes)), builder)


def outages_in_table(case: Case, path: Path, faults: list[str]) -> tuple[Outage, ...]:
    return read_outages(_open(path, "outages", faults), case)


def _meet_hourly_values(builder: CaseBuilder, record: Record, unit: Unit, by_hour: set[str]) -> None:
    """Where one cell lies over values by hour. Availability is a table apart, so a maximum only caps it."""
    for name in sorted(
        record.keys() - by_hour - {"cost", "startup_costs", "startup_curve", "shutdown_curve"}
    ):
        if not isinstance(hourly := getattr(unit, name), tuple):
            continue
        if name == "max_mw":
            record[name] = as_series(min(mw, record[name]) for mw in hourly)
            builder.note(
                record, "its max_mw only caps its availability, which a table availability would replace"
            )
        else:
            builder.note(record, f"its {name} takes the place of its values by hour")


def _open(path: Path, name: str, faults: list[str]) -> CaseBuilder:
    """A single table is the one wanted, unless it is named as another of a unit's tables."""
    tables = list_tables(path)
    usable = (name, "offers", "availability") if name == "units" else (name,)
    if not tables.keys() & set(usable):
        if len(tables) != 1 or path.is_dir():
            raise InputError(f"{path.name} has no table named {name}")
        tables = {name: next(iter(tables.values()))}
    return CaseBuilder(path.name, tables, faults)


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


def _with_load(bus: Bus, load_mw: Series) -> Bus:
    """Each hour keeps its power factor. Over another number of hours, the mean one holds."""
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


def _mean(series: Series) -> float:
    return sum(series) / len(series) if isinstance(series, tuple) else series


def _with_horizon(case: Case, builder: CaseBuilder) -> Case:
    """Tables with hours set the horizon, provided that nothing else in the case has another."""
    if builder.periods in (None, case.periods):
        return case
    for table, kind in part_tables().items():
        for part in getattr(case, table):
            for name in series_fields(kind):
                if isinstance(series := getattr(part, name), tuple) and len(series) != builder.periods:
                    raise InputError(
                        f"{builder.periods_source} has {count(builder.periods, 'hour')}, "
                        f"but the case has {len(series)} ({label(part)}: {name}); make them alike"
                    )
    return replace(case, periods=builder.periods or case.periods)
