"""A table as it was typed, whose columns are read as text, numbers or flags."""

import math
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from ruc.formats.native import cells
from ruc.formats.native.sheet.measures import ONE, PERCENT, Quantity, quantity_of
from ruc.runtime.csv_text import unescape
from ruc.runtime.errors import did_you_mean

COMMENT_COLUMNS = ("comment", "comments", "note", "notes", "remark", "remarks", "description")
LEFT_OUT = "#"
UNNAMED = "Unnamed: 0"
"""The heading of a first column that has none, as pandas gives it."""


class Meaning(NamedTuple):
    key: str
    scale: Fraction = ONE
    """The factor from the heading's unit to the key's unit, or 0 if the heading is at fault."""
    currency: str = ""


@dataclass(frozen=True)
class Table:
    """A header and its rows. A cell that cannot be read adds to ``faults``, and reading goes on."""

    source: str
    header: list[str]
    rows: list[list[str]]
    """The rows, each as long as the header."""
    row_numbers: list[int]
    separator: str
    """The CSV file's separator. Empty for a sheet of a workbook."""
    faults: list[str]
    notes: list[str] = field(default_factory=list)
    meanings: Mapping[int, Meaning] = field(default_factory=dict)
    """The meanings of the headings that have been interpreted, by column."""

    @cached_property
    def keys(self) -> list[str]:
        return [
            self.meanings[column].key if column in self.meanings else cells.column_key(heading)
            for column, heading in enumerate(self.header)
        ]

    def find(self, *keys: str) -> int | None:
        """The first column with any of these keys."""
        return next((self.keys.index(key) for key in keys if key in self.keys), None)

    def take(self, rows: Iterable[int]) -> "Table":
        rows = list(rows)
        return replace(
            self, rows=[self.rows[row] for row in rows], row_numbers=[self.row_numbers[row] for row in rows]
        )

    def leave_out(self, columns: Iterable[int]) -> "Table":
        return replace(self, meanings={**self.meanings, **dict.fromkeys(columns, Meaning(LEFT_OUT))})

    def with_column(self, key: str, texts: Iterable[str]) -> "Table":
        rows = [[*row, text] for row, text in zip(self.rows, texts, strict=True)]
        return replace(self, header=[*self.header, key], rows=rows)

    def note(self, message: str) -> None:
        if (note := f"{self.source}: {message}") not in self.notes:
            self.notes.append(note)

    def refuse(self, message: str) -> None:
        """Report a fault of the table as a whole."""
        self.faults.append(f"{self.source}: {message}")

    def place(self, row: int) -> str:
        return f"{self.source}, row {self.row_numbers[row]}"

    def fault(self, row: int, column: int | None, message: str) -> None:
        where = "" if column is None else f", column {self.header[column]}"
        self.faults.append(f"{self.place(row)}{where}: {message}")

    def check_columns(self, known: Collection[str], required: Iterable[str] = ()) -> bool:
        """Report unknown, repeated and missing columns, and say whether every required one is there."""
        hints = ""
        for column, (heading, key) in enumerate(zip(self.header, self.keys, strict=True)):
            if self.is_comment(column):
                continue
            if heading == UNNAMED:
                self.refuse("its first column has no heading; add one")
            elif key not in known:
                hint = did_you_mean(key, known)
                hints += hint
                advice = hint or f"; the columns are {', '.join(known)}, and any that begins with #"
                self.refuse(f"column {heading} is not known{advice}")
            elif (first := self.header[self.keys.index(key)]) != heading:
                self.refuse(f"columns {first} and {heading} both give {key}; keep one")
            elif self.keys.index(key) != column:
                self.refuse(f"column {heading} is there twice")
        missing = [key for key in required if key not in self.keys]
        for key in missing:
            if f" {key}?" not in hints:
                self.refuse(f"column {key} is missing")
        return not missing

    def is_comment(self, column: int) -> bool:
        heading, key = self.header[column], self.keys[column]
        if heading == UNNAMED and column not in self.meanings:  # pandas's index numbers the rows.
            return all(row[column].strip().isdigit() for row in self.rows)
        return heading.startswith(LEFT_OUT) or key.startswith(LEFT_OUT) or key in COMMENT_COLUMNS

    def text(self, cell: str) -> str:
        cell = cell.strip()
        return cells.unquote(unescape(cell) if self.separator else cell)

    def texts(self, column: int | None) -> list[str]:
        """A column's cells as text. An absent column is all empty."""
        if column is None:
            return [""] * len(self.rows)
        found = [row[column].strip() for row in self.rows]
        return [self.text(cell) if cell[:1] in ("'", '"') else cell for cell in found]

    def numbers(self, column: int | None) -> list[float | None]:
        """A column's numbers, with ``None`` for an empty cell and NaN for a faulty one."""
        if column is None:
            return [None] * len(self.rows)
        if column in self.meanings and self._scale(column):
            self.refuse_percentages(column, quantity_of(self.keys[column]))
        if self.separator in (",", "") and self._scale(column) == ONE:
            with suppress(ValueError):
                found = [float(cell) if (cell := row[column]) else None for row in self.rows]
                if not any(map(math.isnan, filter(None, found))):
                    return found
        return [self.number(row, column, cell[column]) for row, cell in enumerate(self.rows)]

    def refuse_percentages(self, column: int, quantity: Quantity | None) -> None:
        """Refuse percentages, once, unless the column is a ratio: a cell does not say 40% of what."""
        if quantity is None or ("ratio",) in quantity.sizes:
            return
        for row, cell in enumerate(each[column] for each in self.rows):
            if cells.is_percent(cell) and cell.strip("0.,% "):
                message = f"a percentage is not converted; give such values in {quantity.examples}"
                if not any(each.startswith(self.source) and each.endswith(message) for each in self.faults):
                    self.fault(row, column, message)
                return

    def filled_numbers(self, column: int) -> list[float]:
        """The numbers of a column in which no cell may be empty."""
        found = self.numbers(column)
        for row in (row for row, value in enumerate(found) if value is None):
            self.fault(row, column, "it is empty, and needs a number")
        return [math.nan if value is None else value for value in found]

    def flags(self, column: int | None) -> list[bool | None]:
        is_service = column is not None and self.keys[column] == "in_service"
        words = cells.FLAGS | cells.SERVICE_FLAGS if is_service else cells.FLAGS
        texts = self.texts(column)
        found = [words[word] if word in words else cells.as_flag(word) for word in map(str.casefold, texts)]
        for row, cell in enumerate(texts):
            if cell and found[row] is None:
                self.fault(row, column, f"{cell!r} is not yes or no")
        return found

    def number(self, row: int, column: int, cell: str) -> float | None:
        """A cell's number, in the unit of the column's key."""
        value, scale = self._as_typed(row, column, cell.strip()), self._scale(column)
        if value is None or scale == ONE or (cells.is_percent(cell) and scale == PERCENT):
            return value
        return value * scale.numerator / scale.denominator if scale else math.nan

    def _scale(self, column: int) -> Fraction:
        return self.meanings[column].scale if column in self.meanings else ONE

    def _as_typed(self, row: int, column: int, cell: str) -> float | None:
        if not cell:
            return None
        mark = self._decimal_mark(cell) if cells.is_ambiguous(cell) else "."
        if not mark:
            whole, part = cell.replace(",", ".").split(".")
            self.fault(row, column, f"{cell} is ambiguous; write {whole}{part} or {cell}0")
            return math.nan
        try:
            return cells.parse_number(cell, mark)
        except ValueError:
            self.fault(row, column, f"{cell[:60]!r} is not a number")
            return math.nan

    def _decimal_mark(self, cell: str) -> str:
        """The decimal mark in ``1.234`` or ``1,234``, by the table's other numbers. Empty if in doubt."""
        if "." in cell and self.separator in (",", ""):
            return "."
        if self.separator and len(self._marks) == 1:
            return next(iter(self._marks))
        if self.separator == "," and not self._marks:
            # Where the comma is the decimal mark, spreadsheets put semicolons between the cells.
            self.note("a comma in a number is taken to set off thousands")
            return "."
        return "." if "." in cell and self.separator != ";" and not self._marks else ""

    @cached_property
    def _marks(self) -> set[str]:
        return cells.decimal_marks(set(chain.from_iterable(self.rows)))
