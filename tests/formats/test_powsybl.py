import gzip
import sys
import zipfile
from math import sqrt

import pandas as pd
import pytest

import ruc

pypowsybl = pytest.importorskip("pypowsybl")
from tests.oracle.powsybl import dc_flows_mw, six_buses  # noqa: E402

GRIDS = (
    "metrix_tutorial_six_buses_network",
    "four_substations_node_breaker_network",
    "micro_grid_be_network",
    "eurostag_tutorial_example1_with_tie_lines_and_areas",
    "ieee57",
)
PUBLIC = (
    "node-breaker/microgrid3.zip",
    "node-breaker/svedala.zip",
    "node-breaker/simple-eu.uct",
    "node-breaker/IEEE_14_bus_nodeBreaker_rev35.raw",
    "france/2021-01-11.xiidm.gz",
    "france/2021-11-29.xiidm.gz",
)


def own_flows_mw(source):
    """The flows at the file's own dispatch, which limits so high leave as it is."""
    result = ruc.run(
        ruc.read(source, redispatch_price=50, derate=10), security="base", method="none", workers=1
    )
    assert result.summary["totals"]["baseline_cost"] == pytest.approx(0, abs=1e-4)
    return result.flows.query("stage == 'baseline'").set_index("line").flow_mw


@pytest.fixture(scope="module")
def cgmes(tmp_path_factory):
    six_buses().save(path := tmp_path_factory.mktemp("cgmes") / "grid.zip", "CGMES")
    return path


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def members_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.parametrize("name", GRIDS)
def test_the_dc_flows_are_those_of_pypowsybl(name):
    network = getattr(pypowsybl.network, f"create_{name}")()
    own_mw, other_mw = own_flows_mw(network), dc_flows_mw(network)
    assert own_mw[other_mw.index].to_dict() == pytest.approx(other_mw.to_dict(), abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("name", PUBLIC)
def test_the_dc_flows_of_public_grids_are_those_of_pypowsybl(reference_data, name):
    other_mw = dc_flows_mw(pypowsybl.network.load(reference_data / name))
    own_mw = own_flows_mw(reference_data / name).reindex(other_mw.index, fill_value=0)
    assert (own_mw - other_mw).abs().max() < 1e-3


def test_each_tap_has_the_flows_that_pypowsybl_gives_it():
    network = pypowsybl.network.create_micro_grid_be_network()
    case = ruc.read(network)
    for tap in case.shifter_taps[::12]:
        network.update_phase_tap_changers(id=tap.line, tap=int(tap.position))
        line = (moved := ruc.read(network)).lines[moved.line_index[tap.line]]
        fields = ("shift_deg", "reactance_pu", "resistance_pu", "tap")
        assert [getattr(tap, key) for key in fields] == pytest.approx([getattr(line, key) for key in fields])
    other_mw = dc_flows_mw(network)
    assert own_flows_mw(network)[other_mw.index].to_dict() == pytest.approx(other_mw.to_dict(), abs=1e-6)


@pytest.mark.parametrize(
    ("other_end_a", "permanent_a", "short_term_a"),
    [([310, 340, 410], 300, 340), ([310, 360], 300, 350), ([300], 300, 350), ([290], 290, 290)],
)
def test_amperes_become_mva_with_the_limit_nearest_to_twenty_minutes_as_the_short_term_one(
    other_end_a, permanent_a, short_term_a
):
    network, seconds = six_buses(), [-1, 1200, 600, 60]
    limits = pd.DataFrame(
        {
            "element_id": "S_SO_1",
            "name": list("abcd"),
            "side": "ONE",
            "type": "CURRENT",
            "value": [300.0, 350, 400, 500],
            "acceptable_duration": seconds,
        }
    )
    other = limits[: len(other_end_a)].assign(side="TWO", value=other_end_a)
    network.create_loading_limits(pd.concat([limits, other]).set_index("element_id"))
    line = (case := ruc.read(network, derate=0.95)).lines[case.line_index["S_SO_1"]]
    per_ampere = 0.95 * sqrt(3) * 380 / 1000
    assert line.limit_mw == pytest.approx(permanent_a * per_ampere)
    assert (line.short_term_limit_mw or line.limit_mw) == pytest.approx(short_term_a * per_ampere)
    assert line.rated_in_amperes


def test_a_compensator_s_range_is_that_at_the_file_s_voltage():
    network = pypowsybl.network.create_four_substations_node_breaker_network()
    network.update_buses(
        id=network.get_static_var_compensators(attributes=["bus_id"]).bus_id["SVC"], v_mag=380
    )
    network.update_static_var_compensators(id="SVC", b_max=0.001)
    case = ruc.read(network)
    assert case.units[case.unit_index["SVC"]].max_mvar == pytest.approx(0.001 * 380**2)


def test_an_island_and_a_unit_above_its_maximum_get_notes():
    network = six_buses()
    network.update_generators(id="SO_G1", max_p=100)
    for line in ("S_SO_1", "S_SO_2", "S_SE_1", "S_SE_2"):
        network.disconnect(line)
    network.create_loads(id="cut", voltage_level_id="S_poste", node=99, p0=12, q0=0)
    network.create_internal_connections(
        voltage_level_id="S_poste",
        node1=99,
        node2=network.get_busbar_sections(all_attributes=True)
        .query("voltage_level_id == 'S_poste'")
        .node.iloc[0],
    )
    case = ruc.read(network)
    unit = case.units[case.unit_index["SO_G1"]]
    assert unit.max_mw == unit.dispatch_mw == network.get_generators().target_p["SO_G1"]
    assert any("(1, with 12 MW of load): S_poste_0" in note for note in case.notes)
    assert any("above their maximum" in note and "SO_G1" in note for note in case.notes)


def test_an_open_line_and_an_open_coupler_may_be_closed():
    network = six_buses()
    network.disconnect("S_SO_1")
    network.update_switches(id="SS1_SS1_DJ_OMN", open=True)
    standing = {line.name: line.coupler for line in ruc.read(network).lines if line.closable}
    assert standing == {
        "S_SO_1": False,
        " + ".join(network.get_buses().query("voltage_level_id == 'S_poste'").index): True,
    }


def test_a_grid_reads_alike_in_any_wrapping(cgmes, tmp_path):
    members, text = members_of(cgmes), six_buses().save_to_string("XIIDM")
    (folder := tmp_path / "profiles").mkdir()
    for name, content in members.items():
        (folder / name.upper()).write_bytes(content)
    (tmp_path / "grid.txt.gz").write_bytes(gzip.compress(text.encode()))
    (tmp_path / "wide.xml").write_text(text.replace("UTF-8", "UTF-16", 1), encoding="utf-16")
    untidy = {f"a/b/{name}": content for name, content in members.items()} | {
        "README.txt": "",
        "a/._x.xml": "",
    }
    sources = [
        folder,
        zipped(tmp_path / "untidy.dat", untidy),
        tmp_path / "grid.txt.gz",
        tmp_path / "wide.xml",
    ]
    expected = own_flows_mw(cgmes).to_dict()
    for source in sources:
        assert own_flows_mw(source).to_dict() == pytest.approx(expected, abs=1e-3), source


def test_a_converted_case_keeps_its_switches_and_its_grid_file(cgmes, tmp_path):
    ruc.write_case(case := ruc.read(cgmes), tmp_path / "case")
    again = ruc.read(tmp_path / "case")
    assert (again, again.grid_file) == (case, case.grid_file)
    assert len(again.substation_switches) == len(pypowsybl.network.load(cgmes).get_switches())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda members: {"notes.txt": "hello"}, "archive with no CGMES, XIIDM or UCTE file"),
        (
            lambda members: {
                name: each.replace(b'<cim:BaseVoltage rdf:ID="_', b'<cim:BaseVoltage rdf:ID="_x')
                for name, each in members.items()
            },
            "lacks its boundary set",
        ),
        (
            lambda members: {name: each for name, each in members.items() if "EQ" in name},
            "needs its SSH profile",
        ),
        (
            lambda members: {name: each[:5000] for name, each in members.items()},
            "cannot read grid.zip|lacks its",
        ),
        (
            lambda members: {
                name: each.replace(b"?>", b'?><!DOCTYPE a [<!ENTITY b "c">]>', 1)
                for name, each in members.items()
            },
            "defines XML entities",
        ),
        (
            lambda members: members | {"other.xiidm": six_buses().save_to_string("XIIDM")},
            "more than one grid",
        ),
    ],
)
def test_a_faulty_archive_is_refused_with_the_reason(cgmes, tmp_path, change, message):
    with pytest.raises(ruc.InputError, match=message):
        ruc.read(zipped(tmp_path / "grid.zip", change(members_of(cgmes))))


def test_an_archive_past_the_limit_is_refused_before_it_is_unpacked(cgmes, monkeypatch):
    monkeypatch.setattr("ruc.formats.files.source.MOST_BYTES", 2 * cgmes.stat().st_size)
    monkeypatch.delattr(zipfile.ZipFile, "read")
    with pytest.raises(ruc.InputError, match=r"grid\.zip, unpacked, is larger than the limit"):
        ruc.read(cgmes)


def test_a_study_of_a_grid_with_no_costs_asks_for_a_price(cgmes):
    with pytest.raises(ruc.InputError, match="--redispatch-price 50"):
        ruc.run(ruc.read(cgmes))


def test_without_the_extra_the_error_names_it(cgmes, monkeypatch):
    monkeypatch.setitem(sys.modules, "pypowsybl", None)
    with pytest.raises(ruc.InputError, match=r'pip install "\.\[powsybl\]"'):
        ruc.read(cgmes)
