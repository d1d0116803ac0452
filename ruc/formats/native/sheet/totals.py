"""Rows and columns of totals. A total is checked against its terms, and then left out."""

import math
import re
from collections.abc import Collection, Sequence

import numpy as np

from ruc.formats.native.cells import column_key, is_total
from ruc.formats.native.sheet.table import Table

_SUMMARIES = re.compile(r"(daily_)?(average|avg|mean|peak|max|maximum|min|minimum)(_mw)?")
_WHOLE_SYSTEM = re.compile(
    r"(total_?)?(system|all|load|demand|mw)(_?(total|load|demand|wide|buses|zones|forecast))*(_mw)?"
)
_MOST_DECIMALS = 6


def is_summary(label: str) -> bool:
    """Whether a row or a column among the hours is a total, a mean or a peak of them."""
    return is_total(label) or bool(_SUMMARIES.fullmatch(column_key(label)))


def is_whole_system(label: str) -> bool:
    return not label or is_total(label) or bool(_WHOLE_SYSTEM.fullmatch(column_key(label)))


def mismatch(total: Sequence[float], terms: Sequence[Sequence[float]]) -> int | None:
    """The first position at which a total differs from the sum of its terms by more than rounding."""
    values = np.array([total, *terms], dtype=float)
    if not np.isfinite(values).all():
        return None
    digits = next(
        (n for n in range(_MOST_DECIMALS) if np.allclose(values, values.round(n), 0, 1e-9)), _MOST_DECIMALS
    )
    # The total may be rounded further than its terms.
    own_digits = next((n for n in range(digits) if np.array_equal(values[0], values[0].round(n))), digits)
    allowed = 0.5 * (len(terms) * 10.0**-digits + 10.0**-own_digits) + 1e-9 * np.abs(values[0])
    wrong = np.flatnonzero(np.abs(values[0] - values[1:].sum(axis=0)) > allowed)
    return int(wrong[0]) if wrong.size else None


def total_fault(total: float, terms: Sequence[float], what: str) -> str:
    return (
        f"the total is {total:,.10g}, but {what} add up to {math.fsum(terms):,.10g}; correct it, or remove it"
    )


def check_total(table: Table, row: int, column: int, terms: Sequence[float], period_h: float = 1.0) -> None:
    """Check a cell that sums some hours, in MW or in MWh. The cell may be empty."""
    total = table.number(row, column, table.rows[row][column])
    ways = ([[term * scale] for term in terms] for scale in (1.0, period_h))
    if total is not None and all(mismatch([total], way) is not None for way in ways):
        table.fault(row, column, total_fault(total, terms, "the hours"))


def without_total_rows(table: Table, is_part: Collection[str]) -> Table:
    """Parts or offers without their rows of totals. A row that ``is_part``, or has a bus, is kept."""
    names, places = table.find("name", "unit"), table.find("bus", "from_bus")
    if names is None:
        return table
    totals = [
        row
        for row, cells in enumerate(table.rows)
        if is_total(name := cells[names].strip())
        and name[0] != '"'
        and name not in is_part
        and (places is None or not cells[places].strip())
    ]
    if not totals or len(totals) == len(table.rows):
        return table
    parts = table.take(row for row in range(len(table.rows)) if row not in totals)
    for column in (column for column, key in enumerate(table.keys) if key.endswith(("_mw", "_mwh"))):
        terms = [value or 0.0 for value in parts.numbers(column)]
        for row in totals:
            total = table.number(row, column, table.rows[row][column])
            if total is not None and mismatch([total], [[term] for term in terms]) is not None:
                table.fault(row, column, total_fault(total, terms, "the other rows"))
    table.note(f"its row {table.rows[totals[0]][names].strip()} was left out, as totals")
    return parts


def without_counts(table: Table, names: Collection[str]) -> Table:
    """A table of flags without its totals, which count the flags and so are no flags themselves."""
    counts = {label for label in (*table.header, *table.texts(0)) if is_total(label) and label not in names}
    if counts:
        table.note("its totals were left out")
    table = table.take(row for row, label in enumerate(table.texts(0)) if label not in counts)
    return table.leave_out(column for column, heading in enumerate(table.header) if heading in counts)
