"""The reading of a snapshot, which has a dispatch and no costs, and ``--redispatch-price``."""

from dataclasses import replace
from math import isfinite

import numpy as np

from ruc.case import Case, Piecewise, Polynomial, Unit
from ruc.case.own_dispatch import balanced_mw
from ruc.case.renewables import is_wind_or_solar
from ruc.case.series import at, extremes
from ruc.case.validate.units import lacks_cost
from ruc.formats.diagnostics import Diagnostics
from ruc.runtime.errors import InputError

LEAST_NOTED_MW = 0.005


def at_own_dispatch(case: Case, diagnostics: Diagnostics) -> Case:
    """The case with its dispatch in balance and within its limits. No unit starts or stops."""
    case = replace(case, units=tuple(_within_limits(unit, diagnostics) for unit in case.units))
    output_mw, units = balanced_mw(case)[0], []
    moved_mw = output_mw.sum() - sum(unit.dispatch_mw or 0.0 for unit in case.units)
    if abs(moved_mw) > LEAST_NOTED_MW:
        amount = f"{abs(moved_mw):,.2f} MW {'short of' if moved_mw > 0 else 'above'}"
        diagnostics.note(
            f"The file's dispatch is {amount} its load, losses aside. "
            "The running units share that in proportion to their size"
        )
    for unit, mw in zip(case.units, output_mw.tolist(), strict=True):
        # The weather gives a farm no more than it has.
        farm = {"max_mw": mw, "rated_mw": max(at(unit.max_mw, 0), 0)} if is_wind_or_solar(unit) else {}
        units.append(replace(unit, dispatch_mw=mw, **farm))
    return replace(case, units=tuple(units))


def _within_limits(unit: Unit, diagnostics: Diagnostics) -> Unit:
    mw, least_mw, most_mw = unit.dispatch_mw or 0.0, at(unit.min_mw, 0), at(unit.max_mw, 0)
    if mw == 0 and least_mw > 0:
        least_mw = most_mw = 0.0
        diagnostics.note("Units at 0 MW with a minimum above it are not running, and stay off", unit.name)
    for side, excess_mw in (("above their maximum", mw - most_mw), ("below their minimum", least_mw - mw)):
        if excess_mw > LEAST_NOTED_MW:
            diagnostics.note(f"Units {side} keep their output, which becomes that limit", unit.name)
    weight_mw = max(most_mw, 0) if unit.participation_mw is None else unit.participation_mw
    return replace(
        unit,
        committable=False,
        min_mw=min(least_mw, mw),
        max_mw=max(most_mw, mw),
        participation_mw=weight_mw if least_mw <= mw <= most_mw else 0.0,
    )


def with_redispatch_price(case: Case, price: float, subject: str) -> Case:
    """The case in which a unit with no cost pays a price for each MWh away from its own dispatch."""
    if not (isinstance(price, int | float | np.number) and isfinite(price) and price > 0):
        raise InputError(f"--redispatch-price must be a number above 0, in $/MWh, not {price}")
    if not any(map(_is_unpriced, case.units)):
        raise InputError(
            f"--redispatch-price is for a case with a dispatch and no costs, and {subject} has "
            "costs of its own or no dispatch_mw; leave it out"
        )
    diagnostics = Diagnostics(subject)
    if any(unit.committable for unit in case.units):
        case = at_own_dispatch(case, diagnostics)
    diagnostics.note(
        f"The cost is that of redispatch: ${price:g} for each MWh away from the file's own dispatch"
    )
    units = (
        replace(unit, cost=_redispatch_cost(unit, price)) if _is_unpriced(unit) else unit
        for unit in case.units
    )
    return replace(case, units=tuple(units), notes=(*case.notes, *diagnostics.notes))


def _is_unpriced(unit: Unit) -> bool:
    return unit.dispatch_mw is not None and (lacks_cost(unit) or unit.cost == Polynomial())


def _redispatch_cost(unit: Unit, price: float) -> Piecewise:
    own_mw = unit.dispatch_mw or 0.0
    corners_mw = min(extremes(unit.min_mw)[0], own_mw - 1), own_mw, max(extremes(unit.max_mw)[1], own_mw + 1)
    return Piecewise(tuple((mw, float(price) * abs(mw - own_mw)) for mw in corners_mw))
