"""Buses with their loads, and links."""

from collections.abc import Mapping
from math import inf

import numpy as np

from ruc.case import Bus, DcLine
from ruc.formats.libraries import Network
from ruc.formats.pypsa.components import Components, each_series, hold_at_set_point


def read_buses(network: Network, tables: Mapping[str, Components]) -> tuple[Bus, ...]:
    buses, loads, shunts = tables["buses"], tables["loads"], tables["shunt_impedances"]
    base_kv = buses.numbers("v_nom")
    buses.refuse(~(base_kv > 0), "v_nom is not above 0", "give the bus its voltage in kV")
    drawn = -loads.numbers("sign")
    load_mw = each_series(_by_bus(buses, loads, drawn * loads.filled("p_set")))
    load_mvar = each_series(_by_bus(buses, loads, drawn * loads.filled("q_set")))
    shunt_mvar = (_by_bus(buses, shunts, shunts.filled("b"))[0] * base_kv**2).tolist()
    shunts.note(shunts.numbers("g") != 0, "As in PyPSA's optimisation, a shunt's conductance draws no power")
    generators = tables["generators"]
    controls = zip(generators.texts("bus"), generators.texts("control"), strict=True)
    slack = {bus for bus, control in controls if control == "Slack"}
    x, y = buses.numbers("x").tolist(), buses.numbers("y").tolist()
    is_mapped = network.crs.is_geographic and (any(x) or any(y))
    low, high, usual = buses.numbers("v_mag_pu_min"), buses.numbers("v_mag_pu_max"), Bus(name="")
    return tuple(
        Bus(
            name=name,
            load_mw=load_mw[i],
            load_mvar=load_mvar[i],
            shunt_mvar=shunt_mvar[i],
            reference=name in slack,
            base_kv=float(base_kv[i]),
            longitude=x[i] if is_mapped and np.isfinite(x[i] + y[i]) else None,
            latitude=y[i] if is_mapped and np.isfinite(x[i] + y[i]) else None,
            min_voltage_pu=float(low[i] if low[i] > 0 else min(usual.min_voltage_pu, high[i])),
            max_voltage_pu=float(high[i] if high[i] < inf else max(usual.max_voltage_pu, low[i])),
        )
        for i, name in enumerate(buses.names)
    )


def _by_bus(buses: Components, components: Components, values: np.ndarray) -> np.ndarray:
    at = buses.static.index.get_indexer(components.texts("bus"))
    totals = np.zeros((len(buses.names), len(values)))
    np.add.at(totals, at[at >= 0], values.T[at >= 0])
    return totals.T


def read_links(links: Components) -> tuple[DcLine, ...]:
    low, high = hold_at_set_point(links, "p_set", *links.limits("p"))
    efficiency, price = links.constant("efficiency", 1.0), links.constant("marginal_cost")
    links.note((low < 0) & (efficiency < 1), "As in PyPSA, a link's loss is a gain when it flows backwards")
    min_mw, max_mw = each_series(low), each_series(high)
    ends = zip(links.names, links.places(), links.texts("bus0"), links.texts("bus1"), strict=True)
    return tuple(
        DcLine(
            name=name,
            place=place,
            from_bus=from_bus,
            to_bus=to_bus,
            min_mw=min_mw[i],
            max_mw=max_mw[i],
            loss_fraction=float(1 - efficiency[i]),
            price=float(price[i]),
        )
        for i, (name, place, from_bus, to_bus) in enumerate(ends)
    )
