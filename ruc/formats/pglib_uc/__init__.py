"""The JSON of pglib-uc: units and demand at a single bus, by the hour."""

from typing import Any

from ruc.case import Bus, Case, Penalties, Piecewise, Reserve, Unit
from ruc.formats.diagnostics import Fault
from ruc.formats.files.json_records import Record, read_document

BUS = "system"
PENALTIES = Penalties(unserved_price=100_000.0, surplus_price=100_000.0, shortfall_price=50_000.0)
"""Penalties far above any unit's price, since the benchmark allows no shortfall."""


def read_pglib_uc(document: Any, source: str) -> Case:
    """The case in a parsed pglib-uc file."""
    return read_document(document, source, _build, Record)


def _build(document: Record) -> Case:
    periods = document.number("time_periods")
    if periods < 1 or not periods.is_integer():
        raise Fault(f'"time_periods" must be a whole number above 0, not {periods:g}')
    document.periods = int(periods)
    reserve_mw = document.series("reserves", 0)
    reserve = Reserve(name="reserve", place="reserves", requirement_mw=reserve_mw, kind="headroom")
    case = Case(
        periods=document.periods,
        buses=(Bus(name=BUS, place="demand", load_mw=document.series("demand"), reference=True),),
        units=document.each("thermal_generators", "thermal generator", _thermal)
        + document.each("renewable_generators", "renewable generator", _renewable),
        reserves=(reserve,) if reserve_mw else (),
        penalties=PENALTIES,
    )
    document.close()
    return case


def _thermal(unit: Record) -> Unit:
    unit.skip("name", "time_up_t0", "time_down_t0", "power_output_t0")
    min_mw, max_mw = unit.number("power_output_minimum"), unit.number("power_output_maximum")
    ramp_up, ramp_down = unit.number("ramp_up_limit"), unit.number("ramp_down_limit")
    on = bool(unit.number("unit_on_t0"))
    # A unit that has been on or off for 0 hours changed just now; the sign must still say which.
    hours = max(unit.number("time_up_t0" if on else "time_down_t0"), 1e-10)
    shutdown_mw = min(unit.number("ramp_shutdown_limit"), max_mw)
    return Unit(
        name=unit.name,
        place=unit.place,
        bus=BUS,
        min_mw=min_mw,
        max_mw=max_mw,
        cost=Piecewise(_steps(unit, "piecewise_production", "mw")),
        must_run=unit.flag("must_run"),
        min_up_h=unit.number("time_up_minimum"),
        min_down_h=unit.number("time_down_minimum"),
        ramp_up_mw_per_h=ramp_up,
        ramp_down_mw_per_h=ramp_down,
        # The benchmark's ramp limits bind in the hours of starting and stopping too.
        startup_limit_mw=min(unit.number("ramp_startup_limit"), min_mw + ramp_up, max_mw),
        shutdown_limit_mw=min(shutdown_mw, min_mw + ramp_down),
        # In the benchmark, reserve counts against the shut-down limit, but not against the ramp down.
        shutdown_reserve_limit_mw=shutdown_mw if shutdown_mw > min_mw + ramp_down else None,
        startup_costs=_steps(unit, "startup", "lag"),
        initial_h=hours if on else -hours,
        initial_mw=unit.number("power_output_t0") if on else 0.0,
    )


def _steps(unit: Record, key: str, measure: str) -> tuple[tuple[float, float], ...]:
    steps = unit.array(key)
    if not steps or not all(isinstance(step, dict) for step in steps):
        raise Fault(f'"{key}" must be a list of objects with "{measure}" and "cost"')
    records = [Record(step, key, unit.place, unit.diagnostics) for step in steps]
    pairs = tuple((record.number(measure), record.number("cost")) for record in records)
    for record in records:
        record.close()
    return pairs


def _renewable(unit: Record) -> Unit:
    unit.skip("name")
    return Unit(
        name=unit.name,
        place=unit.place,
        bus=BUS,
        min_mw=unit.series("power_output_minimum"),
        max_mw=unit.series("power_output_maximum"),
        committable=False,
    )
