from dataclasses import replace

import pyomo.environ as pyo
import pytest

import ruc
from ruc.schema.wording import claims
from tests.oracle.cases import (
    changed,
    column,
    objective,
    one_bus,
    open_lines,
    random_commitment,
    random_day,
    triangle,
    unit,
)
from tests.oracle.controls import with_budgets
from tests.oracle.draw import Draw
from tests.oracle.enumeration import best_commitment_cost
from tests.oracle.textbook import dispatch_cost


def as_constraint(budget, period_h):
    def cap(model):
        terms = (
            weight * model.output_mw[name, hour] for name, weight in budget.units for hour in model.hours
        )
        model.cap = pyo.Constraint(expr=period_h * sum(terms) <= budget.max_total)

    return cap


@pytest.mark.parametrize("seed", range(3))
def test_an_added_constraint_holds_in_the_commitment(seed):
    case = with_budgets(random_commitment(seed, outages=True), Draw(seed))
    extend = as_constraint(case.budgets[0], case.period_h)
    result = ruc.run(replace(case, budgets=()), extend=extend, method="none", gap=0)
    assert objective(result) == pytest.approx(best_commitment_cost(case), rel=2e-6)


@pytest.mark.parametrize(
    ("seed", "options"), [(0, {}), (6, {"recommit": True}), (7, {"method": "exact", "max_open": 2})]
)
def test_an_added_constraint_holds_in_the_switching(seed, options):
    case = with_budgets(random_day(seed, outages=True), Draw(seed))
    extend = as_constraint(case.budgets[0], case.period_h)
    result = ruc.run(replace(case, budgets=()), extend=extend, allow_violations=True, **options)
    assert any(open_lines(result))
    assert objective(result, "switched") == pytest.approx(
        dispatch_cost(case, None, open_lines(result)), rel=1e-6
    )


def with_co2(case):
    return changed(
        changed(case, "units", "cheap", co2_t_per_mwh=1.0), "units", "dear", co2_curve=((0, 0), (200, 100))
    )


def cap_on_co2(model):
    model.cap = pyo.Constraint(expr=sum(model.co2_t.values()) <= 280)


@pytest.mark.parametrize("study", [ruc.run, ruc.plan, ruc.compare])
def test_a_cap_on_co2_limits_what_switching_saves_and_has_a_price(study):
    result = study(with_co2(triangle((150.0, 150.0))), extend=cap_on_co2, actions="lines,splits")
    # 300 MWh emit 150 t at the least, and each MWh of the cheap unit adds 0.5 t and saves $40.
    assert objective(result, "switched") == pytest.approx(50 * 300 - 40 * 260)
    assert result.plants.groupby("stage").co2_t.sum().tolist() == pytest.approx([150 + 90, 280])
    assert result.extension[["slack", "shadow_price"]].to_numpy().ravel() == pytest.approx([40, 0, 0, 80])
    assert "verify did not check what it added" in claims.caveats(result.summary)[0]


def test_added_variables_and_costs_count_in_the_hours_and_survive_a_round_trip(tmp_path):
    def permits(model):
        model.bought = pyo.Var(model.hours, within=pyo.NonNegativeReals)
        model.covered = pyo.Constraint(model.hours, rule=lambda m, t: m.co2_t["cheap", t] <= 30 + m.bought[t])
        model.price = pyo.Objective(expr=5 * sum(model.bought.values()) + 2 * model.output_mw["dear", 1])

    result = ruc.run(with_co2(triangle((150.0, 50.0))), extend=permits, method="none")
    assert result.hourly_costs.baseline_cost.tolist() == pytest.approx([900 + 52 * 60 + 5 * 60, 500 + 5 * 20])
    assert column(result, "dispatch", "cost")[0] == pytest.approx([900, 3000])
    stored = ruc.load_result(result.save(tmp_path / "out"))
    assert ruc.find_faults(stored) == []
    assert stored.extension.query("stage == 'baseline' and name == 'bought'").value.tolist() == pytest.approx(
        [60, 20]
    )
    assert "verify did not check" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert any("does not hold here" in note for note in ruc.evaluate(schedule=stored).summary["notes"])


def test_starts_and_added_binaries_can_be_constrained_where_no_rule_of_the_unit_counts_them():
    def one_start_unless_paid(model):
        model.waiver = pyo.Var(within=pyo.Binary)
        model.starts = pyo.Constraint(expr=sum(model.start["peaker", :]) <= 1 + 5 * model.waiver)
        model.fee = pyo.Objective(expr=-1000 * model.waiver, sense=pyo.maximize)

    case = one_bus((50.0, 150.0, 50.0, 150.0), unit("base", 10), unit("peaker", 50, no_load=300))
    result = ruc.run(case, extend=one_start_unless_paid, gap=0)
    assert objective(result) == pytest.approx(10 * 300 + 50 * 100 + 3 * 300)


def adding(**components):
    def extend(model):
        for name, make in components.items():
            model.add_component(name, make(model))

    return extend


@pytest.mark.parametrize(
    ("extend", "options", "reason"),
    [
        (
            adding(c=lambda m: pyo.Constraint(expr=m.output_mw["cheap", 1] ** 2 <= 4)),
            {},
            "c has the nonlinear",
        ),
        (adding(n=lambda m: pyo.Var(within=pyo.Integers)), {}, "rounds only binaries"),
        (adding(c=lambda m: pyo.Objective(expr=m.on["cheap", 1] + 5)), {}, "a constant"),
        (cap_on_co2, {"ac_commit": True, "case": "ieee118"}, "cannot be held in AC"),
        ("cap_on_co2", {}, "must be a function"),
    ],
)
def test_what_cannot_hold_everywhere_is_refused_with_the_reason(extend, options, reason):
    case = ruc.read(options.pop("case"), hours=1) if options else triangle()
    with pytest.raises(ruc.InputError, match=reason):
        ruc.run(case, extend=extend, **options)


def test_a_study_of_many_models_refuses_an_extension(tmp_path):
    with pytest.raises(ruc.InputError, match="extend needs a study of one model"):
        ruc.run_days("rts-gmlc", "2020-07-01", tmp_path / "days", extend=cap_on_co2)


def test_a_constraint_that_cannot_be_met_is_named():
    with pytest.raises(ruc.NoSolutionError, match="relax the added constraint floor"):
        ruc.run(
            triangle(), extend=adding(floor=lambda m: pyo.Constraint(expr=m.output_mw["cheap", 1] >= 500))
        )
