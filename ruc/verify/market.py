"""The checks of ``congestion``, ``plants`` and ``zone_prices``. A stored result may lack all three."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ruc.case import Piecewise
from ruc.case.parts import WHOLE_SYSTEM
from ruc.case.renewables import is_curtailable
from ruc.schema.columns import ANGLES_ACROSS, MARKET_TABLES, PRICE_PARTS, STAGES
from ruc.verify import tolerances
from ruc.verify.prices import revenue_of_units
from ruc.verify.reading.record import STAGE, Record, axis, hour_axis
from ruc.verify.reading.rows import Table, whole_tables


def check_market(record: Record, frames: Mapping[str, pd.DataFrame]) -> None:
    if frames.keys().isdisjoint(MARKET_TABLES):
        return
    if tables := whole_tables(frames, MARKET_TABLES, record.faults):
        settlement = frames["settlement"]
        marked = settlement.hour[settlement.get("penalty_priced", 0 * settlement.hour) == 1]
        is_marked = np.isin(hour_axis(record.case)[1], marked)
        _check_congestion(record, tables["congestion"], frames["constraints"], set(marked))
        _check_plants(record, tables["plants"], is_marked)
        _check_zone_prices(record, tables["zone_prices"], is_marked)


def _check_congestion(record: Record, table: Table, constraints: pd.DataFrame, marked: set[int]) -> None:
    period_h, by_hour = record.case.period_h, defaultdict[tuple, dict[int, np.ndarray]](dict)
    for row in constraints[~constraints.kind.isin(ANGLES_ACROSS)].itertuples():
        own, rent = (
            by_hour[row.stage, row.line, row.outage],
            period_h * row.shadow_price * (row.limit_mw + row.violation_mw),
        )
        own[row.hour] = own.get(row.hour, 0) + np.array([row.shadow_price, rent, rent * (row.hour in marked)])
    limits = list(zip(*map(table.cells, ("stage", "line", "outage")), strict=True))
    if sorted(limits, key=str) != sorted(by_hour, key=str):
        record.faults.add("congestion does not have one row for each limit of constraints")
        return
    hours = [np.array(list(by_hour[limit].values())) for limit in limits]
    found = table.numbers([])
    for column, true in {
        "hours": [period_h * len(own) for own in hours],
        "rent": [own[:, 1].sum() for own in hours],
        "penalty_rent": [own[:, 2].sum() for own in hours],
        "mean_shadow_price": [own[:, 0].mean() for own in hours],
        "max_shadow_price": [own[:, 0].max() for own in hours],
    }.items():
        table.rows.equal(column, found[column], np.array(true), tolerances.for_dollars(np.array(true)))


def _check_plants(record: Record, table: Table, is_marked: np.ndarray) -> None:
    units, output_mw = record.case.units, record["dispatch"]["output_mw"]
    keys = {"stage": STAGE, "generator": axis("unit", units)}
    found = table.spread(keys, {name: [getattr(unit, name) for unit in units] for name in ("bus", "fuel")})
    emitted = record.series(units, "co2_t_per_mwh") * output_mw
    for index, unit in enumerate(units):
        if unit.co2_curve and unit.co2_t_per_mwh is None:
            emitted[..., index] = np.vectorize(Piecewise(unit.co2_curve), otypes=[float])(
                output_mw[..., index]
            )
    unused_mw = np.maximum(record.series(units, "max_mw") - output_mw, 0) * list(map(is_curtailable, units))
    true = {
        name: record["unit_settlement"][name]
        for name in ("energy_mwh", "revenue", "reserve_revenue", "cost", "profit")
    }
    true |= {
        "curtailed_mwh": record.case.period_h * (unused_mw * record.on).sum(axis=1),
        "co2_t": record.case.period_h * (emitted * record.on).sum(axis=1),
        "penalty_revenue": revenue_of_units(record)[:, is_marked].sum(axis=1),
    }
    scope = record.faults.along(*keys.values())
    scope.forbid(
        np.isnan(found["co2_t"]) != np.isnan(true["co2_t"]),
        "co2_t is {} but should be {}",
        found["co2_t"],
        true["co2_t"],
    )
    for column, values in true.items():
        own, values = np.nan_to_num(found[column]), np.nan_to_num(values)
        scope.equal(f"{column} in plants", own, values, tolerances.for_dollars(values))


def _check_zone_prices(record: Record, table: Table, is_marked: np.ndarray) -> None:
    case = record.case
    names = list(dict.fromkeys(bus.zone for bus in case.buses if bus.zone))
    members = {name: np.array([bus.zone == name for bus in case.buses]) for name in names}
    members = members or {WHOLE_SYSTEM: np.ones(len(case.buses), dtype=bool)}
    loads_mw = [np.maximum(case.load_mw, 0) * own for own in members.values()]
    weights = [
        np.where(mw.any(axis=1)[:, None], mw, own) for mw, own in zip(loads_mw, members.values(), strict=True)
    ]
    for hub in case.hubs:
        by_name = dict(hub.buses)
        weights.append(np.array([by_name.get(bus.name, 0.0) for bus in case.buses]))
    keys = {
        "stage": STAGE,
        "hour": hour_axis(case),
        "zone": ("zone", [*members, *(hub.name for hub in case.hubs)]),
    }
    found, scope = table.spread(keys), record.faults.along(*keys.values())
    for part in PRICE_PARTS:
        by_bar = map(record.with_load, weights)
        true = np.stack(
            [(record["prices"][part] * own).sum(axis=2) / own.sum(axis=2) for own in by_bar], axis=2
        )
        scope.equal(part, found[part], true, tolerances.PRICE + tolerances.PRICE_RELATIVE * np.abs(true))
    true_mw = np.pad(np.sum(loads_mw, axis=2).T, ((0, 0), (0, len(case.hubs))))
    scope.equal(
        "load_mw", np.nan_to_num(found["load_mw"]), np.stack([true_mw] * len(STAGES)), record.tolerance_mw
    )
    scope.forbid(found["penalty_priced"] != is_marked[:, None], "penalty_priced is not that of settlement")
