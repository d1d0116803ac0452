from dataclasses import replace
from math import inf

import numpy as np
import pytest

import ruc
from ruc.report.pages import page_of
from tests.oracle import textbook
from tests.oracle.ac_grids import bypassed
from tests.oracle.cases import column, objective, random_network, triangle, with_lost_units
from tests.verify.corrupt import assert_among, with_cells, with_table


@pytest.fixture(scope="module")
def overloaded():
    return ruc.run(ruc.read(triangle(), monitor="ab,bc"), security="n-1")


def test_an_unmonitored_line_has_no_limit_and_its_overloads_are_listed(overloaded):
    assert objective(overloaded) == pytest.approx(150 * 10)
    rows = overloaded.unmonitored_overloads.query("stage == 'switched'")
    assert rows[["line", "limit_mw"]].to_numpy().tolist() == [["ac", 60], ["ac", 60]]
    assert (rows.flow_mw.tolist(), rows.outage.iloc[0]) == (pytest.approx([100, 150]), "")


def test_the_page_claims_security_only_for_the_monitored_lines(overloaded):
    badges = {badge.title: badge for badge in page_of(overloaded).badges}
    assert "Secure in DC on the monitored lines; not checked in AC" in badges
    assert badges["Unmonitored lines"].items[0].startswith("Line ac in hour 1: by up to 90.0 MW after outage")


def test_verify_finds_an_overload_that_is_wrong_or_missing(overloaded):
    name = "unmonitored_overloads"
    assert_among(with_cells(overloaded, name, "outage == ''", flow_mw=70.0), "is 10 but should be 40")
    assert_among(with_table(overloaded, name, overloaded.tables[name][:-1]), "is 0 but should be 90")


@pytest.mark.parametrize("seed", range(6))
def test_the_cost_and_the_overloads_are_those_of_a_textbook_model(seed):
    whole = random_network(seed, outages=True, odd=seed % 2, stress=1.5)
    case = ruc.read(whole, monitor="L0,L1,L2")
    unrated = (
        line if line.monitored else replace(line, limit_mw=inf, emergency_limit_mw=None)
        for line in case.lines
    )
    result = ruc.run(case, method="greedy", workers=1)
    assert objective(result) == pytest.approx(
        textbook.dispatch_cost(replace(whole, lines=tuple(unrated))), rel=1e-5
    )

    flows_mw, injection_mw = column(result, "flows", "flow_mw")[0], np.zeros(len(case.buses))
    for line, mw in zip(case.lines, flows_mw, strict=True):
        injection_mw[[case.bus_index[line.from_bus], case.bus_index[line.to_bus]]] += mw, -mw
    after = [textbook.power_flow(case, injection_mw, outage.lines) for outage in result.case.outages]
    expected = {
        line.name: pytest.approx(mw)
        for line, mw in zip(case.lines, np.abs(after).max(axis=0), strict=True)
        if not line.monitored and mw > (line.emergency_limit_mw or line.limit_mw) + 1e-4
    }
    listed = result.unmonitored_overloads.query("stage == 'baseline' and outage != ''")
    assert dict(zip(listed.line, listed.flow_mw.abs(), strict=True)) == expected


@pytest.mark.parametrize("seed", range(3))
def test_lost_units_and_splits_pass_verification_and_the_case_keeps_its_choice(seed, tmp_path, blank_reports):
    case = ruc.read(
        with_lost_units(random_network(seed, lines=10, outages=True, stress=1.5), seed), monitor="L0,L3"
    )
    ruc.run(case, method="greedy", actions="lines,splits", workers=1).save(tmp_path / "out")
    stored = ruc.load_result(tmp_path / "out")
    assert [line.name for line in stored.case.lines if line.monitored] == ["L0", "L3"]
    assert ruc.find_faults(stored) == []


def test_ac_enforces_no_rating_on_an_unmonitored_line():
    pytest.importorskip("casadi")
    result = ruc.plan(ruc.read(bypassed(), monitor="AM"), workers=1)
    assert result.ac_violations.empty
    assert result.ac_flows.query("line == 'direct'").loading_pct.min() > 120
