"""The cells of an .xlsx workbook, as text."""

import io
import re
import warnings
import zipfile
from typing import Any

from ruc.formats.source import check_size
from ruc.formats.tables.cells import ShownAsPercent
from ruc.runtime.errors import InputError

_EMPTY_CELLS = re.compile(rb'(?:<c r="[^>]*(?:/>|></c>))+')
_EMPTY_ROWS = re.compile(rb'(?:<row r="[^>]*(?:/>|></row>))+')
_UNPLACED = re.compile(rb'<(?:c|row)(?:>|/>| (?!r="))')


def read_workbook(data: bytes, source: str) -> dict[str, list[list[str]]]:
    """The rows of each sheet."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(sum(member.file_size for member in archive.infolist()), f"{source}, unpacked,")
            data = _without_empty_cells(archive)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions that it drops.
            sheets = _read_cells(data, computed=False)
            if any(cell.data_type == "f" for rows in sheets.values() for row in rows for cell in row):
                sheets = _computed(sheets, _read_cells(data, computed=True), source)
        return {name: [list(map(_text, row)) for row in rows] for name, rows in sheets.items()}
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can fail anywhere in the zip, XML and cell parsers.
        raise InputError(f"{source} is damaged, or is not an .xlsx workbook; save it again as one") from error


def _without_empty_cells(archive: zipfile.ZipFile) -> bytes:
    """A sheet that is formatted to its edge has a million cells with no value, and openpyxl parses each."""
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


def _read_cells(data: bytes, computed: bool) -> dict[str, list[Any]]:
    from openpyxl import load_workbook

    sheets = load_workbook(io.BytesIO(data), read_only=True, data_only=computed).worksheets
    for sheet in sheets:
        sheet.reset_dimensions()  # Some programs state a wrong size, and rows past it would be lost.
    return {sheet.title: list(sheet.iter_rows()) for sheet in sheets}


def _computed(
    typed: dict[str, list[Any]], computed: dict[str, list[Any]], source: str
) -> dict[str, list[Any]]:
    """The values of formulas, as the spreadsheet last saved them."""
    for name, rows in typed.items():
        for typed_row, computed_row in zip(rows, computed[name], strict=True):
            for formula, result in zip(typed_row, computed_row, strict=True):
                if formula.data_type == "f" and result.value is None and result.data_type == "n":
                    raise InputError(
                        f"{source}, sheet {name}, cell {formula.coordinate}: the formula has no saved value; "
                        "open the workbook in a spreadsheet and save it"
                    )
    return computed


def _text(cell: Any) -> str:
    value = cell.value
    if type(value) not in (int, float):
        return "" if value is None else str(value)
    text = repr(value).removesuffix(".0")
    is_percent = cell.has_style and "%" in re.sub(r'".*?"|\\.', "", cell.number_format)
    return ShownAsPercent(text) if is_percent else text
