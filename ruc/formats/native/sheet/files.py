"""Finding tables in CSV files and workbooks, however they were saved."""

import csv
import io
import logging
import re
from collections.abc import Callable, Collection
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, TypeAlias

from ruc.formats.files.source import decode, read_bytes
from ruc.formats.native.cells import column_key
from ruc.formats.native.sheet.header import TITLE_ROWS, likeness, make_table
from ruc.formats.native.sheet.table import Table
from ruc.formats.native.sheet.workbook import read_workbook
from ruc.runtime.errors import InputError

Opener: TypeAlias = Callable[[Collection[str], list[str]], Table]
"""Reads a table, given the column keys by which to know its header and a list for its faults."""

logger = logging.getLogger(__name__)

_SEPARATORS = ",;\t|"
_END = "\ufffe"


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def list_tables(path: Path) -> dict[str, Opener]:
    """The CSV files of a folder, the sheets of a workbook, or one CSV file, by the keys of their names."""
    if path.is_dir():
        named = [(_stem(file), partial(read_csv, file)) for file in list_folder(path) if _is_csv(file)]
    elif is_workbook(data := read_bytes(path)):
        sheets = read_workbook(data, path.name).items()
        named = [(name, partial(make_table, f"sheet {name}", rows, "")) for name, rows in sheets]
    else:
        named = [(_stem(path), partial(read_csv, path))]
    tables: dict[str, Opener] = {}
    for name, opener in named:
        key = name if name.startswith("#") else column_key(name)
        if key in tables:
            raise InputError(f"{path.name} has two tables named {key}; remove one")
        tables[key] = opener
    return tables


def list_folder(folder: Path) -> list[Path]:
    """What a folder holds, but for hidden files and the lock files of spreadsheets."""
    try:
        return sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~$")))
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}") from None


def read_csv(path: Path, known: Collection[str], faults: list[str]) -> Table:
    text, known = _read_text(path), frozenset(known)
    head = list(islice((line for line in io.StringIO(text) if line.strip(f"{_SEPARATORS} \n")), TITLE_ROWS))
    separator = max(_SEPARATORS, key=partial(_header_likeness, head, known))
    try:
        rows = _split(io.StringIO(f"{text}\n{_END}"), separator)
    except csv.Error as error:
        raise InputError(f"{path.name} is not a table in CSV: {error}") from None
    if rows.pop() != [_END]:
        raise InputError(f'{path.name}, row {len(rows) + 1}: a quotation mark (") is never closed')
    return make_table(path.name, dict(enumerate(rows)), separator, known, faults)


def _header_likeness(head: list[str], known: Collection[str], separator: str) -> tuple[int, int, int]:
    try:
        return max((likeness(row, known) for row in _split(head, separator)), default=(0, 0, 0))
    except csv.Error:  # With the wrong separator, a wide row is one cell, too long for the csv module.
        return -1, 0, 0


def _read_text(path: Path) -> str:
    data = read_bytes(path)
    text = decode(data)
    if not text.strip():
        raise InputError(f"{path.name} is empty; fill it in or remove it")
    # Western names seldom have three accented letters in a row, and other code pages always seem to.
    if (
        not text.isascii()
        and b"\0" not in data
        and re.search("[\udc80-\udcff]{3}", data.decode(errors="surrogateescape"))
    ):
        logger.warning("%s was read as Windows-1252; if its names look wrong, save it as UTF-8", path.name)
    return text


def _is_csv(path: Path) -> bool:
    return path.name.casefold().removesuffix(".gz").endswith((".csv", ".tsv"))


def _stem(path: Path) -> str:
    return Path(path.name.casefold().removesuffix(".gz")).stem


def _split(lines: Any, separator: str) -> list[list[str]]:
    return list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
