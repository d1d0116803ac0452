"""The tolerances of each recomputed value. ``docs/reference/verification.md`` lists the same."""

import numpy as np
from numpy.typing import ArrayLike

from ruc.case import Case

MW = 1e-4
DOLLARS = 0.01
RELATIVE = 1e-8
"""Relative to the peak load for MW, and to the sum itself for dollars."""

PRICE = 1e-3
PRICE_RELATIVE = 1e-6
"""Relative to the hour's largest price."""

LOSS_MW = 0.01
LOSS_RELATIVE = 1e-5
"""Losses come from an iteration, which stops a little short of its fixed point."""

AC_MW = 0.01
AC_PU = 1e-5
"""For a voltage in p.u., and an angle in radians. An interior point method stops short of its solution."""
ROUNDING_PU = 2e-8
"""The rounding of a stored voltage. Across a line of almost no impedance, it amounts to some MVA."""

ANGLE_RAD = 1e-7
RATIO = 1e-4
"""For a percentage, and for the stability margin."""


def for_mw(case: Case) -> float:
    return MW + RELATIVE * float(np.abs(case.load_mw).sum(axis=1).max())


def for_dollars(amount: ArrayLike) -> np.ndarray:
    return DOLLARS + RELATIVE * np.abs(amount)


def for_penalty(case: Case, amount: ArrayLike) -> np.ndarray:
    """The tolerance for dollars, plus the MW tolerance for one period at the highest penalty price."""
    penalties = case.penalties
    highest = max(
        penalties.unserved_price,
        penalties.surplus_price,
        penalties.shortfall_price,
        penalties.overload_price,
        *(line.overload_price or 0 for line in case.lines),
        *(interface.overload_price or 0 for interface in case.interfaces),
        *(reserve.shortfall_price or 0 for reserve in case.reserves),
    )
    return for_dollars(amount) + case.period_h * for_mw(case) * highest
