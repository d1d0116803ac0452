"""Buses with their loads, lines, transformers and links."""

from collections.abc import Mapping
from math import inf
from typing import Any

import numpy as np

from ruc.case import Bus, DcLine, Line
from ruc.formats.libraries import Network, failing_as
from ruc.formats.pypsa.components import (
    Components,
    each_series,
    hold_at_set_point,
    names_beside,
    scaled,
    version_of,
)

BASE_MVA = 100.0
"""PyPSA's own per-unit values are on 1 MVA."""
SHIFTS_SINCE, ANGLE_LIMITS_SINCE, INACTIVE_BRANCHES_SINCE = (1, 3), (1, 4), (1, 4)
"""The versions from which PyPSA's optimisation has them."""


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


def read_lines(pypsa: Any, network: Network, tables: Mapping[str, Components]) -> tuple[Line, ...]:
    lines, transformers = tables["lines"], tables["transformers"]
    # PyPSA writes the impedances of standard types into the network itself, so it gets one of its own.
    scratch = pypsa.Network(ignore_standard_types=True)
    scratch.components["buses"].static = tables["buses"].static.copy()
    for branches in (lines, transformers):
        types = f"{branches.noun}_types"
        known = network.components[types].static
        scratch.components[types].static = known.copy()
        typed = np.isin(branches.texts("type"), ["", *known.index])
        branches.refuse(~typed, f"its type is not in {types}", "add it there, or clear it and give x and r")
        scratch.components[branches.table].static = branches.static[typed].copy()
    with failing_as(f"PyPSA cannot find the impedances of {lines.diagnostics.source}", "check its lines"):
        scratch.calculate_dependent_values()
    lines, transformers = (Components(scratch, t, lines.diagnostics) for t in ("lines", "transformers"))
    transformers.refuse(transformers.numbers("s_nom") == 0, "s_nom is 0, so x has no base", "give its rating")
    version = version_of(pypsa)
    return (
        *_branches(lines, tables["lines"], lines.names, version),
        *_branches(transformers, tables["transformers"], names_beside(transformers, lines), version),
    )


def _branches(
    branches: Components, given: Components, names: list[str], version: tuple[int, ...]
) -> list[Line]:
    """``branches`` has the impedances, and ``given`` the time series."""
    rows = given.static.index.get_indexer(branches.static.index)
    limit_mw = each_series(scaled(given.filled("s_max_pu", 1.0)[:, rows], branches.numbers("s_nom")))
    shifts, is_typed = given.constant("phase_shift")[rows], np.array(branches.texts("type"), dtype=bool)
    shift_deg = np.where(is_typed, branches.numbers("phase_shift"), shifts)
    if version < SHIFTS_SINCE:
        branches.note(
            shift_deg != 0, "Phase shifts hold, as in PyPSA's power flow and, from 1.3, its optimisation"
        )
    if version < INACTIVE_BRANCHES_SINCE and given.inactive:
        given.diagnostics.note(
            "Inactive branches are left out. PyPSA before 1.4 holds their ends at one angle, at a cost",
            *(f"{given.noun} {name}" for name in given.inactive),
        )
    angle_deg = branches.numbers("v_ang_max", inf)
    is_unused = np.isfinite(branches.numbers("v_ang_min", -inf))
    branches.note(is_unused, "As in PyPSA, v_ang_min is not used")
    if version < ANGLE_LIMITS_SINCE:
        branches.note(np.isfinite(angle_deg), "As in PyPSA before 1.4, v_ang_max is not used")
        angle_deg = np.full_like(angle_deg, inf)
    # A case has its tap at the from bus. One at the to bus is its inverse there, with the impedance referred.
    ratio = branches.numbers("tap_ratio", 1.0)
    tap = np.where(branches.numbers("tap_side") == 1, 1 / ratio, ratio)
    reactance_pu = BASE_MVA * branches.numbers("x_pu_eff") / tap
    resistance_pu = BASE_MVA * branches.numbers("r_pu_eff") / tap
    charging_pu = branches.numbers("b_pu") / BASE_MVA * tap / ratio
    ends = zip(names, branches.places(), branches.texts("bus0"), branches.texts("bus1"), strict=True)
    return [
        Line(
            name=name,
            place=place,
            from_bus=from_bus,
            to_bus=to_bus,
            reactance_pu=float(reactance_pu[i]),
            resistance_pu=float(resistance_pu[i]),
            charging_pu=float(charging_pu[i]),
            limit_mw=limit_mw[i],
            tap=float(tap[i]),
            shift_deg=float(shift_deg[i]),
            min_angle_deg=-float(angle_deg[i]),
            max_angle_deg=float(angle_deg[i]),
        )
        for i, (name, place, from_bus, to_bus) in enumerate(ends)
    ]


def read_links(links: Components) -> tuple[DcLine, ...]:
    capacity_mw = links.numbers("p_nom")
    low, high = (
        scaled(links.filled("p_min_pu"), capacity_mw),
        scaled(links.filled("p_max_pu", 1.0), capacity_mw),
    )
    low, high = hold_at_set_point(links, "p_set", low, high)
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
