"""Summaries of the tables ``plants`` and ``zone_prices``, which a page and a diff share."""

import pandas as pd


def mean_prices(zone_prices: pd.DataFrame) -> pd.DataFrame:
    """Each stage's mean and highest price in each zone and hub, over the hours that no penalty prices.

    A zone's mean is weighted by its load in each hour, and a hub's is plain.
    """
    rows = zone_prices[zone_prices.penalty_priced == 0]
    keys = [rows[name] for name in ("stage", "kind", "zone")]
    weights = rows.load_mw.where(rows.load_mw.groupby(keys).transform("sum") > 0, 1.0)
    sums = rows[["lmp", "congestion"]].mul(weights, axis=0).groupby(keys, sort=False).sum()
    means = sums.div(weights.groupby(keys, sort=False).sum(), axis=0)
    return means.assign(highest=rows.lmp.groupby(keys, sort=False).max()).reset_index()


def side_by_side(tables: dict[str, pd.DataFrame], keys: list[str], columns: list[str]) -> pd.DataFrame:
    """Some columns of several tables, as ``column_label``. A key that a table lacks has no values there."""
    own = [table.set_index(keys)[columns].add_suffix(f"_{label}") for label, table in tables.items()]
    joined = pd.concat(own, axis=1)[[f"{column}_{label}" for column in columns for label in tables]]
    return joined.rename_axis(keys).reset_index()
