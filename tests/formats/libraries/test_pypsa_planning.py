"""Networks as planners have them: extendable, with stores behind links and limits over all snapshots."""

import numpy as np
import pytest

import ruc
from tests.formats.libraries.pypsa_networks import VERSION, cost, faults, optimum, pypsa, solve, triangle

pytestmark = pytest.mark.filterwarnings("ignore")


def with_store(network, carrier, **sizes):
    network.add("Bus", carrier, carrier=carrier)
    network.add(
        "Store", carrier, bus=carrier, e_cyclic=True, standing_loss=0.02, marginal_cost=0.3, **sizes["store"]
    )
    network.add(
        "Link", f"{carrier} in", bus0="town", bus1=carrier, efficiency=0.9, marginal_cost=1, **sizes["link"]
    )
    network.add(
        "Link", f"{carrier} out", bus0=carrier, bus1="town", efficiency=0.8, marginal_cost=2, **sizes["link"]
    )
    return network


def to_plan():
    extendable = {
        "store": {"e_nom_extendable": True, "capital_cost": 1},
        "link": {"p_nom_extendable": True, "capital_cost": 2},
    }
    network = with_store(triangle(), "H2", **extendable)
    network.add("Carrier", ["coal", "gas"], co2_emissions=[0.34, 0.2])
    network.generators["efficiency"] = [0.4, 0.5]
    network.add("Generator", "wind", bus="NA", p_nom_extendable=True, capital_cost=30, p_max_pu=[1, 0.3, 0.1])
    network.lines.loc["c", ["s_nom_extendable", "capital_cost"]] = [True, 40]
    network.add("GlobalConstraint", "co2", sense="<=", constant=150)
    network.add(
        "GlobalConstraint", "volume", type="transmission_volume_expansion_limit", sense="<=", constant=1e9
    )
    return network


@pytest.mark.slow
def test_a_solved_network_costs_what_pypsa_says_at_its_sizes_from_any_of_its_files(tmp_path):
    network = to_plan()
    optimum(network)
    assert network.stores.e_nom_opt.item() > 1
    network.export_to_netcdf(tmp_path / "solved.nc")
    network.export_to_csv_folder(tmp_path / "solved")
    cases = [ruc.read(source) for source in (network, tmp_path / "solved.nc", tmp_path / "solved")]
    network.optimize.fix_optimal_capacities()
    assert [cost(case) for case in (*cases, network)] == pytest.approx([optimum(network)] * 4, rel=1e-6)
    assert solve(cases[2]).plants.query("stage == 'baseline'").co2_t.sum() == pytest.approx(150)
    assert any("Extendable parts have their solved size" in note for note in cases[1].notes)
    assert any("are not used: global constraint volume" in note for note in cases[1].notes)


def test_an_unsolved_network_keeps_its_present_sizes_and_says_so():
    network = to_plan()
    network.stores_t.e_set["H2"] = [np.nan, 5, np.nan]
    case = ruc.read(network)
    assert (case.lines[2].limit_mw, case.units[2].max_mw, case.storage[0].max_mwh) == (80, 0, 0)
    assert any("not solved, so extendable parts keep their present size" in note for note in case.notes)
    assert any("e_set is beyond the present size" in note for note in case.notes)


def test_a_battery_behind_two_links_is_one_store_at_the_grid_s_bus():
    network = with_store(triangle(), "battery", store={"e_nom": 50}, link={"p_nom": 20})
    case = ruc.read(network)
    (store,) = case.storage
    assert (len(case.buses), case.dc_lines, store.bus) == (3, (), "town")
    assert (store.max_charge_mw, store.max_discharge_mw) == (20, 16)
    assert cost(case) == pytest.approx(optimum(network))


def test_a_store_behind_one_link_that_runs_both_ways_is_one_store_too():
    network = triangle()
    network.add("Bus", "cells", carrier="battery")
    network.add("Store", "cells", bus="cells", e_nom=50, e_initial=10)
    network.add("Link", "inverter", bus0="cells", bus1="town", p_nom=20, p_min_pu=-0.5, marginal_cost=3)
    assert ruc.read(network).dc_lines == ()
    assert cost(network) == pytest.approx(optimum(network))


def test_a_store_with_two_ways_out_stays_behind_dc_lines():
    network = with_store(triangle(), "H2", store={"e_nom": 50}, link={"p_nom": 10})
    network.add("Link", "turbine", bus0="H2", bus1="NA", efficiency=0.7, p_nom=30)
    assert len(ruc.read(network).dc_lines) == 3
    assert cost(network) == pytest.approx(optimum(network))


def test_a_fuel_that_is_bought_at_a_bus_of_its_own_is_another_sector():
    network = triangle()
    network.add("Bus", "pipeline", carrier="gas")
    network.add("Generator", "well", bus="pipeline", p_nom=100)
    network.add("Link", "turbine", bus0="pipeline", bus1="town", p_nom=100, efficiency=0.4)
    assert 'bus pipeline: the carrier "gas" is another sector' in faults(network)


@pytest.mark.parametrize("sense", ["<=", ">=", "=="])
def test_a_limit_on_a_carrier_s_energy_counts_each_snapshot_s_weighting(sense):
    network = triangle()
    network.snapshot_weightings.loc[:, :] = [[2, 2, 3]] * 3
    limit = {"carrier_attribute": "coal" if sense == "<=" else "gas", "sense": sense, "constant": 700}
    network.add("GlobalConstraint", "quota", type="operational_limit", **limit)
    assert cost(network) == pytest.approx(optimum(network))


def one_bus(periods):
    network = pypsa.Network()
    network.set_snapshots(range(periods))
    network.add("Bus", "a", v_nom=380)
    network.add("Load", "homes", bus="a", p_set=100)
    return network


def test_an_energy_budget_goes_to_the_dearest_hours():
    network = one_bus(3)
    network.add("Generator", "hydro", bus="a", p_nom=100, e_sum_max=150)
    network.add("Generator", "market", bus="a", p_nom=200, marginal_cost=[20, 60, 40])
    assert cost(network) == pytest.approx(20 * 100 + 40 * 50)


def test_a_ramp_limit_may_change_by_snapshot():
    network = one_bus(4)
    limits = {"p_max_pu": [1, 0.2, 1, 1], "ramp_limit_up": 0.2, "ramp_limit_down": [0.2, 1, 0.2, 0.2]}
    network.add("Generator", "plant", bus="a", p_nom=100, marginal_cost=10, **limits)
    network.add("Generator", "market", bus="a", p_nom=200, marginal_cost=60)
    assert cost(network) == pytest.approx(10 * (100 + 20 + 40 + 60) + 60 * (80 + 60 + 40))


def test_a_phase_shift_that_pypsa_optimises_is_a_control():
    network = one_bus(1)
    network.loads.p_set = 900.0
    network.add("Bus", "b", v_nom=380)
    network.add("Generator", ["cheap", "dear"], bus=["b", "a"], p_nom=2000, marginal_cost=[10, 50])
    network.add("Line", "line", bus0="b", bus1="a", x=20, s_nom=500)
    shifts = {"phase_shift_min": -20.0, "phase_shift_max": 20.0}
    network.add("Transformer", "shifter", bus0="b", bus1="a", x=0.1, s_nom=500, **shifts)
    assert cost(network) == pytest.approx(10 * 900)
    network.transformers[list(shifts)] = [-0.1, 0.2]
    assert cost(network) > 10 * 900
    assert VERSION < (1, 4) or cost(network) == pytest.approx(optimum(network))


def test_a_grid_whose_reactances_are_all_tiny_keeps_them():
    network = triangle()
    network.lines["x"] = [0.4, 1e-4, 0.15]
    assert cost(network) == pytest.approx(optimum(network), rel=1e-7)
