"""``--out-of-service``: lines and units that are out for maintenance, from a list or from a table."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ruc.case import Case
from ruc.case.scaling import with_units_in_service
from ruc.case.series import Flags
from ruc.case.times import start_times
from ruc.formats.diagnostics import Diagnostics, Fault
from ruc.formats.native.cells import column_key
from ruc.formats.native.reader import KIND_SPELLINGS
from ruc.formats.native.sheet.names import Names
from ruc.formats.overlays.intervals import COLUMNS, Calendar, Interval, intervals_in_list, intervals_in_table
from ruc.formats.overlays.tables import one_table
from ruc.formats.overlays.typed_lists import Typed, each_given, known_name, names_a_file
from ruc.runtime.errors import InputError, did_you_mean
from ruc.runtime.words import count, hours_in_words, listed

OPTION = "--out-of-service"
MOST_NOTED = 10
_WITH_KIND = re.compile(r"(line|unit)[: ]\s*(.+)", re.IGNORECASE)


class _Entry(NamedTuple):
    place: str
    kind: str
    """``line``, ``unit``, or empty where the name must tell."""
    name: str
    interval: Interval


def lay_out_of_service(case: Case, given: Typed, daily: bool = False) -> Case:
    """The case with that equipment out of service. If ``daily``, hours count from each midnight."""
    found = Diagnostics(OPTION)
    entries = [entry for text in each_given(given, OPTION) for entry in _entries(text, found)]
    calendar = Calendar(case, (entry.interval for entry in entries), daily)
    names = {"line": Names(case.line_index), "unit": Names(case.unit_index)}
    out: dict[tuple[str, str], np.ndarray] = {}
    for entry in entries:
        with found.at(entry.place):
            key = _equipment(case, names, entry)
            out[key] = out.get(key, False) | calendar.periods_in(entry.interval)
    found.stop_if_faulty()
    lines = (
        replace(line, in_service=_less(line.in_service, out[key]), closable=_less(line.closable, out[key]))
        if (key := ("line", line.name)) in out
        else line
        for line in case.lines
    )
    units = {
        unit.name: _less(unit.in_service, out[key])
        for unit in case.units
        if (key := ("unit", unit.name)) in out
    }
    notes = (*case.notes, *found.notes, *_notes(case, out))
    return with_units_in_service(replace(case, lines=tuple(lines), notes=notes), units)


def _entries(text: str, found: Diagnostics) -> list[_Entry]:
    if not names_a_file(text):
        if not (items := list(intervals_in_list(text))):
            raise InputError(f"{OPTION} names nothing; give a line or a unit, as in A27@9-17")
        return [_Entry(place, "", name, interval) for place, name, interval in items]
    naming = ("name", "line", "unit")
    table = one_table(Path(text).expanduser(), ["out_of_service"], ("kind", *naming, *COLUMNS), found.faults)
    if table.find(*naming) is None:
        table.refuse("it needs a column line, unit or name, and may have start and end")
    found.stop_if_faulty()
    for note in table.notes:
        found.note(note)
    entries, cells = [], zip(*(table.texts(table.find(key)) for key in ("kind", *naming)), strict=True)
    for row, ((kind, name, line, unit), interval) in enumerate(
        zip(cells, intervals_in_table(table), strict=True)
    ):
        kind = KIND_SPELLINGS.get(column_key(kind), column_key(kind))
        # Beside a line or a unit, a name is that of the outage.
        named = [each for each in (("line", line), ("unit", unit)) if each[1]] or [(kind, name)]
        entries += [_Entry(table.place(row), *each, interval) for each in named]
    if not entries:
        found.note(f"{text} has no rows, so it takes nothing out of service")
    return entries


def _equipment(case: Case, names: dict[str, Names], entry: _Entry) -> tuple[str, str]:
    kind, name = entry.kind, entry.name
    if not name:
        raise Fault("it names no line or unit; name one, or remove it")
    if kind and kind not in names:
        raise Fault(f"its kind must be line or unit, not {kind}")
    kinds = [kind] if kind else list(names)
    matches = [(each, known) for each in kinds if (known := known_name(name, names[each]))]
    if len(matches) > 1:
        raise Fault(f"{name} is both a line and a unit; write line:{name} or unit:{name}")
    if matches:
        return matches[0]
    if not kind and (marked := _WITH_KIND.fullmatch(name)):
        return _equipment(case, names, entry._replace(kind=marked[1].casefold(), name=marked[2]))
    hint = did_you_mean(name, (known for each in kinds for known in names[each].known))
    raise Fault(f"{case.name} has no {' or '.join(kinds)} {name}" + (hint or "; 'ruc convert' lists them"))


def _less(in_service: Flags, out: np.ndarray) -> Flags:
    flags = tuple((np.array(in_service, dtype=bool) & ~out).tolist())
    return flags if len(set(flags)) > 1 else flags[0]


def _notes(case: Case, out: dict[tuple[str, str], np.ndarray]) -> Iterator[str]:
    within = [(key, hours) for key, hours in out.items() if hours.any()]
    for (kind, name), hours in within[:MOST_NOTED]:
        yield f"{kind} {name} is out of service {_when(case, hours)}"
    if within[MOST_NOTED:]:
        yield f"{OPTION} takes out {len(within) - MOST_NOTED:,} more lines or units"
    if outside := [f"{kind} {name}" for (kind, name), hours in out.items() if not hours.any()]:
        yield f"{listed(outside)}: {OPTION} gives only times outside the hours that were read"


def _when(case: Case, hours: np.ndarray) -> str:
    """The hours in words. Over several days, they are counted from each midnight."""
    if hours.all():
        return "throughout"
    days = [start[:10] for start in start_times(case)]
    if not days or days[0] == days[-1]:
        return f"in {hours_in_words(np.flatnonzero(hours) + 1, case.period_min, '-')}"
    by_day = [
        (day, own)
        for day, flags in groupby(zip(days, hours, strict=True), key=lambda pair: pair[0])
        if (own := [hour for hour, (_, is_out) in enumerate(flags, start=1) if is_out])
    ]
    day, own = by_day[0]
    more = f", and on {count(len(by_day) - 1, 'later day')}" if by_day[1:] else ""
    return f"in {hours_in_words(own, case.period_min, '-')} of {day}{more}"
