"""For a source whose limits are all hard, and whose units may have none."""

from collections.abc import Iterable
from dataclasses import asdict, replace
from itertools import pairwise
from math import ceil, isfinite, isinf, log10

import numpy as np

from ruc.case import Case, Penalties, Polynomial, Unit
from ruc.case.costs import Curve
from ruc.case.series import Series, as_series
from ruc.case.validate_values import LARGEST
from ruc.formats.diagnostics import Diagnostics

OVERLOAD_MARKUP = 10
"""A line's shadow price is a difference of offers over one of PTDFs, so it may be many times any offer."""


def beyond_reach_mw(sizes_mw: Iterable[float]) -> float:
    """A round number past all load and capacity. A limit of 10⁹ MW would cost the solver its digits."""
    return 10.0 ** ceil(log10(max(2 * sum(sizes_mw), 1000)))


def bound_output(case: Case, diagnostics: Diagnostics) -> Case:
    """The case with a limit beyond reach in place of each infinite limit of a unit."""
    endless = {unit.name for unit in case.units if isinf(_size(unit.min_mw)) or isinf(_size(unit.max_mw))}
    if not endless:
        return case
    sizes = [_size(mw) for bus in case.buses for mw in (bus.load_mw, bus.shunt_mw)]
    sizes += [_size(mw) for unit in case.units for mw in (unit.min_mw, unit.max_mw)]
    sizes += [_size(mw) for store in case.storage for mw in (store.max_charge_mw, store.max_discharge_mw)]
    most_mw = beyond_reach_mw(mw for mw in sizes if mw < LARGEST)

    def held(limit_mw: Series) -> Series:
        return as_series(np.nan_to_num(np.atleast_1d(limit_mw), nan=np.nan, posinf=most_mw, neginf=-most_mw))

    def bounded(unit: Unit) -> Unit:
        diagnostics.note(f"Output that has no limit is held within {most_mw:,.0f} MW", unit.name)
        return replace(unit, min_mw=held(unit.min_mw), max_mw=held(unit.max_mw))

    return replace(case, units=tuple(bounded(unit) if unit.name in endless else unit for unit in case.units))


def outbid_offers(case: Case, diagnostics: Diagnostics) -> Case:
    """With penalties above its offers, or an overload would cost less than its own load shedding."""
    curves = (c for unit in case.units for c in (unit.cost if isinstance(unit.cost, tuple) else [unit.cost]))
    dearest = max((abs(price) for curve in curves for price in _prices(curve) if isfinite(price)), default=0)
    needed = OVERLOAD_MARKUP * dearest / case.penalties.overload_price
    if not 1 < needed < LARGEST:
        return case
    factor = 10.0 ** ceil(log10(needed))
    diagnostics.note(
        f"Penalties are {factor:,.0f} times the usual, to stay above an offer of ${dearest:,g}/MWh"
    )
    prices = {name: factor * price for name, price in asdict(case.penalties).items()}
    return replace(case, penalties=Penalties(**prices))


def _size(series: Series) -> float:
    return max(map(abs, series)) if isinstance(series, tuple) else abs(series)


def _prices(curve: Curve) -> tuple[float, ...]:
    if isinstance(curve, Polynomial):
        return curve.coefficients[1:2]
    return tuple((b[1] - a[1]) / (b[0] - a[0]) for a, b in pairwise(curve.points) if b[0] > a[0])
