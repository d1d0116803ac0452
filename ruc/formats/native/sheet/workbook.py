"""The cells of an .xlsx workbook, as text."""

import io
import re
import warnings
import zipfile
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from ruc.formats.files.source import check_size
from ruc.formats.native.cells import ShownAsPercent
from ruc.formats.native.sheet.header import Rows, check_empty_cells
from ruc.runtime.errors import InputError

_EMPTY_CELLS = re.compile(rb'(?:<c r="[^>]*(?:/>|></c>))+')
_EMPTY_ROWS = re.compile(rb'(?:<row r="[^>]*(?:/>|></row>))+')
_UNPLACED = re.compile(rb'<(?:c|row)(?:>|/>| (?!r="))')


def read_workbook(data: bytes, source: str) -> dict[str, Rows]:
    """The rows of each sheet."""
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(sum(member.file_size for member in archive.infolist()), f"{source}, unpacked,")
            data = _without_empty_cells(archive)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions that it drops.
            sheets = load_workbook(io.BytesIO(data), read_only=True).worksheets
            return {sheet.title: _read_sheet(sheet, f"{source}, sheet {sheet.title}") for sheet in sheets}
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can fail anywhere in the zip, XML and cell parsers.
        raise InputError(f"{source} is damaged, or is not an .xlsx workbook; save it again as one") from error


def _without_empty_cells(archive: zipfile.ZipFile) -> bytes:
    """The workbook without empty cells. A sheet formatted to its edge has millions, all slow to parse."""
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as smaller:
        for name in dict.fromkeys(archive.namelist()):
            content = archive.read(name)
            smaller.writestr(name, _filled_part(content) if "worksheets/" in name else content)
    return copy.getvalue()


def _filled_part(sheet: bytes) -> bytes:
    start, end = sheet.find(b"<sheetData>"), sheet.rfind(b"</sheetData>")
    if not 0 <= start < end:
        return sheet
    last = max(sheet.rfind(tag, start, end) for tag in (b"</v>", b"</is>", b"<f"))
    cut = sheet.find(b"</row>", last, end) + len(b"</row>") if last > 0 else start + len(b"<sheetData>")
    rows = sheet[start:cut]
    # A cell that does not state its place is found by counting those before it.
    if not _UNPLACED.search(rows):
        rows = _EMPTY_ROWS.sub(b"", _EMPTY_CELLS.sub(b"", rows))
    return sheet[:start] + rows + sheet[end:]


def _read_sheet(sheet: Any, source: str) -> Rows:
    """A sheet's filled rows and columns. A formula has the value that the spreadsheet last saved."""
    cells = list(_cells(sheet, computed=False))
    if formulas := {(cell.row, cell.column) for cell in cells if cell.data_type == "f"}:
        cells = list(_cells(sheet, computed=True))
    texts = defaultdict[int, dict[int, str]](dict)
    for cell in cells:
        if cell.value is None and cell.data_type == "n" and (cell.row, cell.column) in formulas:
            raise InputError(
                f"{source}, cell {cell.coordinate}: the formula has no saved value; "
                "open the workbook in a spreadsheet and save it"
            )
        if (text := _text(cell)).strip():
            texts[cell.row - 1][cell.column] = text
    columns = sorted({column for row in texts.values() for column in row})
    widths = {number: bisect(columns, max(texts[number])) for number in sorted(texts)}
    check_empty_cells(source, sum(widths.values()), sum(map(len, texts.values())))
    return {number: [texts[number].get(at, "") for at in columns[:width]] for number, width in widths.items()}


def _cells(sheet: Any, computed: bool) -> Iterator[Any]:
    """The cells that the file holds. openpyxl's ``iter_rows`` would add every empty cell before them."""
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet._reader import WorkSheetParser

    book = sheet.parent
    with sheet._get_source() as xml:
        parser = WorkSheetParser(
            xml, sheet._shared_strings, computed, book.epoch, book._date_formats, book._timedelta_formats
        )
        yield from (ReadOnlyCell(sheet, **cell) for _, row in parser.parse() for cell in row)


def _text(cell: Any) -> str:
    value = cell.value
    if type(value) not in (int, float):
        return "" if value is None else str(value)
    text = repr(value).removesuffix(".0")
    is_percent = cell.has_style and "%" in re.sub(r'".*?"|\\.', "", cell.number_format)
    return ShownAsPercent(text) if is_percent else text
