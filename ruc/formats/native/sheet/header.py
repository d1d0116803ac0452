"""The header among a table's first rows, and the rows below fitted to that header."""

import re
from collections.abc import Collection, Iterable
from typing import TypeAlias

from ruc.formats.native.cells import column_key
from ruc.formats.native.sheet.measures import read_measure, split_measure, words_of
from ruc.formats.native.sheet.table import UNNAMED, Table
from ruc.formats.native.times.time_headings import read_time_heading
from ruc.runtime.errors import InputError

Rows: TypeAlias = dict[int, list[str]]
"""Rows by their numbers from 0, in order. Empty rows may be absent."""

TITLE_ROWS = 30
MOST_EMPTY_CELLS = 5_000_000
"""The most empty cells that reading may add to a table that is nearly all empty."""
_OWN_FIRST = ("name", "hour", "setting")
_FENCE = "```"
"""The line above and below a table that was copied from Markdown."""
_OTHER_UNITS = re.compile(
    r"(?<![a-z])(?:[kg] ?(?:wh?|var?)|(?<!/)(?<!per )mwh|(?:kilo|giga)watts?|watts|ohms?|p\.?u|per[ -]unit"
    r"|per ?cent|thousands?|millions?|cents|[kmg]j|[kg]cal|btu|therms?|radians|minutes|mw ?/ ?min|eur|gbp)"
    r"(?![a-z])|(?<![a-z])k\$|\$ ?(?:k\b|'?000)|[%¢€£Ω]",
    re.IGNORECASE,
)
"""Units of measure that differ from those assumed for a heading with no unit."""


def as_usual(words: Iterable[str]) -> list[str]:
    """Usual names, marked as such among the keys of a header. They count for less than ruc's own names."""
    return [f"~{word}" for word in words]


def likeness(row: list[str], known: Collection[str]) -> tuple[int, int, int]:
    """A row's score as a header: its known columns, its width, and its columns with ruc's own names."""
    cells = [cell for cell in row[:100] if 0 < len(cell) < 80 and not cell[0].isdigit()]
    own = {key for key in map(column_key, cells) if key in known and not key[:1].isdigit()}
    # A line such as "Date:, 15 July" belongs to the title.
    others = [cell for cell in cells if column_key(cell) not in own and not cell.rstrip().endswith(":")]
    spelled = {"".join(words_of(split_measure(cell.strip())[0])) for cell in others}
    has_time = "hour" in known and not own & {"hour", "period"} and any(map(read_time_heading, others))
    return len(own) + sum(word in known for word in as_usual(spelled)) + has_time, _width(row), len(own)


def check_empty_cells(source: str, spanned: int, held: int) -> None:
    if spanned - held > max(MOST_EMPTY_CELLS, 50 * held):
        raise InputError(
            f"{source} has {spanned - held:,} empty cells among {held:,} others; "
            f"the limit is {MOST_EMPTY_CELLS:,}, so delete the columns and rows that lie outside its table"
        )


def make_table(source: str, rows: Rows, separator: str, known: Collection[str], faults: list[str]) -> Table:
    filled = [number for number, row in rows.items() if row and "".join(row).strip()]
    if not filled:
        return Table(source, [], [], [], separator, faults)
    top = _header_row(rows, filled[:TITLE_ROWS], frozenset(known))
    header = [cell.strip() for cell in rows[top]]
    body = [number for number in filled if number > top]
    if body and rows[filled[0]][0].startswith(_FENCE) and rows[body[-1]] == [_FENCE]:
        body.pop()
    if body and _is_row_of_units(rows[body[0]], header):
        units = [cell.strip(" ()[]-") for cell in rows[body.pop(0)]] + [""] * len(header)
        header = [
            f"{heading} ({unit})" if unit not in heading.partition("(")[2] else heading
            for heading, unit in zip(header, units, strict=False)
        ]
    kept = [rows[number] for number in body]
    _name_first_column(header, kept)
    columns = [column for column, heading in enumerate(header) if heading]
    check_empty_cells(source, len(kept) * len(columns), sum(map(len, kept)))
    for index, row in enumerate(kept):
        if len(row) != len(columns) or len(columns) != len(header):
            kept[index] = _fit(row, columns, f"{source}, row {body[index] + 1}", faults)
    table = Table(
        source, [header[column] for column in columns], kept, [n + 1 for n in body], separator, faults
    )
    title = " ".join(cell for number in filled[:TITLE_ROWS] if number < top for cell in rows[number])
    for what, text in (("title", title), ("name", source)):
        units = _OTHER_UNITS.findall(text)
        headed = set(words_of(" ".join(header))) if units else set()
        if unit := next((unit for unit in units if not headed.issuperset(words_of(unit))), None):
            table.notes.append(f"{source}: its {what} says {unit}, but only a unit in a heading is converted")
    return table


def _header_row(rows: Rows, first: list[int], known: Collection[str]) -> int:
    scores = {number: likeness(rows[number], known) for number in first}
    top = max(first, key=scores.__getitem__)
    if scores[top][2]:
        return top
    if scores[top][0]:
        # Usual names, such as Region or Date, are as common in a title as in a header.
        return next(
            (below for below in first if below > top and column_key(rows[below][0]) in _OWN_FIRST), top
        )
    top = max(first, key=lambda number: min(scores[number][1], 2))
    # pandas leaves the corner empty, so a header with one name is one cell wide, and begins further right.
    above = [row for row in first if row < top and _first_filled(rows[row]) > _first_filled(rows[top])]
    return above[-1] if above and scores[top][1] == 2 else top


def _first_filled(row: list[str]) -> int:
    return next(column for column, cell in enumerate(row) if cell.strip())


def _width(row: list[str]) -> int:
    return sum(map(bool, map(str.strip, row)))


def _is_row_of_units(row: list[str], header: list[str]) -> bool:
    """Whether a row holds the columns' units. Such a row has nothing, or a bracket, in place of a name."""
    first = _first_filled(header)
    units = [cell for cell in row if cell.strip(" ()[]-")]
    has_no_name = first >= len(row) or not row[first].strip(" ()[]-") or row[first].strip()[0] in "(["
    fits = all(heading for heading, cell in zip(header + [""] * len(row), row, strict=False) if cell.strip())
    return has_no_name and fits and all(read_measure(words_of(cell)) for cell in units)


def _name_first_column(header: list[str], rows: list[list[str]]) -> None:
    """Give a heading to pandas's index, which pandas writes with none, to the left of the other columns."""
    column = _first_filled(header) - 1
    if column >= 0 and any(column < len(row) and row[column].strip() for row in rows):
        header[column] = UNNAMED


def _fit(row: list[str], columns: list[int], place: str, faults: list[str]) -> list[str]:
    """The cells of a row that are under headings. Any other filled cell is a fault."""
    fitted = [row[column] if column < len(row) else "" for column in columns]
    if _width(row) > _width(fitted):
        faults.append(f"{place}: a cell has no heading above it; add one, or quote a value that has a comma")
    return fitted
