"""The checks of prices, their components, and the settlement."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ruc.schema.columns import STAGES, reserve_column
from ruc.verify import tolerances
from ruc.verify.network.balance import injections
from ruc.verify.network.grid import Grid, moments
from ruc.verify.reading.products import eligible_units, product_of
from ruc.verify.reading.record import STAGE, Record, axis, hour_axis
from ruc.verify.reading.rows import Table


def check_prices(record: Record, grid: Grid, flow_price: np.ndarray, of_remedies: np.ndarray) -> None:
    """``of_remedies`` is by bar: the sum of shadow price times shift factor in the remedies' states."""
    table, buses = record["prices"], record.about_buses()
    energy, congestion = np.zeros(table["lmp"].shape), np.zeros(table["lmp"].shape)
    for moment, topology in moments(grid):
        reference = topology.reference[topology.island]
        energy[moment] = table["energy"][moment][reference]
        shadows = topology.weigh_shift_factors(flow_price[moment])
        shadows += of_remedies[moment] - of_remedies[moment][reference]
        congestion[moment] = table["congestion"][moment][reference] - shadows
    tolerance = tolerances.PRICE + tolerances.PRICE_RELATIVE * np.abs(table["lmp"]).max(axis=2, keepdims=True)
    buses.equal("lmp", table["lmp"], table["energy"] + table["congestion"] + table["loss"], tolerance)
    buses.equal("the energy component", table["energy"], energy, tolerance)
    buses.equal("the congestion component", table["congestion"], congestion, tolerance)
    if not record.options["losses"]:
        buses.equal("the loss component", table["loss"], 0.0, tolerance)


def check_settlement(record: Record) -> None:
    case, table, lmp = record.case, record["settlement"], record["prices"]["lmp"]
    hours, flow = record.faults.along(STAGE, hour_axis(case)), record["flows"]["flow_mw"] * record.closed
    bids = record.at_buses(record["bids"]["served_mw"], case.bids)
    served = record.load_mw - record["imbalance"]["unserved_mw"] + bids
    rise = record.at_parts(lmp, case.lines, "to_bus") - record.at_parts(lmp, case.lines, "from_bus")
    revenue, cost = revenue_of_units(record), record["dispatch"]["cost"]
    # A bid that a remedy moves has a price of its own, and the rent includes each such difference.
    paid = lmp * served + record.at_buses(
        record.price_rises(case.bids) * record["bids"]["served_mw"], case.bids
    )
    rents = [flow * rise, *(-mw * record.price_rises(parts, end) for parts, end, mw in injections(record))]
    for column, parts in {
        "load_payment": case.period_h * paid,
        "generator_revenue": revenue,
        "generator_cost": cost,
        "generator_profit": revenue - cost,
        "congestion_rent": case.period_h * np.concatenate(rents, axis=2),
    }.items():
        tolerance = tolerances.for_dollars(np.abs(parts).sum(axis=2))
        hours.equal(column, table[column], parts.sum(axis=2), tolerance)

    limit = record.series(case.lines, "limit_mw")
    room = np.where(record.closed & np.isfinite(limit), limit**2 - flow**2, 0) / np.abs(record.susceptance)
    tolerance = tolerances.RATIO + tolerances.RELATIVE * np.abs(room).sum(axis=2)
    hours.equal("stability_margin", table["stability_margin"], room.sum(axis=2), tolerance)


def check_penalty_prices(record: Record, tables: Mapping[str, pd.DataFrame]) -> None:
    """Check that each hour that pays a penalty is marked, unless a stored result lacks the column."""
    columns = ("stage", "hour", "penalty_priced")
    if columns[-1] not in tables["settlement"]:
        return
    keys = {"stage": STAGE, "hour": hour_axis(record.case)}
    marked = Table("settlement", tables["settlement"], columns, record.faults).spread(keys)["penalty_priced"]
    penalty = np.array([record["hourly_costs"][f"{stage}_penalty"] for stage in STAGES])
    message = "pays a penalty of {}, but penalty_priced is {}"
    record.faults.along(*keys.values()).forbid((penalty > 0) & (marked != 1), message, penalty, marked)


def check_unit_settlement(record: Record) -> None:
    case, table = record.case, record["unit_settlement"]
    units = record.faults.along(STAGE, axis("unit", case.units))
    energy = case.period_h * record["dispatch"]["output_mw"].sum(axis=1)
    units.equal("energy_mwh", table["energy_mwh"], energy, record.tolerance_mw)
    for column, dollars in {
        "revenue": revenue_of_units(record).sum(axis=1),
        "reserve_revenue": _reserve_revenue(record).sum(axis=1),
        "cost": record["dispatch"]["cost"].sum(axis=1),
        "profit": table["revenue"] + table["reserve_revenue"] - table["cost"],
        "make_whole": np.maximum(-table["profit"], 0),
    }.items():
        units.equal(f"{column} for the horizon", table[column], dollars, tolerances.for_dollars(dollars))


def revenue_of_units(record: Record) -> np.ndarray:
    lmp = record.at_parts(record["prices"]["lmp"], record.case.units) + record.price_rises(record.case.units)
    return record.case.period_h * lmp * record["dispatch"]["output_mw"]


def _reserve_revenue(record: Record) -> np.ndarray:
    """Each unit's reserve revenue. A requirement pays its price for all reserve that counts towards it."""
    hourly = np.zeros(record.on.shape)
    for index, reserve in enumerate(record.case.reserves):
        held = record["dispatch"][reserve_column(product_of(reserve))] * eligible_units(record.case, reserve)
        hourly += record["reserves"]["price"][..., [index]] * held
    return record.case.period_h * hourly
