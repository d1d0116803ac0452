"""The row of totals under a table of costs, on the screen and in a workbook."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ruc.schema.times import costs_by_method


def total_of_costs(costs: pd.DataFrame, totals: Mapping[str, float]) -> dict[str, Any]:
    saving_pct = 100 * totals["saving"] / abs(totals["baseline_cost"] or float("inf"))
    return {**totals, costs.columns[0]: "total", "saving_pct": saving_pct}


def total_of_comparison(comparison: pd.DataFrame) -> dict[str, Any]:
    return {**costs_by_method(comparison).sum(), comparison.columns[0]: "total"}
