"""The table of what ``extend`` added to the model: its costs, its variables and its constraints."""

from math import nan
from typing import Any

import numpy as np
import pandas as pd

from ruc.dispatch.sced import Dispatch
from ruc.model.extension import EXTENSION, Label
from ruc.schema.columns import ADDED_COST, EXTENSION_COLUMNS
from ruc.schema.frames import typed_table


def extension_table(day: Dispatch) -> pd.DataFrame:
    formulation, values = day.frozen.formulation, day.values
    resources, additions = formulation.resources, formulation.additions
    assert additions is not None
    costs = np.bincount(resources.hour, additions.cost * values, len(resources.hours))
    own_values, rows = values[formulation.variables[EXTENSION].places], formulation.rows_of(EXTENSION)
    activities = resources.program.matrix[rows] @ values
    # The saving from a unit more of room, on whichever side binds.
    shadow_prices = np.abs(day.solution.duals[np.searchsorted(day.frozen.resources.rows, rows)])
    ends = resources.program.row_lower[rows], resources.program.row_upper[rows]
    slacks = np.minimum(activities - ends[0], ends[1] - activities).clip(min=0)

    def cells(kind: str, label: Label) -> tuple[Any, ...]:
        return kind, label.name, label.key, None if label.hour is None else label.hour + 1

    listed: list[tuple[Any, ...]] = [
        (ADDED_COST, "", "", t + 1, cost, nan, nan) for t, cost in enumerate(costs) if additions.cost.any()
    ]
    listed += [
        (*cells("variable", each), value, nan, nan)
        for each, value in zip(additions.columns, own_values, strict=True)
    ]
    listed += [
        (*cells("constraint", each), nan, *rest)
        for each, *rest in zip(additions.rows, slacks, shadow_prices, strict=True)
    ]
    return typed_table(listed, EXTENSION_COLUMNS[1:])
