"""The report of a study as one HTML file, and its figures for Python.

``figures`` builds each figure as plain Plotly JSON, so that a report never waits for plotly to import.
``pages`` arranges figures, tables and sentences, and ``render`` writes them.
"""

import json
from dataclasses import replace
from pathlib import Path

from ruc.report.pages import page_of
from ruc.report.render import render
from ruc.schema.columns import REPORT, SUMMARY
from ruc.schema.contents import ResultTables, StudyTables


def write_report(study: ResultTables | StudyTables, path: Path, folder: Path | None = None) -> None:
    """Write the page. It holds its own scripts and data, so it opens offline.

    ``folder`` is where the page will be kept. If that is a day of a study, the page links to the study's.
    """
    page = page_of(study)
    if folder is not None and _is_day_of_study(folder := folder.resolve()):
        page = replace(page, day_in_study=folder.name)
    path.write_bytes(render(page).encode("utf-8", errors="replace"))


def _is_day_of_study(folder: Path) -> bool:
    """Whether the folder above is a study of many days that has a page, and lists this folder as a day."""
    try:
        days = json.loads((folder.parent / SUMMARY).read_bytes())["days"]
        return folder.name in days and (folder.parent / REPORT).is_file()
    except (OSError, ValueError, LookupError, TypeError):
        return False
