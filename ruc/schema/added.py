"""The units that a study adds to a given commitment."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ruc.case import Case
from ruc.case.series import by_period
from ruc.runtime.words import count, dollars, hours_in_words, number


def has_commitment(case: Case) -> bool:
    return any(unit.committed is not None for unit in case.units)


def added_rows(case: Case, dispatch: pd.DataFrame) -> pd.DataFrame:
    """The baseline's rows of ``dispatch`` in which a unit is on beyond its given commitment."""
    rows = dispatch[(dispatch.stage == "baseline") & (dispatch.on == 1)]
    given = by_period((not unit.committable or unit.committed or False for unit in case.units), case.periods)
    hours, units = rows.hour.to_numpy(dtype=int) - 1, rows.generator.map(case.unit_index).to_numpy(dtype=int)
    order = np.lexsort((hours, units))
    return rows.iloc[order[given[hours, units][order] == 0]].reset_index(drop=True)


def added_totals(case: Case, rows: pd.DataFrame) -> dict[str, float]:
    return {"added_unit_hours": len(rows) * case.period_h, "added_cost": float(rows.cost.sum())}


def added_sentence(summary: Mapping[str, Any], added: pd.DataFrame | None) -> str | None:
    """The sentence on the table ``added``, which only a study with a given commitment has."""
    if added is None or summary["options"]["commit"] == "fixed":
        return None
    who = "The baseline adds" if summary["options"]["recommit"] else "The study adds"
    if added.empty:
        return f"{who} no unit to the given commitment."
    totals = summary["totals"]
    hours = totals["added_unit_hours"]
    return (
        f"{who} {count(added.generator.nunique(), 'unit')} to the given commitment, for "
        f"{number(hours, 2 if hours % 1 else 0)} h in all. Their starts and their output in those hours "
        f"account for {dollars(totals['added_cost'])} of the baseline cost."
    )


def hours_by_unit(added: pd.DataFrame, period_min: float, dash: str = "\N{EN DASH}") -> dict[str, str]:
    by_unit = added.groupby("generator", sort=False).hour
    return {str(name): hours_in_words(hours, period_min, dash) for name, hours in by_unit}
