"""RTS-GMLC, and Prescient's folders in its layout, by the conventions of Egret's reader."""

import math
from dataclasses import replace
from datetime import date
from importlib.resources import files as package_files
from pathlib import Path
from typing import Any

import numpy as np

from ruc.case import Case, DcLine, Line, Outage
from ruc.case.graph import find_bridges
from ruc.formats import bundled
from ruc.formats.conventions.ratings import emergency_and_short_term_mw
from ruc.formats.diagnostics import note_on
from ruc.formats.native.cells import column_key
from ruc.formats.rts_gmlc.buses import read_buses
from ruc.formats.rts_gmlc.files import RTS_GMLC, Files, Record
from ruc.formats.rts_gmlc.reserves import read_reserves
from ruc.formats.rts_gmlc.series import POINTERS, TimeSeries
from ruc.formats.rts_gmlc.units import is_storage, read_storage, read_unit, with_initial_status

_FORECAST_FIELDS = {
    "buses": ("load_mw", "load_mvar"),
    "units": ("min_mw", "max_mw"),
    "storage": ("inflow_mw",),
    "reserves": ("requirement_mw",),
}


def packaged_source_data() -> Path:
    return Path(str(package_files("dispatches_data.packages.rts_gmlc"))) / "SourceData"


def read_rts_gmlc(
    source_data: Path,
    day: date | None,
    hours: int = 24,
    storage: bool = False,
    real_time: bool = False,
    long_term: bool = False,
) -> Case:
    """The case over ``hours`` from the start of a day, or as many as the data has, not yet validated."""
    files = Files(source_data)
    series = TimeSeries(files, day, hours, real_time)
    generators = files.records("gen.csv", "GEN UID")
    stores = [record for record in generators if is_storage(record)]
    others = [record for record in generators if not is_storage(record)]
    branches = files.records("branch.csv", "UID") if len(files.buses) > 1 or files.has("branch.csv") else []
    case = Case(
        name=bundled.RTS_GMLC if files.subject == RTS_GMLC else files.subject,
        buses=tuple(read_buses(files, series)),
        lines=tuple(_read_line(record, files, long_term) for record in branches),
        dc_lines=tuple(
            _read_dc_line(record, files) for record in files.records_if_any("dc_branch.csv", "UID")
        ),
        units=tuple(with_initial_status([read_unit(record, files, series) for record in others], files)),
        storage=tuple(read_storage(record, files, series) for record in stores) if storage else (),
        periods=series.periods,
        period_min=series.period_min,
        day=str(series.day),
    )
    reserves = read_reserves(files, series, case, [record.text("Category", "") for record in others])
    files.raise_faults()
    notes = [f"the data ends after {series.hours} of the {hours} hours"] if series.hours < hours else []
    if not storage and files.subject != RTS_GMLC:
        names = [record.text("GEN UID") for record in stores]
        notes += note_on("", names, "left out, as in Egret, unless --storage is given")
    unrated = [record.text("UID") for record in branches if record.optional("Cont Rating") is None]
    notes += note_on("line", unrated, "Cont Rating is blank, which is no limit")
    thermal = [record for record, unit in zip(others, case.units, strict=True) if unit.committable]
    for heading in ("VOM", "Non Fuel Shutdown Cost $"):
        names = [record.text("GEN UID") for record in thermal if record.optional(heading)]
        notes += note_on(
            "unit", names, f"{heading} is added to its cost, where Egret and Prescient leave it out"
        )
    notes += files.all_notes() + series.notes() + _unused_series(series)
    return replace(case, reserves=reserves, outages=_outages(case), notes=tuple(notes))


def with_real_time(case: Case) -> Case:
    """A case that was read from the bundled data, with the real-time series in place of its own."""
    hours = math.ceil(case.periods * case.period_h)
    real = read_rts_gmlc(
        packaged_source_data(), date.fromisoformat(case.day), hours, bool(case.storage), True
    )
    tables: dict[str, Any] = {}
    for table, names in _FORECAST_FIELDS.items():
        given = {part.name: part for part in getattr(real, table) if not getattr(part, "committable", False)}
        tables[table] = tuple(
            replace(part, **{name: getattr(given[part.name], name) for name in names})
            if part.name in given
            else part
            for part in getattr(case, table)
        )
    return replace(case, **tables, notes=(*case.notes, *real.notes))


def _unused_series(series: TimeSeries) -> list[str]:
    """A note on series that were not read, except the inflow of a store, which needs --storage."""
    unused = [
        f"{pointer.text('Parameter')} of {pointer.text('Object')}"
        for pointer in series.unused_pointers()
        if column_key(pointer.text("Parameter")) != "natural_inflow"
    ]
    return note_on("", unused, f"in {POINTERS}, but not used")


def _read_line(record: Record, files: Files, long_term: bool) -> Line:
    emergency_mw, short_term_mw = emergency_and_short_term_mw(
        record.optional("LTE Rating") or 0.0, record.number("STE Rating", 0.0), long_term
    )
    return Line(
        name=record.text("UID"),
        place=record.place,
        from_bus=files.bus(record, "From Bus"),
        to_bus=files.bus(record, "To Bus"),
        reactance_pu=record.number("X"),
        resistance_pu=record.number("R", 0.0),
        charging_pu=record.number("B", 0.0),
        limit_mw=record.number("Cont Rating", 0.0 if record.has("Cont Rating") else None) or math.inf,
        emergency_limit_mw=emergency_mw or None,
        short_term_limit_mw=short_term_mw,
        tap=record.number("Tr Ratio", 0.0) or 1.0,
    )


def _read_dc_line(record: Record, files: Files) -> DcLine:
    limit_mw = record.number("MW Load")
    return DcLine(
        name=record.text("UID"),
        place=record.place,
        from_bus=files.bus(record, "From Bus"),
        to_bus=files.bus(record, "To Bus"),
        min_mw=-limit_mw,
        max_mw=limit_mw,
    )


def _outages(case: Case) -> tuple[Outage, ...]:
    """An outage of every line that is no bridge."""
    lines = [line for line in case.lines if {line.from_bus, line.to_bus} <= case.bus_index.keys()]
    from_index = np.array([case.bus_index[line.from_bus] for line in lines], dtype=int)
    to_index = np.array([case.bus_index[line.to_bus] for line in lines], dtype=int)
    bridges = find_bridges(len(case.buses), from_index, to_index)
    return tuple(
        Outage(name=line.name, lines=(line.name,))
        for line, bridge in zip(lines, bridges, strict=True)
        if not bridge
    )
