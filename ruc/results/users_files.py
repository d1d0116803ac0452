"""Keeping the files that a user added to a study's folder, or edited there, when the study is replaced."""

import json
import logging
import os
import shutil
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ruc.runtime.folders import checksum
from ruc.schema.columns import CASE, REPORT, SUMMARY, TABLES

log = logging.getLogger(__name__)


def describe_files(folder: Path, files: Iterable[str]) -> dict[str, Any]:
    """The summary's list of a study's files, with checksums. The report has none: it can be redrawn."""
    files = list(files)
    return {"files": files, "checksums": {file: checksum(folder / file) for file in files if file != REPORT}}


def without_files(summary: dict[str, Any]) -> dict[str, Any]:
    """The summary without the entries that ``describe_files`` adds."""
    return {key: value for key, value in summary.items() if key not in ("files", "checksums")}


def own_files(summary: dict[str, Any]) -> list[str]:
    files = summary.get("files")
    return [file for file in files if isinstance(file, str)] if isinstance(files, list) else []


def written_by_ruc(folder: Path) -> set[str]:
    """The files that the next study in a folder replaces."""
    summary = _summary(folder)
    tables = () if "kind" in summary else (f"{name}.csv" for name in TABLES)
    return {SUMMARY, REPORT, *tables, *own_files(summary)}


def carry_over(earlier: Path, new: Path) -> None:
    """Copy the files that the user added or edited. A name that the new study claims gains ``.kept``."""
    entries = _entries(earlier)
    untouched = written_by_ruc(earlier) - _edited(earlier)
    for name in sorted(entries.keys() - untouched):
        claimed = os.path.lexists(new / name) or ("/" in name and name.lower().endswith(".csv"))
        _copy(entries[name], new / (_kept_name(name, earlier, new) if claimed else name))


def keep_edits(folder: Path) -> None:
    """Copy each edited table to a name of its own, before the study writes its tables again."""
    for name in sorted(_edited(folder)):
        _copy(folder / name, folder / _kept_name(name, folder, folder))


def _summary(folder: Path) -> dict[str, Any]:
    summary: dict[str, Any] = json.loads((folder / SUMMARY).read_bytes())
    return summary


def _entries(folder: Path) -> dict[str, Path]:
    entries = list(folder.iterdir())
    if "kind" not in _summary(folder) and (folder / CASE).is_dir():
        entries = [*(entry for entry in entries if entry.name != CASE), *(folder / CASE).iterdir()]
    return {entry.relative_to(folder).as_posix(): entry for entry in entries}


def _edited(folder: Path) -> set[str]:
    written = _summary(folder).get("checksums")
    return {
        name
        for name, entry in _entries(folder).items()
        if isinstance(written, dict)
        and name in written
        and entry.is_file()
        and checksum(entry) != written[name]
    }


def _kept_name(name: str, earlier: Path, new: Path) -> str:
    kept = f"{name}.kept"
    while os.path.lexists(new / kept) or os.path.lexists(earlier / kept):
        kept += ".kept"
    log.warning("%s was added or edited, and is now %s", earlier / name, earlier / kept)
    return kept


def _copy(entry: Path, target: Path) -> None:
    if entry.is_dir() and not entry.is_symlink():
        shutil.copytree(entry, target, symlinks=True)
    else:
        shutil.copy2(entry, target, follow_symlinks=False)
