"""Buses with their loads, and links."""

from collections.abc import Mapping
from math import inf

import numpy as np

from ruc.case import Bus, DcLine
from ruc.formats.pypsa.components import Components, hold_at_set_point, or_none
from ruc.runtime.libraries import Network


def read_buses(network: Network, tables: Mapping[str, Components]) -> tuple[Bus, ...]:
    buses, loads, shunts = tables["buses"], tables["loads"], tables["shunt_impedances"]
    base_kv = buses.numbers("v_nom")
    buses.refuse(~(base_kv > 0), "v_nom is not above 0", "give the bus its voltage in kV")
    drawn = -loads.numbers("sign")
    load_mw, load_mvar = (_by_bus(buses, loads, drawn * loads.filled(name)) for name in ("p_set", "q_set"))
    shunt_mvar = _by_bus(buses, shunts, shunts.filled("b"))[0] * base_kv**2
    shunts.note(shunts.numbers("g") != 0, "As in PyPSA's optimisation, a shunt's conductance draws no power")
    generators = tables["generators"]
    controls = zip(generators.texts("bus"), generators.texts("control"), strict=True)
    slack = {bus for bus, control in controls if control == "Slack"}
    x, y = buses.numbers("x"), buses.numbers("y")
    is_mapped = np.isfinite(x + y) & bool(network.crs.is_geographic and (x.any() or y.any()))
    low, high, usual = buses.numbers("v_mag_pu_min"), buses.numbers("v_mag_pu_max"), Bus(name="")
    return buses.parts(
        Bus,
        place=[""] * len(buses.names),
        load_mw=load_mw,
        load_mvar=load_mvar,
        shunt_mvar=shunt_mvar,
        reference=[name in slack for name in buses.names],
        base_kv=base_kv,
        longitude=or_none(x, is_mapped),
        latitude=or_none(y, is_mapped),
        min_voltage_pu=np.where(low > 0, low, np.fmin(usual.min_voltage_pu, high)),
        max_voltage_pu=np.where(high < inf, high, np.fmax(usual.max_voltage_pu, low)),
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
    return links.parts(
        DcLine,
        from_bus=links.texts("bus0"),
        to_bus=links.texts("bus1"),
        min_mw=low,
        max_mw=high,
        loss_fraction=1 - efficiency,
        price=price,
    )
