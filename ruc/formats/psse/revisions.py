"""The revision of a RAW file, and the sections of each revision."""

import re

from ruc.formats.diagnostics import Diagnostics, Fault
from ruc.formats.psse.row import Row

REVISIONS = range(29, 36)
_SECTIONS = (
    *("bus", "load", "fixed shunt", "generator", "branch", "switching device", "transformer", "area"),
    *("two-terminal DC line", "VSC DC line", "impedance correction", "multi-terminal DC line"),
    *("multi-section line", "zone", "inter-area transfer", "owner", "FACTS device", "switched shunt"),
)
OPTIONAL_SECTIONS = ("GNE device", "induction machine", "substation")
"""The sections that a file may have or omit at its end, from revision 31 on."""

_IN_COMMENT = re.compile(r"PSS[^\s\d]{0,5}E[- ]?(\d\d)\b", re.IGNORECASE)
_REMEDY = "write the true one third in the header, as in `0, 100.0, 33`"


def sections_of(revision: int) -> list[str]:
    sections = list(_SECTIONS)
    if revision < 34:
        sections.remove("switching device")
    if revision > 30:
        return [*sections, *OPTIONAL_SECTIONS]
    sections.remove("fixed shunt")
    sections.remove("switched shunt")
    sections.insert(sections.index("impedance correction"), "switched shunt")
    return sections


def find_revision(header: Row, buses: list[Row], diagnostics: Diagnostics) -> int:
    """The revision from the header, or else from its comment, or else from the layout of the buses."""
    named = _IN_COMMENT.search(header.comment)
    revision = header.number(2) or (int(named[1]) if named else 0)
    if revision and revision not in REVISIONS:
        raise Fault(
            f"line {header.line}: revision {revision:g} is not read; "
            f"save the case as RAW revision {REVISIONS[0]} to {REVISIONS[-1]}"
        )
    if revision > 32 and header.number(2):
        return int(revision)
    old, new = all(map(_fits_revision_30, buses)), all(map(_fits_revision_31, buses))
    if revision and old != new and old != (revision <= 30):
        raise Fault(f"line {header.line}: the buses are not laid out as in revision {revision:g}; {_REMEDY}")
    if revision:
        return int(revision)
    if new or not old:
        raise Fault(f"line {header.line}: the header states no revision, and the buses show none; {_REMEDY}")
    diagnostics.note("The header states no revision. It is read as 30, since the bus records hold shunts")
    return 30


def _fits_revision_30(bus: Row) -> bool:
    """I, NAME, BASKV, IDE, GL, BL, AREA, ZONE, VM, VA, OWNER."""
    return len(bus.fields) <= 11 and _has_area_and_voltage(bus, area=6, voltage=8)


def _fits_revision_31(bus: Row) -> bool:
    """I, NAME, BASKV, IDE, AREA, ZONE, OWNER, VM, VA, and later four limits."""
    return _has_area_and_voltage(bus, area=4, voltage=7)


def _has_area_and_voltage(bus: Row, area: int, voltage: int) -> bool:
    try:
        number = bus.number(area, 1.0)
        is_isolated = bus.number(3) == 4
        return number >= 1 and number.is_integer() and (is_isolated or 0 < bus.number(voltage, 1) < 2)
    except Fault:  # The fault is reported when the bus is read.
        return True
