"""The folder of a study of days that can be resumed: its settings, and the days that are finished."""

import shutil
from datetime import date
from pathlib import Path
from typing import Any

from ruc.report import write_report
from ruc.results.folder import described, is_result, save_result, write_summary
from ruc.results.result import Result, load_one_result
from ruc.results.tableset import TableSet, is_table_set, read_table_set
from ruc.results.users_files import keep_edits
from ruc.runtime.errors import InputError
from ruc.runtime.folders import replacing, replacing_file
from ruc.runtime.options import Options
from ruc.runtime.words import flag
from ruc.schema.columns import FORMAT_VERSION, REPORT, SUMMARY
from ruc.studies.days.rolling import RollingHorizon
from ruc.studies.summary import options_as_json

KIND = "days"
FREE_TO_CHANGE = ("workers", "scheduler", "time_limit", "commitment")
"""The options that may change when a study resumes. The digests cover a given commitment's content."""
MOST_DAY_REPORTS = 31
"""A report is 5 MB, so a longer study writes no report for each day."""

_ELSEWHERE = "choose another --out"


def describe(horizon: RollingHorizon, days: list[date]) -> dict[str, Any]:
    """A study's case, options, days and digests, as entries of its summary."""
    options = options_as_json(horizon.options) | {
        "methods": None if horizon.methods is None else list(horizon.methods),
        "lookahead": horizon.lookahead_h,
        "independent_days": horizon.independent,
    }
    return {
        "case": horizon.case.name,
        "options": options,
        "is_plan": horizon.as_plan or horizon.options.ac != "none",
        "days": [str(day) for day in days],
        "day_reports": len(days) <= MOST_DAY_REPORTS,
        "input": {str(day): horizon.digest(day) for day in days},
    }


def begin(folder: Path, asked: dict[str, Any]) -> list[date]:
    """Mark the study as unfinished, and return its finished days. Refuse the days of a different study."""
    if not is_table_set(folder, KIND):
        with replacing(folder, lambda _: False, described(KIND)) as new:
            mark_unfinished(new, asked)
        return []
    earlier = read_table_set(folder)
    finished = finished_days(folder, earlier.summary)
    if finished:
        _check_same_study(folder, earlier.summary, asked, finished)
    keep_edits(folder)
    mark_unfinished(
        folder, earlier.summary | asked | {"failed": {}, "files": [f"{name}.csv" for name in earlier.tables]}
    )
    _remove_half_written(folder)
    return [date.fromisoformat(day) for day in finished]


def mark_unfinished(folder: Path, entries: dict[str, Any]) -> None:
    summary = (
        {"format_version": FORMAT_VERSION, "kind": KIND, "failed": {}} | entries | {"status": "unfinished"}
    )
    with replacing_file(folder / SUMMARY) as path:
        write_summary(summary, path)


def save_day(result: Result, folder: Path, day: date, days: int) -> None:
    if days <= MOST_DAY_REPORTS and not (folder / REPORT).exists():
        # The day's page links to the study's, which must exist even if the study is stopped.
        with replacing_file(folder / REPORT) as path:
            write_report(TableSet(KIND, {"case": result.case.name}, {}), path, folder)
    save_result(result, folder / str(day), report=days <= MOST_DAY_REPORTS)


def load_day(folder: Path, day: date) -> Result:
    try:
        return load_one_result(folder / str(day))
    except InputError as error:
        raise InputError(f"{error}, after deleting {folder / str(day)}") from None


def finished_days(folder: Path, summary: dict[str, Any]) -> list[str]:
    return [day for day in summary.get("days", ()) if is_result(folder / day)]


def _check_same_study(
    folder: Path, earlier: dict[str, Any], asked: dict[str, Any], finished: list[str]
) -> None:
    # An option that is newer than the stored study had its default there.
    began_with = options_as_json(Options()) | earlier["options"]
    if "allow_violations" not in earlier["options"]:
        # The stored days were solved with no rule against new violations, so either setting may resume them.
        del began_with["allow_violations"]
    for name, value in asked["options"].items():
        if name not in FREE_TO_CHANGE and (was := began_with.get(name, value)) != value:
            raise InputError(
                f"{folder} was begun with {flag(name)} {_shown(was)}, not {_shown(value)}; "
                f"use the same options to resume, or {_ELSEWHERE}"
            )
    if earlier.get("is_plan", False) != asked["is_plan"]:
        command = "plan" if earlier.get("is_plan") else "run"
        raise InputError(f"{folder} was begun by ruc {command}; resume with that command, or {_ELSEWHERE}")
    if left_out := [day for day in finished if day not in asked["input"]]:
        raise InputError(
            f"{folder} holds {left_out[0]}, which --days leaves out; include it, or {_ELSEWHERE}"
        )
    if not asked["options"]["independent_days"] and earlier["days"][0] != asked["days"][0]:
        raise InputError(
            f"the days in {folder} follow from {earlier['days'][0]}; begin --days there, or {_ELSEWHERE}"
        )
    if changed := [day for day in finished if earlier["input"].get(day) != asked["input"][day]]:
        which = changed[0] + (f" and {len(changed) - 1} more, to {changed[-1]}" if changed[1:] else "")
        raise InputError(
            f"{folder} holds days that were solved from other input ({which}); "
            f"delete their folders to have them solved again, or {_ELSEWHERE}"
        )


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return ",".join(value) or "empty"
    return "unset" if value is None or value is False else "set" if value is True else str(value)


def _remove_half_written(folder: Path) -> None:
    """Remove the scratch folders that a killed run left behind."""
    for pattern in ("????-??-??", "*.csv", "*.html", SUMMARY):
        for scratch in folder.glob(f".{pattern}.*.partial"):
            shutil.rmtree(scratch, ignore_errors=True)
