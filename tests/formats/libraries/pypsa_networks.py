"""Small PyPSA networks, and what PyPSA's own optimisation says that they cost."""

import numpy as np
import pandas as pd
import pytest

import ruc

pypsa = pytest.importorskip("pypsa")
VERSION = tuple(map(int, pypsa.__version__.split(".")[:2]))


def optimum(network):
    status = network.optimize(solver_options={"mip_rel_gap": 0, "output_flag": False}, io_api="direct")
    assert status == ("ok", "optimal")
    return network.objective


def triangle():
    """Three hours in which the line from the cheap bus to the load binds."""
    network = pypsa.Network(name="triangle")
    network.set_snapshots(pd.date_range("2011-01-01", periods=3, freq="h"))
    network.add("Bus", ["007", "NA", "town"], v_nom=380, x=[9.5, 10.5, 11.0], y=[53.0, 52.5, 48.25])
    for name, ends, s_nom in (("a", "007 NA", 500), ("b", "NA town", 500), ("c", "007 town", 80)):
        network.add("Line", name, bus0=ends.split()[0], bus1=ends.split()[1], x=14.44, r=1.444, s_nom=s_nom)
    network.add("Generator", "coal", bus="007", p_nom=300, marginal_cost=10.5, carrier="coal")
    network.add("Generator", "gas", bus="town", p_nom=300, marginal_cost=50, carrier="gas")
    network.add("Load", "homes", bus="town", p_set=[100.5, 150, 200])
    return network


def random_network(seed):
    """Feasible whatever is drawn, since each bus can buy and dump power. An odd seed has a cycle."""
    rng = np.random.default_rng(seed)
    periods, hours = 6, rng.choice([0.25, 1, 1, 2])

    def varying(low, high):
        return rng.uniform(low, high, periods) if rng.random() < 0.5 else rng.uniform(low, high)

    def bus():
        return f"b{rng.integers(5)}"

    network = pypsa.Network()
    network.set_snapshots(pd.date_range("2030-05-01", periods=periods, freq=pd.Timedelta(hours=hours)))
    network.snapshot_weightings *= hours
    buses = [f"b{number}" for number in range(5)]
    network.add("Bus", buses, v_nom=[380, 380, 380, 110, 110])
    network.add("Load", buses, bus=buses, p_set=rng.uniform(10, 90, (periods, 5)))
    network.add("Generator", buses, suffix=" buys", bus=buses, p_nom=500, marginal_cost=150)
    network.add("Generator", buses, suffix=" dumps", bus=buses, p_nom=500, sign=-1, marginal_cost=20)
    network.add("Line", "0", bus0="b0", bus1="b1", x=rng.uniform(5, 30), s_nom=90, s_max_pu=varying(0.4, 1))
    network.add("Line", "1", bus0="b1", bus1="b2", x=rng.uniform(5, 30), s_nom=70, v_ang_max=0.3)
    network.add("Line", "2", bus0="b2", bus1="b0", type="Al/St 240/40 4-bundle 380.0", length=80, s_nom=60)
    network.add("Line", "3", bus0="b3", bus1="b4", x=rng.uniform(2, 9), s_nom=40)
    if VERSION >= (1, 4):  # Before that, an inactive line stays in its loop, as if it carried 0 MW.
        network.add("Line", "4", bus0="b3", bus1="b4", x=1, s_nom=400, active=False)
    network.add(
        "Transformer", "0", bus0="b0", bus1="b3", type="160 MVA 380/110 kV", tap_position=rng.integers(5)
    )
    network.add(
        "Transformer",
        "1",
        bus0="b2",
        bus1="b4",
        x=0.1,
        s_nom=100,
        tap_ratio=rng.uniform(0.9, 1.1),
        tap_side=rng.integers(2),
        phase_shift=rng.uniform(-2, 2) * (VERSION >= (1, 3)),
    )
    network.add(
        "Link",
        "hvdc",
        bus0="b1",
        bus1="b4",
        p_nom=30,
        p_min_pu=rng.choice([-1, 0]),
        p_max_pu=varying(0.5, 1),
        efficiency=rng.uniform(0.9, 1),
        marginal_cost=rng.uniform(0, 2),
    )
    network.add("Generator", "wind", bus=bus(), p_nom=150, p_max_pu=rng.uniform(0, 1, periods))
    network.add("Generator", "retired", bus=bus(), p_nom=500, active=False)
    network.add("Generator", "kW", bus=bus(), p_nom=20_000, sign=0.001, marginal_cost=0.03)
    network.add("Generator", "set", bus=bus(), p_nom=50, marginal_cost=35, p_set=[20, np.nan, 0] * 2)
    network.add(
        "Generator",
        "slow",
        bus=bus(),
        p_nom=100,
        marginal_cost=varying(5, 60),
        ramp_limit_up=rng.uniform(0.05, 0.4),
        ramp_limit_down=rng.uniform(0.05, 0.4),
        **({"p_init": rng.choice([np.nan, 50])} if VERSION >= (1, 2) else {}),
    )
    for number in range(3):
        least, ramp, was_on = rng.uniform(0.2, 0.5), rng.uniform(0.2, 0.5), rng.random() < 0.5
        edges = dict.fromkeys(("ramp_limit_start_up", "ramp_limit_shut_down"), least + rng.uniform(0, ramp))
        ramps = {"ramp_limit_up": ramp, "ramp_limit_down": ramp, **edges}
        network.add(
            "Generator",
            f"thermal {number}",
            bus=bus(),
            committable=True,
            p_nom=rng.uniform(60, 150),
            p_min_pu=least,
            p_max_pu=varying(0.8, 1) if number else [1, 1, 1, 1, 0, 1],
            marginal_cost=varying(10, 120),
            stand_by_cost=varying(0, 300),
            start_up_cost=rng.uniform(0, 900),
            shut_down_cost=rng.uniform(0, 200),
            min_up_time=rng.integers(4),
            min_down_time=rng.integers(4),
            up_time_before=rng.integers(1, 3) * was_on,
            down_time_before=rng.integers(3) * (not was_on),
            **(ramps if number and VERSION >= (1, 2) else {}),
        )
    network.add(
        "StorageUnit",
        "hydro",
        bus=bus(),
        p_nom=30,
        max_hours=2,
        p_min_pu=varying(-1, 0),
        efficiency_store=varying(0.8, 1),
        efficiency_dispatch=0.9,
        standing_loss=rng.uniform(0, 0.1),
        inflow=varying(0, 20),
        marginal_cost=varying(0, 5),
        state_of_charge_initial=rng.uniform(30, 60),
        state_of_charge_set=[np.nan] * 3 + [20, np.nan, 15],
    )
    network.add(
        "Store",
        "hydro",
        bus=bus(),
        e_nom=40,
        e_min_pu=varying(0, 0.3),
        e_initial=rng.uniform(0, 40),
        e_cyclic=bool(seed % 2),
        standing_loss=0.02,
        marginal_cost=varying(0, 5),
    )
    return network


def solve(network):
    return ruc.run(network, method="none", gap=0, workers=1)


def cost(network):
    hourly = solve(network).hourly_costs
    assert hourly.baseline_penalty.sum() == 0
    return hourly.baseline_cost.sum()


def faults(network):
    with pytest.raises(ruc.InputError) as error:
        ruc.read(network)
    return str(error.value)
