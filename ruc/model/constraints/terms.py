"""A unit's data, period by period, in the form that its constraints use."""

from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from math import comb, inf
from typing import NamedTuple

from ruc.case import Case, Polynomial, Unit
from ruc.case.costs import Curve, breakpoints, convex_hull, is_curved
from ruc.case.ramps import shutdown_limit_mw, startup_limit_mw
from ruc.case.series import at, whole_periods

FIRST_CHORDS = 4
"""The chords of a polynomial cost before refinement. More would tighten the relaxation, and slow it."""
CHORD_ERROR = 1e-3
"""Relative to a unit's cost at full output."""


class Segment(NamedTuple):
    low_mw: float
    high_mw: float
    price: float


class Offer(NamedTuple):
    """A convex cost curve: $/h at minimum output, and the segments above it."""

    minimum_cost: float
    segments: tuple[Segment, ...]
    residuals: tuple[tuple[float, ...], ...] = ()
    """For segments that are chords: the curve less the chord, as a polynomial in output from power 1."""


@dataclass(frozen=True)
class UnitTerms:
    index: int
    unit: Unit
    bus: int
    min_mw: list[float]
    max_mw: list[float]
    offers: list[Offer]
    on_bounds: list[tuple[int, int]]
    may_run: list[bool]
    """Whether the unit is in service and past its initial down time. A fixed commitment may hold it off."""
    min_up: int
    min_down: int
    ramp_up_mw: list[float]
    ramp_down_mw: list[float]
    """Both ramps are per period."""
    startup_mw: list[float]
    shutdown_mw: list[float]
    shutdown_reserve_mw: list[float]
    """The shut-down limit on output plus headroom."""
    initial_mw: float | None
    """The output before the first period, if the unit is on then and the case gives it."""
    counts_starts: bool = False
    """Whether the unit has start and stop variables though no rule of its own needs them."""

    @cached_property
    def is_intertemporal(self) -> bool:
        """Whether the unit links one period to the next. Only such a unit needs start and stop variables."""
        unit = self.unit
        return (
            (unit.committable and bool(unit.shutdown_cost or any(cost for _, cost in unit.startup_costs)))
            or self.counts_starts
            or bool(unit.startup_curve or unit.shutdown_curve)
            or max(self.min_up, self.min_down) > 1
            or min(*self.ramp_up_mw, *self.ramp_down_mw) < inf
            or min(*self.startup_mw, *self.shutdown_mw) < max(*self.max_mw, self.initial_mw or -inf)
        )


def unit_terms(case: Case, index: int, segments: int | None, commit: str | None) -> UnitTerms:
    unit, hours = case.units[index], range(case.periods)
    min_mw, max_mw = [at(unit.min_mw, t) for t in hours], [at(unit.max_mw, t) for t in hours]

    @cache
    def offer(curve: Curve, low_mw: float, high_mw: float) -> Offer:
        chords = segments or (
            FIRST_CHORDS if commit == "all-on" else _chords_to_commit(curve, low_mw, high_mw)
        )
        corners = convex_hull(breakpoints(curve, low_mw, high_mw, chords))
        parts = [Segment(a[0], b[0], (b[1] - a[1]) / (b[0] - a[0])) for a, b in pairwise(corners)]
        residuals = (
            tuple(_residual(curve, part) for part in parts)
            if isinstance(curve, Polynomial) and is_curved(curve)
            else ()
        )
        return Offer(corners[0][1], tuple(parts), residuals)

    curves = unit.cost if isinstance(unit.cost, tuple) else [unit.cost] * case.periods
    startup_mw = [startup_limit_mw(unit, t, case.period_h) if unit.committable else inf for t in hours]
    shutdown_mw = [shutdown_limit_mw(unit, t, case.period_h) if unit.committable else inf for t in hours]
    with_reserve = unit.shutdown_reserve_limit_mw
    may_run = _may_run(case, unit)
    return UnitTerms(
        index=index,
        unit=unit,
        bus=case.bus_index[unit.bus],
        min_mw=min_mw,
        max_mw=max_mw,
        offers=[offer(curves[t], min_mw[t], max_mw[t]) for t in hours],
        on_bounds=_on_bounds(case, unit, commit, may_run),
        may_run=may_run,
        min_up=max(1, whole_periods(unit.min_up_h * unit.committable, case.period_h)),
        min_down=max(1, whole_periods(unit.min_down_h * unit.committable, case.period_h)),
        ramp_up_mw=[at(unit.ramp_up_mw_per_h, t) * case.period_h for t in hours],
        ramp_down_mw=[at(unit.ramp_down_mw_per_h, t) * case.period_h for t in hours],
        startup_mw=startup_mw,
        shutdown_mw=shutdown_mw,
        shutdown_reserve_mw=shutdown_mw
        if with_reserve is None
        else [max(shutdown_mw[t], at(with_reserve, t)) for t in hours],
        initial_mw=unit.initial_mw if (unit.initial_h or 0) > 0 else None,
    )


def _chords_to_commit(curve: Curve, low_mw: float, high_mw: float) -> int:
    """The number of chords: fewer for a nearly straight curve, since each is a column and a row."""
    if not isinstance(curve, Polynomial):
        return FIRST_CHORDS
    ends = curve(low_mw), curve(high_mw)
    error, allowed = sum(ends) / 2 - curve((low_mw + high_mw) / 2), CHORD_ERROR * max(map(abs, ends))
    return next((count for count in range(1, FIRST_CHORDS) if error <= allowed * count**2), FIRST_CHORDS)


def _residual(curve: Polynomial, chord: Segment) -> tuple[float, ...]:
    """Taylor's expansion about the chord's low end."""
    terms = list(enumerate(curve.coefficients))
    slope, *higher = (
        sum(
            comb(degree, power) * term * chord.low_mw ** (degree - power)
            for degree, term in terms[power:]
            if term
        )
        for power in range(1, len(terms))
    )
    return (slope - chord.price, *higher)


def _may_run(case: Case, unit: Unit) -> list[bool]:
    held_off = 0
    if unit.committable and unit.initial_h is not None and unit.initial_h <= 0:
        held_off = whole_periods(unit.min_down_h + unit.initial_h, case.period_h)
    return [bool(at(unit.in_service, t)) and t >= held_off for t in range(case.periods)]


def _on_bounds(case: Case, unit: Unit, commit: str | None, may_run: list[bool]) -> list[tuple[int, int]]:
    held_on = 0
    if unit.committable and unit.initial_h is not None and unit.initial_h > 0:
        held_on = whole_periods(unit.min_up_h - unit.initial_h, case.period_h)
    bounds = []
    for t, may in enumerate(may_run):
        is_asked = commit == "all-on" or at(unit.committed or False, t)
        must_run = may and bool(is_asked or not unit.committable or at(unit.must_run, t) or t < held_on)
        bounds.append((int(must_run), int(must_run if commit == "fixed" else may)))
    return bounds
