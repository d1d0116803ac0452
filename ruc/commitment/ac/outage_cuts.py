"""Cuts for the outages, by power flows with idle units started. Workers load no Pyomo for them.

Curing an outage is worth the support that would cure it instead. Support at one bus serves every outage, so
units that cure several are credited once.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from math import inf
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ruc.ac.network import Source
from ruc.ac.support import MOST_MVAR, headroom_mw, least_condenser, nearest_buses, violations_with, weak_buses
from ruc.ac.violations import Violation
from ruc.commitment.ac.subproblem import AcSolution, IdleUnit, Need, Subproblem
from ruc.runtime.step_options import AcOptions


class CutTask(NamedTuple):
    subproblem: Subproblem
    solution: AcSolution
    idle: Sequence[IdleUnit]
    with_them: AcSolution | None = None
    """The hour with the one idle unit on, if that was solved. It says which outages the unit cures."""


def outage_cuts(options: AcOptions, task: CutTask) -> list[Need]:
    outages = _Outages(task, options)
    if task.with_them:
        (unit,), cured = task.idle, _cured(task.solution.failures, task.with_them.failures)
        # Two OPFs may differ in set-points far from the unit, and so cure an outage there by chance.
        nearby = Source.condenser(unit.bus, MOST_MVAR)
        cured = cured and outages.cured_by(nearby, cured, {unit.bus: unit.min_mw})
        return [outages.need(cured, task.idle, task.idle)] if cured else []
    return [need for units, failures in outages.nearby_units() for need in outages.cuts(units, failures)]


def _cured(before: Sequence[Violation], after: Sequence[Violation]) -> list[Violation]:
    """The failures whose outage has gained a power flow, or now has every voltage within its band."""
    left = {(each.outage, each.kind) for each in after}
    return [each for each in before if left.isdisjoint([each[:2], (each.outage, "no_solution")])]


def _range_mvar(units: Sequence[IdleUnit]) -> float:
    return min(sum(max(unit.max_mvar, -unit.min_mvar) for unit in units), MOST_MVAR)


def _severity(failure: Violation) -> float:
    return inf if failure.kind == "no_solution" else abs(failure.value - failure.limit)


class _Outages:
    def __init__(self, task: CutTask, options: AcOptions) -> None:
        self.task, self.network, self.options = task, task.subproblem.network, options

    def _weak_buses(self, failure: Violation) -> list[int]:
        return weak_buses(self.network, *failure[:3])

    def cured_by(
        self, source: Source, failures: Sequence[Violation], mw: dict[int, float]
    ) -> list[Violation]:
        outages, point = {each.outage for each in failures}, self.task.solution.point
        return _cured(failures, violations_with(source, self.network, point, outages, self.options, mw))

    def nearby_units(self) -> Iterator[tuple[list[IdleUnit], list[Violation]]]:
        """The idle units of each bus, the smallest first, with the failures that the bus is near."""
        units: dict[int, list[IdleUnit]] = defaultdict(list)
        near: dict[int, list[Violation]] = defaultdict(list)
        for unit in sorted(self.task.idle, key=lambda unit: _range_mvar([unit])):
            if _range_mvar([unit]):
                units[unit.bus].append(unit)
        for _, group in groupby(self.task.solution.failures, attrgetter("outage")):
            failures = list(group)
            weak = [bus for each in failures for bus in self._weak_buses(each)]
            for bus in nearest_buses(self.network, weak, units):
                near[bus] += failures
        return ((units[bus], failures) for bus, failures in near.items())

    def cuts(self, units: list[IdleUnit], failures: list[Violation]) -> Iterator[Need]:
        """A cut for each number of a bus's units that cures more than one unit fewer does."""
        cured = self._cured_by_units(units, failures)
        for count in range(len(units), 0, -1):
            if not cured:
                return
            by_fewer = self._cured_by_units(units[: count - 1], cured) if count > 1 else []
            if len(by_fewer) < len(cured):
                yield self.need(cured, units[:count], units)
            cured = by_fewer

    def _cured_by_units(self, units: Sequence[IdleUnit], failures: Sequence[Violation]) -> list[Violation]:
        min_mvar, max_mvar, min_mw = np.sum([(u.min_mvar, u.max_mvar, u.min_mw) for u in units], axis=0)
        return self.cured_by(Source(units[0].bus, min_mvar, max_mvar), failures, {units[0].bus: min_mw})

    def need(self, cured: list[Violation], enough: Sequence[IdleUnit], units: Sequence[IdleUnit]) -> Need:
        """The need that ``enough`` meet. Others of the bus's ``units`` may stand in, by their range."""
        worst, range_mvar, hour = max(cured, key=_severity), _range_mvar(enough), self.network.hour
        buses = [bus := enough[0].bus, *self._weak_buses(worst)]
        # A low voltage leaves time for the bus's running units to rise. A collapse leaves none.
        rise_mw = (
            {bus: headroom_mw(self.network, self.task.solution.point)[bus]}
            if worst.value < worst.limit
            else {}
        )
        condenser = least_condenser(
            lambda source: len(self.cured_by(source, cured, rise_mw)) == len(cured),
            buses,
        )
        bus, _, mvar = condenser or Source.condenser(buses[1], range_mvar)
        return Need(
            hour.resources.hours[0],
            worst,
            int(self.network.bus_of_bar[worst.element if worst.kind == "voltage" else bus]),
            hour.resources.period_h * self.options.support_price * mvar,
            {unit.unit: _range_mvar([unit]) / range_mvar if len(units) > 1 else 1.0 for unit in units},
        )
