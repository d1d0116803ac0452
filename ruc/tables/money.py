"""Who gains from switching, and who pays."""

import pandas as pd

from ruc.runtime.words import CENT, round_dollars
from ruc.tables.columns import STAGES
from ruc.tables.contents import ResultTables

OTHERS = "Others"
PARTIES = {
    "Consumers": ("load_payment", -1),
    "Generators": ("generator_profit", 1),
    "Congestion rent": ("congestion_rent", 1),
}
"""Each party's column of the settlement, and whether it gains where that rises."""


def settlement_totals(result: ResultTables) -> pd.DataFrame:
    """The settlement over the horizon, with a column for each stage."""
    return (
        result.settlement.drop(columns="hour").groupby("stage").sum(numeric_only=True).reindex(list(STAGES)).T
    )


def gains(result: ResultTables) -> dict[str, float]:
    """They sum to the saving. The rest goes to DC lines, storage, bids, interchange and losses."""
    totals = settlement_totals(result)
    change = totals.switched - totals.baseline
    gain = {party: sign * float(change[column]) for party, (column, sign) in PARTIES.items()}
    rest = result.summary["totals"]["saving"] - sum(gain.values())
    return gain | ({OTHERS: rest} if abs(rest) >= 1 else {})


def gains_in_words(result: ResultTables) -> str:
    def by(gain: float, better: str, worse: str) -> str:
        return (
            "the same" if abs(gain) < CENT else f"{round_dollars(abs(gain))} {better if gain > 0 else worse}"
        )

    consumers, generators, rent, *_ = gains(result).values()
    return (
        f"consumers pay {by(consumers, 'less', 'more')}, generators earn {by(generators, 'more', 'less')}, "
        f"and congestion rent is {by(rent, 'higher', 'lower')}"
    )
