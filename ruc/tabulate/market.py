"""The tables for a market's analysts: congestion by limit, each plant's account, and prices by zone and hub.

They come from a result's other tables, so they can also be made for a stored result that lacks them.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ruc.case import Case, Unit
from ruc.case.emissions import co2_t_per_h, has_co2_rate
from ruc.case.parts import WHOLE_SYSTEM
from ruc.case.renewables import is_curtailable
from ruc.case.series import by_period
from ruc.case.substations import LOAD
from ruc.schema.columns import ANGLES_ACROSS, MARKET_TABLES, PRICE_PARTS, STAGES
from ruc.schema.contents import ResultTables
from ruc.schema.frames import long_table, with_stages
from ruc.schema.splits import on_first_bars, split_table
from ruc.schema.times import with_times
from ruc.schema.wording.money import penalty_priced_hours, with_revenue

Tables = Mapping[str, pd.DataFrame]
LIMIT = ["stage", "line", "outage"]


def market_tables(result: ResultTables) -> dict[str, pd.DataFrame]:
    by_stage = [
        {"plants": _plants(result, stage), "zone_prices": _zone_prices(result, stage)} for stage in STAGES
    ]
    return with_times(result.case, {"congestion": _congestion(result), **with_stages(by_stage)})


def over_days(by_day: Mapping[str, Tables]) -> dict[str, pd.DataFrame]:
    """The days' tables as those of their whole span. CO2 is unknown if any day's is."""
    congestion, plants, zone_prices = (
        pd.concat({day: tables[name] for day, tables in by_day.items()}, names=["day"])
        for name in MARKET_TABLES
    )
    by_unit = plants.groupby(["stage", "generator", "bus", "fuel"], sort=False)
    summed = by_unit.sum().assign(co2_t=by_unit.co2_t.sum(min_count=len(by_day)))
    return {
        "congestion": _by_limit(congestion),
        "plants": summed.reset_index(),
        "zone_prices": zone_prices.reset_index("day").reset_index(drop=True),
    }


def _congestion(result: ResultTables) -> pd.DataFrame:
    """An hour's shadow price is the sum over a limit's rows, which are two if its outage has a remedy."""
    rows, period_h = result.constraints, result.case.period_h
    rows = rows[~rows.kind.isin(ANGLES_ACROSS)]
    rent = period_h * rows.shadow_price * rows.direction * rows.flow_mw
    rows = rows.assign(rent=rent, penalty_rent=rent * rows.hour.isin(penalty_priced_hours(result)))
    hourly = rows.groupby([*LIMIT, "hour"], as_index=False)[["shadow_price", "rent", "penalty_rent"]].sum()
    prices = dict.fromkeys(("mean_shadow_price", "max_shadow_price"), hourly.shadow_price)
    return _by_limit(hourly.assign(hours=period_h, **prices))


def _by_limit(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of some hours or days, summed for each limit, with the highest rent of each stage first."""
    ways = dict.fromkeys(("hours", "rent", "mean_shadow_price", "penalty_rent"), "sum") | {
        "max_shadow_price": "max"
    }
    weighted = rows.assign(mean_shadow_price=rows.mean_shadow_price * rows.hours)
    summed = weighted.groupby(LIMIT, as_index=False).agg(ways)
    summed["mean_shadow_price"] /= summed.hours
    summed = summed.sort_values(["stage", "rent"], ascending=[True, False], kind="stable", ignore_index=True)
    return summed[list(MARKET_TABLES["congestion"])]


def _plants(result: ResultTables, stage: str) -> pd.DataFrame:
    case, rows = result.case, result.dispatch[result.dispatch.stage == stage]
    output_mw, on = (rows[name].to_numpy(float).reshape(case.periods, -1) for name in ("output_mw", "on"))
    unused_mw = (on * by_period((unit.max_mw for unit in case.units), case.periods) - output_mw).clip(min=0)
    marked = with_revenue(result, rows[rows.hour.isin(penalty_priced_hours(result))])
    accounts = result.unit_settlement[result.unit_settlement.stage == stage]
    return accounts.assign(
        bus=[unit.bus for unit in case.units],
        fuel=[unit.fuel for unit in case.units],
        curtailed_mwh=case.period_h * unused_mw.sum(axis=0) * list(map(is_curtailable, case.units)),
        co2_t=case.period_h * np.array(list(map(_co2_t, case.units, output_mw.T, on.T))),
        penalty_revenue=marked.groupby("generator")
        .revenue.sum()
        .reindex(accounts.generator, fill_value=0.0)
        .to_numpy(),
    )[list(MARKET_TABLES["plants"][1:])]


def _co2_t(unit: Unit, output_mw: np.ndarray, on: np.ndarray) -> float:
    return co2_t_per_h(unit, output_mw[on > 0]).sum() if has_co2_rate(unit) else np.nan


def _zone_prices(result: ResultTables, stage: str) -> pd.DataFrame:
    case, prices = result.case, _at_loads(result, stage)
    zones, load_mw = _zones(case), case.load_mw.clip(min=0)
    means = [_mean(prices[..., own], load_mw[:, own]) for own in zones.values()]
    for hub in case.hubs:
        names, weights = zip(*hub.buses, strict=True)
        means.append(_mean(prices[..., [case.bus_index[name] for name in names]], np.array([weights])))
    loads_mw = [load_mw[:, own].sum(axis=1) for own in zones.values()] + [
        np.full(case.periods, np.nan)
    ] * len(case.hubs)
    table = long_table(
        {
            "zone": [*zones, *(hub.name for hub in case.hubs)],
            "kind": ["zone"] * len(zones) + ["hub"] * len(case.hubs),
        },
        load_mw=np.transpose(loads_mw),
        **dict(zip(PRICE_PARTS, np.stack(means, axis=2), strict=True)),
    )
    return table.assign(penalty_priced=table.hour.isin(penalty_priced_hours(result)).astype(int))


def _zones(case: Case) -> dict[str, Sequence[int]]:
    """The buses of each zone. A case with no zones is one."""
    zones: dict[str, list[int]] = {}
    for index, bus in enumerate(case.buses):
        zones.setdefault(bus.zone, []).append(index)
    return {name: own for name, own in zones.items() if name} or {WHOLE_SYSTEM: zones[""]}


def _at_loads(result: ResultTables, stage: str) -> np.ndarray:
    """``PRICE_PARTS`` by hours by buses. A split bus has the price of the bar that has its load."""
    case, rows = result.case, result.prices[result.prices.stage == stage]
    prices = (
        on_first_bars(rows)[list(PRICE_PARTS)]
        .to_numpy(float, copy=True)
        .reshape(case.periods, len(case.buses), -1)
    )
    splits = split_table(result, "splits")
    if len(moved := splits[splits.kind == LOAD]):
        second = rows[rows.bar == 2].merge(moved[["hour", "bus"]])
        prices[second.hour - 1, [case.bus_index[bus] for bus in second.bus]] = second[list(PRICE_PARTS)]
    return prices.transpose(2, 0, 1)


def _mean(prices: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The weighted mean over the last axis. It is a plain mean in an hour with no weight."""
    weights = np.where(weights.any(axis=1, keepdims=True), weights, 1.0)
    return (prices * weights).sum(axis=2) / weights.sum(axis=1)
