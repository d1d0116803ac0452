"""The checks of reserves: the limits on each unit's reserve, and the requirements."""

import numpy as np

from ruc.case import Reserve
from ruc.schema.columns import reserve_column
from ruc.verify.reading.products import Product, cascade_rank, eligible_units, product_of
from ruc.verify.reading.record import Record
from ruc.verify.resources.units import must_stay_off


def check_unit_reserves(record: Record) -> None:
    for product in record.products:
        _check_product(record, product)


def _check_product(record: Record, product: Product) -> None:
    parts, on, tolerance = record.case.units, record.on, record.tolerance_mw
    units, held = record.about("unit", parts), record["dispatch"][product.column]
    in_service = record.series(parts, "in_service") > 0
    online, offline = product.kind != "non_spinning", product.kind in ("non_spinning", "supplemental")

    units.at_least(product.column, held, "its minimum", 0.0, tolerance)
    for barred, reason in (
        (~product.eligible, "not eligible"),
        (~in_service, "out of service"),
        (on & (not online), "on"),
        (~on & (not offline), "off"),
        (must_stay_off(record) & offline, "within its minimum down time"),
    ):
        units.forbid(barred & (held > tolerance), "{} is {} but the unit is " + reason, product.column, held)

    stacked = held + record.reserve_mw(lambda faster: 0 <= faster.rank < product.rank)
    what = product.column + (" with faster reserves" if product.rank > 0 else "")
    if online:
        running = on & product.eligible
        units.at_most(what, stacked, "its offer", product.max_mw, tolerance, running)
        if product.kind != "headroom":
            ramp = record.series(parts, "ramp_up_mw_per_h" if product.upward else "ramp_down_mw_per_h")
            reach = ramp * product.response_min / 60
            units.at_most(what, stacked, "its ramp in the response time", reach, tolerance, running)
    if offline:
        standing = ~on & product.eligible
        # A product that the unit does not offer while off puts no cap on the faster ones.
        offered = (product.offline_mw > 0).any(axis=-2, keepdims=True)
        counted = np.where(offered, stacked, held)
        units.at_most(what, counted, "its offline offer", product.offline_mw, tolerance, standing)


def check_requirements(record: Record) -> None:
    case, table, tolerance = record.case, record["reserves"], record.tolerance_mw
    reserves = record.about("reserve", case.reserves)
    required, shortfall = record.series(case.reserves, "requirement_mw"), table["shortfall_mw"]
    provided, required = np.zeros(shortfall.shape), required + np.zeros(shortfall.shape)
    counts_towards = np.eye(len(case.reserves))
    for index, reserve in enumerate(case.reserves):
        held = record["dispatch"][reserve_column(product_of(reserve))]
        provided[..., index] = held @ eligible_units(case, reserve)
        for other, faster in enumerate(case.reserves):
            if faster.zone == reserve.zone and 0 <= cascade_rank(faster) < cascade_rank(reserve):
                counts_towards[other, index] = 1
        if reserve.covers_largest_unit:
            counted = [case.reserves[other] for other in np.flatnonzero(counts_towards[:, index])]
            required[..., index] = np.maximum(
                required[..., index], _largest_loss_mw(record, reserve, counted)
            )

    reserves.equal("requirement_mw", table["requirement_mw"], required, tolerance)
    reserves.equal("provided_mw", table["provided_mw"], provided, tolerance)
    reserves.within("shortfall_mw", shortfall, 0.0, required, tolerance)
    covered, needed = (provided + shortfall) @ counts_towards, required @ counts_towards
    reserves.at_least("provided plus shortfall", covered, "the requirement", needed, tolerance)


def _largest_loss_mw(record: Record, reserve: Reserve, counted: list[Reserve]) -> np.ndarray:
    """The most that one unit of a reserve's zone takes with it: its output, and its own counted reserve."""
    case, columns = record.case, {reserve_column(product_of(each)) for each in counted}
    lost_mw = record["dispatch"]["output_mw"] + record.on * record.reserve_mw(
        lambda each: each.column in columns
    )
    is_near = [reserve.zone in ("", case.buses[bus].zone) for bus in record.buses_of(case.units)]
    return (lost_mw * is_near).max(axis=2, initial=0)
