"""Storage, bids, DC lines and phase shifters."""

from functools import partial

import numpy as np

from ruc.case.controls import shifters_of
from ruc.verify import tolerances
from ruc.verify.reading.record import Record, previous


def check_storage(record: Record) -> None:
    case, table, tolerance = record.case, record["storage"], record.tolerance_mw
    stores, given = record.about("storage", case.storage), partial(record.series, case.storage)
    charge, discharge, level = table["charge_mw"], table["discharge_mw"], table["level_mwh"]
    for column in ("charge_mw", "discharge_mw"):
        least = np.where(table[column] > tolerance, given(f"min_{column}"), 0.0)
        stores.within(column, table[column], least, given(f"max_{column}"), tolerance)
    both = (np.minimum(charge, discharge) > tolerance) & (given("simultaneous") == 0)
    stores.forbid(both, "charges {} MW and discharges {} MW at once", charge, discharge)
    stores.within("spill_mw", table["spill_mw"], 0.0, given("inflow_mw"), tolerance)

    first = np.where(given("cyclic")[0] > 0, level[:, -1], given("initial_mwh")[0])
    kept = previous(level, first) * (1 - given("leak_per_h")) ** case.period_h
    stored = charge * given("charge_efficiency") - discharge / given("discharge_efficiency")
    gained = case.period_h * (given("inflow_mw") - table["spill_mw"] + stored)
    stores.equal("level_mwh", level, kept + gained, tolerance)
    stores.within("level_mwh", level, given("min_mwh"), given("max_mwh"), tolerance)
    last = np.arange(case.periods)[:, None] == case.periods - 1
    stores.at_least("level_mwh", level, "its final minimum", given("final_min_mwh"), tolerance, last)
    stores.at_most("level_mwh", level, "its final maximum", given("final_max_mwh"), tolerance, last)


def check_bids(record: Record) -> None:
    bids = record.case.bids
    served, most = record["bids"]["served_mw"], record.series(bids, "max_mw")
    record.about("bid", bids).within("served_mw", served, 0.0, most, record.tolerance_mw)


def check_dc_lines(record: Record) -> None:
    links = record.case.dc_lines
    flow = record["dc_flows"]["flow_mw"]
    least, most = record.series(links, "min_mw"), record.series(links, "max_mw")
    record.about("DC line", links).within("flow_mw", flow, least, most, record.tolerance_mw)


def check_shifters(record: Record) -> None:
    if shifters := shifters_of(record.case):
        least, most = record.series(shifters, "min_shift_deg"), record.series(shifters, "max_shift_deg")
        shift_deg, tolerance = record["shifters"]["shift_deg"], np.degrees(tolerances.ANGLE_RAD)
        record.about("line", shifters).within("shift_deg", shift_deg, least, most, tolerance)


def delivered_mw(record: Record, flow_mw: np.ndarray) -> np.ndarray:
    """The power that each DC line delivers to its to bus, after losses."""
    links = record.case.dc_lines
    return flow_mw * (1 - record.series(links, "loss_fraction")) - record.series(links, "loss_mw")
