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
"""Each party's column of the settlement, with 1 if the party gains when the column rises, or -1."""


def penalty_priced_hours(result: ResultTables) -> list[int]:
    """The hours of either stage whose prices a penalty sets. In an older result, those that pay one."""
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
    """A phrase for the end of a title, naming the hours that its figures leave out."""
    hours = penalty_priced_hours(result)
    return f", without {hours_in_words(hours, result.case.period_min)}" if hours else ""


def _at_market_prices(result: ResultTables, table: pd.DataFrame) -> pd.DataFrame:
    return table[~table.hour.isin(penalty_priced_hours(result))]


def settlement_totals(result: ResultTables) -> pd.DataFrame:
    """The settlement summed over the hours, with a column for each stage."""
    rows = _at_market_prices(result, result.settlement).drop(columns="hour")
    return rows.groupby("stage").sum(numeric_only=True).reindex(list(STAGES), fill_value=0.0).T


def profit_changes(result: ResultTables) -> pd.Series:
    """Each unit's change in profit. If hours are left out, so is reserve revenue, which is not hourly."""
    units = result.unit_settlement
    if penalty_priced_hours(result):
        units = with_revenue(result, _at_market_prices(result, result.dispatch))
        units = units.assign(profit=units.revenue - units.cost)
    before, after = (
        units[units.stage == stage].groupby("generator", sort=False).profit.sum() for stage in STAGES
    )
    return after - before


def with_revenue(result: ResultTables, units: pd.DataFrame) -> pd.DataFrame:
    """Some rows of ``dispatch``, each with its revenue for energy."""
    units = units.merge(result.prices, on=[key for key in ("stage", "hour", "bus", "bar") if key in units])
    return units.assign(revenue=result.case.period_h * _own_lmp(result, units) * units.output_mw)


def _own_lmp(result: ResultTables, units: pd.DataFrame) -> pd.Series:
    """The LMP of each row's unit, which is its bar's unless a remedy splits its bus."""
    if (rows := result.tables.get("remedy_prices")) is None or rows.empty:
        return units.lmp
    own = rows[rows.kind == "unit"].assign(stage="switched").set_index(["stage", "hour", "element"]).lmp
    found = own.reindex(pd.MultiIndex.from_frame(units[["stage", "hour", "generator"]])).to_numpy()
    return units.lmp.where(pd.isna(found), found)


def gains(result: ResultTables) -> dict[str, float]:
    """Each party's gain in the hours with market prices. The gains sum to the saving in those hours.

    "Others" are DC lines, storage, bids, interchange and losses.
    """
    totals = settlement_totals(result)
    change = totals.switched - totals.baseline
    gain = {party: sign * float(change[column]) for party, (column, sign) in PARTIES.items()}
    rest = _at_market_prices(result, result.hourly_costs).saving.sum() - sum(gain.values())
    return gain | ({OTHERS: rest} if abs(rest) >= 1 else {})


def gains_sentence(result: ResultTables, prices: str) -> str:
    """The sentence on who gains and who pays. ``prices`` names the prices, as in ``DC``."""

    def by(gain: float, better: str, worse: str) -> str:
        return (
            "the same" if abs(gain) < CENT else f"{round_dollars(abs(gain))} {better if gain > 0 else worse}"
        )

    if not has_market_prices(result):
        word = period_word(result.case.period_min)
        return f"Gains and payments are not given, since a penalty sets prices in every {word}."
    consumers, generators, rent, *_ = gains(result).values()
    return (
        f"At {prices} prices{without_hours(result)}, consumers pay {by(consumers, 'less', 'more')}, "
        f"generators earn {by(generators, 'more', 'less')}, "
        f"and congestion rent is {by(rent, 'higher', 'lower')}."
    )
