"""A case with more or less load, and with units that are larger, smaller or out of service."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

import numpy as np

from ruc.case.case import Case
from ruc.case.costs import Curve, Piecewise, Polynomial
from ruc.case.parts import Unit
from ruc.case.ramps import shutdown_limit_mw
from ruc.case.series import Flags, Series, as_series, at

_BY_SIZE = [
    each.name
    for each in fields(Unit)
    if each.name.endswith(("_mw", "_mw_per_h", "_energy_mwh"))
    and each.name not in ("mvar_per_mw", "rated_mw")
]


def with_load_scaled(case: Case, factor: float) -> Case:
    """The case with real and reactive load scaled alike."""
    buses = (
        replace(bus, load_mw=_times(bus.load_mw, factor), load_mvar=_times(bus.load_mvar, factor))
        for bus in case.buses
    )
    return replace(case, buses=tuple(buses))


def with_units_scaled(case: Case, factors: Mapping[str, float]) -> Case:
    """The case with some units larger or smaller, at the same prices. A factor of 0 takes a unit out."""
    units = (_resized(unit, factors[unit.name]) if factors.get(unit.name) else unit for unit in case.units)
    offers = (
        replace(each, max_mw=_times(each.max_mw, factor), offline_mw=_times(each.offline_mw, factor))
        if (factor := factors.get(each.unit))
        else each
        for each in case.reserve_offers
    )
    case = replace(case, units=tuple(units), reserve_offers=tuple(offers))
    return with_units_in_service(case, {name: False for name, factor in factors.items() if not factor})


def with_units_in_service(case: Case, in_service: Mapping[str, Flags]) -> Case:
    """The case with new hours of service for some units. One that must be off at once began off."""
    units, notes = list(case.units), list(case.notes)
    for name, flags in in_service.items():
        unit = replace(units[case.unit_index[name]], in_service=flags)
        if not at(flags, 0) and _cannot_stop_at_once(unit, case.period_h):
            unit = replace(unit, initial_h=-max(unit.min_down_h, case.period_h), initial_mw=None)
            notes.append(f"unit {name} could not stop at once, so it is taken to begin off")
        units[case.unit_index[name]] = unit
    return replace(case, units=tuple(units), notes=tuple(notes))


def _cannot_stop_at_once(unit: Unit, period_h: float) -> bool:
    if unit.initial_h is None or unit.initial_h <= 0:
        return False
    return unit.initial_h < unit.min_up_h or (unit.initial_mw or 0) > shutdown_limit_mw(unit, 0, period_h)


def _resized(unit: Unit, factor: float) -> Unit:
    sizes: dict[str, Any] = {
        name: _times(value, factor) for name in _BY_SIZE if (value := getattr(unit, name)) is not None
    }
    for name in ("startup_costs", "startup_curve", "shutdown_curve"):
        sizes[name] = tuple((hours, factor * amount) for hours, amount in getattr(unit, name))
    sizes["co2_curve"] = tuple((factor * mw, factor * t_per_h) for mw, t_per_h in unit.co2_curve)
    curves = unit.cost
    return replace(
        unit,
        **sizes,
        cost=tuple(_stretched(each, factor) for each in curves)
        if isinstance(curves, tuple)
        else _stretched(curves, factor),
        shutdown_cost=factor * unit.shutdown_cost,
        # Less wind does not make a farm smaller, nor its reactive range.
        rated_mw=unit.rated_mw and max(unit.rated_mw, float(np.max(sizes["max_mw"]))),
    )


def _stretched(curve: Curve, factor: float) -> Curve:
    """The cost curve of ``factor`` such units that run alike."""
    if isinstance(curve, Piecewise):
        return Piecewise(tuple((factor * mw, factor * cost) for mw, cost in curve.points))
    return Polynomial(tuple(term * factor ** (1 - power) for power, term in enumerate(curve.coefficients)))


def _times(series: Series, factor: float) -> Series:
    return as_series(factor * np.atleast_1d(series))
