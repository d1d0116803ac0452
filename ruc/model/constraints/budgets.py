"""Energy budgets."""

from ruc.case import Case
from ruc.case.budgets import budgets_of, spans_of
from ruc.model.constraints.algebra import pyo
from ruc.model.constraints.output import output_mw
from ruc.model.constraints.terms import UnitTerms


def add_budgets(model: pyo.ConcreteModel, case: Case, units: list[UnitTerms]) -> None:
    """A budget of one unit is a family apart, since it may stay in that unit's subproblem."""
    model.unit_budget, model.shared_budget = pyo.ConstraintList(), pyo.ConstraintList()
    for budget in budgets_of(case):
        terms = [(units[case.unit_index[name]], case.period_h * weight) for name, weight in budget.units]
        rows = model.unit_budget if len(terms) == 1 else model.shared_budget
        for periods, share in spans_of(case, budget):
            total = sum(factor * output_mw(model, g, t) for g, factor in terms for t in periods)
            rows.add((share * budget.min_total, total, share * budget.max_total))
