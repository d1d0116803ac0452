"""The writer of .xlsx workbooks, in which a user's text must stay text."""

import math
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias
from zipfile import ZIP_DEFLATED, ZipFile

if TYPE_CHECKING:
    from pandas import DataFrame

from ruc.runtime.errors import RucError
from ruc.runtime.folders import check_file_replaceable

NumberFormat: TypeAlias = Callable[[str, list[Any]], str]
"""A function that gives a column's number format, from the column's name and values."""

MOST_ROWS = 1_048_576
MOST_COLUMNS = 16_384
MOST_CELL_CHARACTERS = 32_767

_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def check_workbook_replaceable(path: Path, first_sheet: str, what: str) -> None:
    """Refuse to write over anything but a workbook of this kind that no other program has saved since."""
    check_file_replaceable(path, lambda file: _first_sheet_if_unedited(file) == first_sheet, what)


def _first_sheet_if_unedited(path: Path) -> str | None:
    """The first sheet's name, if ruc saved the workbook last. Only ruc's streamed sheets state no size."""
    from openpyxl import load_workbook

    try:
        with open(path, "rb") as file, warnings.catch_warnings(action="ignore"):
            book = load_workbook(file, read_only=True)
            is_ours = book.properties.creator == "openpyxl" and not book.properties.lastModifiedBy
            streamed = all(sheet.max_row is None for sheet in book.worksheets)
            return str(book.sheetnames[0]) if is_ours and streamed else None
    except Exception:  # A file that cannot be read as a workbook is not ruc's.
        return None


def write_workbook(
    path: Path,
    sheets: Mapping[str, "DataFrame"],
    totals: Mapping[str, Mapping[str, Any]] = {},
    number_format: NumberFormat | None = None,
) -> None:
    """Write a sheet for each table, without its index, and with any last row of ``totals`` by column.

    A missing value is an empty cell.
    """
    from openpyxl import Workbook
    from openpyxl.writer.excel import ExcelWriter

    for name, table in sheets.items():
        if len(table) >= MOST_ROWS or len(table.columns) > MOST_COLUMNS:
            raise RucError(
                f"the {name} table, {len(table):,} rows by {len(table.columns):,} columns, "
                "is too large for a sheet of a workbook; use CSV"
            )
    # After a failure, openpyxl's own save leaves its archive and sheets open. Each then prints a traceback.
    workbook = Workbook(write_only=True)
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        for name, table in sheets.items():
            with _new_sheet(workbook, name) as sheet:
                _fill(sheet, table, totals.get(name, {}), number_format or _number_format)
        ExcelWriter(workbook, archive).save()


@contextmanager
def _new_sheet(workbook: Any, name: str) -> Iterator[Any]:
    sheet = workbook.create_sheet(name)
    try:
        yield sheet
        sheet.close()
    except BaseException:
        with suppress(Exception):
            sheet.close()
        raise


def _fill(sheet: Any, table: "DataFrame", total: Mapping[str, Any], number_format: NumberFormat) -> None:
    from openpyxl.styles import Border, Font, Side
    from openpyxl.utils import get_column_letter

    columns = [column.astype(object).where(column.notna(), None).tolist() for _, column in table.items()]
    formats = list(map(number_format, table.columns, columns))
    for number, (name, column) in enumerate(zip(table.columns, columns, strict=True), 1):
        sample = [*column[:200], total.get(name, "")]
        shown = (f"{value:,.2f}" if isinstance(value, float) else str(value) for value in sample)
        width = max(map(len, (str(name), *shown)))
        sheet.column_dimensions[get_column_letter(number)].width = min(max(width + 3, 9), 50)
    sheet.freeze_panes = "A2"
    header = [_cell(sheet, str(name), "") for name in table.columns]
    for cell in header:
        cell.font = Font(bold=True)
    sheet.append(header)
    for row in zip(*columns, strict=True):
        sheet.append([_cell(sheet, value, shape) for value, shape in zip(row, formats, strict=True)])
    if total:
        last = [_cell(sheet, total.get(name, ""), shape) for name, shape in zip(table, formats, strict=True)]
        for cell in last:
            cell.font, cell.border = Font(bold=True), Border(top=Side(style="thin"))
        sheet.append(last)


def _number_format(_: str, column: list[Any]) -> str:
    """Two decimals for MW and dollars, and every digit for small values such as reactances."""
    sizes = [abs(value) for value in column if isinstance(value, float) and math.isfinite(value)]
    if max(sizes, default=0) < 10:
        return "General"
    return "#,##0" if all(size.is_integer() for size in sizes) else "#,##0.00"


def _cell(sheet: Any, value: Any, number_format: str) -> Any:
    from openpyxl.cell import WriteOnlyCell

    if isinstance(value, float) and math.isfinite(value):
        # openpyxl would round a float to 16 digits, one short of reading back the same.
        cell = WriteOnlyCell(sheet, repr(float(value)))
        cell.data_type, cell.number_format = "n", number_format
        return cell
    if isinstance(value, datetime):
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = "yyyy-mm-dd hh:mm"
        return cell
    if not isinstance(value, str | float):
        return value
    text = _UNPRINTABLE.sub("\ufffd", str(value))
    if len(text) > MOST_CELL_CHARACTERS:
        raise RucError(f"a cell of the {sheet.title} table is too long for a workbook; use CSV")
    cell = WriteOnlyCell(sheet, text)
    cell.data_type, cell.number_format = "s", "@"
    return cell
