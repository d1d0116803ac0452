"""One field of a MATPOWER case, wherever it was read from."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TypeAlias


@dataclass(frozen=True)
class Table:
    """A matrix in ``rows``, or a string or cell array in ``texts``."""

    rows: list[list[float]] = field(default_factory=list)
    texts: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    """The line of the file on which each row begins, if the file is text."""

    def __bool__(self) -> bool:
        return bool(self.rows or self.texts)

    def place(self, index: int, what: str) -> str:
        return f"line {self.lines[index]}, {what}" if index < len(self.lines) else what

    def numbered(self, noun: str) -> Iterator[tuple[str, str, list[float]]]:
        """Each row with its 1-based number and its place."""
        for index, row in enumerate(self.rows):
            yield str(index + 1), self.place(index, f"{noun} {index + 1}"), row

    def values(self) -> list[float]:
        """A vector's entries, whether it stands as a row or as a column."""
        return [value for row in self.rows for value in row]


class Tables(dict[str, Table]):
    """The fields of a case by name, such as ``bus`` or ``if.map``. An absent field is empty."""

    def __missing__(self, name: str) -> Table:
        return Table()


Row: TypeAlias = list[float]


def label(number: float) -> str:
    """A bus or area number as a name."""
    return f"{number:.15g}"


def column(row: Row, index: int) -> float:
    """A value from the optional columns at the end of a row, which default to 0."""
    return row[index] if index < len(row) else 0.0
