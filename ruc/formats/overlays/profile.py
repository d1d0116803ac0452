"""Load profiles, which make a day of a one-hour case."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from ruc.case import Bus, Case
from ruc.case.series import as_series
from ruc.formats.bundled import list_profiles
from ruc.formats.native.cells import is_percent, is_total
from ruc.formats.native.hourly.horizon import Horizon, hints_of, with_horizon
from ruc.formats.native.hourly.time_axis import HOUR_KEYS, order_down, split_summaries, time_columns
from ruc.formats.native.sheet.files import list_tables
from ruc.formats.native.sheet.header import as_usual
from ruc.formats.native.sheet.headings import as_fractions, interpret, vocabulary
from ruc.formats.native.sheet.table import UNNAMED, Meaning, Table
from ruc.formats.native.sheet.totals import check_total
from ruc.formats.shared_load import Scalings, scaled
from ruc.runtime.errors import InputError, did_you_mean, list_faults
from ruc.runtime.words import count

MOST_SHARE = 3.0
_VALUE_KEYS = ("share", "load_mw", "load_mwh")


def apply_profile(case: Case, profile: str | Path, scalings: Scalings) -> Case:
    """The case with a profile's hours, in which each bus's own load is its peak."""
    horizon, notes = hints_of(case), list[str]()
    shares = read_profile(profile, horizon, notes)
    if any(isinstance(load, tuple) for bus in case.buses for load in (bus.load_mw, bus.load_mvar)):
        raise InputError(f"--profile shapes a constant load, but that of {case.name} already varies by hour")
    if case.periods not in (1, len(shares)):
        raise InputError(f"the profile has {count(len(shares), 'hour')}, but {case.name} has {case.periods}")
    shape = as_series(shares)
    buses = tuple(replace(bus, load_mw=shape) for bus in case.buses)
    scalings |= {bus.name: partial(_shaped, bus) for bus in case.buses}
    return with_horizon(case, replace(case, buses=buses, notes=(*case.notes, *notes)), horizon)


def _shaped(peak: Bus, bus: Bus) -> Bus:
    load_mw, load_mvar = (own and scaled(bus.load_mw, own) for own in (peak.load_mw, peak.load_mvar))
    return replace(bus, load_mw=load_mw, load_mvar=load_mvar)


def read_profile(
    profile: str | Path, horizon: Horizon | None = None, notes: list[str] | None = None
) -> list[float]:
    """Each hour's share of the peak: a ``share`` column as it is, or ``load_mw`` over its largest value.

    The profile's hours are added to ``horizon``, and notes for the user to ``notes``.
    """
    bundled = list_profiles()
    path = bundled.get(profile, Path(profile)) if isinstance(profile, str) else profile
    if not path.is_file():
        hint = did_you_mean(str(profile), bundled) or f"; give a CSV file or {', '.join(bundled)}"
        raise InputError(f"there is no profile {profile}{hint}")
    table, column, times = _open(path)
    rows, summaries = split_summaries(table, times, range(len(table.rows)))
    values = _values(table.take(rows), column)
    for row in (row for row in summaries if any(map(is_total, table.rows[row]))):
        check_total(table, row, column, values)
    horizon = horizon or Horizon()
    horizon.count_fault(len(values), table.source)
    if times:
        order, timeline = order_down(table, times, rows, horizon)
        values = [values[place] for place in order]
        table.faults.extend(filter(None, [horizon.time_fault(timeline, table.source)]))
    if table.faults:
        raise InputError(list_faults(path.name, list(dict.fromkeys(table.faults))))
    if notes is not None:
        notes += table.notes
    peak = 1.0 if table.keys[column] == "share" else max(values)
    return [value / peak for value in values]


def _open(path: Path) -> tuple[Table, int, list[int]]:
    """The profile's table, its column of values, and its columns of times."""
    faults: list[str] = []
    known = (*HOUR_KEYS, *_VALUE_KEYS, "load", "mw", *as_usual(vocabulary("profile", _VALUE_KEYS)))
    tables = [table for opener in list_tables(path).values() if (table := opener(known, faults)).rows]
    tables = [interpret(table, "profile", _VALUE_KEYS) for table in tables]
    columns = [column for table in tables for column, key in enumerate(table.keys) if key in _VALUE_KEYS]
    if len(tables) != 1 or len(columns) != 1:
        raise InputError(
            f"{path.name} must be one table with a row for each hour, and a column share or load_mw"
        )
    table = as_fractions(tables[0], ["share"], MOST_SHARE)
    times = time_columns(table) or ([0] if table.header[0] == UNNAMED else [])
    table.leave_out(times).check_columns(("hour", *_VALUE_KEYS))
    return table, columns[0], times


def _values(table: Table, column: int) -> list[float]:
    is_share = table.keys[column] == "share"
    if not is_share and any(is_percent(row[column]) for row in table.rows):
        table.notes.append(
            f"{table.source}: its percentages are divided by the largest; head them share to keep them"
        )
        table = replace(table, meanings={column: Meaning("share")})
    values = table.filled_numbers(column)
    for row, value in enumerate(values):
        if value < 0 or value > (MOST_SHARE if is_share else 1e15):
            advice = f"from 0 to {MOST_SHARE:g}, as in 0.85 or 85%" if is_share else "finite and at least 0"
            table.fault(row, column, f"it must be {advice}, not {value:g}")
    if not any(values):
        table.faults.append(f"{table.source}: every hour is 0")
    return values
