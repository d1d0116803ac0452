"""The market settlement: payments, revenues and rents at one stage's prices."""

import numpy as np
import pandas as pd

from ruc.case import Case
from ruc.case.series import by_period
from ruc.model.constraints.reserves import providers
from ruc.network.grid import susceptances
from ruc.schema.columns import reserve_column


def settle(case: Case, tables: dict[str, pd.DataFrame], closed: np.ndarray) -> dict[str, pd.DataFrame]:
    """The settlement by hour and by unit. ``closed`` is hours by lines."""

    def grid_of(table: str, column: str) -> np.ndarray:
        return tables[table][column].to_numpy().reshape(case.periods, -1)

    def price_at(buses: list[str]) -> np.ndarray:
        return prices[:, [case.bus_index[bus] for bus in buses]]

    prices, hours = grid_of("prices", "lmp"), case.period_h
    served_mw, imbalance = case.load_mw.copy(), tables["imbalance"]
    served_mw[imbalance.hour - 1, [case.bus_index[bus] for bus in imbalance.bus]] -= imbalance.unserved_mw
    bid_payment = price_at([bid.bus for bid in case.bids]) * grid_of("bids", "served_mw")

    output_mw, cost = grid_of("dispatch", "output_mw"), grid_of("dispatch", "cost")
    revenue = hours * price_at([unit.bus for unit in case.units]) * output_mw
    reserve_revenue = np.zeros_like(revenue)
    for reserve, price in zip(case.reserves, grid_of("reserves", "price").T, strict=True):
        units = providers(case, reserve)
        held_mw = grid_of("dispatch", reserve_column(reserve.product or reserve.name))
        reserve_revenue[:, units] += hours * price[:, None] * held_mw[:, units]

    flow_mw = grid_of("flows", "flow_mw")
    rise = price_at([line.to_bus for line in case.lines]) - price_at([line.from_bus for line in case.lines])
    limit_mw = by_period((line.limit_mw for line in case.lines), case.periods)
    margin = np.where(closed & np.isfinite(limit_mw), limit_mw**2 - flow_mw**2, 0) / np.abs(
        susceptances(case)
    )
    by_hour = {
        "hour": np.arange(1, case.periods + 1),
        "load_payment": hours * ((prices * served_mw).sum(axis=1) + bid_payment.sum(axis=1)),
        "generator_revenue": revenue.sum(axis=1),
        "generator_cost": cost.sum(axis=1),
        "generator_profit": (revenue - cost).sum(axis=1),
        "congestion_rent": hours * (flow_mw * rise).sum(axis=1),
        "stability_margin": margin.sum(axis=1),
    }
    profit = (revenue + reserve_revenue - cost).sum(axis=0)
    by_unit = {
        "generator": [unit.name for unit in case.units],
        "energy_mwh": hours * output_mw.sum(axis=0),
        "revenue": revenue.sum(axis=0),
        "reserve_revenue": reserve_revenue.sum(axis=0),
        "cost": cost.sum(axis=0),
        "profit": profit,
        "make_whole": np.maximum(-profit, 0) + 0,
    }
    return {"settlement": pd.DataFrame(by_hour), "unit_settlement": pd.DataFrame(by_unit)}
