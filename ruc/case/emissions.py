"""The units' emissions of CO2 while they run. The fuel of a start is not counted."""

import numpy as np

from ruc.case.costs import Piecewise
from ruc.case.parts import Unit


def has_co2_rate(unit: Unit) -> bool:
    return bool(unit.co2_curve) or unit.co2_t_per_mwh is not None


def co2_t_per_h(unit: Unit, output_mw: np.ndarray) -> np.ndarray:
    """A running unit's emissions at some outputs. A rate takes the place of a curve, and no rate is 0."""
    if unit.co2_t_per_mwh is None and unit.co2_curve:
        return np.array(list(map(Piecewise(unit.co2_curve), output_mw)), dtype=float)
    return (unit.co2_t_per_mwh or 0.0) * output_mw
