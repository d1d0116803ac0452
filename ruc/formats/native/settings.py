"""The tables about the case as a whole: its settings, and the times of its periods."""

import math
from dataclasses import replace
from typing import Any

from ruc.case.times import is_time, minute_of_day
from ruc.case.validate import check_size
from ruc.formats.dates import parse_day
from ruc.formats.native import schema
from ruc.formats.native.builder import CaseBuilder
from ruc.formats.native.cells import column_key
from ruc.formats.native.hourly.time_axis import order_down, time_columns
from ruc.formats.native.sheet.headings import HeadingFault, read_heading, vocabulary
from ruc.formats.native.sheet.table import Meaning, Table
from ruc.formats.native.times.timeline import Timeline
from ruc.runtime.errors import InputError, did_you_mean


def read_settings(builder: CaseBuilder) -> dict[str, Any]:
    """The settings that are given. The settings of the horizon also go to the builder."""
    table = builder.open(schema.SETTINGS, ("setting", "value"), ("setting", "value"))
    if table is None:
        return {}
    columns = {"format_version": schema.Column(int, None), **schema.setting_columns()}
    settings: dict[str, Any] = {}
    for row, label in enumerate(table.texts(table.find("setting"))):
        try:
            meaning = _meaning(label, tuple(columns))
        except HeadingFault as fault:
            table.fault(row, None, f"{label}: {fault}")
            continue
        key, column = meaning.key, table.keys.index("value")
        one = replace(table.take([row]), meanings={column: meaning})
        if key == "note":
            settings.setdefault("notes", []).extend(one.texts(column))
        elif key not in columns:
            table.fault(row, None, f"there is no setting {key}{did_you_mean(key, columns)}")
        elif key in settings:
            table.fault(row, None, f"{key} is set twice")
        elif (value := _setting(one, column, key, columns[key].holds)) is not None:
            settings[key] = value
    if (version := settings.pop("format_version", schema.FORMAT_VERSION)) > schema.FORMAT_VERSION:
        raise InputError(
            f"{builder.source} has format_version {version}, "
            f"but this ruc reads up to {schema.FORMAT_VERSION}; upgrade it"
        )
    horizon = builder.horizon
    if "periods" in settings:
        check_size(builder.source, settings["periods"])
        horizon.periods, horizon.periods_source = settings["periods"], f"periods in {table.source}"
    horizon.period_min, horizon.period_source = settings.get("period_min"), f"period_min in {table.source}"
    if "day" in settings:
        horizon.day, horizon.day_source = settings["day"], f"day in {table.source}"
    return settings


def _meaning(label: str, known: tuple[str, ...]) -> Meaning:
    """The setting that a label means. A label with underscores must match one of ruc's own exactly."""
    is_own = label.isidentifier() and "_" in label
    usual = None if is_own else read_heading(label, vocabulary("settings", known))
    return usual or Meaning(column_key(label))


def read_times(builder: CaseBuilder) -> None:
    """Read the table of times. The form of ``Case.times`` is kept, so a written case reads back equal."""
    if schema.TIMES not in builder.tables:
        return
    table = builder.read(schema.TIMES, schema.TIMES_COLUMNS)
    if "start" not in table.keys or not table.rows:
        table.notes.append(f"{table.source} has no column start with rows under it, and was left out")
        return
    table.check_columns(schema.TIMES_COLUMNS)
    times, rows = tuple(table.texts(table.find("start"))), range(len(table.rows))
    if all(map(is_time, times)) and builder.horizon.period_min is not None:
        timeline = Timeline(None, minute_of_day(times[0]), times, is_dated=True)
    else:
        timeline = order_down(table, time_columns(table), rows, builder.horizon).timeline
    builder.fits_horizon(len(times), table.source)
    if fault := builder.horizon.time_fault(timeline, table.source):
        builder.faults.append(fault)


def _setting(one: Table, column: int, key: str, holds: type) -> Any:
    """The value in a table of one row, or ``None`` where it is empty or at fault."""
    if not one.rows[0][column].strip():
        return None
    if holds is bool:
        return one.flags(column)[0]
    if holds is str:
        try:
            return str(parse_day(one.texts(column)[0])) if key == "day" else one.texts(column)[0]
        except InputError as error:
            return one.fault(0, column, str(error))
    [number] = one.filled_numbers(column)
    if math.isnan(number):
        return None
    if holds is int and not (number.is_integer() and number >= 1):
        return one.fault(0, column, f"{key} must be a whole number, at least 1")
    return holds(number)
