"""The clock time of each hour, as a column of a result's tables."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ruc.case import Case

TIME = "time"
AFTER_TIME = ("penalty_priced",)
"""Columns that are newer than ``time``, which keeps its place."""


def time_of(case: Case, hours: pd.Series) -> np.ndarray:
    """The start time of each hour, with a space after the date so that spreadsheets read it as a time."""
    return np.array([time.replace("T", " ") for time in case.times], dtype=object)[hours.to_numpy(int) - 1]


def with_times(case: Case, tables: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """The tables with a column ``time`` in each hourly one, if the case has times. ``actions`` has none."""
    return {
        name: _with_time(case, table) if case.times and "hour" in table and name != "actions" else table
        for name, table in tables.items()
    }


def _with_time(case: Case, table: pd.DataFrame) -> pd.DataFrame:
    table = table.assign(**{TIME: time_of(case, table.hour)}).astype({TIME: str})
    return table[sorted(table.columns, key=AFTER_TIME.__contains__)]


def costs_by_method(comparison: pd.DataFrame) -> pd.DataFrame:
    """The table ``comparison`` without the columns that say when."""
    return comparison.drop(columns=["day", "hour", TIME], errors="ignore").astype(float)
