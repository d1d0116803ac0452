import copy
import json
import pickle
import sys

import numpy as np
import pandas as pd
import pytest

import ruc
from tests.formats.libraries.pandapower_nets import add_gen, add_line, pp, random_net, two_towns

pytestmark = pytest.mark.filterwarnings("ignore")
networks = pytest.importorskip("pandapower.networks")


def solve(net):
    return ruc.run(net, method="none", gap=0, workers=1)


def cost(net):
    return solve(net).hourly_costs.baseline_cost.sum()


def optimum(net):
    net = copy.deepcopy(net)
    net.gen = net.gen[net.gen.in_service]  # pandapower 3.0 fails on the others.
    pp.rundcopp(net)
    return net.res_cost


def faults(source):
    with pytest.raises(ruc.InputError) as error:
        ruc.read(source)
    return str(error.value)


def document_of(net):
    return json.loads(pp.to_json(net))


def saved(document, tmp_path):
    (tmp_path / "net.json").write_text(json.dumps(document))
    return tmp_path / "net.json"


@pytest.mark.parametrize("name", ["case5", "case118", "example_multivoltage"])
def test_a_bundled_net_costs_what_pandapower_says(name):
    net = getattr(networks, name)()
    assert cost(net) == pytest.approx(optimum(net), rel=1e-6)


@pytest.mark.parametrize("seed", [0, 1])
def test_a_random_net_has_pandapowers_cost_and_flows(seed):
    net = random_net(seed)
    result = solve(net)
    assert result.hourly_costs.baseline_cost.sum() == pytest.approx(optimum(net), rel=1e-6)
    for unit in result.dispatch.query("stage == 'baseline'").itertuples():
        table, index = unit.generator.split()
        if table != "ext_grid":
            taken = -1 if table in ("load", "storage") else 1
            net[table].loc[int(index), ["p_mw", "scaling"]] = [taken * unit.output_mw, 1.0]
    # The power flow takes a DC line's losses from what is sent, and the OPF from what arrives.
    [sent_mw] = result.dc_flows.query("stage == 'baseline'").flow_mw
    link = net.dcline.iloc[0]
    pp.create_load(net, link.from_bus, sent_mw)
    pp.create_sgen(net, link.to_bus, (sent_mw - link.loss_mw) / (1 + link.loss_percent / 100))
    net.dcline = net.dcline.iloc[:0]
    pp.rundcpp(net, switch_rx_ratio=0.5)
    expected = {f"line {index}": net.res_line.p_from_mw[index] for index in range(5)}
    expected |= {"trafo 0": net.res_trafo.p_hv_mw[0], "impedance 0": net.res_impedance.p_from_mw[0]}
    expected |= {"trafo3w 0 mv": -net.res_trafo3w.p_mv_mw[0], "trafo3w 1 lv": -net.res_trafo3w.p_lv_mw[1]}
    flows = result.flows.query("stage == 'baseline'").set_index("line").flow_mw
    assert flows[list(expected)].to_dict() == pytest.approx(expected, abs=1e-5)


def test_the_ac_data_give_pandapowers_ac_optimum():
    pytest.importorskip("casadi")
    net = networks.case14()
    solution = ruc.solve_ac(net)
    pp.runopp(net)
    assert solution.cost == pytest.approx(net.res_cost, rel=1e-4)


def test_a_dc_line_carries_power_and_everything_keeps_its_name():
    case = ruc.read(two_towns())
    assert cost(case) == pytest.approx(110 * 12 + 10 * 70)
    parts = (*case.buses, *case.lines, *case.dc_lines, *case.units)
    assert [part.name for part in parts] == ["West", "East", "Overhead", "Cable", "Grid", "Peaker"]
    west = case.buses[0]
    assert (west.longitude, west.latitude, west.zone, west.reference) == (7.5, 51.25, "north", True)
    assert (case.name, case.units[1].fuel) == ("two towns", "gas")


def test_a_dc_line_keeps_the_direction_of_its_schedule():
    net = two_towns()
    net.dcline["p_mw"] = -10.0
    assert cost(net) == pytest.approx(80 * 12 + 40 * 70)


def corridor(kind, **columns):
    """A branch of 100 MW, from power at $10 to a load of 150 MW that can also buy at $50."""
    net = pp.create_empty_network()
    near, far = pp.create_bus(net, 110), pp.create_bus(net, 110 if kind == "line" else 20)
    pp.create_poly_cost(net, pp.create_ext_grid(net, near, min_p_mw=0, max_p_mw=500), "ext_grid", 10)
    add_gen(net, far, 500, 50)
    pp.create_load(net, far, 150)
    if kind == "line":
        add_line(net, near, far, 4, 100)
    else:
        pp.create_transformer_from_parameters(
            net, near, far, 100, 110, 20, 0.3, 12, 0, 0, max_loading_percent=100
        )
    net[kind] = net[kind].assign(**columns)
    return net


@pytest.mark.parametrize("kind", ["line", "trafo"])
@pytest.mark.parametrize(
    ("columns", "sent_mw"),
    [
        ({}, 100),
        ({"max_loading_percent_nminus1": 130.0}, 130),
        ({"max_loading_nminus1_percent": 120.0}, 120),
        ({"max_loading_percent_nminus1": np.nan}, 100),
        ({"max_loading_percent_nminus1": 110.0, "max_loading_percent": np.nan}, 110),
    ],
)
def test_the_circuit_that_is_left_keeps_to_its_limit_after_an_outage(kind, columns, sent_mw, tmp_path):
    case = ruc.read(saved(document_of(corridor(kind, parallel=2, **columns)), tmp_path))
    result = ruc.run(case, method="none", security="n-1", workers=1)
    assert result.hourly_costs.baseline_cost.sum() == pytest.approx(10 * sent_mw + 50 * (150 - sent_mw))


def test_each_winding_has_its_limit_after_an_outage():
    net = random_net(0)
    net.trafo3w["max_loading_percent_nminus1"] = 120.0
    limits_mw = {line.name: line.emergency_limit_mw for line in ruc.read(net).lines}
    windings = [limits_mw[f"trafo3w 0 {winding}"] for winding in ("hv", "mv", "lv")]
    assert windings == pytest.approx([1.2 * 63, 1.2 * 25, 1.2 * 38])
    assert limits_mw["line 0"] is None


def test_a_branch_with_no_circuits_is_out_of_service():
    net = corridor("line")
    add_line(net, 0, 1, 1, 5, parallel=0)
    assert cost(net) == pytest.approx(10 * 100 + 50 * 50)
    assert "Branches whose parallel is 0 are out of service: line 1" in ruc.read(net).notes


@pytest.mark.parametrize("kind", ["line", "trafo"])
def test_a_branch_with_no_limit_is_noted(kind):
    def notes(net):
        return [note for note in ruc.read(net).notes if "max_loading_percent" in note]

    net = corridor(kind)
    assert notes(net) == []
    del net[kind]["max_loading_percent"]
    [note] = notes(net)
    assert note.endswith(f"have no limit, before or after an outage: {kind} 0")
    assert notes(corridor(kind, max_loading_percent=np.nan)) == [note]


def test_a_steep_cost_is_paid_before_a_limit_is_broken():
    net = corridor("line")
    net.poly_cost.loc[1, "cp2_eur_per_mw2"] = 200.0
    assert cost(net) == pytest.approx(10 * 100 + 50 * 50 + 200 * 50**2)


def test_a_name_that_is_missing_or_shared_is_the_table_and_index():
    net = two_towns()
    for name in (None, "twin", "twin", "line 1", 7.0):
        add_line(net, 0, 1, 4, 80, name=name)
    names = [line.name for line in ruc.read(net).lines]
    assert names == ["Overhead", "line 1", "line 2", "line 3", "line 4", "7"]


def test_reading_leaves_the_net_as_it_was():
    net = random_net(0)
    twin = copy.deepcopy(net)
    ruc.read(net)
    assert net.keys() == twin.keys()
    for name, table in net.items():
        if isinstance(table, pd.DataFrame):
            pd.testing.assert_frame_equal(table, twin[name])
        else:
            assert table == twin[name]


def test_all_faults_of_a_net_come_at_once():
    net = two_towns()
    pp.create_tcsc(net, 0, 1, 1, -10, 5, 140)
    net.load.loc[0, ["bus", "p_mw"]] = [9, np.nan]
    message = faults(net)
    assert "tcsc 0: controlled series capacitors are not modelled" in message
    assert "load 0: bus is not in the bus table" in message
    assert "load 0: p_mw must be a finite number" in message


def test_costs_that_cannot_be_kept_are_refused():
    net = two_towns()
    load = pp.create_load(net, 1, 5, controllable=True, min_p_mw=0, max_p_mw=9)
    pp.create_pwl_cost(net, load, "load", [[0, 4, -50], [4, 9, -30]])
    pp.create_poly_cost(net, 0, "dcline", 1, cp2_eur_per_mw2=1)
    message = faults(net)
    assert "pwl_cost 0: several ranges for a load" in message
    assert "dcline 0: a cost that is not in proportion" in message


def test_a_net_with_no_slack_is_refused():
    net = two_towns()
    net.ext_grid["in_service"] = False
    assert "add an ext_grid" in faults(net)


def test_the_json_of_a_net_costs_the_same_and_converts(tmp_path):
    net = random_net(1)
    case = ruc.read(saved(document_of(net), tmp_path))
    assert cost(case) == pytest.approx(optimum(net), rel=1e-6)
    ruc.write_case(case, tmp_path / "net")
    assert ruc.read(tmp_path / "net") == case


def test_a_file_cannot_have_a_module_imported_or_a_path_opened(tmp_path, monkeypatch):
    (tmp_path / "named_by_the_file.py").write_text("class Control: pass\n")
    monkeypatch.syspath_prepend(tmp_path)
    named = {"_module": "named_by_the_file", "_class": "Control", "_object": "{}"}
    document = document_of(two_towns())
    tables = document["_object"]
    tables["controller"]["_object"] = json.dumps({"columns": ["object"], "index": [0], "data": [[named]]})
    tables["bus"]["_object"] = tables["bus"]["_object"].replace('"north"', json.dumps(named))
    tables |= {"name": named, "extra": named}
    case = ruc.read(saved(document, tmp_path))
    assert "named_by_the_file" not in sys.modules
    assert "Controllers are not run: controller 0" in case.notes
    (tmp_path / "bus.json").write_text(tables["bus"]["_object"])
    tables["bus"]["_object"] = str(tmp_path / "bus.json")
    assert "table bus of net.json is not valid JSON" in faults(saved(document, tmp_path))


def test_a_pickle_is_never_read(tmp_path):
    (tmp_path / "net.p").write_bytes(pickle.dumps({"bus": []}))
    assert "net.p is a pickle" in faults(tmp_path / "net.p")


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        ("load", "120.0", '"much"', "table load: p_mw of row 0 is not a number"),
        ("load", "120.0,", "", "table load: it is not a table"),
        ("load", '"p_mw"', '"p"', "table load: it has no column p_mw"),
        ("line", "true", '"no"', "line 0: in_service must be true or false"),
        ("bus", '"index":[0,1]', '"index":[0,9000000000]', "table bus: its index must be whole numbers"),
    ],
)
def test_a_fault_in_a_file_is_placed(tmp_path, table, old, new, message):
    document = document_of(two_towns())
    text = document["_object"][table]["_object"]
    assert old in text
    document["_object"][table]["_object"] = text.replace(old, new)
    assert message in faults(saved(document, tmp_path))
