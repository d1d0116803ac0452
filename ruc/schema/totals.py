"""The row of totals under a table of costs, on the screen and in a workbook."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ruc.schema.times import costs_by_method


def percent_of(part: np.ndarray | float, whole: np.ndarray | float) -> np.ndarray:
    """A part in percent of the whole's magnitude. It is zero where the whole is only rounding."""
    return 100 * part / np.where(np.abs(whole) > 1e-6, np.abs(whole), np.inf)


def total_of_costs(costs: pd.DataFrame, totals: Mapping[str, float]) -> dict[str, Any]:
    saving_pct = float(percent_of(totals["saving"], totals["baseline_cost"]))
    return {**totals, costs.columns[0]: "total", "saving_pct": saving_pct}


def total_of_comparison(comparison: pd.DataFrame) -> dict[str, Any]:
    return {**costs_by_method(comparison).sum(), comparison.columns[0]: "total"}
