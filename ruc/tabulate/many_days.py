"""The tables of a study of many days, from the small files in each day's folder."""

import json
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from ruc.results.folder import read_result, read_table
from ruc.results.tableset import TableSet
from ruc.results.users_files import own_files
from ruc.schema.columns import AC_TOTALS, COST_COLUMNS, MARKET_TABLES, SUMMARY
from ruc.schema.times import costs_by_method
from ruc.schema.totals import percent_of
from ruc.schema.wording import claims
from ruc.tabulate.market import market_tables, over_days

DAILY_COLUMNS = (*COST_COLUMNS[:3], "saving_pct", *COST_COLUMNS[3:])
LINE = ["line", "from_bus", "to_bus"]
SPLIT = ["bus", "arrangement"]


def tabulate_days(
    folder: Path, asked: dict[str, Any], finished: list[date], failed: dict[str, str], period_h: float
) -> TableSet:
    def stacked(name: str) -> pd.DataFrame:
        tables = {str(day): read_table(folder / str(day) / f"{name}.csv") for day in finished}
        return pd.concat(tables, names=["day"]).reset_index("day").reset_index(drop=True)

    summaries = [json.loads((folder / str(day) / SUMMARY).read_bytes()) for day in finished]
    hourly = stacked("hourly_costs")
    daily = hourly.groupby("day", as_index=False)[list(COST_COLUMNS)].sum()
    daily["saving_pct"] = percent_of(daily.saving.to_numpy(), daily.baseline_cost.to_numpy())
    by_day = pd.DataFrame(summaries, index=daily.day)
    commitment_savings = pd.Series([each.get("commitment_saving") for each in summaries], daily.day, float)
    savings = daily.set_index("day").saving - commitment_savings.fillna(0)
    in_ac = {name: [each["totals"][name] for each in summaries] for name in AC_TOTALS if claims.in_ac(asked)}
    tables = {"daily_costs": daily[["day", *DAILY_COLUMNS]].assign(**in_ac), "hourly_costs": hourly}
    if asked["options"].get("corrective"):
        tables["remedies"] = remedies = stacked("remedies")
        by_remedies = remedies.dc_saving.groupby(remedies.day).sum().reindex(savings.index, fill_value=0.0)
        whole = daily.set_index("day").saving
        savings *= 1 - (by_remedies / whole).where(whole != 0, 0.0)
    with_splits = claims.splits_buses(asked)
    taken = [stacked("switching"), *([stacked("split_buses")] if with_splits else [])]
    shares = _shares(pd.concat(taken, ignore_index=True), savings, period_h)
    tables["lines"] = _summed(shares, LINE, "open")
    if with_splits:
        tables["split_buses"] = _summed(shares, SPLIT, "split")
    else:
        tables["hourly_costs"] = hourly.drop(columns="buses_split", errors="ignore")
    if "added_cost" in summaries[0]["totals"]:
        tables["added"] = stacked("added")
    if asked["is_plan"]:
        tables["actions"] = _recurring(stacked("actions"), period_h)
    tables |= over_days(
        {
            str(day): _market_tables(folder / str(day), each)
            for day, each in zip(finished, summaries, strict=True)
        }
    )
    totals = {name: sum(each["totals"][name] for each in summaries) for name in summaries[0]["totals"]}
    congestion = by_day.cost_of_congestion
    if asked["options"]["methods"] is not None:
        by_hour = stacked("comparison")
        tables["comparison"] = costs_by_method(by_hour).groupby(by_hour.day).sum().reset_index()
        tables["methods"] = _methods(stacked("methods"), totals, congestion)
        # A study that was begun by an earlier release has days without the table.
        if all("topologies.csv" in own_files(each) for each in summaries):
            tables["topologies"] = stacked("topologies")

    summary = asked | claims.combined(summaries)
    summary |= {
        "status": "unfinished" if len(finished) < len(asked["days"]) else summary["status"],
        "failed": failed,
        "versions": summaries[-1]["versions"],
        "totals": totals,
        "congestion_removed_pct": _removed_pct(by_day.congestion_removed_pct, congestion),
        "commitment_saving": None if commitment_savings.hasnans else float(commitment_savings.sum()),
        "largest_gap": max(each["commitment"]["gap"] or 0.0 for each in summaries),
        "notes": list(dict.fromkeys(note for each in summaries for note in each["notes"])),
    }
    if asked["is_plan"]:
        summary["lacks_for_ac"] = summaries[0]["lacks_for_ac"]
    return TableSet("days", summary, tables)


def _market_tables(folder: Path, summary: dict[str, Any]) -> dict[str, pd.DataFrame]:
    if "plants.csv" in own_files(summary):
        return {name: read_table(folder / f"{name}.csv") for name in MARKET_TABLES}
    return market_tables(read_result(folder))


def _recurring(actions: pd.DataFrame, period_h: float) -> pd.DataFrame:
    """The actions of all the days, by the number of days on which each is taken, and then by its saving."""
    actions = actions.assign(hours=(actions.last_hour - actions.first_hour + 1) * period_h)
    sums = {name: (name, "sum") for name in ("hours", "saving", "dc_saving", "penalty_avoided")}
    rows = actions.groupby(["kind", "element", "detail"], as_index=False).agg(days=("day", "nunique"), **sums)
    return rows.sort_values(["days", "saving"], ascending=False, kind="stable", ignore_index=True)


def _removed_pct(daily_pct: pd.Series, congestion: pd.Series) -> float:
    """The share of all the days' congestion cost that was removed. A stored day may claim over 100%."""
    removed = (daily_pct.clip(upper=100) / 100 * congestion).sum()
    return min(float(percent_of(removed, congestion.sum())), 100.0)


def _shares(taken: pd.DataFrame, savings: pd.Series, period_h: float) -> pd.DataFrame:
    """Each action's hours and saving by day. Actions save together, so they share by their worth."""
    # A stored day with no worth_penalty has penalties in its worth, so it is shared by the hours open.
    is_cost_alone = taken.worth_penalty.notna() if "worth_penalty" in taken else False
    taken = taken.assign(worth=taken.worth * is_cost_alone)
    keys = [key for key in ("day", *LINE, *SPLIT) if key in taken]
    by_day = taken.groupby(keys, as_index=False, dropna=False).agg(
        periods=("hour", "size"), worth=("worth", "sum")
    )
    weight = by_day.worth.clip(lower=0)
    weight = weight.where(weight.groupby(by_day.day).transform("sum") > 0, by_day.periods)
    share = weight / weight.groupby(by_day.day).transform("sum")
    return by_day.assign(hours=by_day.periods * period_h, saving=share * savings[by_day.day].to_numpy())


def _summed(shares: pd.DataFrame, keys: list[str], state: str) -> pd.DataFrame:
    """The sums over the days, for the kind of action that ``keys`` name."""
    sums = {f"hours_{state}": ("hours", "sum"), f"days_{state}": ("day", "size"), "saving": ("saving", "sum")}
    rows = shares.groupby(keys, as_index=False).agg(**sums)
    return rows.sort_values(["saving", f"hours_{state}"], ascending=False, kind="stable", ignore_index=True)


def _methods(rows: pd.DataFrame, totals: dict[str, float], congestion: pd.Series) -> pd.DataFrame:
    ways = dict.fromkeys(rows.columns.drop(["day", "method"]), "sum")
    ways |= {name: "max" for name in ("lines_open", "buses_split", "remedies") if name in ways}
    methods = rows.groupby("method", as_index=False, sort=False).agg(ways)
    daily_pct = rows.pivot(index="day", columns="method", values="congestion_removed_pct")
    return methods.assign(
        saving_pct=percent_of(methods.saving.to_numpy(), totals["baseline_cost"]),
        congestion_removed_pct=[_removed_pct(daily_pct[name], congestion) for name in methods.method],
    )
