from math import inf, radians

import numpy as np
import pandas as pd
import pytest

import ruc
from tests.formats.libraries.pypsa_networks import (
    VERSION,
    cost,
    faults,
    optimum,
    pypsa,
    random_network,
    solve,
    triangle,
)

pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.mark.slow
@pytest.mark.parametrize("seed", [4, 11])
def test_a_random_network_costs_what_pypsa_says(seed):
    network = random_network(seed)
    expected = optimum(network)
    assert cost(network) == pytest.approx(expected, rel=1e-7)


def test_quadratic_costs_and_prices_are_pypsas():
    network = triangle()
    network.generators.loc["coal", "marginal_cost_quadratic"] = 0.2
    network.generators_t.marginal_cost_quadratic["gas"] = [0.1, 0.2, 0.3]
    expected, result = optimum(network), solve(network)
    assert result.hourly_costs.baseline_cost.sum() == pytest.approx(expected, rel=1e-6)
    prices = result.prices.query("stage == 'baseline' and bus == 'town'")
    assert prices.lmp.tolist() == pytest.approx(network.buses_t.marginal_price["town"].tolist(), rel=1e-3)


def test_flows_through_taps_and_phase_shifts_are_those_of_pypsas_power_flow():
    network = triangle()
    network.lines["s_nom"] = 1000.0
    for side in (0, 1):
        taps = {"tap_ratio": 1.08, "tap_side": side, "phase_shift": 3 - 4 * side}
        network.add("Transformer", f"t{side}", bus0="007", bus1="town", x=0.1, s_nom=900, **taps)
    flows = solve(network).flows.query("stage == 'baseline' and hour == 3").set_index("line").flow_mw
    network.generators["p_set"] = 0.0
    network.lpf()
    expected = pd.concat([network.lines_t.p0.iloc[2], network.transformers_t.p0.iloc[2]])
    assert flows.to_dict() == pytest.approx(expected.to_dict(), abs=1e-5)


@pytest.mark.parametrize("side", [0, 1])
def test_a_transformer_has_pypsas_admittances(side):
    network = pypsa.Network()
    network.add("Bus", ["high", "low"], v_nom=[380, 110])
    data = {"x": 0.1, "r": 0.01, "b": -0.02, "s_nom": 300, "tap_ratio": 1.1, "tap_side": side, "model": "pi"}
    network.add("Transformer", "t", bus0="high", bus1="low", **data)
    [line] = ruc.read(network).lines
    network.determine_network_topology()
    island = network.sub_networks.obj.iloc[0]
    island.find_bus_controls()
    island.calculate_Y()
    series = 100 / (line.resistance_pu + 1j * line.reactance_pu)
    end = series + 50j * line.charging_pu
    expected = [[end / line.tap**2, -series / line.tap], [-series / line.tap, end]]
    assert island.Y.toarray() == pytest.approx(np.array(expected))


def test_an_angle_limit_holds_where_pypsa_holds_it():
    network = triangle()
    network.lines.loc["c", "v_ang_max"] = 0.2
    flow_mw = solve(network).flows.query("line == 'c'").flow_mw.max()
    assert flow_mw == pytest.approx(radians(0.2) * 380**2 / 14.44 if VERSION >= (1, 4) else 80)


def test_a_network_keeps_its_names_places_fuels_and_times():
    case = ruc.read(triangle())
    assert (case.name, case.day, case.period_min) == ("triangle", "2011-01-01", 60)
    assert case.times == ("2011-01-01T00:00", "2011-01-01T01:00", "2011-01-01T02:00")
    assert [(bus.name, bus.longitude, bus.latitude) for bus in case.buses][:2] == [
        ("007", 9.5, 53),
        ("NA", 10.5, 52.5),
    ]
    assert [unit.fuel for unit in case.units] == ["coal", "gas"]
    assert case.notes == ()


def test_weightings_and_not_the_clock_give_a_period_its_length():
    network = triangle()
    network.snapshot_weightings *= 3
    case = ruc.read(network)
    assert (case.period_min, case.day, case.times) == (180, "", ())
    assert "the case has no dates" in case.notes[0]
    network.snapshot_weightings.iloc[0] = 1
    assert "snapshot_weightings: objective must be one number above 0, but run from 1 to 3" in faults(network)


def test_a_cycle_closes_at_the_best_level_or_at_the_one_that_is_set():
    network = triangle()
    network.add("StorageUnit", "pump", bus="town", p_nom=30, cyclic_state_of_charge=True, standing_loss=0.1)
    assert cost(network) == pytest.approx(optimum(network))
    network.storage_units_t.state_of_charge_set["pump"] = [np.nan, np.nan, 12]
    assert cost(network) == pytest.approx(optimum(network))


def test_a_unit_that_was_both_up_and_down_begins_as_in_pypsa():
    network = triangle()
    network.generators.loc["coal", ["committable", "min_down_time", "down_time_before"]] = [True, 2, 1]
    network.generators.loc["coal", ["start_up_cost", "shut_down_cost"]] = [70, 30]
    assert cost(network) == pytest.approx(optimum(network))


def test_a_set_point_commits_a_unit_or_stops_it():
    network = triangle()
    network.generators.loc["gas", ["committable", "p_min_pu"]] = [True, 0.1]
    network.generators_t.p_set["gas"] = [0, 100, np.nan]
    assert cost(network) == pytest.approx(10.5 * (100.5 + 50 + 120) + 50 * (100 + 80))


def test_endless_load_shedding_is_bought_before_any_limit_is_broken():
    network = triangle()
    network.generators.loc["gas", ["p_nom", "marginal_cost"]] = [inf, 100_000]
    assert cost(network) == pytest.approx(10.5 * (100.5 + 120 + 120) + 100_000 * (30 + 80))


def test_all_that_is_not_modelled_is_refused_at_once_by_name():
    network = triangle()
    network.add("Bus", "tank", carrier="H2")
    network.add("Load", "steel", bus="tank", p_set=5)
    network.add("Generator", "gone", bus="town", p_nom=9, p_set=10, active=False)
    network.add("Generator", "held", bus="town", p_nom=9, p_set=10)
    network.add("Link", "chp", bus0="007", bus1="NA", bus2="tank", committable=True, efficiency=[1, 1, 0.5])
    network.add("StorageUnit", "dam", bus="town", spill_cost=1, carrier="water")
    network.add("GlobalConstraint", "river", type="operational_limit", carrier_attribute="water", sense="<=")
    network.add("Line", "d", bus0="007", bus1="nowhere", x=1)
    network.add("Line", "e", bus0="007", bus1="NA", type="rope")
    network.add("Load", "lost", bus="nowhere", p_set=[1, np.nan, 1])
    message = faults(network)
    for expected in (
        'bus tank: the carrier "H2" is another sector',
        "generator held: p_set lies outside its limits",
        "link chp: a further port (bus2)",
        "link chp: committable",
        "link chp: efficiency changes by snapshot",
        "storage unit dam: spill_cost",
        "storage unit dam: its part in global constraint river",
        "line d: to bus nowhere",
        "line e: its type is not in line_types",
        "load lost: its bus is not in the bus table",
        "load lost: p_set has a gap",
    ):
        assert expected in message
    assert "gone" not in message


def test_periods_and_scenarios_are_refused_in_every_form(tmp_path):
    periods, scenarios = triangle(), triangle()
    periods.investment_periods = [2030, 2040]
    scenarios.set_scenarios({"wet": 0.5, "dry": 0.5})
    for name, network in {"investment periods": periods, "scenarios": scenarios}.items():
        network.export_to_netcdf(tmp_path / "n.nc")
        assert f"{name} are not modelled" in faults(network)
        assert f"{name} are not modelled" in faults(tmp_path / "n.nc")
    periods.export_to_csv_folder(tmp_path / "n")
    assert "investment periods are not modelled" in faults(tmp_path / "n")


def test_reading_leaves_the_network_as_it_was():
    network, twin = random_network(0), random_network(0)
    ruc.read(network)
    for table in ("buses", "lines", "transformers", "generators", "links", "storage_units", "stores"):
        pd.testing.assert_frame_equal(network.components[table].static, twin.components[table].static)
        for attribute, series in network.components[table].dynamic.items():
            pd.testing.assert_frame_equal(series, twin.components[table].dynamic[attribute])


def test_a_study_of_days_takes_a_network(tmp_path):
    network = triangle()
    network.set_snapshots(pd.date_range("2011-01-01", periods=48, freq="h"))
    network.loads_t.p_set["homes"] = [100.0] * 24 + [150.0] * 24
    days = ruc.run_days(network, "2011-01-02", out=tmp_path / "days", method="none", workers=1)
    assert days.daily_costs.baseline_cost.tolist() == pytest.approx([24 * (10.5 * 120 + 50 * 30)])


@pytest.mark.slow
def test_the_german_grid_costs_what_pypsa_says(reference_data):
    case = ruc.read(reference_data / "pypsa/scigrid-de.nc")
    assert sum(line.parallel_circuits > 1 for line in case.lines) == 101
    assert cost(case) == pytest.approx(6_684_817.32, abs=0.5)


@pytest.mark.slow
def test_shedding_at_a_billion_dollars_does_not_stall_the_solver(reference_data):
    network = pypsa.Network(reference_data / "pypsa/scigrid-de.nc")
    buses = network.loads.bus.unique()
    network.add("Generator", [f"shed {bus}" for bus in buses], bus=buses, p_nom=1e5, marginal_cost=1e9)
    network.loads_t.p_set *= 1.6
    # PyPSA sheds 11,660.82 MWh where that is the only cost.
    assert cost(network) == pytest.approx(11_660.82e9, rel=1e-5)
