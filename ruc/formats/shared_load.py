"""Load that many buses share by weights, which is multiplied out only for the periods that are studied.

A year of one system's load is small, and a year of each bus's is not. So until the horizon is cut, such a
bus holds the series that it shares, which is one object for them all, and its entry in ``Scalings`` waits.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ruc.case import Bus, Case
from ruc.case.series import Series
from ruc.case.validate import check_case_size

Scalings: TypeAlias = dict[str, Callable[[Bus], Bus]]
"""By a bus's name, the function that gives the bus its own part of the series that it holds."""


def scaled(values: Series, weight: ArrayLike, total_weight: ArrayLike = 1.0) -> Series:
    with np.errstate(all="ignore"):  # An infinite load is refused with the rest of the case.
        part = np.divide(np.multiply(values, weight), total_weight).tolist()
    return tuple(part) if isinstance(values, tuple) else part


def with_part(part: tuple[float, float], bus: Bus) -> Bus:
    return replace(bus, load_mw=scaled(bus.load_mw, *part))


def with_scalings(case: Case, scalings: Scalings, source: str) -> Case:
    if not scalings:
        return case
    check_case_size(case, source, case.periods)
    buses = tuple(scalings[bus.name](bus) if bus.name in scalings else bus for bus in case.buses)
    return replace(case, buses=buses)
