"""The system's requirements for reserve."""

from typing import Any

from ruc.case import Case, Reserve
from ruc.case.series import at
from ruc.model.constraints.algebra import pyo
from ruc.model.constraints.output import output_mw
from ruc.model.constraints.reserves import held_mw, products_of, providers, stacked_under, units_in_zone
from ruc.model.constraints.terms import UnitTerms


def add_requirements(model: pyo.ConcreteModel, case: Case, units: list[UnitTerms]) -> None:
    """Each requirement is met or paid for."""
    products = products_of(case)
    model.shortfall = pyo.Var(range(len(case.reserves)), model.hours, within=pyo.NonNegativeReals)
    model.required = pyo.Var(pyo.Any, dense=False)
    model.largest_unit = pyo.ConstraintList()
    covered = {}
    for r, reserve in enumerate(case.reserves):
        product, eligible = products[reserve.product or reserve.name], providers(case, reserve)
        price = case.penalties.shortfall_price if reserve.shortfall_price is None else reserve.shortfall_price
        for t in model.hours:
            required = most_mw = at(reserve.requirement_mw, t)
            if reserve.covers_largest_unit:
                required = _largest_loss(model, case, units, r, t)
                most_mw = required.ub
            model.shortfall[r, t].setub(most_mw)
            held = sum(held_mw(model, unit, t, product) for unit in eligible)
            covered[r, t] = held + model.shortfall[r, t] - required
            model.costs.append(case.period_h * price * model.shortfall[r, t])

    stacks = [[r, *stacked_under(case, reserve)] for r, reserve in enumerate(case.reserves)]
    model.requirement = pyo.Constraint(
        model.shortfall.index_set(), rule=lambda _, r, t: sum(covered[each, t] for each in stacks[r]) >= 0
    )


def lost_with_a_unit(case: Case, reserve: Reserve) -> list[str]:
    """The products that count towards a requirement. A unit that is lost takes its own share of them."""
    stack = (reserve, *(case.reserves[index] for index in stacked_under(case, reserve)))
    return list(dict.fromkeys(each.product or each.name for each in stack))


def _largest_loss(model: pyo.ConcreteModel, case: Case, units: list[UnitTerms], r: int, t: int) -> Any:
    """A requirement as a variable: at least the given one, and each unit's output with its own reserve."""
    reserve, required = case.reserves[r], model.required[r, t]
    products = [products_of(case)[name] for name in lost_with_a_unit(case, reserve)]
    least_mw = at(reserve.requirement_mw, t)
    large = [units[index] for index in units_in_zone(case, reserve) if units[index].max_mw[t] > least_mw]
    required.bounds = least_mw, max([least_mw, *(g.max_mw[t] for g in large)])
    model.largest_unit.add(model.shortfall[r, t] - required <= 0)
    for g in large:
        keys = ((g.index, t, product.index) for product in products)
        own = sum(model.reserve[key] for key in keys if key in model.reserve)
        model.largest_unit.add(output_mw(model, g, t) + own - required <= 0)
    return required
