"""Reading a result's remedies, which it has only under ``--corrective``."""

import pandas as pd

from ruc.schema.columns import REMEDIES
from ruc.schema.contents import ResultTables, StudyTables
from ruc.schema.frames import typed_table


def armed_remedies(study: ResultTables | StudyTables) -> pd.DataFrame:
    """The rows of ``remedies`` that the dispatch counts on. There are none without the table."""
    rows = study.tables["remedies"] if "remedies" in study.tables else typed_table([], REMEDIES)
    return rows[rows.armed == 1]


def remedy_keys(rows: pd.DataFrame) -> list[str]:
    """The columns that the steps of one remedy in one hour share."""
    return [key for key in ("day", "hour", "outage") if key in rows]


def count_remedies(study: ResultTables | StudyTables) -> int:
    """The number of different remedies that are armed. A remedy is an outage with its steps."""
    rows = armed_remedies(study)
    steps = rows.groupby(remedy_keys(rows))[["operation", "element", "detail"]]
    return len({(key[-1], *own.itertuples(index=False, name=None)) for key, own in steps})
