"""Who gains from switching, and who pays."""

import pandas as pd

from ruc.report import words
from ruc.report.figures.style import Figure, empty, ranking
from ruc.results.columns import STAGES
from ruc.results.result import Result

MOST_UNITS = 12
PARTIES = {
    "Consumers": ("load_payment", -1),
    "Generators": ("generator_profit", 1),
    "Congestion rent": ("congestion_rent", 1),
}
"""Each party's column of the settlement, and whether it gains where that rises."""


def settlement_totals(result: Result) -> pd.DataFrame:
    """The settlement over the horizon, with a column for each stage."""
    return result.settlement.drop(columns="hour").groupby("stage").sum().reindex(list(STAGES)).T


def gains(result: Result) -> dict[str, float]:
    totals = settlement_totals(result)
    change = totals.switched - totals.baseline
    return {party: sign * float(change[column]) for party, (column, sign) in PARTIES.items()}


def settlement(result: Result) -> Figure:
    """What consumers, generators and the holders of congestion rent gain from switching."""
    gain = gains(result)
    amounts = list(gain.values())
    return ranking(
        "Gain by party", gain, amounts, "Gain from switching ($)", map(words.round_dollars, amounts)
    )


def unit_profits(result: Result) -> Figure:
    """The units whose profit switching changes most."""
    title, units = "Units whose profit changes most", result.unit_settlement
    baseline, switched = (units[units.stage == stage].set_index("generator").profit for stage in STAGES)
    change = largest_changes(switched - baseline, MOST_UNITS)
    if change.empty:
        return empty(title, "No unit's profit changes")
    return ranking(title, change.index, change, "Change in profit ($)", map(words.round_dollars, change))


def largest_changes(change: pd.Series, most: int) -> pd.Series:
    """Those largest in size, from the greatest rise to the greatest fall."""
    sizes = change.abs().astype(float)
    return change[sizes[sizes >= words.CENT].nlargest(most).index].sort_values(ascending=False, kind="stable")
