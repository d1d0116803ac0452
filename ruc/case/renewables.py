"""Wind and solar farms, and their reactive range, which many cases leave out."""

import math
import re
from dataclasses import replace

import numpy as np

from ruc.case.case import Case
from ruc.case.parts import Unit
from ruc.case.validate import some_of

LEAST_LARGE_FARM_MW = 20.0
"""Above this size, FERC counts a generator as large."""

_WIND_OR_SUN = re.compile(r"wind|solar|photovoltaic|(?<![a-z])(sun|wt|(rt)?pv)(?![a-z])", re.IGNORECASE)


def is_wind_or_solar(unit: Unit) -> bool:
    return bool(_WIND_OR_SUN.search(_fuel_or_name(unit)))


def is_curtailable(unit: Unit) -> bool:
    """Whether a unit's unused output is lost: it is always on, and is wind or sun or varies by hour."""
    return not unit.committable and (is_wind_or_solar(unit) or isinstance(unit.max_mw, tuple))


def is_wind(unit: Unit) -> bool:
    found = _WIND_OR_SUN.search(_fuel_or_name(unit))
    return found is not None and found[0].casefold() in ("wind", "wt")


def _fuel_or_name(unit: Unit) -> str:
    """A unit with no fuel that is always on is known by its name."""
    return unit.fuel or ("" if unit.committable else unit.name)


def size_mw(unit: Unit) -> float:
    return max(float(np.max(unit.max_mw)), 0.0) if unit.rated_mw is None else unit.rated_mw


def farms_with_no_range(case: Case) -> list[Unit]:
    """The largest first."""
    farms = [
        unit
        for unit in filter(is_wind_or_solar, case.units)
        if unit.mvar_per_mw == 0 or (unit.mvar_per_mw is None and unit.min_mvar == unit.max_mvar == 0)
    ]
    return sorted(farms, key=size_mw, reverse=True)


def with_power_factor(case: Case, power_factor: float) -> Case:
    """The case in which each farm with no reactive range has that of a power factor at its rated size."""
    ratio, farms = math.tan(math.acos(power_factor)), farms_with_no_range(case)
    most_mvar = {unit.name: ratio * size_mw(unit) if ratio else 0.0 for unit in farms}
    units = tuple(
        replace(unit, min_mvar=-mvar, max_mvar=mvar, mvar_per_mw=None)
        if (mvar := most_mvar.get(unit.name))
        else unit
        for unit in case.units
    )
    notes = [
        f"unit {some_of(list(most_mvar))}: given the reactive range of a power factor of {power_factor:g}"
    ]
    if not farms:
        notes = [
            "--renewable-power-factor changes nothing: no unit of wind or solar fuel lacks a reactive range"
        ]
    if unrated := [unit.name for unit in farms if unit.rated_mw is None and np.ptp(unit.max_mw)]:
        notes.append(
            f"unit {some_of(unrated)}: no rated_mw, so the size is the highest max_mw of these hours"
        )
    return replace(case, units=units, notes=(*case.notes, *notes))


def notes_on_farms(case: Case) -> list[str]:
    if not (large := [unit for unit in farms_with_no_range(case) if size_mw(unit) > LEAST_LARGE_FARM_MW]):
        return []
    return [
        f"unit {some_of([unit.name for unit in large])}: wind or solar of up to {size_mw(large[0]):,.0f} "
        "MW with no reactive range, which may make AC refuse actions. Give min_mvar and max_mvar, or try "
        "--renewable-power-factor 0.95"
    ]
