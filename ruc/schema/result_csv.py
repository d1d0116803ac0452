"""A table of a result as CSV, for its folder and for the downloads of its report."""

from collections.abc import Callable
from io import BytesIO
from pathlib import Path

import numpy as np
import pandas as pd

from ruc.runtime.csv_text import escape

DECIMALS = 8


def write_table(frame: pd.DataFrame, path: Path | BytesIO) -> None:
    """Write a table as UTF-8 CSV with no index. A missing value is a blank, and text is never a formula."""
    cells = pd.DataFrame({at: _cells(column) for at, (_, column) in enumerate(frame.items())}, copy=False)
    header = [escape(str(name)) for name in frame.columns]
    # With CRLF, as the CSV standard has it, every version of Python quotes a name that holds a CR or an LF.
    cells.to_csv(path, index=False, header=header, encoding="utf-8", lineterminator="\r\n")


def _cells(column: pd.Series) -> np.ndarray:
    if pd.api.types.is_float_dtype(column):
        # Adding 0 turns -0.0 into 0.0.
        return column.to_numpy(dtype=float, na_value=np.nan).round(DECIMALS) + 0.0
    if pd.api.types.is_numeric_dtype(column):
        return column.to_numpy(dtype=object if column.hasnans else None)
    return map_text(column, escape).to_numpy()


def map_text(column: pd.Series, change: Callable[[str], str]) -> pd.Series:
    """A column with ``change`` applied to its text, once for each distinct cell: few names fill many rows."""
    changes = {
        cell: change(cell) for cell in column.unique() if isinstance(cell, str) and change(cell) != cell
    }
    return column.map(lambda cell: changes.get(cell, cell)) if changes else column
