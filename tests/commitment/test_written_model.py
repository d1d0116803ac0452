import shutil
import subprocess
from dataclasses import replace

import highspy
import pyomo.environ as pyo
import pytest

import ruc
from tests.oracle import every_feature
from tests.oracle.cases import changed, objective, random_network, triangle
from tests.oracle.draw import Draw


def solved(path, relaxed=False):
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("solve_relaxation", relaxed)
    highs.run()
    return highs


@pytest.mark.parametrize("name", ["day.lp", "day.mps"])
def test_highs_solves_the_model_of_five_bus_to_its_cost_under_the_case_s_names(name, tmp_path):
    result = ruc.run(ruc.read("five-bus"), method="none", write_model=tmp_path / name)
    highs = solved(tmp_path / name)
    assert highs.getObjectiveValue() == pytest.approx(317_699)
    assert solved(tmp_path / name, relaxed=True).getObjectiveValue() <= result.summary["commitment"]["bound"]
    assert {f"on({result.case.units[0].name},24)", "unserved(City,1)"} <= set(highs.getLp().col_names_)


@pytest.mark.slow
def test_the_model_of_the_default_day_has_ruc_s_lp_bound(tmp_path):
    result = ruc.run(ruc.read(), method="none", write_model=tmp_path / "day.mps")
    bound = solved(tmp_path / "day.mps", relaxed=True).getObjectiveValue()
    assert bound == pytest.approx(result.summary["commitment"]["bound"], rel=1e-8)


@pytest.mark.parametrize("losses", [False, True])
def test_quadratic_costs_and_losses_are_written_as_fine_as_the_dispatch_needed(losses, tmp_path):
    case = random_network(3, periods=2, outages=True, odd=True)
    result = ruc.run(case, method="none", losses=losses, write_model=tmp_path / "day.lp")
    assert solved(tmp_path / "day.lp").getObjectiveValue() == pytest.approx(objective(result), rel=1e-4)


@pytest.mark.skipif(not shutil.which("cbc"), reason="needs CBC")
@pytest.mark.parametrize("name", ["day.lp", "day.mps"])
def test_cbc_reads_the_binaries_too(name, tmp_path):
    ruc.run(ruc.read("five-bus"), method="none", write_model=tmp_path / name)
    printed = subprocess.run(["cbc", tmp_path / name, "solve"], capture_output=True, text=True, check=True)
    assert "Objective value: 317699.00" in " ".join(printed.stdout.split())


def test_every_kind_of_column_and_row_has_a_name_of_its_own(tmp_path):
    def extend(model):
        model.spare = pyo.Var(model.hours, bounds=(0, 1))
        model.tied = pyo.Constraint(model.hours, rule=lambda m, t: m.spare[t] <= m.on["g1", t])

    result = ruc.run(
        every_feature.random_case(Draw(1)), method="none", extend=extend, write_model=tmp_path / "a.lp"
    )
    highs = solved(tmp_path / "a.lp")
    model, commitment = highs.getLp(), result.summary["commitment"]
    assert "added(spare,4)" in model.col_names_
    assert "added(tied,1)" in model.row_names_
    assert all("(" in name or name.startswith("chord") for name in (*model.col_names_, *model.row_names_))
    assert highs.getObjectiveValue() <= commitment["objective"] + 0.01


def test_names_that_a_file_cannot_hold_stay_apart_and_inject_nothing(tmp_path):
    case = changed(
        changed(triangle(), "units", "cheap", name="x >= 1\nend"), "units", "dear", name="x <= 1\tend"
    )
    ruc.run(case, write_model=tmp_path / "a.lp")
    assert solved(tmp_path / "a.lp").getObjectiveValue() == pytest.approx(3900)


def test_a_model_with_no_solution_is_written_too(tmp_path):
    case = changed(triangle(), "units", "cheap", min_energy_mwh=500)
    with pytest.raises(ruc.NoSolutionError):
        ruc.run(case, write_model=tmp_path / "a.lp")
    assert solved(tmp_path / "a.lp").getModelStatus() == highspy.HighsModelStatus.kInfeasible


@pytest.mark.parametrize("name", ["a.lp", "a.mps"])
def test_only_an_unedited_model_is_overwritten(name, tmp_path):
    ruc.run(triangle(), write_model=tmp_path / name)
    ruc.run(triangle((50.0,)), write_model=tmp_path / name)
    assert solved(tmp_path / name).getObjectiveValue() == pytest.approx(10 * 50)
    (tmp_path / name).write_text(edited := (tmp_path / name).read_text().replace("cheap", "mine"))
    with pytest.raises(ruc.InputError, match="a model"):
        ruc.run(triangle(), write_model=tmp_path / name)
    assert (tmp_path / name).read_text() == edited


def test_another_suffix_is_refused_before_the_solve(tmp_path):
    with pytest.raises(ruc.InputError, match=r"ends in \.lp or \.mps"):
        ruc.run(replace(triangle(), units=()), write_model=tmp_path / "lines.csv")
