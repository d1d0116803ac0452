"""Cuts for the intact grid, from the AC OPF's prices of real and reactive power."""

from collections.abc import Iterator, Sequence
from math import inf, nan

import numpy as np

from ruc.ac.network import AcNetwork
from ruc.ac.opf.point import OperatingPoint
from ruc.ac.opf.problem import EXCESS_MARKUP
from ruc.ac.security import VIOLATION_TOLERANCE_MW
from ruc.ac.violations import Violation
from ruc.commitment import tuning
from ruc.commitment.ac.subproblem import AcSolution, IdleUnit, Need
from ruc.dispatch.sced import Dispatch
from ruc.network.states import NO_OUTAGE
from ruc.runtime.step_options import AcOptions


class IntactHour:
    """An hour of a dispatch in AC, and what its violations cost."""

    def __init__(self, day: Dispatch, network: AcNetwork, solution: AcSolution, options: AcOptions) -> None:
        self.formulation, self.network, self.options = day.frozen.formulation, network, options
        self.point, self.priced = solution.point, solution.priced
        self.period_h, (self.hour,) = self.formulation.case.period_h, network.hour.resources.hours
        self.dc_prices = day.solution.hours[self.hour].prices[network.bus_of_bar]
        reserves = len(self.formulation.case.reserves)
        in_dc = self.formulation.total("shortfall", day.values, reserves)[self.hour]
        in_ac = self._amounts_mw(self.point, "shortfall", reserves)
        self.shortfall_mw = np.maximum(in_ac, np.where(in_dc > VIOLATION_TOLERANCE_MW, in_dc, 0.0))
        """By reserve, in the model that lacks more. The DC model tends to overstate the losses."""

    @property
    def _redispatch_cost(self) -> float:
        """The cost of doing without the support and the shortfall that the OPF would buy."""
        return max(self.point.objective - self.priced.objective, 0.0)

    @property
    def dollars(self) -> float:
        """The cost of leaving the hour as it is. An hour that cannot run is priced as unserved load is."""
        point, options = self.point, self.options
        deficit_mvar = point.deficit_mvar if point.deficit_mvar > options.support_tolerance else 0.0
        per_h = self.formulation.case.penalties.unserved_price * (self.shortfall_mw.sum() + deficit_mvar)
        per_h += options.support_price * point.deficit_mvar
        return self.priced.penalty + self._redispatch_cost + self.period_h * per_h

    def cut(self, idle: Sequence[IdleUnit]) -> list[Need]:
        """The Benders cut, if any unit has a share: its earnings at the prices that the violations set."""
        if not (self.dollars and idle):
            return []
        point, excess_price = self.point, (1 + EXCESS_MARKUP) * self.options.support_price
        prices = np.array([point.prices - self.dc_prices, point.reactive_prices])
        prices *= np.abs(prices) >= tuning.LEAST_EFFECT * np.abs(prices).max()
        size = self.priced.penalty + self._redispatch_cost
        size += self.period_h * excess_price * (point.deficit_mvar + self.shortfall_mw.sum())
        shares = {}
        for unit in idle:
            real, reactive = prices[:, unit.bus]
            reserve = excess_price * unit.reserve_mw[self.shortfall_mw > 0].max(initial=0)
            per_h = max(real * unit.min_mw + reserve, real * unit.max_mw)
            per_h += reactive and max(reactive * unit.min_mvar, reactive * unit.max_mvar)
            if per_h > 0:
                shares[unit.unit] = min(self.period_h * per_h / size, 1.0)
        return [self.need(self.dollars, shares, idle[0])] if shares else []

    def need(self, dollars: float, shares: dict[int, float], unit: IdleUnit) -> Need:
        """A need that is named for the violation that ``unit`` most likely relieves."""
        violation = next(self._violations(unit.bus), Violation(NO_OUTAGE, "overload", -1, nan, nan))
        bus = violation.element if violation.kind in ("unserved", "support") else unit.bus
        return Need(self.hour, violation, int(self.network.bus_of_bar[bus]), dollars, shares)

    def _violations(self, near: int) -> Iterator[Violation]:
        """The nearest of each kind, the gravest first. Those that a redispatch could avoid come last."""
        distance_pu, case = self.network.distance_pu([near]), self.formulation.case
        for point in (self.point, self.priced):
            unserved_mw = self.network.by_bar @ self._amounts_mw(point, "unserved", len(case.buses))
            for kind, amounts in (("unserved", unserved_mw), ("support", point.support_mvar)):
                if amounts.any():
                    bus = int(np.argmin(np.where(amounts, distance_pu, inf)))
                    yield Violation(NO_OUTAGE, kind, bus, amounts[bus], 0.0)
            short_mw = np.maximum(self.shortfall_mw, self._amounts_mw(point, "shortfall", len(case.reserves)))
            if short_mw.any():
                yield Violation(NO_OUTAGE, "shortfall", int(short_mw.argmax()), short_mw.max(), 0.0)

    def _amounts_mw(self, point: OperatingPoint, family: str, elements: int) -> np.ndarray:
        values = np.zeros(self.formulation.resources.program.column_count)
        values[self.network.hour.resources.columns] = point.values
        return self.formulation.total(family, values, elements)[self.hour]
