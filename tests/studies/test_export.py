from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pypower.api import ppoption, rundcpf

import ruc
from ruc import Bid, Bus, DcLine, Interchange, Line, Outage
from ruc.studies.export import export
from tests.marks import slow_at
from tests.oracle import ac_grids
from tests.oracle.cases import changed, random_store, triangle
from tests.oracle.draw import Draw
from tests.oracle.every_feature import random_case
from tests.oracle.other_tools import (
    POWER_FLOWS,
    by_pypower,
    flows_read_back_mw,
    matpower_matrices,
    planned_voltages_pu,
)
from tests.oracle.splits import hub, split

STORED = Path(__file__).parents[1] / "stored"


def flows_mw(result, stage, hour):
    return result.flows.query("stage == @stage and hour == @hour").flow_mw.to_numpy()


def pypower_dc_flows_mw(path):
    return rundcpf(matpower_matrices(path), ppoption(VERBOSE=0, OUT_ALL=0))[0]["branch"][:, 13]


@pytest.fixture(scope="module")
def plan():
    """A split that moves a load, beside a transformer with charging and each kind of injection."""
    case = hub(splits=(split("H", "weak", "long", "load"),))
    case = changed(case, "buses", "H", load_mw=10.0, load_mvar=4.0, shunt_mw=1.0, shunt_mvar=5.0, base_kv=230)
    case = changed(case, "lines", "short", tap=1.03, shift_deg=1.0, charging_pu=0.08)
    steady = ac_grids.unit("steady", "H", 1.0, 5.0, mvar_per_mw=0.3)
    case = replace(
        case,
        units=(*case.units, steady),
        storage=(replace(random_store(Draw(1), "B", True), final_min_mwh=0),),
        bids=(Bid(name="mill", bus="H", max_mw=6, price=200),),
        interchanges=(Interchange(name="tie", bus="B", import_mw=7),),
        dc_lines=(
            DcLine(name="link", from_bus="A", to_bus="B", min_mw=0, max_mw=9, loss_mw=0.5, loss_fraction=0.1),
        ),
    )
    plan = ruc.plan(case, actions="splits", workers=1)
    assert plan.split_buses.bus.tolist() == ["H"]
    return plan


@pytest.mark.parametrize("suffix", slow_at(list(POWER_FLOWS), *POWER_FLOWS))
def test_another_tool_finds_the_voltages_of_a_plan_with_a_split(plan, suffix, tmp_path):
    export(plan, path := tmp_path / f"hour{suffix}")
    assert POWER_FLOWS[suffix](path) == pytest.approx(planned_voltages_pu(plan, "switched", 1), abs=1e-4)


@pytest.mark.slow
def test_the_baseline_has_whole_buses_and_its_own_voltages(plan, tmp_path):
    export(plan, path := tmp_path / "hour.m", stage="baseline")
    assert by_pypower(path) == pytest.approx(planned_voltages_pu(plan, "baseline", 1), abs=1e-6)


@pytest.mark.slow
def test_the_read_back_of_a_plan_is_the_dc_power_flow_of_its_ac_dispatch(plan, tmp_path):
    export(plan, tmp_path / "hour.m")
    export(plan, path := tmp_path / "hour.raw")
    assert flows_read_back_mw(plan.case, path) == pytest.approx(pypower_dc_flows_mw(tmp_path / "hour.m"))


def test_reactive_support_is_in_the_file_and_in_the_notes(tmp_path):
    plan = ruc.plan(ac_grids.pocket((120.0,), turbines=0), method="none", workers=1)
    support_mvar = plan.ac_buses.query("stage == 'switched'").support_mvar.sum()
    notes = export(plan, path := tmp_path / "hour.m")
    assert support_mvar > 1
    assert any("reactive support" in note and f"-{support_mvar:.2f} MVAr" in note for note in notes)
    assert by_pypower(path) == pytest.approx(planned_voltages_pu(plan, "switched", 1), abs=1e-6)


def test_an_hour_with_no_ac_solution_has_the_dc_dispatch(tmp_path):
    # No angle meets both limits, which are soft in DC and hard in AC.
    ahead = ac_grids.line("ahead", "A", "B", min_angle_deg=5)
    case = ac_grids.two_buses(ahead, ac_grids.line("behind", "A", "B", max_angle_deg=1))
    plan = ruc.plan(case, method="none", workers=1)
    notes = export(plan, path := tmp_path / "hour.m")
    assert any("AC OPF failed" in note for note in notes)
    assert pypower_dc_flows_mw(path) == pytest.approx(flows_mw(plan, "switched", 1))


def test_a_plan_of_the_first_version_has_its_voltages(tmp_path):
    plan = ruc.load_result(STORED / "v1-plan" / "days" / "2021-03-01")
    export(plan, path := tmp_path / "hour.m", hour=1)
    assert by_pypower(path) == pytest.approx(planned_voltages_pu(plan, "switched", 1), abs=1e-6)


@pytest.mark.parametrize("seed", [0, 2, 3, 4])
def test_pypower_and_ruc_find_the_dc_flows_of_a_random_result(seed, tmp_path):
    options = {"actions": "lines,splits", "losses": seed == 4, "method": "greedy", "workers": 1}
    result = ruc.run(random_case(Draw(seed)), commit="all-on", **options)
    assert len(result.switching)
    for stage in ("baseline", "switched"):
        for hour in range(1, result.case.periods + 1):
            export(result, path := tmp_path / "hour.m", hour=hour, stage=stage)
            assert pypower_dc_flows_mw(path) == pytest.approx(flows_mw(result, stage, hour), abs=1e-5)
    export(result, path := tmp_path / "hour.raw", hour=hour)
    assert flows_read_back_mw(result.case, path) == pytest.approx(flows_mw(result, stage, hour), abs=1e-5)


@pytest.mark.parametrize("suffix", slow_at(list(POWER_FLOWS), ".nc"))
def test_islands_shed_load_and_an_open_line_read_back(suffix, tmp_path):
    case = triangle()
    away = Line(name="away", from_bus="c", to_bus="dead", reactance_pu=0.1, in_service=False)
    spur = Line(name="spur", from_bus="fed", to_bus="town", reactance_pu=0.0)
    case = replace(
        case,
        buses=(*case.buses, Bus(name="dead"), Bus(name="fed"), Bus(name="town", load_mw=30)),
        lines=(*case.lines, away, spur),
        dc_lines=(DcLine(name="link", from_bus="a", to_bus="fed", min_mw=0, max_mw=20),),
    )
    notes = export(ruc.run(case, workers=1), path := tmp_path / f"hour{suffix}")
    assert "The load is adjusted for the load that is shed: bus town (-10.00 MW)" in notes
    assert flows_read_back_mw(case, path) == pytest.approx([150, 150, 0, 0, 20], abs=1e-5)
    if suffix != ".raw":
        assert np.isfinite(POWER_FLOWS[suffix](path)).all()


def test_without_its_mark_an_exported_hour_is_dispatched_anew(tmp_path):
    export(ruc.run(triangle(), workers=1), path := tmp_path / "hour.m")
    assert ruc.read(path).units[0].max_mw == pytest.approx(150)
    kept = [line for line in path.read_text().split("\n") if "ruc holds" not in line]
    path.write_text("\n".join(kept))
    assert [(unit.min_mw, unit.max_mw) for unit in ruc.read(path).units] == [(0, 200), (0, 200)]


def test_the_con_file_has_the_outages_of_what_is_in_service(tmp_path):
    case = hub(splits=(split("H", "weak", "long"),))
    idle = replace(case.units[1], name="idle", in_service=False)
    outages = (
        Outage(name="tower", lines=("weak", "short")),
        Outage(name="plant", lines=("strong",), units=("idle", "dear")),
    )
    result = ruc.run(replace(case, units=(idle, *case.units), outages=outages), method="none", workers=1)
    export(result, tmp_path / "hour.raw")
    read = ruc.read(tmp_path / "hour.raw", outages=tmp_path / "hour.con")
    assert read.outages == (
        Outage(name="tower", lines=("1_2_2", "2_3_1")),
        Outage(name="plant", lines=("1_2_1",), units=("3_2",)),
    )


def test_a_result_whose_tables_were_edited_is_not_exported(tmp_path):
    result = ruc.run(triangle(), workers=1)
    edited = replace(result, tables={**result.tables, "dispatch": result.dispatch.iloc[1:]})
    with pytest.raises(ruc.VerificationError, match="nothing was exported"):
        export(edited, tmp_path / "hour.m")
    assert not list(tmp_path.iterdir())
