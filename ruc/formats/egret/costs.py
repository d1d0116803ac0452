"""The running and start-up costs of Egret's thermal generators."""

from typing import Any

from ruc.case import Piecewise, Polynomial
from ruc.case.costs import Curve, breakpoints, is_curved
from ruc.case.series import Series
from ruc.formats.diagnostics import Fault
from ruc.formats.egret.element import Element
from ruc.formats.files.json_records import as_array, as_number, combine

CHORDS = 2
"""The number of equal chords by which Egret replaces a quadratic cost."""


def read_cost(unit: Element, min_mw: Series, max_mw: Series) -> Curve | tuple[Curve, ...]:
    """A unit's running cost, from its fuel curve if it has one, and otherwise from its cost curve."""
    unit.skip("p_cost", "fuel_cost")
    key, price = ("p_fuel", unit.series("fuel_cost")) if unit.has("p_fuel") else ("p_cost", 1.0)
    curve: Curve | tuple[Curve, ...] = Polynomial()
    if unit.has(key):
        curve = unit.varying(unit.get(key), key, lambda value: _curve(value, key))
    else:
        unit.note("As in Egret, a thermal generator with no cost runs for nothing")
    curves = curve if isinstance(curve, tuple) else (curve,)
    if any(map(is_curved, curves)):
        unit.note("As in Egret, a quadratic cost is two equal chords")
    return combine(_priced, curve, price, unit.series("non_fuel_no_load_cost", 0), min_mw, max_mw)


def _curve(value: Any, key: str) -> Curve:
    if not isinstance(value, dict) or "values" not in value:
        raise Fault(f'"{key}" must be a curve: an object with "values"')
    shape = value.get("cost_curve_type") or value.get("fuel_curve_type") or "piecewise"
    terms = value["values"]
    if shape == "piecewise":
        return Piecewise(points) if (points := _pairs(terms, key)) else Polynomial()
    if shape != "polynomial" or not isinstance(terms, dict):
        raise Fault(f'"{key}" must be "piecewise" with a list of points, or "polynomial" with terms by power')
    by_power = {as_number(power, key): as_number(term, key) for power, term in terms.items()}
    if not set(by_power) <= {0, 1, 2}:
        raise Fault(f'"{key}" has a power other than 0, 1 or 2, which Egret does not allow')
    return Polynomial(tuple(by_power.get(power, 0.0) for power in range(3)))


def _priced(curve: Curve, price: float, no_load: float, min_mw: float, max_mw: float) -> Curve:
    points = curve.points if isinstance(curve, Piecewise) else breakpoints(curve, min_mw, max_mw, CHORDS)
    return Piecewise(tuple((mw, price * amount + no_load) for mw, amount in points))


def read_startup_costs(unit: Element, period_h: float) -> tuple[tuple[float, float], ...]:
    """A unit's start-up costs, with each lag rounded to whole periods as in Egret."""
    unit.skip("startup_fuel")
    by_fuel = unit.has("startup_fuel") and not unit.has("startup_cost")
    key, price = ("startup_fuel", unit.number("fuel_cost")) if by_fuel else ("startup_cost", 1.0)
    if isinstance(unit.get(key), list):
        steps = _pairs(unit.get(key), key)
    else:
        steps = ((unit.number("min_down_time", 0), unit.number(key, 0)),)
    fixed = unit.number("non_fuel_startup_cost", 0)
    costs = {max(round(lag / period_h), 1) * period_h: fixed + price * amount for lag, amount in steps}
    return tuple(costs.items()) if any(costs.values()) else ()


def _pairs(value: Any, key: str) -> tuple[tuple[float, float], ...]:
    pairs = as_array(value, key)
    if not all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
        raise Fault(f'"{key}" must be a list of pairs')
    return tuple((as_number(first, key), as_number(second, key)) for first, second in pairs)
