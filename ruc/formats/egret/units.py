"""The generators of an Egret file."""

from dataclasses import replace
from math import inf

from ruc.case import Interchange, Polynomial, Unit
from ruc.case.series import Series, at, extremes
from ruc.formats.diagnostics import Fault
from ruc.formats.egret.costs import read_cost, read_startup_costs
from ruc.formats.egret.curves import read_curve, read_later_start
from ruc.formats.egret.element import Element
from ruc.formats.egret.reserves import Services
from ruc.formats.files.json_records import combine

REFUSED = {
    "fuel_supply": "fuel supply is",
    "aux_fuel_supply": "fuel supply is",
    "aux_fuel_capable": "dual fuel is",
}
_UNUSED = (
    *("area", "zone", "unit_type", "failure_rate", "quickstart_capable", "future_status", "mbase", "vg"),
    *("pg", "qg", "initial_q_output", "q_cost", "ramp_q", "ramp_10", "ramp_30", "participation_factor"),
    *("pc1", "pc2", "qc1_min", "qc1_max", "qc2_min", "qc2_max"),
    *("commitment", "commitment_cost", "production_cost", "headroom"),
)


def read_generator(
    generator: Element, period_h: float, services: Services
) -> tuple[Unit, Interchange | None]:
    """The unit, and any import that stands for its start after the horizon."""
    generator.skip(*_UNUSED)
    kind = generator.choice("generator_type", ("thermal", "renewable", "virtual"))
    unit = Unit(
        name=generator.name,
        place=generator.place,
        bus=generator.text("bus"),
        min_mw=generator.series("p_min", 0),
        max_mw=generator.series("p_max"),
        fuel=generator.text("fuel", ""),
        min_mvar=extremes(generator.series("q_min", -inf))[0],
        max_mvar=extremes(generator.series("q_max", inf))[1],
    )
    if kind == "thermal":
        unit = services.enrol(generator, _thermal(generator, unit, period_h))
        return unit, read_later_start(generator, unit, period_h)
    cost = combine(lambda price: Polynomial((0.0, price) if price else ()), generator.series("p_cost", 0))
    return replace(unit, committable=False, cost=cost), None


def _thermal(generator: Element, unit: Unit, period_h: float) -> Unit:
    for key, feature in REFUSED.items():
        generator.refuse(key, feature)
    if generator.flag("must_run"):
        generator.note('As in Egret, "must_run" has no effect; use "fixed_commitment"')
    fixed = combine(_commitment, generator.states("fixed_commitment"))
    ramp_up, ramp_down = generator.number("ramp_up_60min", inf), generator.number("ramp_down_60min", inf)
    initial_h, initial_mw = generator.optional("initial_status"), generator.optional("initial_p_output")
    unit = replace(
        unit,
        cost=read_cost(generator, unit.min_mw, unit.max_mw),
        must_run=combine(lambda state: state == 1, fixed),
        in_service=combine(lambda state: state != 0, fixed),
        min_up_h=generator.number("min_up_time", 0),
        min_down_h=generator.number("min_down_time", 0),
        ramp_up_mw_per_h=ramp_up,
        ramp_down_mw_per_h=ramp_down,
        startup_limit_mw=_transition_limit(generator, "startup_capacity", unit, ramp_up, period_h),
        shutdown_limit_mw=_transition_limit(generator, "shutdown_capacity", unit, ramp_down, period_h),
        startup_costs=read_startup_costs(generator, period_h),
        shutdown_cost=generator.number("shutdown_cost", 0),
        startup_curve=read_curve(generator, "startup_curve", period_h),
        shutdown_curve=read_curve(generator, "shutdown_curve", period_h),
        initial_h=initial_h,
        initial_mw=None if initial_h is None else 0.0 if initial_h < 0 else initial_mw,
    )
    _check_first_stop(generator, unit, period_h)
    return unit


def _commitment(state: float | None) -> float | None:
    if state not in (None, 0, 1):
        raise Fault(f'"fixed_commitment" must be 0, 1 or null, not {state:g}')
    return state


def _transition_limit(generator: Element, key: str, unit: Unit, ramp: float, period_h: float) -> Series:
    """A start-up or shut-down limit. Egret's is hourly: by default, the minimum plus half a ramp."""
    hourly = generator.series(key) if generator.has(key) else combine(lambda mw: mw + ramp / 2, unit.min_mw)
    return combine(
        lambda limit, low, high: min(low + (limit - low) * period_h, high), hourly, unit.min_mw, unit.max_mw
    )


def _check_first_stop(generator: Element, unit: Unit, period_h: float) -> None:
    """Refuse a shut-down limit before the first period, if it decides whether the unit may stop."""
    low = generator.number("initial_p_min", at(unit.min_mw, 0))
    hourly = generator.optional("initial_shutdown_capacity")
    if hourly is None or not unit.initial_mw or unit.shutdown_limit_mw is None:
        return
    limits = (low + (hourly - low) * period_h, at(unit.shutdown_limit_mw, 0))
    if min(limits) < unit.initial_mw - 1e-6 <= max(limits):
        generator.refuse("initial_shutdown_capacity", "a separate shut-down limit before the first period is")
