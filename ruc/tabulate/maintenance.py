"""The table ``maintenance``: what an outage costs on each day, and which days cannot be told apart."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ruc.case import Case
from ruc.commitment.paired import Paired
from ruc.results.result import Result
from ruc.runtime.words import CENT
from ruc.schema.columns import MAINTENANCE
from ruc.schema.frames import typed_table
from ruc.tabulate.outages import LEAST_AT_RISK_MW, cut_off_by_hour


def maintenance_row(pair: Sequence[Paired], results: Sequence[Result]) -> dict[str, Any]:
    """A day's row, from its commitments and its results: first without the outage, and then with it."""
    (without, out), (usual, during) = (
        (each.scuc for each in pair),
        (each.summary["totals"] for each in results),
    )
    penalty = during["baseline_penalty"] - usual["baseline_penalty"]
    before_mw, after_mw = (_cut_off_mw(each) for each in pair)
    at_risk_mw = np.where(after_mw > before_mw + LEAST_AT_RISK_MW, after_mw, 0).max(axis=0)
    case: Case = results[1].case
    return {
        "day": case.day,
        "cost": during["baseline_cost"] - usual["baseline_cost"],
        # The bounds are of cost plus penalty.
        "cost_low": out.bound - without.require().objective - penalty,
        "cost_high": out.require().objective - without.bound - penalty,
        "relaxed_cost": pair[1].relaxed_cost - pair[0].relaxed_cost,
        "offset": during["saving"] - usual["saving"],
        "load_at_risk_mw": at_risk_mw.max(initial=0),
        "at_risk_line": case.lines[at_risk_mw.argmax()].name if at_risk_mw.any() else "",
        "penalty": penalty,
        "penalty_offset": _avoided(during) - _avoided(usual),
    }


def maintenance_table(rows: Sequence[dict[str, Any]]) -> pd.DataFrame:
    """The days by cost plus penalty. Those that may each be the cheapest, by their ranges, are a ``tie``."""
    table = typed_table([row | {"tie": 0} for row in rows], MAINTENANCE)
    table = table.iloc[np.argsort((table.cost + table.penalty).round(2), kind="stable")].reset_index(
        drop=True
    )
    may_be_cheapest = table.cost_low + table.penalty < (table.cost_high + table.penalty).min() + CENT
    return table.assign(tie=(may_be_cheapest & (may_be_cheapest.sum() > 1)).astype(int))


def _avoided(totals: dict[str, float]) -> float:
    return totals["baseline_penalty"] - totals["switched_penalty"]


def _cut_off_mw(side: Paired) -> np.ndarray:
    """The load that the loss of each line would cut off, be it a listed outage or not: hours by lines."""
    formulation = side.scuc.require().frozen.formulation
    case, alone = formulation.case, [[line] for line in range(len(formulation.case.lines))]
    return cut_off_by_hour(case, alone, formulation.grids, np.zeros((case.periods, len(alone))))[0]
