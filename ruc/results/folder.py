"""A result as a folder: ``summary.json``, a CSV file for each table, the report, and ``case/``."""

import json
import logging
import math
import re
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ruc.formats import read
from ruc.formats.native.writer import CHECKSUMS, write_case
from ruc.report import write_report
from ruc.results.users_files import carry_over, describe_files, own_files, without_files
from ruc.runtime.csv_text import unescape
from ruc.runtime.errors import InputError, RucError
from ruc.runtime.folders import claiming, replacing
from ruc.schema.columns import (
    AC_TABLES,
    ADDED_COLUMNS,
    CASE,
    EXTENSION_COLUMNS,
    FORMAT_VERSION,
    LINE_SETTINGS,
    MARKET_TABLES,
    PLAN_TABLES,
    REPORT,
    SENSITIVITY,
    SHIFTERS,
    SPLIT_COLUMNS,
    SPLIT_TABLES,
    SUMMARY,
    SWITCH_ORDERS,
    TABLES,
    TEXT_COLUMNS,
    VERDICTS,
)
from ruc.schema.contents import ResultTables, StudyTables
from ruc.schema.result_csv import map_text, write_table
from ruc.schema.wording.claims import is_plan

TABLE_NAME = re.compile(r"[\w-]+", re.ASCII)
REMEDY = "restore the file, or run the study again"
NOT_A_SUMMARY = "is not the summary of a result: it lacks a format_version or the totals"

log = logging.getLogger(__name__)


def is_result(folder: str | PathLike[str]) -> bool:
    """Whether the folder holds a result, of any format version."""
    summary = summary_if_any(folder)
    return "kind" not in summary and _has_totals(summary)


def described(kind: str) -> str:
    """The name of a kind of table set, for a message."""
    return "a study of many days" if kind == "days" else f"a {kind} study"


def claim_for_result(folder: Path) -> AbstractContextManager[None]:
    """Lock a folder before the solve, and refuse it if ``save_result`` would refuse it afterwards."""
    return claiming(folder, is_result, "a result")


def save_result(result: ResultTables, folder: Path, *, report: bool = True) -> Path:
    """Write a result's folder. Of an earlier result there, only files that the user added or edited stay."""
    if missing := [name for name in TABLES if name not in result.tables]:
        raise RucError(f"cannot save a result that lacks the table {missing[0]}")
    check_table_names(result.tables)
    log.info("writing the result")
    with replacing(folder, is_result, "a result", carry_over) as new:
        for name, frame in result.tables.items():
            write_table(frame, new / f"{name}.csv")
        write_case(result.case, new / CASE)
        # The summary holds the checksums. Without this file, no other case can be written over this one.
        (new / CASE / CHECKSUMS).unlink()
        if report:
            write_report_if_possible(result, new / REPORT, folder)
        files = sorted(path.relative_to(new).as_posix() for path in new.rglob("*") if path.is_file())
        write_summary(result.summary | describe_files(new, files), new / SUMMARY)
    return folder


def read_result(folder: Path) -> ResultTables:
    summary = read_summary(folder)
    if "kind" in summary:
        remedy = (
            "the folder of one of its days" if summary["kind"] == "days" else "a folder that ruc run wrote"
        )
        raise InputError(f"{folder} is {described(summary['kind'])}, and not one result; give {remedy}")
    if not _has_totals(summary):
        raise InputError(f"{folder / SUMMARY} {NOT_A_SUMMARY}")
    names = dict.fromkeys([*TABLES, *stored_tables(summary)])
    tables = {name: read_table(folder / f"{name}.csv") for name in names}
    for name, columns in TABLES.items():
        added = [column for column in ADDED_COLUMNS.get(name, ()) if column in tables[name]]
        added += SPLIT_COLUMNS.get(name, ()) if "splits" in tables else ()
        _check_columns(tables[name], (*columns, *added), folder / f"{name}.csv")
    of_plan = PLAN_TABLES | AC_TABLES | {"sensitivity": SENSITIVITY, "verdicts": VERDICTS}
    for name, columns in (
        SPLIT_TABLES
        | MARKET_TABLES
        | {"shifters": SHIFTERS, "extension": EXTENSION_COLUMNS}
        | {"line_settings": LINE_SETTINGS, "switch_orders": SWITCH_ORDERS}
        | (of_plan if is_plan(summary) else {})
    ).items():
        if name in tables:
            _check_columns(tables[name], columns, folder / f"{name}.csv")
    if not (folder / CASE).is_dir():
        raise InputError(f"{folder / CASE} is missing; restore the folder, or run the study again")
    return ResultTables(read(folder / CASE), without_files(summary), tables)


def check_table_names(names: Iterable[str]) -> None:
    if odd := [name for name in names if not TABLE_NAME.fullmatch(name)]:
        raise InputError(f"cannot save a table named {odd[0]!r}; use only letters, digits, - and _")


def stored_tables(summary: dict[str, Any]) -> list[str]:
    """The names of the tables whose files a summary lists."""
    names = (file.removesuffix(".csv") for file in own_files(summary) if file.endswith(".csv"))
    return list(filter(TABLE_NAME.fullmatch, names))


def read_summary(folder: Path) -> dict[str, Any]:
    """The summary of a result or a table set, in a format version that this release reads."""
    summary = _summary_of_any_version(folder)
    if summary["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{folder} has format_version {summary['format_version']}, and this ruc reads up to "
            f"{FORMAT_VERSION}; upgrade ruc"
        )
    return summary


def summary_if_any(folder: str | PathLike[str]) -> dict[str, Any]:
    try:
        return _summary_of_any_version(Path(folder))
    except InputError:
        return {}


def write_summary(summary: Mapping[str, Any], path: Path) -> None:
    path.write_text(json.dumps(_as_json(summary), indent=2, allow_nan=False) + "\n", encoding="utf-8")


def read_table(path: Path) -> pd.DataFrame:
    """Read a table that ``write_table`` wrote. Identifiers stay text, even ``007``, ``NA`` or a blank."""
    try:
        header = pd.read_csv(path, nrows=0, encoding="utf-8-sig").columns
        frame = pd.read_csv(
            path,
            encoding="utf-8-sig",
            dtype={name: str for name in header if name in TEXT_COLUMNS},
            keep_default_na=False,
            na_values={name: ["", "nan", "NaN"] for name in header if name not in TEXT_COLUMNS},
            low_memory=False,
        )
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; {REMEDY}") from None
    except ValueError as error:
        raise InputError(f"{path} is damaged ({str(error).strip()}); {REMEDY}") from None
    if not isinstance(frame.index, pd.RangeIndex):
        raise InputError(f"{path} is damaged (line 2 has more cells than the header); {REMEDY}")
    for name, column in frame.items():
        if frame.empty and name not in TEXT_COLUMNS:
            frame[name] = column.astype(int if name == "hour" else float)
        elif not pd.api.types.is_numeric_dtype(column):
            frame[name] = map_text(column, unescape)
    return frame.rename(columns=unescape)


def write_report_if_possible(
    result: ResultTables | StudyTables, path: Path, folder: Path | None = None
) -> None:
    """Write the report, or only warn if it cannot be drawn, so that a long solve is not lost."""
    try:
        write_report(result, path, folder)
    except OSError:
        raise
    except Exception as error:
        log.warning("the result is saved without %s, which could not be drawn: %r", REPORT, error)
        log.debug("drawing the report", exc_info=True)


def _check_columns(frame: pd.DataFrame, columns: tuple[str, ...], path: Path) -> None:
    if missing := [name for name in columns if name not in frame]:
        raise InputError(f"{path} has no column {missing[0]}; {REMEDY}")
    for name in columns:
        if name not in TEXT_COLUMNS and not pd.api.types.is_numeric_dtype(frame[name]):
            row = int((pd.to_numeric(frame[name], errors="coerce").isna() & frame[name].notna()).argmax())
            raise InputError(f"{path}, line {row + 2}: {name} {frame[name][row]!r} is not a number; {REMEDY}")


def _as_json(value: Any) -> Any:
    """A value in the types of strict JSON, with null for a number that is not finite."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _as_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_json(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _summary_of_any_version(folder: Path) -> dict[str, Any]:
    path = folder / SUMMARY
    try:
        is_there = path.is_file()
        summary = json.loads(path.read_bytes()) if is_there else None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is damaged ({error}); {REMEDY}") from None
    if not is_there:
        reason = f"it has no {SUMMARY}" if folder.is_dir() else "there is no such folder"
        raise InputError(f"{folder} is not a result: {reason}; give a folder that ruc run wrote")
    if not isinstance(summary, dict) or not isinstance(summary.get("format_version"), int):
        raise InputError(f"{path} {NOT_A_SUMMARY}")
    return summary


def _has_totals(summary: dict[str, Any]) -> bool:
    return isinstance(summary.get("totals"), dict) and "baseline_cost" in summary["totals"]
