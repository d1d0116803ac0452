"""Energy budgets: the units' own and the case's, and the periods that each spans."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

from ruc.case.case import Case
from ruc.case.parts import EnergyBudget, Unit
from ruc.case.series import whole_periods

DAY_H = 24.0


def has_budget(unit: Unit) -> bool:
    return -inf < unit.min_energy_mwh or unit.max_energy_mwh < inf


def budgets_of(case: Case) -> tuple[EnergyBudget, ...]:
    """A budget for each unit that has its own, and then the case's."""
    own = (
        EnergyBudget(
            name=unit.name,
            units=((unit.name, 1.0),),
            min_total=unit.min_energy_mwh,
            max_total=unit.max_energy_mwh,
        )
        for unit in filter(has_budget, case.units)
    )
    return (*own, *case.budgets)


def spans_of(case: Case, budget: EnergyBudget) -> Iterator[tuple[range, float]]:
    """The periods over which a budget holds each time, with the share of it that they get."""
    span_h = budget.span_h or min(DAY_H, case.periods * case.period_h)
    length = max(1, whole_periods(span_h, case.period_h))
    for first in range(0, case.periods, length):
        periods = range(first, min(first + length, case.periods))
        yield periods, len(periods) * case.period_h / span_h


def daily(budget: EnergyBudget) -> EnergyBudget:
    """A budget of more than a day, shared evenly among its days."""
    share = min(1.0, DAY_H / (budget.span_h or DAY_H))
    if share == 1:
        return budget
    return replace(
        budget, span_h=DAY_H, min_total=share * budget.min_total, max_total=share * budget.max_total
    )


def without_budgets(case: Case) -> Case:
    """The case for a study of hours that stand alone."""
    units = (replace(g, min_energy_mwh=-inf, max_energy_mwh=inf) if has_budget(g) else g for g in case.units)
    return replace(case, units=tuple(units), budgets=())
