"""Arrays and rows as the tables of a result."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ruc.schema.columns import ADDED_COLUMNS, STAGES, TABLES, TEXT_COLUMNS

WHOLE_COLUMNS = (
    "hour",
    "round",
    "rank",
    "opened",
    "direction",
    "solves",
    "kept",
    "lines_open",
    "buses_split",
    "step",
    "first_hour",
    "last_hour",
    "bar",
)


def long_table(labels: Mapping[str, Sequence[str]], **columns: np.ndarray) -> pd.DataFrame:
    """A row for each hour and element, from labels by element and arrays of hours by elements."""
    hours, elements = next(iter(columns.values())).shape
    data: dict[str, np.ndarray] = {"hour": np.repeat(np.arange(1, hours + 1), elements)}
    data |= {name: np.tile(np.array(texts, dtype=object), hours) for name, texts in labels.items()}
    return pd.DataFrame(data | {name: column.ravel() + 0 for name, column in columns.items()})


def table_of(name: str, rows: Sequence[tuple[Any, ...]], *, staged: bool = False) -> pd.DataFrame:
    """One of a result's tables. The rows of a ``staged`` one lack ``stage``."""
    return typed_table(rows, TABLES[name][staged:] + ADDED_COLUMNS.get(name, ()))


def typed_table(rows: Sequence[tuple[Any, ...] | dict[str, Any]], columns: Sequence[str]) -> pd.DataFrame:
    """A table whose columns have the same types whether or not it has rows."""
    types = {c: str if c in TEXT_COLUMNS else int if c in WHOLE_COLUMNS else float for c in columns}
    return pd.DataFrame(rows, columns=list(columns)).astype(types)


def with_stages(by_stage: Sequence[Mapping[str, pd.DataFrame]]) -> dict[str, pd.DataFrame]:
    """Each baseline table stacked on its switched table, with a first column ``stage``."""
    parts: dict[str, list[pd.DataFrame]] = {}
    for stage, tables in zip(STAGES, by_stage, strict=True):
        for name, frame in tables.items():
            parts.setdefault(name, []).append(frame.assign(stage=stage)[["stage", *frame.columns]])
    return {name: pd.concat(frames, ignore_index=True) for name, frames in parts.items()}
