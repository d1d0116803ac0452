"""The checks of units: status, minimum up and down times, output and ramps."""

import numpy as np

from ruc.case.parts import CASCADE, Trajectory
from ruc.case.series import whole_periods
from ruc.verify.reading.record import Record, previous


def check_status(record: Record) -> None:
    case, on, flag = record.case, record.on, record["dispatch"]["on"]
    units = record.about("unit", case.units)
    in_service = record.series(case.units, "in_service") > 0
    idle = in_service & ~on
    units.forbid((flag != 0) & (flag != 1), "on is {}, not 0 or 1", flag)
    units.forbid(on & ~in_service, "is on but out of service")
    units.forbid(idle & ~record.committable, "is off but in service and not committable")
    units.forbid(idle & (record.series(case.units, "must_run") > 0), "is off but must run")
    if record.options["commit"] == "all-on":
        cooling = ~record.was_on[:, :1] & (np.arange(case.periods)[:, None] < _initial_hold(record))
        units.forbid(idle & ~cooling, "is off though the commitment is all-on")
    if not record.options["recommit"]:
        units.forbid(on != on[0], "on is {} but {} in the baseline, with no recommitment", flag, flag[0])


def check_up_and_down_times(record: Record) -> None:
    case, early = record.case, _periods_held(record)
    units, early_h = record.about("unit", case.units), early * case.period_h
    units.forbid(record.stops & (early > 0), "stops {} h before its minimum up time is over", early_h)
    units.forbid(record.starts & (early > 0), "starts {} h before its minimum down time is over", early_h)


def must_stay_off(record: Record) -> np.ndarray:
    """Whether each unit is within its minimum down time."""
    has_down_time = record.series(record.case.units, "min_down_h") > 0
    return ~record.on & np.where(record.stops, has_down_time, _periods_held(record) > 0)


def _periods_held(record: Record) -> np.ndarray:
    """The number of further periods for which each unit must keep its status of the period before."""
    case = record.case
    up = np.array([whole_periods(unit.min_up_h, case.period_h) for unit in case.units])
    down = np.array([whole_periods(unit.min_down_h, case.period_h) for unit in case.units])
    early = np.zeros(record.on.shape)
    free_from = _initial_hold(record)
    for period in range(case.periods):
        early[:, period] = free_from - period
        free_from = np.where(record.starts[:, period], period + up, free_from)
        free_from = np.where(record.stops[:, period], period + down, free_from)
    return early


def _initial_hold(record: Record) -> np.ndarray:
    """The number of periods for which each unit must keep its initial status."""
    hours = [
        0.0
        if unit.initial_h is None
        else (unit.min_up_h if unit.initial_h > 0 else unit.min_down_h) - abs(unit.initial_h)
        for unit in record.case.units
    ]
    return np.array([whole_periods(left_h, record.case.period_h) for left_h in hours])


def check_output(record: Record) -> None:
    parts, on, tolerance = record.case.units, record.on, record.tolerance_mw
    units, output = record.about("unit", parts), record["dispatch"]["output_mw"]
    top = output + record.reserve_mw(lambda product: product.upward)
    bottom = output - record.reserve_mw(lambda product: not product.upward)
    min_mw, max_mw = record.series(parts, "min_mw"), record.series(parts, "max_mw")
    curve_mw = _curve_mw(record)
    is_amiss = ~on & (np.abs(output - curve_mw) > tolerance)
    units.forbid(is_amiss & (curve_mw == 0), "is off but its output is {}", output)
    units.forbid(
        is_amiss & (curve_mw != 0), "is off with an output of {}, but its curves give {}", output, curve_mw
    )
    units.at_most("output plus reserves", top, "its maximum", max_mw, tolerance, on)
    units.at_least("output less reserves", bottom, "its minimum", min_mw, tolerance, on)

    regulates = on & (record.reserve_mw(lambda product: product.kind == "regulation") > tolerance)
    least = record.series(parts, "regulation_min_mw", -np.inf)
    most = record.series(parts, "regulation_max_mw", np.inf)
    units.at_most("output plus reserves", top, "its regulation maximum", most, tolerance, regulates)
    units.at_least("output less reserves", bottom, "its regulation minimum", least, tolerance, regulates)


def _curve_mw(record: Record) -> np.ndarray:
    """Each unit's output by its start-up and shut-down curves, in the periods when the unit is off."""
    period_h, curve_mw = record.case.period_h, np.zeros(record.on.shape)

    def step_mw(curve: Trajectory, periods_away: int) -> float:
        return next((mw for hours, mw in curve if whole_periods(hours, period_h) >= periods_away), 0.0)

    for index, unit in enumerate(record.case.units):
        if not (unit.startup_curve or unit.shutdown_curve):
            continue
        for stage, period in np.argwhere(~record.on[..., index]):
            on, given_mw = record.on[stage, :, index], 0.0
            if on[period:].any():
                given_mw += step_mw(unit.startup_curve, int(on[period:].argmax()))
            if on[:period].any():
                given_mw += step_mw(unit.shutdown_curve, int(on[period::-1].argmax()))
            elif unit.initial_h is not None:
                given_mw += step_mw(
                    unit.shutdown_curve, whole_periods(-unit.initial_h, period_h) + period + 1
                )
            curve_mw[stage, period, index] = given_mw
    return curve_mw


def check_ramps(record: Record, excused_mw: np.ndarray | float = 0.0) -> None:
    case, tolerance = record.case, record.tolerance_mw + excused_mw
    units, output = record.about("unit", case.units), record["dispatch"]["output_mw"]
    ramp_up = record.series(case.units, "ramp_up_mw_per_h") * case.period_h
    ramp_down = record.series(case.units, "ramp_down_mw_per_h") * case.period_h
    min_mw = record.series(case.units, "min_mw")
    startup_limit = record.series(case.units, "startup_limit_mw", min_mw + ramp_up)
    shutdown_limit = record.series(case.units, "shutdown_limit_mw", min_mw + ramp_down)

    began_on = record.series(case.units, "initial_h")[0] > 0
    before = previous(output, np.where(began_on, record.series(case.units, "initial_mw")[0], np.nan))
    known = ~np.isnan(before)
    headroom = record.reserve_mw(lambda product: product.kind == "headroom" and product.upward)
    reach = output + headroom + _ramp_for_reserves(record, upward=True)
    fall = before + _ramp_for_reserves(record, upward=False)

    stays_on = record.on & record.was_on & known
    units.at_most("the rise", reach - before, "its ramp", ramp_up, tolerance, stays_on)
    units.at_most("the fall", fall - output, "its ramp", ramp_down, tolerance, stays_on)
    units.at_most("output at the start", reach, "its start-up limit", startup_limit, tolerance, record.starts)
    with_reserve = np.fmax(shutdown_limit, record.series(case.units, "shutdown_reserve_limit_mw"))
    last_headroom, stops = previous(headroom, 0), record.stops & known
    for last, limit, where in (
        (fall, shutdown_limit, stops),
        (before + last_headroom, with_reserve, stops & (last_headroom > 0)),
    ):
        limit = previous(limit, limit[0])
        units.at_most("output before the stop", last, "its shut-down limit", limit, tolerance, where)


def _ramp_for_reserves(record: Record, upward: bool) -> np.ndarray:
    """The part of each period's ramp that is kept for deploying reserves."""
    kept = np.zeros(record.on.shape)
    for product in record.products if record.case.reserves_share_ramp else ():
        if product.upward == upward and product.kind != "headroom":
            held = record["dispatch"][product.column] * record.on
            if product.kind in CASCADE:
                held = (held + previous(held, held[:, 0])) / 2
            kept += held * record.case.period_min / product.response_min
    return kept
