from math import inf, radians

import pytest

import ruc
from tests.formats.libraries.pypsa_networks import VERSION, cost, faults, optimum, pypsa, triangle

pytestmark = pytest.mark.filterwarnings("ignore")
since_1_4 = pytest.mark.skipif(VERSION < (1, 4), reason="it has no angle limits or series of phase shifts")
OVERHEAD = {"bus0": "a", "bus1": "b", "type": "Al/St 240/40 4-bundle 380.0", "length": 50}
TRANSFORMER = {"bus0": "a", "bus1": "b", "type": "160 MVA 380/110 kV"}


def two_buses(load_mw=900):
    """With no branch yet between power at $10 and a load that can also buy at $50."""
    network = pypsa.Network()
    network.add("Bus", ["a", "b"], v_nom=380)
    network.add("Generator", ["cheap", "dear"], bus=["a", "b"], p_nom=2000, marginal_cost=[10, 50])
    network.add("Load", "town", bus="b", p_set=load_mw)
    return network


def dc_grid(**short):
    network = two_buses(200)
    network.add("Bus", ["dc a", "dc b"], v_nom=320, carrier="DC")
    network.add("Link", ["in", "out"], bus0=["a", "dc b"], bus1=["dc a", "b"], p_nom=500)
    network.add("Line", "short", bus0="dc a", bus1="dc b", **{"r": 1, "s_nom": 150} | short)
    network.add("Line", "long", bus0="dc a", bus1="dc b", r=3, s_nom=50)
    return network


def secure_cost(network):
    return ruc.run(network, method="none", security="n-1", workers=1).hourly_costs.baseline_cost.sum()


@pytest.mark.parametrize(("parallel", "sent_mw"), [(2, 500), (3 - 1e-9, 2000 / 3), (2.5, 500), (1.5, 900)])
def test_whole_circuits_fail_one_at_a_time(parallel, sent_mw):
    network = two_buses()
    network.add("Line", "double", s_nom=1000, num_parallel=parallel, **OVERHEAD)
    assert secure_cost(network) == pytest.approx(10 * sent_mw + 50 * (900 - sent_mw))


def test_parallel_circuits_are_as_secure_as_pypsa_finds_separate_lines():
    together, apart = two_buses(), two_buses()
    together.add("Line", ["double", "single"], s_nom=[600, 400], num_parallel=[2, 1], **OVERHEAD)
    apart.add("Line", ["one", "two", "single"], s_nom=[300, 300, 400], **OVERHEAD)
    apart.optimize.optimize_security_constrained(solver_options={"output_flag": False}, io_api="direct")
    assert secure_cost(together) == pytest.approx(apart.objective)


def test_parallel_transformers_share_the_rating_that_pypsa_gives_them():
    network = two_buses()
    network.add("Transformer", "pair", num_parallel=2, **TRANSFORMER)
    assert secure_cost(network) == pytest.approx(10 * 80 + 50 * 820)
    assert cost(network) == pytest.approx(optimum(network))


def test_a_count_of_circuits_needs_a_type():
    network = two_buses()
    network.add("Line", ["two", "none"], bus0="a", bus1="b", x=10, s_nom=100, num_parallel=[2, 0])
    case = ruc.read(network)
    assert [(line.parallel_circuits, line.in_service) for line in case.lines] == [(1, True)] * 2
    assert "num_parallel is not used without a type: line two, line none" in case.notes[0]


def test_a_branch_with_no_circuits_is_out_of_service():
    network = two_buses()
    network.add("Line", ["built", "planned"], s_nom=[500, 0], num_parallel=[1, 0], **OVERHEAD)
    network.add("Transformer", "ordered", num_parallel=0, **TRANSFORMER)
    assert cost(network) == pytest.approx(10 * 500 + 50 * 400)
    network.lines["num_parallel"] = [inf, -1]
    assert "line built, planned: num_parallel is not a finite number of 0 or more" in faults(network)


@pytest.mark.parametrize(("short", "expected"), [({}, 2000), ({"r": 2, "x": 9}, 10 * 125 + 50 * 75)])
def test_lines_between_dc_buses_share_flow_by_resistance(short, expected):
    assert cost(dc_grid(**short)) == pytest.approx(expected)


def test_a_line_from_an_ac_bus_to_a_dc_bus_is_refused():
    network = dc_grid()
    network.lines.loc["long", "bus0"] = "a"
    assert "line long: one end alone is at a DC bus; join AC and DC buses with a link" in faults(network)


@since_1_4
def test_an_angle_limit_holds_only_on_a_line_whose_carrier_is_ac():
    network = triangle()
    network.lines.loc["c", ["v_ang_max", "carrier"]] = [0.2, "overhead"]
    assert cost(network) == pytest.approx(10.5 * (100.5 + 120 + 120) + 50 * (30 + 80))
    network = dc_grid(x=5, v_ang_max=0.2)
    assert cost(network) == pytest.approx(2000)
    network.lines["carrier"] = "AC"
    sent_mw = radians(0.2) * 320**2 / 5 * 4 / 3
    assert cost(network) == pytest.approx(10 * sent_mw + 50 * (200 - sent_mw))
    assert cost(network) == pytest.approx(optimum(network))


@since_1_4
def test_a_series_of_phase_shifts_holds_over_a_type_and_one_value_does_not():
    network = triangle()
    typed = {"bus0": "007", "bus1": "town", "type": TRANSFORMER["type"]}
    for name, shift_deg in {"hourly": [0.0, -1.0, 2.0], "steady": [0.5] * 3, "one value": -3.0}.items():
        network.add("Transformer", name, phase_shift=shift_deg, **typed)
    assert cost(network) == pytest.approx(optimum(network))
