"""A result or a study as one workbook, with any hourly costs first."""

import logging
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from ruc.formats.files.workbook_writer import MOST_CELL_CHARACTERS, check_workbook_replaceable, write_workbook
from ruc.runtime.errors import InputError
from ruc.runtime.folders import check_can_write, replacing_file
from ruc.runtime.words import flag, names_in_a_cell
from ruc.schema.columns import AC_TOTALS, COST_COLUMNS
from ruc.schema.contents import ResultTables, StudyTables
from ruc.schema.times import TIME
from ruc.schema.totals import total_of_comparison, total_of_costs
from ruc.schema.wording import claims
from ruc.schema.wording.violations import verified_sentence, violations

log = logging.getLogger(__name__)

FIRST_SHEET = "hourly_costs"
LEADING = (
    "daily_costs",
    "summary",
    "verdicts",
    "plan",
    "actions",
    "remedies",
    "switch_orders",
    "comparison",
    "methods",
    "switching",
    "lines",
    "congestion",
    "plants",
)
"""The sheets that follow the first, even with no rows. The others come in the result's order."""
MOST_CELLS = 1_000_000
"""The most cells of any other sheet. A larger sheet takes minutes to write and to open."""


def check_workbook(path: Path, first_sheet: str = FIRST_SHEET) -> None:
    """Refuse a path that cannot take the workbook. Commands call this before the solve."""
    if path.suffix.lower() != ".xlsx" or os.path.isdir(path):
        raise InputError(f"a workbook needs the name of a file that ends in .xlsx, not {path}")
    check_can_write(path)
    check_workbook_replaceable(path, first_sheet, "a study's workbook")


def too_large(tables: Mapping[str, pd.DataFrame]) -> list[str]:
    """The tables that the workbook leaves out."""
    kept = (FIRST_SHEET, *LEADING)
    return [name for name, table in tables.items() if table.size > MOST_CELLS and name not in kept]


def save_workbook(study: ResultTables | StudyTables, path: Path) -> Path:
    first_sheet = FIRST_SHEET if FIRST_SHEET in study.tables else next(iter(study.tables))
    check_workbook(path, first_sheet)
    log.info("writing the workbook")
    left_out = too_large(study.tables)
    rows = [(item, part) for item, value in _summary_rows(study, left_out) for part in _in_cells(value)]
    summary = pd.DataFrame(rows, columns=["item", "value"], dtype=object)
    tables = {**study.tables, "summary": summary}
    details = (name for name, table in tables.items() if len(table) and name not in left_out)
    names = dict.fromkeys([first_sheet, *filter(tables.__contains__, LEADING), *details])
    totals = {name: _totals(name, tables[name]) for name in names}
    with replacing_file(path) as new:
        write_workbook(new, {name: _with_dates(tables[name]) for name in names}, totals, _number_format)
    return path


def _in_cells(value: Any) -> list[Any]:
    """A value as cells. Text that is too long for one cell, such as a list of every line, is split."""
    size = MOST_CELL_CHARACTERS // 2  # Excel counts some characters twice.
    if not isinstance(value, str) or len(value) <= size:
        return [value]
    return [value[first : first + size] for first in range(0, len(value), size)]


def _totals(name: str, table: pd.DataFrame) -> dict[str, Any]:
    """A table's totals as values, since programs read a formula as blank until a spreadsheet opens it."""
    if name == "comparison":
        return total_of_comparison(table)
    if name not in (FIRST_SHEET, "daily_costs"):
        return {}
    sums = table[[column for column in (*COST_COLUMNS, *AC_TOTALS) if column in table]].sum()
    return total_of_costs(table, {**sums})


def _with_dates(table: pd.DataFrame) -> pd.DataFrame:
    """The table with its days and times as dates. Times with a UTC offset stay text: a sheet has none."""
    dates = {"day": pd.to_datetime(table.day).dt.date} if "day" in table else {}
    if TIME in table and (table[TIME].str.len() <= len("2024-03-10 03:00:00")).all():
        dates[TIME] = pd.to_datetime(table[TIME], format="ISO8601")
    return table.assign(**dates)


def _number_format(column: str, _: list[Any]) -> str:
    return "0.0000" if column.endswith(("_pu", "voltage", "gap")) else "#,##0.00"


def _summary_rows(study: ResultTables | StudyTables, left_out: list[str]) -> Iterator[tuple[str, Any]]:
    summary = study.summary
    yield from (("case", summary["case"]), ("status", summary["status"]))
    if isinstance(study, ResultTables) and study.case.day:
        yield "day", study.case.day
    if "totals" in summary:
        yield from summary["totals"].items()
        yield "congestion_removed_pct", summary.get("congestion_removed_pct")
        yield "commitment", claims.commitment_sentence(summary)
    if isinstance(study, ResultTables) and summary.get("verified"):
        yield "check", verified_sentence(study, violations(study))
    yield from (("note", note) for note in (*claims.caveats(summary), *summary["notes"]))
    yield from (("note", f"{name} is too large for a sheet, and is left out") for name in left_out)
    for name, value in summary["options"].items():
        shown = names_in_a_cell(map(str, value), ",") if isinstance(value, list) else value
        yield flag(name), None if shown is None else str(shown)
    yield from summary.get("versions", {}).items()
