"""The tables in CSV files and workbooks, however they were saved."""

import csv
import io
from collections.abc import Callable, Collection, Iterable
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TypeAlias, TypeVar

from ruc.formats.files.source import decode, read_bytes, read_text
from ruc.formats.native.cells import column_key
from ruc.formats.native.sheet.header import TITLE_ROWS, likeness, make_table
from ruc.formats.native.sheet.table import Table
from ruc.formats.native.sheet.workbook import read_workbook
from ruc.runtime.errors import InputError

T = TypeVar("T")
Opener: TypeAlias = Callable[[Collection[str], list[str]], Table]
"""A function that reads a table. It takes the column keys that mark the header, and a list for faults."""

_SEPARATORS = ",;\t|"
_END = "\ufffe"
"""A last row that is added to the text. Only a quotation mark that is never closed can swallow it."""


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def text_if_any(path: Path) -> str:
    """A file's text. Empty for a folder or a workbook."""
    return "" if path.is_dir() or is_workbook(data := read_bytes(path)) else decode(data, path.name)


def list_tables(path: Path) -> dict[str, Opener]:
    """The CSV files of a folder, the sheets of a workbook, or one CSV file, by the keys of their names."""
    if path.is_dir():
        named = [(name, partial(read_csv, file)) for name, file in list_csv_files(path).items()]
    elif is_workbook(data := read_bytes(path)):
        sheets = read_workbook(data, path.name).items()
        named = [(name, partial(make_table, f"sheet {name}", rows, "")) for name, rows in sheets]
    else:
        named = [(_stem(path), partial(read_csv, path))]
    return _by_name(
        path, ((name if name.startswith("#") else column_key(name), each) for name, each in named)
    )


def list_csv_files(folder: Path) -> dict[str, Path]:
    """The CSV files of a folder, by their names in lower case and without the suffix."""
    return _by_name(folder, ((_stem(file), file) for file in list_folder(folder) if _is_csv(file)))


def list_folder(folder: Path) -> list[Path]:
    """The entries of a folder, except hidden files and the lock files of spreadsheets."""
    try:
        return sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~$")))
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}") from None


def read_csv(path: Path, known: Collection[str], faults: list[str]) -> Table:
    """The table in a CSV file. Its header is the early row with the most ``known`` column keys."""
    if not (text := read_text(path)).strip():
        raise InputError(f"{path.name} is empty; fill it in or remove it")
    rows, separator = split_csv(text, path.name, known)
    return make_table(path.name, dict(enumerate(rows)), separator, known, faults)


def split_csv(text: str, source: str, known: Collection[str]) -> tuple[list[list[str]], str]:
    """The rows of a CSV file, and its separator: the one that gives the likeliest header."""
    head = list(islice((line for line in io.StringIO(text) if line.strip(f"{_SEPARATORS} \n")), TITLE_ROWS))
    separator = max(_SEPARATORS, key=partial(_header_likeness, head, frozenset(known)))
    try:
        rows = _split(io.StringIO(f"{text}\n{_END}"), separator)
    except csv.Error as error:
        raise InputError(f"{source} is not a table in CSV ({error}); save it again as CSV") from None
    if rows.pop() != [_END]:
        raise InputError(
            f'{source}, row {len(rows) + 1}: a quotation mark (") is never closed; close or remove it'
        )
    return rows, separator


def _header_likeness(head: list[str], known: Collection[str], separator: str) -> tuple[int, ...]:
    try:
        rows = _split(head, separator)
    except csv.Error:  # With the wrong separator, a wide row is one cell, too long for the csv module.
        return (-1,)
    header = max(rows, key=partial(likeness, known=known), default=[])
    # Decimal commas split a row of numbers as finely as its semicolons do, but they do not split the header.
    return *likeness(header, known), sum(map(len, rows)) if header[1:] else 0


def _by_name(path: Path, named: Iterable[tuple[str, T]]) -> dict[str, T]:
    tables: dict[str, T] = {}
    for name, table in named:
        if tables.setdefault(name, table) is not table:
            raise InputError(f"{path.name} has two tables named {name}; remove one")
    return tables


def _is_csv(path: Path) -> bool:
    return path.name.casefold().removesuffix(".gz").endswith((".csv", ".tsv"))


def _stem(path: Path) -> str:
    return Path(path.name.casefold().removesuffix(".gz")).stem


def _split(lines: Iterable[str], separator: str) -> list[list[str]]:
    return list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
