"""The sections of a RAW file, each as records of one or more lines."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain

from ruc.formats.diagnostics import Diagnostics, Fault
from ruc.formats.psse.revisions import OPTIONAL_SECTIONS, find_revision, sections_of
from ruc.formats.psse.row import Row
from ruc.runtime.errors import InputError, list_faults

_ENDS = ("0", "Q", "q")


@dataclass(frozen=True)
class Raw:
    revision: int
    base_mva: float
    sections: dict[str, list[list[Row]]] = field(default_factory=lambda: defaultdict(list))


def parse_raw(text: str, diagnostics: Diagnostics) -> Raw:
    numbered = enumerate(text.split("\n"), 1)
    lines = ((number, line) for number, line in numbered if not line.lstrip().startswith("@!"))
    rows = (row for number, line in lines if (row := Row(number, line)).fields)
    with diagnostics.at(""):
        header = _next_row(rows, "header")
        _check_header(header)
        next(lines, None), next(lines, None)  # Two lines of title, which may be blank.
        first = [_next_row(rows, "bus")]
        while first[-1].fields[0] not in _ENDS:
            first.append(_next_row(rows, "bus"))
        raw = Raw(find_revision(header, first[:-1], diagnostics), header.number(1, 100))
        _read_sections(raw, chain(first, rows), diagnostics)
        return raw
    raise InputError(list_faults(diagnostics.source, diagnostics.faults))


def _check_header(row: Row) -> None:
    if row.number(0):
        raise Fault(
            f"line {row.line}: IC is not 0, so the file only changes another case; save the whole case"
        )
    if row.number(1, 100) <= 0:
        raise Fault(f"line {row.line}: SBASE must be above 0")


def _read_sections(raw: Raw, rows: Iterator[Row], diagnostics: Diagnostics) -> None:
    row: Row | None = _next_row(rows, "bus")
    if raw.revision > 33 and row and not (row.fields[0].isdigit() and row.fields[0] != "0"):
        while row.fields[0] != "0":
            row = _next_row(rows, "system-wide")
        row = next(rows, None)
    for section in sections_of(raw.revision):
        while row and row.fields[0] not in _ENDS:
            raw.sections[section].append(_record(section, row, rows, raw.revision))
            if section == "GNE device":
                diagnostics.fault(f"line {row.line}", "GNE devices are not modelled; replace them by loads")
            if section in ("GNE device", "substation"):  # These have layouts of their own.
                return
            row = next(rows, None)
        if row is None and section not in OPTIONAL_SECTIONS:
            raise _cut_short(section)
        if row is None or row.fields[0] != "0":
            return
        row = next(rows, None)
    if raw.revision <= 30 and row and row.fields[0] not in _ENDS:
        raise Fault(
            f"line {row.line}: revision {raw.revision} has no section after the FACTS devices; "
            "remove this, or correct the revision in the header"
        )


def _record(section: str, first: Row, rows: Iterator[Row], revision: int) -> list[Row]:
    """All the lines of a record. A later line may begin with 0 and yet not end the section."""
    more = 0
    if section == "transformer":
        more = 4 if first.number(2) else 3
    elif section in ("two-terminal DC line", "VSC DC line"):
        more = 2
    elif section == "multi-terminal DC line":
        more = sum(int(first.number(index)) for index in (1, 2, 3))
    record = [first, *(_next_row(rows, section) for _ in range(more))]
    if section == "impedance correction" and revision > 33:
        # Six points of three numbers fill a line, and a point of zeros ends the table.
        while len(record[-1].fields) >= 18 and record[-1].number(len(record[-1].fields) - 2):
            record.append(_next_row(rows, section))
    return record


def _next_row(rows: Iterator[Row], section: str) -> Row:
    if row := next(rows, None):
        return row
    raise _cut_short(section)


def _cut_short(section: str) -> Fault:
    return Fault(f"the file ends in its {section} data; if it is not cut short, add a last line with Q")
