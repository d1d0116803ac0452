"""MATPOWER's change tables, which its ``apply_changes`` takes, and the outages that they list."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import isfinite
from typing import Any, NamedTuple, TypeVar

from ruc.case import Case, Line, Outage, Unit
from ruc.formats.diagnostics import Diagnostics
from ruc.formats.files.source import check_list_size
from ruc.formats.matpower.script import parse_matrix
from ruc.formats.matpower.table import label

Part = TypeVar("Part", Line, Unit)

BUS, GEN, BRANCH, AREA_BUS, AREA_GEN, AREA_BRANCH, BUS_LOAD, AREA_LOAD = range(1, 9)
STATUS_COLUMN: dict[float, int] = {GEN: 8, AREA_GEN: 8, BRANCH: 11, AREA_BRANCH: 11}
KINDS = REPLACE, SCALE, ADD = 1, 2, 3
CONSTANTS = {
    name: number
    for names in (
        "CT_TBUS CT_TGEN CT_TBRCH CT_TAREABUS CT_TAREAGEN CT_TAREABRCH CT_TLOAD CT_TAREALOAD CT_TGENCOST "
        "CT_TAREAGENCOST",
        "CT_REP CT_REL CT_ADD",
        "CT_LOAD_ALL_PQ CT_LOAD_FIX_PQ CT_LOAD_DIS_PQ CT_LOAD_ALL_P CT_LOAD_FIX_P CT_LOAD_DIS_P",
        "BUS_I BUS_TYPE PD QD GS BS",
        "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN",
        "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS",
    )
    for number, name in enumerate(names.split(), start=1)
}

_MATRIX = re.compile(r"^[ \t]*\w+[ \t]*=[ \t]*(\.\.\.\s*)?\[", re.MULTILINE)


class Change(NamedTuple):
    label: float
    probability: float
    table: float
    row: float
    """The row of the matrix, or 0 for all rows. In the tables of areas, the area's number."""
    column: float
    kind: float
    value: float

    def applied_to(self, old: Any) -> Any:
        return {REPLACE: self.value, SCALE: old * self.value, ADD: old + self.value}[int(self.kind)]


def is_change_table(text: str) -> bool:
    return bool(_MATRIX.search(text))


def read_changes(text: str, diagnostics: Diagnostics) -> Iterator[tuple[str, Change]]:
    """The changes in a change table, each with its place."""
    table = parse_matrix(text, CONSTANTS, diagnostics)
    if not table.rows:
        diagnostics.fault("", "it has no rows; a change table is a matrix of seven columns")
    diagnostics.stop_if_faulty()
    for line, row in zip(table.lines, table.rows, strict=True):
        if len(row) == len(Change._fields) and all(map(isfinite, row)):
            yield f"line {line}", Change(*row)
        else:
            diagnostics.fault(
                f"line {line}", "a change is seven numbers: label, prob, table, row, col, chgtype, newval"
            )


def outages_in_change_table(case: Case, text: str, diagnostics: Diagnostics) -> tuple[Outage, ...]:
    """An outage for each label. Equipment that is out of service is left out, with a note."""
    check_list_size(diagnostics.source, max(text.count("\n"), text.count(";")), "lines")
    names = _names_by_row(case)
    lost: dict[str, dict[str, dict[str, None]]] = {}
    places: dict[str, str] = {}
    for place, change in read_changes(text, diagnostics):
        name, noun = label(change.label), "branch" if change.table in (BRANCH, AREA_BRANCH) else "generator"
        if not _takes_out(change):
            diagnostics.fault(
                place,
                "an outage can only set BR_STATUS or GEN_STATUS to 0, by row or by area; remove the row",
            )
        elif found := names.get((change.table, label(change.row))):
            places.setdefault(name, f"{diagnostics.source}, {place}, outage {name}")
            lost.setdefault(name, {"branch": {}, "generator": {}})[noun] |= dict.fromkeys(found)
        elif change.table in (AREA_GEN, AREA_BRANCH):
            diagnostics.note(
                f"{diagnostics.source} names an area with no {noun} in service", label(change.row)
            )
        else:
            diagnostics.note(f"{diagnostics.source} names a {noun} that is not in service", label(change.row))
    diagnostics.stop_if_faulty()
    return tuple(
        Outage(name=name, place=places[name], lines=tuple(own["branch"]), units=tuple(own["generator"]))
        for name, own in lost.items()
    )


def _takes_out(change: Change) -> bool:
    return (
        change.column == STATUS_COLUMN.get(change.table)
        and change.kind in KINDS
        and change.applied_to(1) == 0
        and (change.table in (AREA_GEN, AREA_BRANCH) or (change.row >= 1 and change.row.is_integer()))
    )


def _names_by_row(case: Case) -> dict[tuple[float, str], list[str]]:
    """The lines or units that each table and row of a change stand for."""
    names: dict[tuple[float, str], list[str]] = defaultdict(list)
    areas = {bus.name: bus.zone for bus in case.buses}
    for row, line in _by_row(case.lines).items():
        names[BRANCH, row].append(line.name)
        for bus in (line.from_bus, line.to_bus):
            names[AREA_BRANCH, areas.get(bus, "")].append(line.name)
    for row, unit in _by_row(case.units).items():
        names[GEN, row].append(unit.name)
        names[AREA_GEN, areas.get(unit.bus, "")].append(unit.name)
    return names


def _by_row(parts: Sequence[Part]) -> dict[str, Part]:
    """The parts by row: by name in a MATPOWER case, whose names are rows, and otherwise in order."""
    if any(part.name.isdigit() for part in parts):
        return {part.name: part for part in parts}
    return {str(row): part for row, part in enumerate(parts, start=1)}
