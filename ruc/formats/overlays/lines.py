"""``--lines``: a table laid over a case's lines. It has a row for each line, or ratings by hour."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ruc.case import Case, Line
from ruc.case.times import minute_of_day, minutes_between, start_times
from ruc.formats.diagnostics import note_on
from ruc.formats.native.builder import CaseBuilder
from ruc.formats.native.hourly.horizon import with_horizon
from ruc.formats.native.hourly.layouts import header_keys, read_hourly
from ruc.formats.native.hourly.time_axis import are_times, time_columns
from ruc.formats.native.hourly.values import Hourly
from ruc.formats.native.part_rows import columns_read, read_parts
from ruc.formats.native.series import read_series
from ruc.formats.native.sheet.header import as_usual
from ruc.formats.native.sheet.headings import interpret, vocabulary
from ruc.formats.native.sheet.table import Table
from ruc.formats.overlays.tables import open_tables
from ruc.runtime.errors import MOST_FAULTS_SHOWN, did_you_mean

RATINGS = ("limit_mw", "emergency_limit_mw", "short_term_limit_mw")


def lay_lines(case: Case, path: Path, faults: list[str]) -> Case:
    """The case with the table's values in its lines. An empty cell, or a line with no row, keeps its own."""
    builder, notes = open_tables(case, path, "lines", faults)
    builder.by_key[Line] = {(line.name,): {"name": line.name} for line in case.lines}
    if case.periods > 1:
        builder.horizon.periods, builder.horizon.periods_source = case.periods, "the case"
    if table := _by_hour(builder):
        _read_ratings(builder, table, case)
    else:
        kv_of = {bus.name: bus.base_kv for bus in case.buses}
        read_parts(builder, "lines", Line, names_only=True, base_mva=case.base_mva, kv_of=kv_of)
        faults += _row_faults(builder, case)
    read_series(builder, only=Line)
    records = [builder.by_key[Line][line.name,] for line in case.lines]
    lines = tuple(
        replace(line, **{key: value for key, value in record.items() if key != "given"})
        for line, record in zip(case.lines, records, strict=True)
    )
    half_rated = [
        line.name
        for line, record in zip(case.lines, records, strict=True)
        if record.keys() & RATINGS == {"limit_mw"} and line.emergency_limit_mw is not None
    ]
    notes += note_on("line", half_rated, f"{path.name} has no emergency_limit_mw, so the case's still holds")
    laid = replace(case, lines=lines, notes=(*case.notes, *notes, *builder.finish()))
    return with_horizon(case, laid, builder.horizon)


def _by_hour(builder: CaseBuilder) -> Table | None:
    """The table of lines, if it has hours down its rows or across its columns."""
    if "lines" not in builder.tables:
        return None
    known = (*header_keys("line", RATINGS), *as_usual(vocabulary("lines", tuple(columns_read(Line)))))
    table = builder.tables["lines"](known, [])
    names = {name.casefold() for name in builder.names[Line].known}
    return builder.read("lines", known) if time_columns(table, names) or are_times(table.header[1:]) else None


def _read_ratings(builder: CaseBuilder, table: Table, case: Case) -> None:
    """Read each rating that has a column of its own. With a column for each line, it is the normal one."""
    meanings = interpret(replace(table, faults=[], notes=[]), "lines", RATINGS).keys
    columns = {key: meanings.index(key) for key in RATINGS if key in meanings}
    for key in columns or RATINGS[:1]:
        own = table.leave_out(column for other, column in columns.items() if other != key)
        value_keys = [table.keys[columns[key]]] if columns else [key, "mw"]
        for hourly in read_hourly(own, "line", value_keys, builder.names[Line], builder.horizon):
            if (record := builder.find(Line, (hourly.name,), hourly.place)) is not None:
                builder.set_series(record, key, _in_horizon(hourly, case), table.source)


def _in_horizon(hourly: Hourly, case: Case) -> Hourly:
    """A dated series, cut to the case's periods if it covers more."""
    times, starts = hourly.timeline.times, start_times(case)
    if not (hourly.timeline.is_dated and isinstance(hourly.values, tuple) and len(starts) > 1):
        return hourly
    first = minutes_between(times[0], starts[0]) / case.period_min
    if not (first.is_integer() and 0 <= first <= len(times) - case.periods):
        return hourly
    # Across a change of the clocks, the start is a period earlier or later in the table.
    near = range(max(int(first) - 12, 0), min(int(first) + 13, len(times)))
    begin = next((at for at in near if not minutes_between(times[at], starts[0])), int(first))
    span = slice(begin, begin + case.periods)
    timeline = hourly.timeline._replace(times=times[span], first_minute=minute_of_day(times[begin]))
    return hourly._replace(values=hourly.values[span], timeline=timeline)


def _row_faults(builder: CaseBuilder, case: Case) -> Iterator[str]:
    for record in builder.rows.get(Line, ()):
        name = record.get("name", "")
        if builder.by_key[Line][name,] is not record:
            yield f"{record['place']}: a later row has the same name"
        elif name not in case.line_index:
            hint = did_you_mean(name, case.line_index) if len(builder.faults) < MOST_FAULTS_SHOWN else ""
            yield f"{record['place']}: the case has no such line{hint or '; correct or remove the row'}"
