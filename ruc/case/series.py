"""Values that may change from one period to the next."""

import math
from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

Series: TypeAlias = float | tuple[float, ...]
"""One value for the whole horizon, or one for each period."""

Flags: TypeAlias = bool | tuple[bool, ...]
"""Yes or no for the whole horizon, or for each period."""


def as_series(values: Iterable[float]) -> Series:
    """The values as plain floats, and as one float where they are all alike."""
    floats = tuple(map(float, values))
    return floats[0] if len(set(floats)) == 1 else floats


def at(series: Series | Flags, period: int) -> float:
    """The value in a period, counted from 0."""
    return series[period] if isinstance(series, tuple) else series


def extremes(series: Series) -> tuple[float, float]:
    """The least and the greatest value over the horizon."""
    return (min(series), max(series)) if isinstance(series, tuple) else (series, series)


def by_period(rows: Iterable[Series | Flags], periods: int) -> np.ndarray:
    """Many series as one array, periods by rows. Read-only, since a constant is stored once."""
    rows = list(rows)
    if not any(isinstance(row, tuple) for row in rows):
        return np.broadcast_to(np.array(rows, dtype=float), (periods, len(rows)))
    table = np.empty((periods, len(rows)))
    for column, row in enumerate(rows):
        table[:, column] = row
    table.flags.writeable = False
    return table


def whole_periods(hours: float, period_h: float) -> int:
    """The fewest periods that last at least ``hours``."""
    return max(0, math.ceil(hours / period_h - 1e-9))
