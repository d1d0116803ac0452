"""What stands beside the word secure."""

from dataclasses import replace

import networkx as nx
import pytest

import ruc
from ruc import Outage, Reserve, ReserveOffer, Storage
from ruc.report.pages import page_of
from ruc.schema.wording.violations import violations
from ruc.studies.outages import outages_to_withstand
from tests.oracle.cases import changed, column, one_bus, random_network, triangle, unit
from tests.verify.corrupt import assert_only, with_cells


def test_a_unit_that_nothing_can_replace_is_not_secure(cli, inputs):
    out = cli("run", inputs / "own" / "only_unit", "--security", "all").out
    assert "lost output that nothing can replace: 90.00 MW at unit G" in out
    assert "not secure in DC" in out
    assert "outage L: 90 MW in hour 1" in out
    page = page_of(ruc.load_result("results"))
    assert (page.badges[0].title, page.sections[0].key) == ("Not secure", "violations")


OFFLINE = {
    "reserves": (Reserve(name="quick", kind="non_spinning", requirement_mw=45),),
    "reserve_offers": (ReserveOffer(unit="other", product="quick", offline_mw=45),),
}
STORE = Storage(
    name="store",
    bus="a",
    max_mwh=99,
    initial_mwh=20,
    max_charge_mw=0,
    max_discharge_mw=50,
    discharge_price=99,
)


@pytest.mark.parametrize(
    ("other", "more", "short_mw"),
    [
        ({"max_mw": 90, "must_run": True}, {}, 0),
        ({"max_mw": 1e8, "must_run": True}, {}, 0),
        ({"max_mw": 60, "must_run": True}, {}, 30),
        ({"max_mw": 90, "no_load": 500}, {}, 90),
        ({"max_mw": 90, "no_load": 500}, OFFLINE, 45),
        ({"max_mw": 60, "must_run": True}, {"storage": (STORE,)}, 10),
    ],
)
def test_running_units_offline_reserve_and_stores_replace_a_lost_unit(other, more, short_mw):
    lost = Outage(name="trip", units=("main",))
    case = one_bus(90.0, unit("main", 10), unit("other", 50, **other), outages=(lost,), **more)
    assert violations(ruc.run(case, commit="optimize", gap=0)).mw.sum() == pytest.approx(short_mw)


def test_another_islands_units_replace_nothing():
    case = replace(triangle(50.0), lines=(), outages=(Outage(name="trip", units=("dear",)),))
    assert violations(ruc.run(case)).mw.tolist() == pytest.approx([50])


def test_an_outage_that_maintenance_makes_islanding_stands_beside_the_verdict(cli):
    case = changed(triangle((40.0, 50.0, 30.0)), "lines", "ac", in_service=(True, False, False))
    ruc.write_case(replace(case, units=case.units[:1]), "grid")
    out = cli("run", "grid", "--security", "n-1").out
    assert "secure in DC, except for 2 outages that would cut off load" in out
    assert "outage ab: up to 50 MW in hours 2-3\n  outage bc: up to 50 MW in hours 2-3" in out
    result = ruc.load_result("results")
    secure, at_risk = page_of(result).badges[:2]
    assert (secure.tone, at_risk.tone, at_risk.items[0]) == (
        "warn",
        "warn",
        "Outage ab: up to 50 MW in hours 2\N{EN DASH}3",
    )
    assert_only(
        with_cells(result, "islanding_outages", "hour == 3 and outage == 'bc'", load_at_risk_mw=3.0),
        "hour 3, outage bc: load_at_risk_mw is 3 but should be 30",
    )


@pytest.mark.slow
def test_the_loss_of_c13_2_cuts_off_166_mw_while_c12_1_is_out():
    in_service = tuple(not 9 <= hour <= 17 for hour in range(1, 25))
    case = changed(ruc.read("rts-gmlc"), "lines", "C12-1", in_service=in_service)
    result = ruc.run(case, method="none", workers=1)
    rows, load_mw = (
        result.islanding_outages,
        case.load_mw[8:17, [case.bus_index[bus] for bus in ("307", "308")]],
    )
    assert rows.load_at_risk_mw.tolist() == pytest.approx(load_mw.sum(axis=1))
    carried_mw = -column(result, "flows", "flow_mw")[8:17, case.line_index["C13-2"]]
    assert rows.net_load_mw.tolist() == pytest.approx(carried_mw)
    secure, at_risk = page_of(result).badges[:2]
    assert (secure.tone, len(at_risk.items)) == ("warn", 1)
    assert at_risk.items[0].startswith("Outage C13-2: up to 224 MW in hours 9\N{EN DASH}17")
    assert f"or up to {carried_mw.max():.0f} MW net of local generation" in at_risk.items[0]


@pytest.mark.parametrize("seed", range(6))
def test_the_load_at_risk_is_that_outside_the_largest_part_with_a_unit(seed):
    case = changed(random_network(seed, 9, 10), "lines", "L0", in_service=False)
    pairs = [Outage(name=f"pair {at}", lines=(f"L{at}", f"L{at + 3}")) for at in range(6)]
    case = replace(case, outages=tuple(pairs))
    load_mw, with_unit = (
        dict(zip(case.bus_index, case.load_mw[0], strict=True)),
        {each.bus for each in case.units},
    )
    expected = {}
    for outage in outages_to_withstand(case, "n-1"):
        graph = nx.MultiGraph(
            [(each.from_bus, each.to_bus) for each in case.lines[1:] if each.name not in outage.lines]
        )
        graph.add_nodes_from(load_mw)
        parts = [
            (bool(part & with_unit), len(part), sum(map(load_mw.get, part)))
            for part in nx.connected_components(graph)
        ]
        if len(parts) > 1:
            expected[outage.name] = sum(load_mw.values()) - max(parts)[2]
    rows = ruc.run(case, security="n-1", method="none").islanding_outages
    assert dict(zip(rows.outage, rows.load_at_risk_mw, strict=True)) == pytest.approx(expected)


def test_an_outage_of_all_the_circuits_to_a_bus_cuts_it_off(inputs):
    case = changed(ruc.read(inputs / "own" / "only_unit"), "lines", "L", parallel_circuits=2)
    result = ruc.run(replace(case, outages=(Outage(name="tower", lines=("L",)),)), security="n-1")
    assert result.islanding_outages.to_numpy().tolist() == [[1, "tower", "L L_2", 90, pytest.approx(90)]]
