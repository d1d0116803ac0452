"""The files of a PyPSA folder as tables. Unlike ruc's own, their first column may have no heading."""

import csv
import io
import re
from collections.abc import Collection
from datetime import datetime
from pathlib import Path

from ruc.formats.dates import parse_day
from ruc.formats.files.source import decode, read_bytes
from ruc.formats.native.cells import column_key
from ruc.formats.native.sheet.files import list_folder
from ruc.formats.native.sheet.table import Table
from ruc.runtime.errors import InputError

_SEPARATORS = ",;\t|"
_TITLE_ROWS = 30
_CLOCK = re.compile(r"(.+?)(?:[T ]+(\d\d?:\d\d.*))?", re.DOTALL)


def list_files(folder: Path) -> dict[str, Path]:
    """By their names in lower case, without the suffix."""
    files: dict[str, Path] = {}
    for path in list_folder(folder):
        name = path.name.casefold().removesuffix(".gz")
        if name.endswith((".csv", ".tsv")) and files.setdefault(name[:-4], path) != path:
            raise InputError(f"{folder.name} has two tables named {name[:-4]}; remove one")
    return files


def read_table(path: Path, known: Collection[str], faults: list[str]) -> Table:
    """Its header is the early row with the most of the ``known`` column keys, or else its first."""
    text = decode(read_bytes(path))
    head = text.split("\n", _TITLE_ROWS)[:_TITLE_ROWS]

    def likeness(separator: str, number: int) -> tuple[int, bool, int]:
        cells = [column_key(cell) for cell in head[number].split(separator)]
        return sum(cell in known for cell in set(cells)), any(cells) and len(cells) > 1, -number

    tries = [(mark, number) for mark in _SEPARATORS for number in range(len(head))]
    separator, top = max(tries, key=lambda tried: likeness(*tried))
    lines = io.StringIO(text.split("\n", top)[-1])
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows = {}
    try:
        header = [cell.strip() for cell in next(reader, [])]
        for row in reader:
            if "".join(row).strip():
                rows[top + reader.line_num] = row
    except csv.Error as error:
        raise InputError(f"{path.name}, row {top + reader.line_num}, is not CSV: {error}") from None
    if not any(header) and not rows:
        raise InputError(f"{path.name} is empty; fill it in or remove it")
    if text.count('"') % 2 and any("\n" in cell for row in (header, *rows.values()) for cell in row):
        raise InputError(f'{path.name}: a quotation mark (") is never closed')
    # An empty column may stand before the first.
    first = next(
        (c for c, name in enumerate(header) if name or any("".join(r[c : c + 1]) for r in rows.values())), 0
    )
    columns = [column for column, heading in enumerate(header) if heading or column == first]
    bare = set(range(max(map(len, rows.values()), default=0))).difference(columns)
    for number, row in rows.items():
        if any(row[column].strip() for column in bare if column < len(row)):
            faults.append(f"{path.name}, row {number}: a cell has no heading above it; add one, or quote it")
    cells = [[row[column] if column < len(row) else "" for column in columns] for row in rows.values()]
    return Table(path.name, [header[column] for column in columns], cells, list(rows), separator, faults)


def numbers(table: Table, column: int) -> list[float | None]:
    """As in pandas, ``NaN`` is an empty cell."""
    cells = (row[column] for row in table.rows)
    if not any(cell.strip().casefold() == "nan" for cell in cells):
        return table.numbers(column)
    return [
        None if row[column].strip().casefold() == "nan" else table.number(number, column, row[column])
        for number, row in enumerate(table.rows)
    ]


def moment(label: str) -> datetime | None:
    """The time that a snapshot's label means, if it means only one."""
    if not (match := _CLOCK.fullmatch(label)) or label.isdigit():
        return None
    clock = re.sub(r"^(?=\d:)", "0", match[2] or "00:00")
    try:
        return datetime.fromisoformat(f"{parse_day(match[1])}T{clock}")
    except ValueError:
        return None
