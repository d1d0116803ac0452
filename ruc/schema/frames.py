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
    "order",
    "first_hour",
    "last_hour",
    "bar",
    "armed",
)


def long_table(labels: Mapping[str, Sequence[str]], **columns: np.ndarray) -> pd.DataFrame:
    """A row for each hour and element, from labels by element and arrays of hours by elements."""
    hours, elements = next(iter(columns.values())).shape
    data: dict[str, np.ndarray] = {"hour": np.repeat(np.arange(1, hours + 1), elements)}
    data |= {name: np.tile(np.array(texts, dtype=object), hours) for name, texts in labels.items()}
    return pd.DataFrame(data | {name: column.ravel() + 0 for name, column in columns.items()})


def table_of(name: str, rows: Sequence[tuple[Any, ...]]) -> pd.DataFrame:
    """One of a result's tables."""
    return typed_table(rows, TABLES[name] + ADDED_COLUMNS.get(name, ()))


def typed_table(rows: Sequence[tuple[Any, ...] | dict[str, Any]], columns: Sequence[str]) -> pd.DataFrame:
    """A table whose columns have the same types whether or not it has rows."""
    cells = pd.DataFrame(rows, columns=list(columns), dtype=object).to_numpy()
    return pd.DataFrame({name: _typed(name, column) for name, column in zip(columns, cells.T, strict=True)})


def _typed(name: str, cells: np.ndarray) -> pd.Series | np.ndarray:
    if name in TEXT_COLUMNS:
        return pd.Series(cells, dtype=str)
    return cells.astype(int if name in WHOLE_COLUMNS else float)


def with_stages(by_stage: Sequence[Mapping[str, pd.DataFrame]]) -> dict[str, pd.DataFrame]:
    """Each baseline table stacked on its switched table, with a first column ``stage``."""
    stacked = {}
    for name in by_stage[0]:
        frames = [tables[name] for tables in by_stage]
        stacked[name] = pd.concat(frames, ignore_index=True)
        stages = np.array(STAGES, dtype=object).repeat([len(frame) for frame in frames])
        stacked[name].insert(0, "stage", pd.Series(stages, dtype=str))
    return stacked
