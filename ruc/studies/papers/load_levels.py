"""The cases of a sweep and of AC switching: several levels of load, and one hour alone."""

import math
from collections.abc import Iterable
from dataclasses import replace

from ruc.case import Case
from ruc.case.budgets import without_budgets
from ruc.case.horizon import window
from ruc.runtime.errors import InputError


def parse_levels(levels: str | float | Iterable[float | str], most: float = 5) -> list[float]:
    """Shares of the load, from numbers or from text such as ``0.8,1`` or ``80%,100%``."""
    given = levels.replace(",", " ").split() if isinstance(levels, str) else levels
    shares = [_share(level, most) for level in (given if isinstance(given, Iterable) else [given])]
    if not shares:
        raise InputError("--load-levels is empty; give shares of the load, such as 0.8,0.9,1")
    return list(dict.fromkeys(shares))


def _share(level: float | str, most: float) -> float:
    text = str(level).strip()
    try:
        share = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        share = math.nan
    if not (0 < share <= most and math.isfinite(share)):
        bounds = "above 0" + (f" and up to {most:g}" if most < math.inf else "")
        raise InputError(f"--load-levels takes shares of the load {bounds}, such as 0.8 or 80%, not {text}")
    return share


def hour_alone(case: Case, hour: int) -> Case:
    """One hour of a longer case, counted from 0, with no initial conditions."""
    if case.periods == 1:
        return replace(case, initial_splits=())
    alone = without_budgets(window(case, hour, 1))
    units = [
        replace(unit, initial_h=None, initial_mw=None, startup_costs=(), shutdown_cost=0.0)
        for unit in alone.units
    ]
    # A store has no later hour in which to reach its final level.
    splits = [
        replace(split, elements=tuple(element for element in split.elements if element[0] != "storage"))
        for split in alone.splits
    ]
    return replace(alone, units=tuple(units), storage=(), splits=tuple(splits), initial_splits=())
