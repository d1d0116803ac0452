"""Notes on data that is valid, but may be incomplete or not what the user meant."""

from collections.abc import Iterator

import numpy as np

from ruc.case.case import TIE_REACTANCE_PU, Case
from ruc.case.costs import Polynomial
from ruc.case.own_dispatch import has_no_costs
from ruc.case.parts import Line, emergency_mw
from ruc.case.series import Series, by_period
from ruc.case.validate import some_of

MOST_TYPICAL_REACTANCE_PU = 1.0
"""The largest plausible reactance of the median line, on 100 MVA. Transmission has 0.01 to 0.3."""
MOST_RATED_ANGLE_RAD = 2 * np.pi
"""The largest plausible angle across a line at its rating."""


def notes_on(case: Case) -> list[str]:
    parallel = {line.name for line in case.lines if line.parallel_circuits > 1}
    lacks_lines = len(case.buses) > 1 and not (case.lines or case.dc_lines)
    unpriced = [] if has_no_costs(case) else [unit for unit in case.units if unit.cost == Polynomial()]
    notes = {
        f"zero reactance, treated as {TIE_REACTANCE_PU:g} p.u.": [
            f"line {line.name}" for line in case.lines if line.reactance_pu == 0
        ],
        "a limit of 0 MW, which allows no flow": [
            f"line {line.name}" for line in case.lines if line.limit_mw == 0 and line.in_service
        ],
        f"the reactance looks like ohms or percent, but is read as per unit on {case.base_mva:g} MVA": [
            f"line {line.name}" for line in _with_large_reactance(case)
        ],
        "it takes all the circuits of a line; --security n-1 takes one at a time": [
            f"outage {outage.name}" for outage in case.outages if parallel.intersection(outage.lines)
        ],
        "with a charge_efficiency of 0, it keeps none of the power that it takes": [
            f"storage {store.name}" for store in case.storage if np.min(store.charge_efficiency) == 0
        ],
        "each balances by itself, since the case has no lines": [
            f"bus {bus.name}" for bus in case.buses if lacks_lines
        ],
        "with no cost, it leaves its own dispatch for free; --redispatch-price gives it one": [
            f"unit {unit.name}"
            for unit in unpriced
            if unit.dispatch_mw is not None and unit.min_mw != unit.max_mw
        ],
    }
    found = [f"{some_of(names)}: {note}" for note, names in notes.items() if names]
    return [*found, *notes_on_ratings(case), *_lacks(case)]


def notes_on_ratings(case: Case) -> list[str]:
    """Notes on ratings that are out of order, as raising one of them alone can leave them."""

    def is_below(limit_mw: Series | None, other_mw: Series) -> bool:
        return limit_mw is not None and bool(np.less(limit_mw, other_mw).any())

    notes = {
        "the limit after an outage is below the normal one": [
            f"line {line.name}" for line in case.lines if is_below(line.emergency_limit_mw, line.limit_mw)
        ],
        "the short-term limit is below the emergency one, which then holds until a remedy acts too": [
            f"line {line.name}"
            for line in case.lines
            if is_below(line.short_term_limit_mw, emergency_mw(line))
        ],
    }
    return [f"{some_of(names)}: {note}" for note, names in notes.items() if names]


def lacking_ac_data(case: Case) -> dict[str, str]:
    """The kinds of AC data that the case lacks, each with the columns that would supply it."""
    lacking = {}
    if not any(line.resistance_pu for line in case.lines):
        lacking["resistances"] = "the lines a resistance_pu"
    if not any(0 < abs(limit) < np.inf for unit in case.units for limit in (unit.min_mvar, unit.max_mvar)):
        lacking["reactive limits"] = "the units a min_mvar and a max_mvar"
    return lacking


def _with_large_reactance(case: Case) -> list[Line]:
    """Lines whose reactance is too large for their load or rating. Lightly loaded feeders pass."""
    reactance_pu = np.array([abs(line.reactance_pu) * 100 / case.base_mva for line in case.lines])
    large = reactance_pu > MOST_TYPICAL_REACTANCE_PU
    if not large.any():
        return []
    limit_mw = by_period((line.limit_mw for line in case.lines), case.periods).max(axis=0)
    peak_mw = np.abs(case.load_mw).max()
    if np.median(reactance_pu) > MOST_TYPICAL_REACTANCE_PU:
        large &= np.median(reactance_pu) * peak_mw / 100 > 1
    else:
        # A rating above all the load means no limit.
        rated_mw = np.where(limit_mw < 2 * np.abs(case.load_mw).sum(axis=1).max(), limit_mw, 0)
        large &= reactance_pu * rated_mw / 100 > MOST_RATED_ANGLE_RAD
    return [case.lines[index] for index in np.flatnonzero(large)]


def _lacks(case: Case) -> Iterator[str]:
    takes_power = case.bids or case.interchanges or any(np.min(unit.min_mw) < -1e-6 for unit in case.units)
    if not (case.load_mw.any() or takes_power):
        yield "the case has no load; give the buses a load_mw, or use --load"
    if not case.units:
        yield "the case has no units; give a table named units, or use --units"
