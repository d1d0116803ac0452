"""A file that lists lines or buses by name."""

import csv
from pathlib import Path

from ruc.formats.sheets import unescape
from ruc.formats.source import decode, read_bytes
from ruc.formats.tables.cells import column_key
from ruc.runtime.errors import InputError

HEADINGS = {"lines": ("line", "name", "lines", "branch", "uid"), "buses": ("bus", "bus_id", "buses", "name")}


def read_name_list(path: Path, what: str = "lines") -> list[str]:
    """The names under a heading such as ``line`` or ``name``, or with none, every name in the file."""
    lines = [line for line in decode(read_bytes(path)).split("\n") if not line.startswith(("#", "sep="))]
    separator = max(",;\t|", key=lambda mark: sum(mark in line for line in lines))
    try:
        rows = [[unescape(cell.strip()) for cell in row] for row in csv.reader(lines, delimiter=separator)]
    except csv.Error as error:
        raise InputError(f"{path} is no list of {what} ({error}); give one name a row") from None
    for number, row in enumerate(rows):
        keys = list(map(column_key, row))
        if columns := [keys.index(heading) for heading in HEADINGS[what] if heading in keys]:
            rows = [below[columns[0] : columns[0] + 1] for below in rows[number + 1 :]]
            break
    return list(dict.fromkeys(cell for row in rows for cell in row if cell))
