"""Costs and penalties: of each unit, of each hour, and of the horizon."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ruc.case import Polynomial, Unit
from ruc.case.costs import Curve, breakpoints, convex_hull
from ruc.case.series import at
from ruc.schema.columns import COST_COLUMNS, STAGES
from ruc.verify import tolerances
from ruc.verify.faults import Scope
from ruc.verify.network.settings import count_setting_operations
from ruc.verify.network.splits import count_split_operations
from ruc.verify.reading.record import Record, hour_axis
from ruc.verify.reading.rows import Arrays


def check_unit_costs(record: Record) -> None:
    case, table = record.case, record["dispatch"]
    hourly = record.on * _production_cost(record)
    for product in record.products:
        hourly += product.price * table[product.column]
    cost = case.period_h * hourly + start_and_stop_cost(record)
    record.about("unit", case.units).equal("cost", table["cost"], cost, tolerances.for_dollars(cost))


def _production_cost(record: Record) -> np.ndarray:
    """Each unit's cost of its output in $/h, as if every unit were on."""
    output = record["dispatch"]["output_mw"]
    cost, segments = np.zeros(output.shape), record.options["segments"]
    for index, unit in enumerate(record.case.units):
        for terms, periods in _periods_by_terms(unit, record.case.periods).items():
            curve, own = terms[0], output[:, periods, index]
            if segments is None and isinstance(curve, Polynomial):
                cost[:, periods, index] = np.polyval(curve.coefficients[::-1], own)
            else:
                corners = convex_hull(breakpoints(*terms, int(segments or 1)))
                cost[:, periods, index] = np.interp(own, *np.transpose(corners))
    return cost


def _periods_by_terms(unit: Unit, periods: int) -> dict[tuple[Curve, float, float], list[int]]:
    groups: dict[tuple[Curve, float, float], list[int]] = {}
    for period in range(periods):
        curve = unit.cost[period] if isinstance(unit.cost, tuple) else unit.cost
        groups.setdefault((curve, at(unit.min_mw, period), at(unit.max_mw, period)), []).append(period)
    return groups


def start_and_stop_cost(record: Record) -> np.ndarray:
    case = record.case
    cost = record.stops * record.series(case.units, "shutdown_cost")
    for stage, period, index in np.argwhere(record.starts):
        unit = case.units[index]
        earlier = np.flatnonzero(record.on[stage, :period, index])
        if len(earlier):
            off_h = (period - 1 - earlier[-1]) * case.period_h
        else:
            off_h = period * case.period_h + (np.inf if unit.initial_h is None else max(-unit.initial_h, 0))
        for step, (from_h, dollars) in enumerate(unit.startup_costs):
            if step == 0 or off_h >= from_h - 1e-9:
                cost[stage, period, index] = dollars
    return cost


def check_hourly_costs(record: Record) -> None:
    case, table, rows = record.case, record["hourly_costs"], record["constraints"]
    hours = record.faults.along(hour_axis(case))
    shortfall_price = record.series(case.reserves, "shortfall_price", case.penalties.shortfall_price)
    shortages = imbalance_penalty(record) + (shortfall_price * record["reserves"]["shortfall_mw"]).sum(axis=2)
    penalties = hourly_penalty(record, shortages, [rows])
    for stage, cost, penalty in zip(STAGES, hourly_cost(record), penalties, strict=True):
        hours.equal(f"{stage}_cost", table[f"{stage}_cost"], cost, tolerances.for_dollars(cost))
        tolerance = tolerances.for_penalty(case, penalty)
        hours.equal(f"{stage}_penalty", table[f"{stage}_penalty"], penalty, tolerance)

    baseline, saving = table["baseline_cost"], table["saving"]
    hours.equal("saving", saving, baseline - table["switched_cost"], tolerances.DOLLARS)
    share = np.divide(saving, np.abs(baseline), out=np.zeros(case.periods), where=baseline != 0)

    # A share of less than a cent is all rounding.
    noise = (baseline != 0) & (np.abs(baseline) < tolerances.DOLLARS)
    tolerance = np.where(noise, np.inf, tolerances.RATIO * (1 + np.abs(share)))
    hours.equal("saving_pct", table["saving_pct"], 100 * share, tolerance)
    hours.equal("load_mw", table["load_mw"], case.load_mw.sum(axis=1), record.tolerance_mw)
    hours.equal("lines_open", table["lines_open"], record.opened[1].sum(axis=1), 0)
    if "buses_split" in table:
        hours.equal("buses_split", table["buses_split"], record.bars.is_split[1].sum(axis=1), 0)
    binding = np.bincount(rows["period"][rows["stage"] == 0], minlength=case.periods)
    hours.equal("binding_constraints", table["binding_constraints"], binding, 0)


def hourly_cost(record: Record) -> np.ndarray:
    """The cost of each hour: stages by periods."""
    case, storage = record.case, record["storage"]
    hourly = (
        storage["charge_mw"] * record.series(case.storage, "charge_price"),
        storage["discharge_mw"] * record.series(case.storage, "discharge_price"),
        -record["bids"]["served_mw"] * record.series(case.bids, "price"),
        record["dc_flows"]["flow_mw"] * record.series(case.dc_lines, "price"),
    )
    own = record["dispatch"]["cost"].sum(axis=2) + record["extension"]["value"]
    return own + case.period_h * sum(part.sum(axis=2) for part in hourly)


def imbalance_penalty(record: Record) -> np.ndarray:
    """The penalty for unserved load and surplus, in $/h: stages by periods."""
    prices, table = record.case.penalties, record["imbalance"]
    by_bus = prices.unserved_price * table["unserved_mw"] + prices.surplus_price * table["surplus_mw"]
    return by_bus.sum(axis=2)


def hourly_penalty(record: Record, shortages: np.ndarray, overloads: Iterable[Arrays]) -> np.ndarray:
    """The penalty of each hour, from the shortages' in $/h and the rows of overloads: stages by periods."""
    case, hourly = record.case, shortages.copy()
    price = record.series((*case.lines, *case.interfaces), "overload_price", case.penalties.overload_price)
    price = np.pad(price[0], (0, len(record.bars.names)))
    for rows in overloads:
        np.add.at(hourly, (rows["stage"], rows["period"]), price[rows["element"]] * rows["violation_mw"])
    return case.period_h * hourly


def check_totals(record: Record) -> None:
    totals, summary = record.totals, record.faults.along(("stage", ["summary"]))
    sums = {column: record["hourly_costs"][column].sum() for column in COST_COLUMNS}
    for column, total in sums.items():
        summary.equal(f"totals.{column}", totals[column], total, tolerances.for_dollars(total))
    switchings = check_operations(record, summary, "totals.switchings", totals["switchings"])
    charge = switchings * record.options["switch_cost"]
    summary.equal("totals.switch_cost", totals["switch_cost"], charge, tolerances.DOLLARS)

    baseline, switched = (sums[f"{stage}_cost"] + sums[f"{stage}_penalty"] for stage in STAGES)
    bound = ("the baseline's cost plus penalty", baseline, tolerances.for_penalty(record.case, baseline))
    summary.at_most("the switched cost plus penalty", switched, *bound, not record.is_evaluation)
    summary.at_most("uncongested_cost", sums["uncongested_cost"], *bound)


def remedy_shares(record: Record, column: str) -> float:
    """The sum of a column of ``remedies`` that shares out a saving."""
    if record.remedy_table is None:
        return 0.0
    return float(pd.to_numeric(record.remedy_table.frame[column], errors="coerce").sum())


def check_remedy_shares(record: Record) -> None:
    """With no action before an outage, the remedies have all of the saving. A plan's check goes further."""
    if record.armed.any() and not record.action_count.any():
        summary, totals = record.faults.along(("stage", ["remedies"])), record.totals
        tolerance = tolerances.for_dollars(totals["baseline_cost"])
        summary.equal("the sum of dc_saving", remedy_shares(record, "dc_saving"), totals["saving"], tolerance)


def check_operations(record: Record, scope: Scope, what: str, stated: float) -> int:
    """The number of operations, checked against the stated one and ``max_operations``."""
    by_period = (record.breakers_open != record.was_opened).sum(axis=1) + count_split_operations(record)
    by_period += count_setting_operations(record)
    switchings = int(by_period.sum())
    scope.equal(what, stated, switchings, 0)
    if (most := record.options.get("max_operations")) is not None:
        left = np.count_nonzero(record.was_opened[0]) + len(record.case.initial_splits)
        approved = by_period.cumsum()[(by_period > 0) & ~record.rejected].max(initial=0)
        scope.at_most(what, approved, "max_operations", max(most, left), 0)
    return switchings
