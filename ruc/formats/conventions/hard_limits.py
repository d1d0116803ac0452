"""Bounds and penalties for formats whose limits are all hard, and whose units may have no limits."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, replace
from itertools import pairwise
from math import ceil, inf, isfinite, log10

import numpy as np

from ruc.case import Case, Penalties, Polynomial, Unit
from ruc.case.costs import Curve
from ruc.case.series import Series, as_series, extremes
from ruc.case.validate.values import LARGEST
from ruc.formats.diagnostics import Diagnostics

NO_LIMIT_MW = 1e9
"""The value that pandapower writes where a limit is not given, in its exports to MATPOWER too."""
OVERLOAD_MARKUP = 10
"""The ratio of penalty to dearest offer. A shadow price is a difference of offers over one of PTDFs."""
MOST_PENALTY_POWER = 10
"""The largest power of ten that multiplies penalties. Solvers take a higher price for infinite."""
LEAST_EFFICIENCY = 1e-4
"""The least efficiency that counts. A DC line or a store that delivers less only dumps power."""


def output_range(min_mw: float, max_mw: float) -> tuple[float, float]:
    """Limits of output from MATPOWER or pandapower, infinite where either stands for no limit."""
    return -inf if min_mw <= -NO_LIMIT_MW else min_mw, inf if max_mw >= NO_LIMIT_MW else max_mw


def bound_output(
    case: Case, diagnostics: Diagnostics, sizes_mw: Sequence[float] = (), noun: str = ""
) -> Case:
    """The case with each infinite limit of a unit replaced by a round number past all load and capacity.

    A limit of 10⁹ MW would cost the solver its digits. ``sizes_mw`` are the loads and capacities, by default
    those of the case. ``noun`` is the source's word for a unit, for the note.
    """
    endless = {u.name for u in case.units if extremes(u.min_mw)[0] == -inf or extremes(u.max_mw)[1] == inf}
    if not endless:
        return case
    finite_mw = [mw for mw in sizes_mw or _sizes_mw(case) if mw < LARGEST]
    most_mw = 10.0 ** ceil(log10(max(2 * sum(finite_mw), 1000)))

    def bounded(unit: Unit) -> Unit:
        note = f"Output that has no limit is held within {most_mw:,.0f} MW"
        diagnostics.note(note, f"{noun} {unit.name}" if noun else unit.name)
        min_mw = as_series(-most_mw if mw == -inf else mw for mw in np.atleast_1d(unit.min_mw))
        max_mw = as_series(most_mw if mw == inf else mw for mw in np.atleast_1d(unit.max_mw))
        return replace(unit, min_mw=min_mw, max_mw=max_mw)

    return replace(case, units=tuple(bounded(unit) if unit.name in endless else unit for unit in case.units))


def outbid_costs(case: Case, diagnostics: Diagnostics) -> Case:
    """The case with penalties above any cost of keeping a limit, since its source's limits are hard."""
    dearest = max(filter(isfinite, (_delivered_price(case), *_commitment_prices(case))), default=0.0)
    needed = OVERLOAD_MARKUP * dearest / case.penalties.overload_price
    if needed <= 1:
        return case
    factor = 10.0 ** ceil(min(log10(needed), MOST_PENALTY_POWER))
    aim = "to stay above" if needed <= factor else "the most allowed, so a limit may give way to"
    diagnostics.note(
        f"The case's penalties are {factor:,.0f} times the usual, {aim} a cost of ${dearest:,.0f} for a MWh"
    )
    return replace(case, penalties=scaled_penalties(case.penalties, factor))


def scaled_penalties(penalties: Penalties, factor: float) -> Penalties:
    return Penalties(**{name: factor * price for name, price in asdict(penalties).items()})


def _delivered_price(case: Case) -> float:
    """The price of a MWh from the dearest unit, through the dearest and lossiest DC line and store."""
    reach_mw = _demand_mw(case)
    most_mw = (min(max(_size(unit.min_mw), _size(unit.max_mw)), reach_mw) for unit in case.units)
    offers = (
        abs(price)
        for unit, mw in zip(case.units, most_mw, strict=True)
        for curve in _curves(unit)
        for price in _prices(curve, mw)
    )
    links = (abs(link.price) for link in case.dc_lines)
    stores = (_size(store.charge_price) + _size(store.discharge_price) for store in case.storage)
    price = sum(max(filter(isfinite, prices), default=0.0) for prices in (offers, links, stores))
    sent = [1 - link.loss_fraction for link in case.dc_lines]
    kept = [np.multiply(store.charge_efficiency, store.discharge_efficiency) for store in case.storage]
    for shares in (np.hstack([1.0, *sent]), np.hstack([1.0, *kept])):
        price /= float(shares[shares > LEAST_EFFICIENCY].min())
    return price


def _commitment_prices(case: Case) -> Iterator[float]:
    """Each unit's cost of a start, its shortest run and a stop, as the price of one MW for one period."""
    for unit in case.units:
        if unit.committable and unit.must_run is not True:
            running = max(abs(curve(mw)) for mw in extremes(unit.min_mw) for curve in _curves(unit))
            starting = max((abs(cost) for _, cost in unit.startup_costs), default=0.0)
            run_h = min(max(unit.min_up_h, case.period_h), case.periods * case.period_h)
            yield (starting + running * run_h + abs(unit.shutdown_cost)) / case.period_h


def _demand_mw(case: Case) -> float:
    """The most power that could be drawn at once, without losses. No unit gives more than this."""
    drawn = [_size(mw) for bus in case.buses for mw in (bus.load_mw, bus.shunt_mw)]
    drawn += [max(-extremes(unit.min_mw)[0], 0.0) for unit in case.units]
    return sum(drawn) + sum(_size(store.max_charge_mw) for store in case.storage)


def _sizes_mw(case: Case) -> list[float]:
    sizes = [_size(mw) for bus in case.buses for mw in (bus.load_mw, bus.shunt_mw)]
    sizes += [_size(mw) for unit in case.units for mw in (unit.min_mw, unit.max_mw)]
    return sizes + [_size(mw) for each in case.storage for mw in (each.max_charge_mw, each.max_discharge_mw)]


def _size(series: Series) -> float:
    return max(map(abs, extremes(series)))


def _curves(unit: Unit) -> Iterable[Curve]:
    return dict.fromkeys(unit.cost) if isinstance(unit.cost, tuple) else [unit.cost]


def _prices(curve: Curve, most_mw: float) -> tuple[float, ...]:
    """Marginal costs of a curve, including its largest within ``most_mw`` of zero output."""
    if isinstance(curve, Polynomial):
        return (Polynomial(tuple(n * abs(term) for n, term in enumerate(curve.coefficients))[1:])(most_mw),)
    return tuple((b[1] - a[1]) / (b[0] - a[0]) for a, b in pairwise(curve.points) if b[0] > a[0])
