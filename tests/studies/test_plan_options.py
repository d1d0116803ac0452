"""A plan's new commitment, its cap on radial load, and the support that would unlock a refusal."""

from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import ruc
from ruc import Polynomial
from ruc.ac.unlock import SIZES_MVAR
from ruc.report import write_report
from tests.oracle.ac_grids import bypassed, three_paths, unit, weak_paths
from tests.oracle.cases import changed, random_network

pytest.importorskip("casadi")
pytest.importorskip("lightsim2grid")


def plan(case, **options):
    return ruc.plan(case, workers=1, **options)


def with_costly_unit(load_mvar):
    """``dear`` runs only for the congestion, and costs $500 an hour at no load. It alone can support B."""
    case = changed(bypassed(periods=2), "units", "dear", cost=Polynomial((500.0, 50.0)), min_up_h=1.0)
    return changed(case, "buses", "B", load_mvar=load_mvar)


def test_committing_again_stops_the_unit_that_only_congestion_needed(tmp_path):
    case = with_costly_unit(0.0)
    before, result = plan(case), plan(case, recommit=True)
    assert result.ac_dispatch.query("generator == 'dear'").on.tolist() == [1, 1, 0, 0]
    gain = result.summary["totals"]["ac_saving"] - before.summary["totals"]["ac_saving"]
    # With no support at B, the losses are a little higher.
    assert gain == pytest.approx(2 * 500, abs=5)
    assert result.summary["ac_recommit_saving"] == pytest.approx(gain)
    assert ruc.find_faults(ruc.load_result(result.save(tmp_path / "out"))) == []
    assert "comes from committing again" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_committing_again_keeps_a_unit_in_the_hour_whose_voltage_needs_it():
    result = plan(with_costly_unit((0.0, 150.0)), recommit=True)
    assert result.ac_dispatch.query("generator == 'dear' and stage == 'switched'").on.tolist() == [0, 1]
    assert result.ac_violations.empty
    assert result.actions.saving.sum() == pytest.approx(result.summary["totals"]["ac_saving"])


def test_a_plan_in_dc_can_commit_again():
    totals = [
        plan(with_costly_unit(0.0), ac="none", recommit=each).summary["totals"] for each in (False, True)
    ]
    assert totals[1]["saving"] - totals[0]["saving"] == pytest.approx(2 * 500)


def test_switching_may_raise_the_losses():
    # All 150 MW then cross two lines of 0.01 p.u.
    result = ruc.run(three_paths(), losses=True, workers=1)
    assert result.switching.line.tolist() == ["direct"]
    assert result.losses.groupby("stage").loss_mw.sum()["switched"] == pytest.approx(
        2 * 0.01 * 75**2 / 100, rel=0.03
    )


@pytest.mark.parametrize(("most_mw", "opened"), [(149.0, []), (150.0, ["direct"])])
def test_an_action_may_leave_only_so_much_load_on_one_line(most_mw, opened):
    case = three_paths()
    # A third bus makes B the smaller side of the cut.
    spur = replace(case.lines[1], name="spur", to_bus="C")
    case = replace(case, buses=(*case.buses, ruc.Bus(name="C")), lines=(*case.lines, spur))
    assert plan(case, max_radial_mw=most_mw).switching.line.tolist() == opened


def new_radial_mw(case, opened):
    """By brute force: the most load beyond a cut of one or two lines that the open lines make."""

    def sides(gone):
        graph = nx.MultiGraph([(each.from_bus, each.to_bus) for each in case.lines if each.name not in gone])
        graph.add_nodes_from(case.bus_index)
        return list(nx.connected_components(graph))

    closed, most_mw = [each.name for each in case.lines if each.name not in opened], 0.0
    bridges = [(name,) for name in closed if len(sides({name, *opened})) == 2]
    for cut in (*bridges, *combinations([name for name in closed if (name,) not in bridges], 2)):
        if len(parts := sides({*cut, *opened})) == 2 and len(sides(cut)) == 1:
            loads = [(len(part), sum(case.load_mw[0, case.bus_index[bus]] for bus in part)) for part in parts]
            most_mw = max(most_mw, min(loads)[1])
    return most_mw


@pytest.mark.parametrize("seed", range(8))
def test_no_search_passes_the_cap_on_radial_load(seed):
    case, method = random_network(seed, 7, 13), ("auto", "exact", "greedy", "cr")[seed % 4]
    free = ruc.run(case, method=method, workers=1)
    most_mw = 0.99 * new_radial_mw(case, set(free.switching.line))
    capped = ruc.run(case, method=method, max_radial_mw=most_mw, workers=1)
    assert new_radial_mw(case, set(capped.switching.line)) <= most_mw
    options = free.summary["options"] | {"max_radial_mw": most_mw}
    faults = ruc.find_faults(replace(free, summary=free.summary | {"options": options}))
    assert ["the new radial load" in fault for fault in faults] == [True] * bool(most_mw)


def test_a_refusal_names_the_condenser_with_which_it_passes(tmp_path):
    case = weak_paths()
    result = plan(case)
    (trial,) = result.ac_trials.itertuples()
    assert (trial.status != "saves", trial.support_bus) == (True, "B")

    def opened(mvar):
        condenser = unit("condenser", "B", 0.0, 0.0, committable=False, min_mvar=-mvar, max_mvar=mvar)
        return plan(replace(case, units=(*case.units, condenser))).switching.line.tolist()

    assert opened(trial.support_mvar) == ["direct"]
    assert opened(SIZES_MVAR[SIZES_MVAR.index(trial.support_mvar) - 1]) == []
    write_report(result, tmp_path / "report.html")
    assert f"{trial.support_mvar:.0f} MVAr at bus B" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_flows_in_ac_are_pypowers_at_the_same_voltages():
    oracle = pytest.importorskip("tests.oracle.power_flows")
    result = plan(three_paths())
    for stage, rows in result.ac_flows.groupby("stage"):
        hour = oracle.read_hour(result, stage, 1)
        ends = zip(("from", "to"), hour.branch[:, :2].astype(int).T, hour.without([])[1:], strict=True)
        for end, buses, admittance in ends:
            flow_mva = hour.base_mva * hour.voltage[buses] * (admittance @ hour.voltage).conj()
            assert (rows[f"{end}_mw"] + 1j * rows[f"{end}_mvar"]).tolist() == pytest.approx(
                flow_mva, abs=1e-4
            )
    direct = result.ac_flows.iloc[0]
    assert direct.loading_pct >= 100 * np.hypot(direct.from_mw, direct.from_mvar) / 70 - 1e-9
    assert result.ac_flows.loading_pct.isna().tolist() == [False, True, True] * 2


def test_the_units_of_a_bus_share_its_reactive_power_by_their_ranges():
    case = three_paths(most_mvar=20.0)
    more = unit("large", "B", 60.0, max_mvar=60.0), unit("fixed", "B", 5.0, 10.0, mvar_per_mw=0.5)
    result = plan(replace(case, units=(*case.units, *more)), method="none")
    mvar = result.ac_dispatch.query("stage == 'baseline'").set_index("generator").output_mvar
    assert mvar["fixed"] == pytest.approx(5, abs=1e-4)
    assert mvar["large"] == pytest.approx(3 * mvar["dear"])
    leaving_mvar = result.ac_flows.query("stage == 'baseline'").to_mvar.sum()
    assert mvar.drop("cheap").sum() == pytest.approx(30 + leaving_mvar, abs=1e-3)
