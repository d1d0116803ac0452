"""One hour of a case under random fuel prices and wind, drawn as in Ruiz et al. (2011)."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np
from scipy.special import ndtr

from ruc.case import Case, Piecewise, Polynomial, Storage, Unit
from ruc.case.budgets import without_budgets
from ruc.case.costs import Curve
from ruc.case.horizon import chosen_hour, window
from ruc.case.series import at
from ruc.runtime.errors import InputError
from ruc.studies.papers.defaults import FUEL_PRICES

PRICE_RANGES = {"coal": (0.5, 3.0), "gas": (2.0, 10.0), "oil": (5.0, 12.0)}
"""In $/MMBtu, the cheapest fuel first. Each price is uniform in its range, and above the one before."""
FUEL_WORDS = {
    "oil": {"oil", "dfo", "rfo", "diesel", "pel"},
    "gas": {"gas", "ng", "lng", "naturalgas"},
    "coal": {"coal", "lignite", "cow"},
    "wind": {"wind"},
}


def fuel_of(unit: Unit) -> str:
    """The key of ``FUEL_WORDS`` that a unit's fuel names, or an empty string."""
    words = set(re.findall("[a-z]+", unit.fuel.casefold()))
    return next((fuel for fuel, known in FUEL_WORDS.items() if words & known), "")


@dataclass(frozen=True, eq=False)
class Sampler:
    hour: int
    """The hour that is sampled, counted from 1."""
    case: Case
    """The case of that hour alone, with no initial conditions and with its wind farms at their capacity."""
    fuel_prices: dict[str, float]
    wind_correlation: float
    seed: int

    def draw(self, number: int) -> dict[str, float]:
        """One sample's fuel prices, and each zone's share of its wind capacity. Samples are independent."""
        rng = np.random.default_rng([self.seed, number])
        drawn, price = {}, 0.0
        for fuel, (least, most) in PRICE_RANGES.items():
            drawn[f"{fuel}_price"] = price = rng.uniform(max(least, price), most)
        # Normal variables with this correlation give uniform ones with the correlation that was asked for.
        shared = min(1.0, 2 * math.sin(math.pi * self.wind_correlation / 6))
        weather = math.sqrt(shared) * rng.normal()
        for name in dict.fromkeys(self._wind(unit) for unit in self.case.units if fuel_of(unit) == "wind"):
            drawn[name] = float(ndtr(weather + math.sqrt(1 - shared) * rng.normal()))
        return drawn

    def case_of(self, drawn: Mapping[str, float]) -> Case:
        def changed(unit: Unit) -> Unit:
            fuel = fuel_of(unit)
            if fuel == "wind":
                return replace(unit, max_mw=at(unit.max_mw, 0) * drawn[self._wind(unit)])
            if not fuel:
                return unit
            curve = unit.cost[0] if isinstance(unit.cost, tuple) else unit.cost
            return replace(unit, cost=_scaled(curve, drawn[f"{fuel}_price"] / self.fuel_prices[fuel]))

        return replace(self.case, units=tuple(map(changed, self.case.units)))

    def _wind(self, unit: Unit) -> str:
        zone = self.case.buses[self.case.bus_index[unit.bus]].zone
        return f"wind_{zone}_share" if zone else "wind_share"


def make_sampler(
    case: Case, hour: int | None, fuel_prices: Mapping[str, float], wind_correlation: float, seed: int
) -> Sampler:
    if not any(map(fuel_of, case.units)):
        raise InputError(
            f"no unit of {case.name} has the fuel coal, gas, oil or wind, so nothing would vary; "
            "give --units a table with the columns name and fuel, or try the case ieee118"
        )
    hour = chosen_hour(case, hour)
    if not isinstance(wind_correlation, Real) or not 0 <= float(wind_correlation) <= 1:
        raise InputError(f"--wind-correlation must be from 0 to 1, not {wind_correlation}")
    for fuel, price in fuel_prices.items():
        if fuel not in FUEL_PRICES or not isinstance(price, Real) or not 0 < float(price) < math.inf:
            raise InputError(f"--fuel-prices takes coal, gas and oil at prices above 0, not {fuel}={price}")
    return Sampler(hour, _alone(case, hour), FUEL_PRICES | dict(fuel_prices), wind_correlation, seed)


def _alone(case: Case, hour: int) -> Case:
    cut, units = window(case if case.periods == 1 else without_budgets(case), hour - 1, 1), []
    for unit, all_day in zip(cut.units, case.units, strict=True):
        if fuel_of(unit) == "wind":
            unit = replace(unit, min_mw=0.0, max_mw=float(np.max(all_day.max_mw)))
        units.append(replace(unit, initial_h=None, initial_mw=None))
    lines = tuple(replace(line, initial_open_h=0.0) for line in cut.lines)
    storage = cut.storage if case.periods == 1 else tuple(_free_to_idle(store, case) for store in cut.storage)
    return replace(cut, units=tuple(units), lines=lines, storage=storage, initial_splits=())


def _free_to_idle(store: Storage, case: Case) -> Storage:
    """A store whose final level is relaxed, so that it may stay idle in the one hour that is sampled."""
    initial_mwh = min(max(store.initial_mwh, at(store.min_mwh, 0)), at(store.max_mwh, 0))
    idle_mwh = max(initial_mwh * (1 - at(store.leak_per_h, 0)) ** case.period_h, at(store.min_mwh, 0))
    return replace(
        store,
        cyclic=False,
        initial_mwh=initial_mwh,
        final_min_mwh=min(store.final_min_mwh, idle_mwh),
        final_max_mwh=max(store.final_max_mwh, idle_mwh),
    )


def _scaled(curve: Curve, factor: float) -> Curve:
    if isinstance(curve, Polynomial):
        return Polynomial(tuple(factor * coefficient for coefficient in curve.coefficients))
    return Piecewise(tuple((mw, factor * cost) for mw, cost in curve.points))
