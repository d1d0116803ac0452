"""Small pandapower nets."""

import numpy as np
import pytest

pp = pytest.importorskip("pandapower")


def add_line(net, from_bus, to_bus, ohm, limit_mw, **others):
    max_i_ka = limit_mw / (3**0.5 * net.bus.vn_kv[from_bus])
    return pp.create_line_from_parameters(
        net, from_bus, to_bus, 1, ohm / 10, ohm, 10, max_i_ka, max_loading_percent=100, **others
    )


def add_gen(net, bus, max_mw, price, **others):
    gen = pp.create_gen(net, bus, 0, min_p_mw=0, max_p_mw=max_mw, controllable=True, **others)
    pp.create_poly_cost(net, gen, "gen", price)


def two_towns():
    """Of a load of 120 MW, a line carries 80 at $12 and a DC line 30. The rest costs $70."""
    net = pp.create_empty_network(name="two towns")
    west = pp.create_bus(net, 110, name="West", geodata=(7.5, 51.25), zone="north")
    east = pp.create_bus(net, 110, name="East", geodata=(8.5, 51.5))
    grid = pp.create_ext_grid(net, west, name="Grid", min_p_mw=0, max_p_mw=500)
    pp.create_poly_cost(net, grid, "ext_grid", 12)
    add_gen(net, east, 150, 70, name="Peaker", type="gas")
    pp.create_load(net, east, 120, 20)
    add_line(net, west, east, 4, 80, name="Overhead")
    pp.create_dcline(net, west, east, 10, 0, 0, 1, 1, name="Cable", max_p_mw=30)
    return net


def random_net(seed):
    """One of nearly every element. Odd seeds have piecewise costs, and even ones quadratic."""
    rng = np.random.default_rng(seed)
    net = pp.create_empty_network()
    high = [pp.create_bus(net, 110, index=index) for index in (7, 3, 12, 5)]
    low = [pp.create_bus(net, 20) for _ in range(3)]
    tertiary, bar, dead, cut_off = (pp.create_bus(net, kv) for kv in (10, 110, 110, 110))
    net.bus.loc[dead, "in_service"] = False
    for ends in ((0, 1), (1, 2), (2, 3), (3, 0)):
        add_line(net, high[ends[0]], high[ends[1]], rng.uniform(3, 12), rng.uniform(25, 50))
    add_line(net, bar, high[3], 8, 15, parallel=2)
    add_line(net, high[0], high[2], 1, 99, in_service=False)
    add_line(net, high[0], dead, 1, 99)
    pp.create_switch(net, high[0], add_line(net, high[0], high[2], 1, 99), "l", closed=False)
    pp.create_switch(net, high[1], bar, "b")
    pp.create_switch(net, high[1], cut_off, "b", closed=False)
    pp.create_switch(net, low[1], low[2], "b", z_ohm=0.5)
    pp.create_impedance(net, low[0], low[1], 0.01, rng.uniform(0.05, 0.2), 20)
    pp.create_transformer(
        net, high[2], low[0], "40 MVA 110/20 kV", tap_pos=rng.integers(-4, 5), max_loading_percent=60
    )
    net.trafo["shift_degree"] = rng.uniform(-1, 1)
    for _ in range(2):
        three = pp.create_transformer3w(
            net,
            high[3],
            low[2],
            tertiary,
            "63/25/38 MVA 110/20/10 kV",
            tap_pos=rng.integers(-3, 4),
            max_loading_percent=90,
        )
    pp.create_switch(net, low[2], three, "t3", closed=False)
    for bus in (*high, *low, tertiary, bar, dead, cut_off):
        pp.create_load(net, bus, rng.uniform(3, 20), 1, scaling=rng.uniform(0.8, 1), controllable=False)
    pp.create_shunt(net, high[2], 3, p_mw=0.4, step=2, max_step=2)
    pp.create_ward(net, high[1], 2, 1, 0.5, 0.1)
    pp.create_xward(net, high[3], 3, 1, 0.5, 0.1, 1, 10, 1.0)
    pp.create_motor(net, low[0], 1.5, 0.9, efficiency_percent=90)
    pp.create_poly_cost(net, pp.create_ext_grid(net, high[0], min_p_mw=-50, max_p_mw=300), "ext_grid", 25)
    for bus in (high[2], high[3], low[1], tertiary, bar):
        add_gen(net, bus, 60, rng.uniform(20, 90))
    pp.create_gen(net, high[2], 4, min_p_mw=0, max_p_mw=50, controllable=False)
    pp.create_gen(net, high[2], 4, min_p_mw=0, max_p_mw=50, controllable=True, in_service=False)
    pp.create_sgen(net, low[0], 5, scaling=0.5, controllable=False)
    pp.create_storage(net, low[1], 2, 10, controllable=False)
    limits = {"controllable": True, "min_p_mw": 0, "max_p_mw": 12}
    pp.create_poly_cost(net, pp.create_load(net, high[1], 5, **limits), "load", -rng.uniform(20, 60))
    store = pp.create_storage(net, high[3], 0, 10, **limits | {"min_p_mw": -8})
    pp.create_poly_cost(net, store, "storage", -rng.uniform(20, 60))
    sgen = pp.create_sgen(net, low[2], 5, **limits)
    if seed % 2:
        pp.create_pwl_cost(net, sgen, "sgen", [[0, 5, 10], [5, 12, rng.uniform(20, 60)]])
    else:
        pp.create_poly_cost(net, sgen, "sgen", 10, cp0_eur=7, cp2_eur_per_mw2=rng.uniform(1, 4))
    link = pp.create_dcline(net, high[0], high[2], 5, rng.uniform(0, 4), 0.2, 1, 1, max_p_mw=15)
    pp.create_poly_cost(net, link, "dcline", 1.5)
    return net
