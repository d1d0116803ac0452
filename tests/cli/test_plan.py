import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import ruc
from ruc.ac import requirements
from tests.oracle.ac_grids import delivered_mvar, pocket, three_paths, weak_paths
from tests.oracle.splits import hub

pytest.importorskip("casadi")
pytest.importorskip("lightsim2grid")


def write(case):
    ruc.write_case(case, "grid")
    return "grid"


def test_a_plan_is_printed_written_and_verified(cli):
    done = cli("plan", write(three_paths(day="2021-03-01")))
    saving = ruc.load_result("results").ac.saving.sum()
    # In DC, 62.5 MW move from $50 to $10.
    assert done.out.startswith(
        f"The plan saves ${saving:,.0f} in AC. In DC it saves $2,500. It takes 1 operation"
    )
    assert "Open line direct in hour 1, from 00:00 to 01:00" in done.out
    assert "no worse than its baseline before and after each outage" in done.out
    assert "Not checked: stability, protection, busbar faults" in done.out
    assert "line overload after an outage: line direct; hour 1" in done.out
    assert done.out.isascii()
    assert (
        Path("results/plan.csv").read_text().split()[0]
        == "step,hour,operation,element,detail,relieves,saving"
    )
    assert "Kirchhoff's laws" in cli("verify", "results").out
    assert "was made with --ac n-1" in cli("ac", "results").err


def test_a_plan_that_ac_refuses_says_why(cli):
    out = cli("plan", write(weak_paths())).out
    assert out.startswith("Nothing to switch. The network is congested, but the AC check refused")
    assert "open direct in hour 1: after outage storm" in out


@pytest.mark.parametrize(
    ("arguments", "unchecked"),
    [
        (["--ac", "intact"], "outages in AC (give --ac n-1)"),
        (["--security", "base"], "outages (give --security n-1)"),
    ],
)
def test_a_plan_claims_no_outage_that_it_did_not_run(cli, arguments, unchecked):
    out = cli("plan", write(three_paths()), *arguments).out
    assert f"Not checked: {unchecked}" in out
    assert "after each outage" not in out + Path("results/report.html").read_text("utf-8").split("<nav")[0]


def test_a_case_with_no_ac_data_gets_a_plan_that_says_so_first(cli):
    out = cli("plan", "five-bus", "--hours", 1).out
    assert out.startswith(
        "This plan is in DC only: the case has no AC data (no resistances and no reactive limits)."
    )
    assert "the case has no AC data" in Path("results/report.html").read_text("utf-8").split("<h1>")[0]
    assert cli("run", "five-bus", "--ac", "intact").code == 2


@pytest.mark.parametrize("missing", ["casadi", "lightsim2grid"])
def test_without_the_extra_the_error_gives_both_ways_out(cli, monkeypatch, missing):
    monkeypatch.setattr(requirements, "find_spec", lambda name: None if name == missing else name)
    done = cli("plan", write(hub()))
    assert (done.code, missing in done.err, '".[ac]"' in done.err, "--ac none" in done.err) == (
        2,
        True,
        True,
        True,
    )
    assert cli("plan", "grid", "--ac", "none").out.startswith("This plan is in DC only, as --ac none asks.")


def test_days_list_the_actions_that_recur(cli):
    case = write(three_paths(periods=2, day="2021-03-01", period_min=1440.0))
    days = ("--days", "2021-03-01..2021-03-02", "--lookahead", 0)
    assert "line  direct   from bus A to bus B     2  48.00" in cli("plan", case, *days).out
    assert "Which actions recur?" in Path("results/report.html").read_text("utf-8")
    assert cli("verify", "results").code == 0
    assert cli("run", case, *days).code == 2


def test_a_deficit_that_no_unit_can_relieve_is_named_with_its_size(cli):
    grid = write(pocket((50.0, 150.0)))
    assert "sake of AC" not in cli("plan", grid, "--no-ac-commit").out
    out = cli("plan", grid).out
    assert f"Bus B needs up to {110 - delivered_mvar(130):.1f} MVAr. No idle unit can help." in out
    assert "For the sake of AC, the commitment adds 2 units, for 2 h in all" in out


def test_an_added_unit_is_printed_by_its_own_name(cli):
    case = pocket((50.0, 100.0), turbines=1)
    cheap, turbine = case.units
    out = cli("plan", write(replace(case, units=(cheap, replace(turbine, name="CT North"))))).out
    assert "\n  CT North: hour 2, for bus B\n" in out


def test_a_plan_loads_no_other_grid_library_that_is_installed(tmp_path):
    for library in ("pandapower", "pypowsybl"):
        (tmp_path / f"{library}.py").write_text(f"raise SystemExit('{library} was loaded')")
    ruc.write_case(three_paths(), tmp_path / "grid")
    command = [sys.executable, "-m", "ruc", "plan", "grid", "--workers", "1"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert "before and after each outage" in done.stdout, done.stderr
