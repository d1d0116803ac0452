"""Values at the edge of what PyPSA takes, and costs above the usual penalties."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import ruc
from tests.formats.libraries.pypsa_networks import cost, faults, optimum, triangle

pytestmark = pytest.mark.filterwarnings("ignore")
NOISE = 1e-9
LINK = {"bus0": "007", "bus1": "town", "p_nom": 1e5}
PEAKER = {"bus": "town", "p_nom": 300, "committable": True, "up_time_before": 0, "marginal_cost": 20}


def without_gas():
    """The lines bring the town 120 MW, and it needs 1 MW more in the last hour."""
    network = triangle()
    network.remove("Generator", "gas")
    network.loads_t.p_set["homes"] = [100.0, 120.0, 121.0]
    return network


@pytest.mark.parametrize(
    ("kind", "attributes", "extra_cost"),
    [
        ("Store", {"bus": "town", "e_nom": 1, "e_initial": 1, "marginal_cost": 9000}, 9000),
        ("StorageUnit", {"bus": "town", "p_nom": 9, "marginal_cost": 9000}, 9000 + 10.5),
        ("Link", LINK | {"marginal_cost": 9000}, 9000 + 10.5),
        ("Link", LINK | {"marginal_cost": 100, "efficiency": 0.01}, 100 * (100 + 10.5)),
        ("Generator", {"bus": "town", "p_nom": 1e9, "marginal_cost_quadratic": 2e4}, 2e4),
        ("Generator", {"bus": "town", "p_nom": 9, "marginal_cost": 1e9}, 1e9),
        ("Generator", PEAKER | {"start_up_cost": 1e6}, 1e6 + 20),
        ("Generator", PEAKER | {"stand_by_cost": 1e5}, 1e5 + 20),
        ("Generator", PEAKER | {"p_min_pu": 0.4, "marginal_cost": 400}, 120 * 400 - 119 * 10.5),
    ],
)
def test_the_dearest_remedy_is_bought_before_a_limit_is_broken(kind, attributes, extra_cost):
    network = without_gas()
    network.add(kind, "remedy", **attributes)
    assert cost(network) == pytest.approx(340 * 10.5 + extra_cost)


def test_a_study_of_days_goes_on_with_the_penalties_that_it_was_begun_on(tmp_path):
    network = triangle()
    network.set_snapshots(pd.date_range("2011-01-01", periods=4, freq="12h"))
    network.snapshot_weightings.loc[:] = 12.0
    network.loads_t.p_set["homes"] = 100.0
    network.add("Generator", "peaker", start_up_cost=1e6, **PEAKER)
    case, options = ruc.read(network), {"out": tmp_path, "method": "none", "workers": 1}
    ruc.run_days(replace(case, penalties=ruc.Penalties()), "2011-01-01", **options)
    days = ruc.run_days(case, "2011-01-01..2011-01-02", **options)
    assert days.daily_costs.baseline_cost.tolist() == pytest.approx([24 * 100 * 10.5] * 2)
    assert any(
        "keeps the lower penalties" in note for note in ruc.load_result(tmp_path / "2011-01-02").case.notes
    )
    with pytest.raises(ruc.InputError, match="solved from other input"):
        ruc.run_days(replace(case, units=case.units[:2]), "2011-01-01..2011-01-02", **options)


def test_a_store_may_run_a_debt():
    network = triangle()
    store = {"bus": "town", "e_nom": 15}
    network.add("Store", "leaky", e_min_pu=-1, e_max_pu=0, standing_loss=0.1, **store)
    network.add("Store", "in debt", e_min_pu=[-1, -0.5, -0.2], e_initial=-10, **store)
    network.add("Store", "cyclic", e_min_pu=-1, e_max_pu=-0.1, e_cyclic=True, **store)
    expected = optimum(network)
    assert cost(network) == pytest.approx(expected)


def test_a_store_keeps_its_debt_over_midnight(tmp_path):
    network = triangle()
    network.set_snapshots(pd.date_range("2011-01-01", periods=2, freq="24h"))
    network.snapshot_weightings.loc[:] = 24.0
    network.loads_t.p_set["homes"] = [130.0, 100.0]
    network.add("Store", "late load", bus="town", e_nom=240, e_min_pu=-1)
    days = ruc.run_days(network, "2011-01-01..2011-01-02", out=tmp_path, method="none", workers=1)
    assert days.daily_costs.baseline_cost.tolist() == pytest.approx([24 * 120 * 10.5, 24 * 100 * 10.5])


def test_a_storage_unit_that_keeps_nothing_can_still_take_power():
    network = triangle()
    network.generators.loc["coal", "marginal_cost"] = -5
    network.add("StorageUnit", "dam", bus="007", p_nom=30, efficiency_store=[0, 0.5, 0], inflow=3)
    assert cost(network) == pytest.approx(optimum(network))


@pytest.mark.slow
def test_noise_past_any_bound_is_taken_for_the_bound():
    network = triangle()
    add = network.add
    add("Generator", "sun", bus="town", p_nom=50, p_max_pu=[-NOISE, 0.5, 0], ramp_limit_down=1 + NOISE)
    add("Generator", "unbuilt", bus="town", p_nom=-NOISE)
    add("Generator", "set", bus="town", p_nom=5, p_set=[5 + NOISE, -NOISE, np.nan], marginal_cost=20)
    on = {"bus": "town", "committable": True, "p_nom": 10, "marginal_cost": 20}
    add("Generator", "flat", p_min_pu=1 + NOISE, **on)
    add("Generator", "off", p_min_pu=0.5, p_set=[NOISE, np.nan, np.nan], **on)
    add("Link", "idle", bus0="007", bus1="town", p_nom=10, p_max_pu=-NOISE)
    add("Bus", "end", v_nom=380)
    add("Line", "spur", bus0="NA", bus1="end", x=1, s_nom=-NOISE)
    noisy = {"efficiency_store": 1 + NOISE, "standing_loss": -NOISE, "inflow": [-NOISE, 1, 0]}
    add("StorageUnit", "full", bus="town", p_nom=10, state_of_charge_initial=10 + NOISE, **noisy)
    add("StorageUnit", "empty", bus="town", p_nom=10, state_of_charge_initial=-NOISE, p_min_pu=NOISE)
    add("Store", "ends full", bus="town", e_nom=10, e_set=[-NOISE, np.nan, 10 + NOISE])
    add("Store", "pinned", bus="town", e_nom=10, e_min_pu=[0, 0.5 + NOISE, 0], e_max_pu=0.5)
    case = ruc.read(network)
    assert (
        "Where p_nom is past a bound by a rounding error, the bound is taken: generator unbuilt" in case.notes
    )
    assert cost(case) == pytest.approx(optimum(network))


def test_more_than_noise_past_a_bound_is_refused():
    network = triangle()
    network.add("Generator", "sun", bus="town", p_nom=50, p_max_pu=-1e-3)
    assert "generator sun: Pmin 0 MW is above Pmax -0.05 MW" in faults(network)
