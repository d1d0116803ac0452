"""A file that lists lines or buses by name."""

from pathlib import Path

from ruc.formats.files.source import decode, read_bytes
from ruc.formats.native.cells import column_key, without_decimals
from ruc.formats.native.sheet import spellings
from ruc.formats.native.sheet.files import is_workbook, split_csv
from ruc.formats.native.sheet.workbook import read_workbook
from ruc.runtime.csv_text import unescape
from ruc.runtime.errors import InputError

HEADINGS = {"lines": ("line", "name", "lines", "branch", "uid"), "buses": ("bus", "busid", "buses", "name")}
_USUAL = {
    "lines": f"{spellings.PART_NAMES['line']} branches",
    "buses": f"{spellings.PART_NAMES['bus']} nodes",
}


def read_name_list(path: Path, what: str = "lines") -> list[str]:
    """The names under a heading such as ``line`` or ``name``, or every name if the file has no heading."""
    rows, headings = _rows(path, what), (*HEADINGS[what], *_USUAL[what].split())
    for number, row in enumerate(rows):
        keys = [column_key(cell).replace("_", "") for cell in row]
        if columns := [keys.index(heading) for heading in headings if heading in keys]:
            return _under_heading([below for below in rows[number + 1 :] if any(below)], columns[0])
    return list(dict.fromkeys(cell for row in rows for cell in row if cell))


def _under_heading(rows: list[list[str]], column: int) -> list[str]:
    """The names in a column. 7.0 is read as 7 only beside empty cells, where pandas writes it so."""
    names = [row[column] for row in rows if row[column:] and row[column]]
    return list(dict.fromkeys(map(without_decimals, names) if len(names) < len(rows) else names))


def _rows(path: Path, what: str) -> list[list[str]]:
    if is_workbook(data := read_bytes(path)):
        sheets = [rows.values() for rows in read_workbook(data, path.name).values() if rows]
        if len(sheets) > 1:
            raise InputError(f"{path} has {len(sheets)} sheets; give the list of {what} a file of its own")
        return [[cell.strip() for cell in row] for rows in sheets for row in rows]
    lines = [line for line in decode(data, path.name).split("\n") if not line.startswith(("#", "sep="))]
    rows, _ = split_csv("\n".join(lines), path.name, HEADINGS[what])
    return [[unescape(cell.strip()) for cell in row] for row in rows]
