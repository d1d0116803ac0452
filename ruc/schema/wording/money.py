"""Who gains from switching, and who pays, in the hours whose prices no penalty sets."""

import pandas as pd

from ruc.runtime.words import CENT, hours_in_words, period_word, round_dollars
from ruc.schema.columns import STAGES
from ruc.schema.contents import ResultTables

OTHERS = "Others"
PARTIES = {
    "Consumers": ("load_payment", -1),
    "Generators": ("generator_profit", 1),
    "Congestion rent": ("congestion_rent", 1),
}
"""Each party's column of the settlement, and whether it gains where that rises."""


def penalty_priced_hours(result: ResultTables) -> list[int]:
    """Those of either stage. For a stored result with no such column, the hours that pay a penalty."""
    rows, hourly = result.settlement, result.hourly_costs
    if "penalty_priced" in rows:
        return sorted(set(rows.hour[rows.penalty_priced == 1]))
    return list(hourly.hour[hourly.baseline_penalty + hourly.switched_penalty > 0])


def has_market_prices(result: ResultTables) -> bool:
    """Whether any hour is free of penalty prices."""
    return len(penalty_priced_hours(result)) < result.case.periods


def penalty_prices_sentence(result: ResultTables) -> str | None:
    if not (hours := penalty_priced_hours(result)):
        return None
    return f"Prices in {hours_in_words(hours, result.case.period_min)} are set by a penalty, or exceed one."


def without_hours(result: ResultTables) -> str:
    """For the end of a title: the hours that its figures leave out."""
    hours = penalty_priced_hours(result)
    return f", without {hours_in_words(hours, result.case.period_min)}" if hours else ""


def _at_market_prices(result: ResultTables, table: pd.DataFrame) -> pd.DataFrame:
    return table[~table.hour.isin(penalty_priced_hours(result))]


def settlement_totals(result: ResultTables) -> pd.DataFrame:
    """The settlement summed over the hours, with a column for each stage."""
    rows = _at_market_prices(result, result.settlement).drop(columns="hour")
    return rows.groupby("stage").sum(numeric_only=True).reindex(list(STAGES), fill_value=0.0).T


def profit_changes(result: ResultTables) -> pd.Series:
    """By unit. Where hours are left out, so is the revenue from reserves, which is not stored by hour."""
    units = result.unit_settlement
    if penalty_priced_hours(result):
        units = _at_market_prices(result, result.dispatch)
        units = units.merge(
            result.prices, on=[key for key in ("stage", "hour", "bus", "bar") if key in units]
        )
        units = units.assign(profit=result.case.period_h * units.lmp * units.output_mw - units.cost)
    before, after = (
        units[units.stage == stage].groupby("generator", sort=False).profit.sum() for stage in STAGES
    )
    return after - before


def gains(result: ResultTables) -> dict[str, float]:
    """They sum to those hours' saving. The rest goes to DC lines, storage, bids, interchange and losses."""
    totals = settlement_totals(result)
    change = totals.switched - totals.baseline
    gain = {party: sign * float(change[column]) for party, (column, sign) in PARTIES.items()}
    rest = _at_market_prices(result, result.hourly_costs).saving.sum() - sum(gain.values())
    return gain | ({OTHERS: rest} if abs(rest) >= 1 else {})


def gains_sentence(result: ResultTables, prices: str) -> str:
    """``prices`` says which, as in ``DC``."""

    def by(gain: float, better: str, worse: str) -> str:
        return (
            "the same" if abs(gain) < CENT else f"{round_dollars(abs(gain))} {better if gain > 0 else worse}"
        )

    if not has_market_prices(result):
        word = period_word(result.case.period_min)
        return f"Who gains and who pays is not given, since no {word} is free of prices that a penalty sets."
    consumers, generators, rent, *_ = gains(result).values()
    return (
        f"At {prices} prices{without_hours(result)}, consumers pay {by(consumers, 'less', 'more')}, "
        f"generators earn {by(generators, 'more', 'less')}, "
        f"and congestion rent is {by(rent, 'higher', 'lower')}."
    )
