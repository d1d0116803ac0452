"""Load that many buses share by weights, which is multiplied out only for the periods that are studied.

A year of the system's load is small, but a year of each bus's load is not. So until the horizon is cut,
those buses all hold the same series, and ``Scalings`` holds the function that gives each bus its share.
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
"""The function that gives a bus its share of the series that it holds, by the bus's name."""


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
