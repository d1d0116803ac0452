"""Studies of grids with real switches, judged by pypowsybl's power flows after their switch orders."""

import base64
import re
from dataclasses import replace

import pandas as pd
import pytest

import ruc
from tests.oracle.substations import switched_hub

pypowsybl = pytest.importorskip("pypowsybl")
from tests.oracle.powsybl import ac_loadings_pct, after_remedy, cured, dc_flows_mw, six_buses  # noqa: E402

CURES = {"short_term": 2, "corrective": 2, "workers": 1}


def standing_open():
    network = six_buses()
    network.disconnect("SE_NE_1")
    return network


def at_the_lowest_tap():
    network = six_buses()
    network.update_phase_tap_changers(id="NE_NO_1", tap=0)
    return network


def in_two_buses():
    network = six_buses()
    network.update_switches(id="SS1_SS1_DJ_OMN", open=True)
    return network


@pytest.mark.parametrize(
    ("make", "actions", "derate", "operation"),
    [
        (six_buses, "lines", 0.7, "open"),
        (six_buses, "splits", 0.7, "split"),
        (at_the_lowest_tap, "taps", 0.7, "tap"),
        (standing_open, "closings", 0.7, "close"),
        (in_two_buses, "joins", 0.5, "join"),
    ],
)
def test_pypowsybl_finds_the_loadings_of_each_remedy_after_its_orders(make, actions, derate, operation):
    network = make()
    study = ruc.remedies(ruc.read(network, derate=derate), actions=actions, **CURES)
    rows = study.remedies[study.remedies.step == 1].dropna(subset="after_pct")
    assert operation in set(rows.operation)
    for row in rows.itertuples():
        before_pct, _ = after_remedy(network, row.outage, study.switch_orders[:0])
        after_pct, cut_off = after_remedy(network, row.outage, study.switch_orders)
        line = row.relieves.split()[1]
        assert (row.before_pct, row.after_pct) == pytest.approx(
            (before_pct[line] / derate, after_pct[line] / derate), abs=0.2
        )
        assert not cut_off


def test_an_outage_that_cuts_off_a_unit_is_made_up_by_the_others():
    network = six_buses()
    network.update_generators(id="N_G", target_p=150)
    for line in ("NO_N_1", "NE_N_1", "NE_N_2"):
        network.disconnect(line)
    study = ruc.remedies(ruc.read(network, derate=0.3), method="none", loading_tolerance=0, **CURES)
    row = study.remedies.set_index("outage").loc["NO_N_2"]
    after_pct, _ = after_remedy(network, "NO_N_2", study.switch_orders)
    assert row.before_pct == pytest.approx(after_pct[row.relieves.split()[1]] / 0.3, abs=0.3)
    assert any("split the network" in note and "NO_N_2" in note for note in study.summary["notes"])


@pytest.mark.parametrize("ac", ["none", "n-1"])
def test_a_line_that_is_overloaded_already_need_only_be_no_worse(ac):
    case = ruc.read(six_buses())
    lines = (replace(line, limit_mw=10.0 if line.name == "S_SO_1" else 1e4) for line in case.lines)
    case = replace(case, lines=tuple(lines))
    strict, lenient = (
        ruc.remedies(case, ac=ac, method="none", loading_tolerance=points, workers=1) for points in (0, 1e4)
    )
    assert 0 < len(strict.remedies) < strict.summary["outages"]
    assert lenient.remedies.empty
    assert any("overloaded with no outage" in note and "S_SO_1" in note for note in lenient.summary["notes"])


@pytest.fixture(scope="module")
def planned():
    case = ruc.read(standing_open(), redispatch_price=50, derate=0.5)
    plan = ruc.plan(
        case,
        security="n-1",
        actions="all",
        ac="none",
        allow_violations=True,
        switch_cost=1,
        effort=0.1,
        workers=1,
    )
    assert len(plan.plan) > 1
    return plan


@pytest.mark.parametrize("stage", ["baseline", "switched"])
def test_an_export_has_the_plan_s_dc_flows_in_pypowsybl(planned, tmp_path, stage):
    ruc.export(planned.save(tmp_path / "plan"), tmp_path / "hour.xiidm", stage=stage)
    own_mw = planned.flows[planned.flows.stage == stage].set_index("line").flow_mw
    other_mw = dc_flows_mw(pypowsybl.network.load(tmp_path / "hour.xiidm")).reindex(
        own_mw.index, fill_value=0
    )
    assert other_mw.to_dict() == pytest.approx(own_mw.to_dict(), abs=1e-3)


def test_an_export_has_the_ac_loadings_of_an_evaluation_with_other_load(tmp_path):
    case = ruc.read(six_buses(), redispatch_price=50, scale="load=1.05")
    (schedule := tmp_path / "schedule.csv").write_text(
        'hour,bus,detail\n1,S_poste_0,"line S_SO_1, line S_SE_1"\n'
    )
    result = ruc.evaluate(case, schedule, security="base", ac="intact", workers=1)
    ruc.export(result, tmp_path / "hour.xiidm")
    network = pypowsybl.network.load(tmp_path / "hour.xiidm")
    own_pct, other_pct = (
        result.ac_flows.query("stage == 'switched'").set_index("line").loading_pct,
        ac_loadings_pct(network),
    )
    assert len(network.get_buses()) == len(case.buses) + 1
    assert other_pct.to_dict() == pytest.approx(own_pct[other_pct.index].to_dict(), abs=0.1)


def test_an_export_takes_out_a_line_in_maintenance_that_has_only_a_fictitious_breaker(tmp_path):
    network = six_buses()
    switches = network.get_switches(all_attributes=True).query("kind == 'BREAKER'")
    end = network.get_lines(all_attributes=True).loc["S_SO_1"]
    own = switches[(switches.voltage_level_id == end.voltage_level1_id)]
    (breaker,) = own.index[(own.node1 == end.node1) | (own.node2 == end.node1)]
    network.update_switches(id=breaker, fictitious=True)
    result = ruc.run(ruc.read(network, redispatch_price=50, out_of_service="S_SO_1"), method="none")
    ruc.export(result, tmp_path / "hour.xiidm")
    own_mw = result.flows[result.flows.stage == "switched"].set_index("line").flow_mw
    other_mw = dc_flows_mw(pypowsybl.network.load(tmp_path / "hour.xiidm"))
    assert other_mw.reindex(own_mw.index, fill_value=0).to_dict() == pytest.approx(own_mw.to_dict(), abs=1e-3)


def test_the_page_counts_the_movements_and_draws_the_substation(planned, tmp_path):
    page = (planned.save(tmp_path / "plan") / "report.html").read_text(encoding="utf-8")
    drawn = [
        base64.b64decode(each).decode()
        for each in re.findall(r'<img src="data:image/svg\+xml;base64,([^"]+)', page)
    ]
    assert f"in {len(planned.switch_orders)} movements" in page
    assert "<th>Movements</th>" in page
    assert drawn
    assert all("#d6009a" in each for each in drawn)


def test_a_saved_study_of_remedies_keeps_the_grid_that_it_draws(tmp_path):
    study = ruc.remedies(case := ruc.read(six_buses(), derate=0.7), actions="splits", **CURES)
    again = ruc.load_result(study.save(tmp_path / "cures"))
    assert again.grid_file == case.grid_file
    pd.testing.assert_frame_equal(again.switch_orders, study.switch_orders, check_dtype=False)


@pytest.fixture(scope="module")
def split():
    result = ruc.run(switched_hub(), actions="splits", workers=1)
    assert list(result.switch_orders.kind[-3:]) == ["disconnector", "disconnector", "breaker"]
    return result


def test_a_bus_that_can_take_every_arrangement_saves_what_an_assumed_one_does(split):
    assumed = ruc.run(replace(split.case, substation_switches=(), substation_terminals=()), actions="splits")
    assert split.summary["totals"]["saving"] >= assumed.summary["totals"]["saving"] - 0.01 > 0


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda rows: rows.assign(order=-rows.order), "is a disconnector, and moves under load"),
        (lambda rows: rows[(rows.state == "open")], "it cuts off"),
        (lambda rows: rows[:-1], "do not end as its topology says"),
        (lambda rows: rows[:0], "do not end as its topology says"),
        (lambda rows: rows.assign(state="closed"), "cannot be moved to closed"),
        (lambda rows: pd.concat([rows, rows.assign(outage="storm")]), "which have no remedy"),
    ],
)
def test_verify_finds_an_unsafe_or_incomplete_order(split, change, fault):
    faults = ruc.find_faults(
        replace(split, tables=split.tables | {"switch_orders": change(split.switch_orders)})
    )
    assert any(fault in each for each in faults)


def test_a_split_is_undone_in_the_reverse_order(split, tmp_path):
    (row,) = split.split_buses.itertuples()
    (schedule := tmp_path / "schedule.csv").write_text(f'hour,bus,detail\n1,{row.bus},"{row.arrangement}"\n')
    orders = ruc.evaluate(switched_hub(load_mw=(200.0, 200.0)), schedule, ac="none").switch_orders
    taken, undone = (own for _, own in orders.groupby("hour"))
    assert list(undone.switch) == list(taken.switch[::-1])
    assert set(undone.operation) == {"join"}


def test_an_evaluation_rejects_a_split_that_the_switches_do_not_allow(split):
    switches = tuple(
        replace(each, kind="disconnector") if each.name == "A-B" else each
        for each in split.case.substation_switches
    )
    (verdict,) = ruc.evaluate(
        replace(split.case, substation_switches=switches), split, ac="none"
    ).verdicts.itertuples()
    assert verdict.verdict == "reject"
    assert "no safe order of its switches" in verdict.reason


@pytest.mark.slow
def test_pypowsybl_agrees_with_the_cures_of_the_french_grid(reference_data, tmp_path):
    grid, outages = reference_data / "france/2021-01-11.xiidm.gz", tmp_path / "outages.csv"
    pd.read_csv(reference_data / "france/2021-01-11-outages.csv")[::8].to_csv(outages, index=False)
    case = ruc.read(grid, outages=outages, derate=0.95)
    study = ruc.remedies(case, corrective=3, actions="all", loading_tolerance=2, workers=1)
    claimed = set(study.remedies.outage[study.remedies.status.isin(["cured", "too_late"])])
    assert len(claimed) >= 10
    assert cured(pypowsybl.network.load(grid), claimed, study.switch_orders, 95, 2) == claimed
