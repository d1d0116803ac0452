"""The limits on a unit's output at a start and at a stop, which default to its minimum plus its ramp."""

from ruc.case.parts import Unit
from ruc.case.series import at


def startup_limit_mw(unit: Unit, period: int, period_h: float) -> float:
    """The most output in a period, counted from 0, in which the unit starts."""
    if unit.startup_limit_mw is None:
        return at(unit.min_mw, period) + at(unit.ramp_up_mw_per_h, period) * period_h
    return at(unit.startup_limit_mw, period)


def shutdown_limit_mw(unit: Unit, period: int, period_h: float) -> float:
    """The most output in a period, counted from 0, after which the unit stops."""
    if unit.shutdown_limit_mw is None:
        return at(unit.min_mw, period) + at(unit.ramp_down_mw_per_h, period) * period_h
    return at(unit.shutdown_limit_mw, period)
