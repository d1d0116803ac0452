"""Checks of a net: features that are not modelled, and faults that pandapower would mishandle."""

from numbers import Real

import numpy as np
import pandas as pd

from ruc.case.validate import check_size, some_of
from ruc.formats.diagnostics import Diagnostics
from ruc.runtime.libraries import Network

READ = {
    "bus": "vn_kv",
    "line": "length_km r_ohm_per_km x_ohm_per_km c_nf_per_km parallel",
    "trafo": "sn_mva vn_hv_kv vn_lv_kv vk_percent vkr_percent pfe_kw i0_percent shift_degree parallel",
    "trafo3w": "sn_hv_mva sn_mv_mva sn_lv_mva vn_hv_kv vn_mv_kv vn_lv_kv "
    "vk_hv_percent vk_mv_percent vk_lv_percent",
    "impedance": "rft_pu xft_pu sn_mva",
    "switch": "",
    "dcline": "p_mw loss_percent loss_mw",
    "load": "p_mw q_mvar scaling",
    "motor": "pn_mech_mw efficiency_percent loading_percent cos_phi scaling",
    "shunt": "p_mw q_mvar step",
    "ward": "ps_mw qs_mvar pz_mw qz_mvar",
    "xward": "ps_mw qs_mvar pz_mw qz_mvar",
    "ext_grid": "vm_pu",
    "gen": "p_mw vm_pu",
    "sgen": "p_mw q_mvar scaling",
    "storage": "p_mw q_mvar scaling",
    "poly_cost": "element cp0_eur cp1_eur_per_mw cp2_eur_per_mw2",
    "pwl_cost": "element",
}
"""Each table, with the columns that need a number in every row."""
PARALLEL = ("line", "trafo")
"""The tables in which a row may stand for several circuits."""
CHARACTERISTICS = ("trafo_characteristic_table", "shunt_characteristic_table")
REFUSED = {
    "tcsc": "controlled series capacitors are not modelled; use an impedance",
    **dict.fromkeys(
        ("vsc", "vsc_stacked", "vsc_bipolar", "b2b_vsc", "bi_vsc", "line_dc", "load_dc", "source_dc"),
        "DC grids and their converters are not modelled; use a dcline",
    ),
}
NOTED = {
    "controller": "Controllers are not run",
    "svc": "Compensators give no reactive power in AC",
    "ssc": "Compensators give no reactive power in AC",
    "asymmetric_load": "As in rundcopp, asymmetric elements are left out",
    "asymmetric_sgen": "As in rundcopp, asymmetric elements are left out",
}
BUS_COLUMNS = {
    **dict.fromkeys(("line", "impedance", "dcline"), ("from_bus", "to_bus")),
    "trafo": ("hv_bus", "lv_bus"),
    "trafo3w": ("hv_bus", "mv_bus", "lv_bus"),
    **dict.fromkeys(("bus", "poly_cost", "pwl_cost"), ()),
}
"""The columns that name buses, for each table that has no plain column ``bus``."""
SWITCHED = {"b": "bus", "l": "line", "t": "trafo", "t3": "trafo3w"}
MOST_INDEX = 50_000_000
"""The largest index of a row. pandapower allocates arrays as long as the largest index of a bus."""


def flags(table: pd.DataFrame, column: str, default: bool) -> pd.Series:
    if column not in table:
        return pd.Series(default, table.index)
    return table[column].astype(object).where(table[column].notna(), default).astype(bool)


def refuse_features(net: Network, diagnostics: Diagnostics) -> None:
    for name, message in (REFUSED | NOTED).items():
        if name in net and (rows := _rows(name, flags(net[name], "in_service", True))):
            if name in REFUSED:
                diagnostics.fault(rows, message)
            else:
                diagnostics.note(message, rows)
    if rows := _rows("bus", net.bus.filter(regex="^(min|max)_vm_nminus1_pu$").notna().any(axis=1)):
        diagnostics.note(
            "A bus's voltage limits after an outage are not used; see --outage-min-voltage", rows
        )
    for name in ("trafo", "trafo3w"):
        if rows := _rows(name, flags(net[name], "tap_dependent_impedance", False)):
            diagnostics.fault(
                rows, "tap_dependent_impedance is not modelled; use a trafo_characteristic_table"
            )


def check_tables(net: Network, diagnostics: Diagnostics) -> None:
    """Stop at any fault, since pandapower would ignore an unknown bus or spread a NaN to other rows."""
    check_size(diagnostics.source, 1, **{f"rows of {name}": len(net[name]) for name in READ})
    before = len(diagnostics.faults)
    for setting in ("sn_mva", "f_hz"):
        if not (isinstance(net[setting], Real) and 0 < net[setting] < np.inf):
            diagnostics.fault("", f"{setting} must be a number above 0, not {net[setting]!r}")
    for name in READ:
        if len(net[name]):
            _check_table(net, name, diagnostics)
    if net.bus.empty:
        diagnostics.fault("", "there are no buses")
    if len(diagnostics.faults) > before:
        diagnostics.stop_if_faulty()


def _check_table(net: Network, name: str, diagnostics: Diagnostics) -> None:
    table, is_cost = net[name], name.endswith("_cost")

    def refuse(chosen: pd.Series, fault: str) -> None:
        if rows := _rows(name, chosen):
            diagnostics.fault(rows, fault)

    index = table.index
    if index.dtype.kind not in "iu" or index.has_duplicates or index.min() < 0 or index.max() > MOST_INDEX:
        diagnostics.fault(
            f"table {name}",
            f"its index must be whole numbers from 0 to {MOST_INDEX:,}, each once; "
            "see create_continuous_elements_index",
        )
        return
    buses, numbers = BUS_COLUMNS.get(name, ("bus",)), READ[name].split()
    states = () if is_cost else ("closed",) if name == "switch" else ("in_service",)
    others: tuple[str, ...] = ("et", "element") if is_cost or name == "switch" else ()
    others += ("power_type", "points") if name == "pwl_cost" else ()
    if missing := [column for column in (*buses, *numbers, *states, *others) if column not in table]:
        diagnostics.fault(f"table {name}", f"it has no column {some_of(missing)}")
        return
    for column in buses:
        refuse(~table[column].isin(net.bus.index), f"{column} is not in the bus table")
    for column in numbers:
        refuse(~np.isfinite(_numbers(table[column])), f"{column} must be a finite number")
    for column in table.filter(regex="^(min|max)_.*_(mw|mvar|pu|percent)(_nminus1)?$"):
        refuse(_numbers(table[column]).isna() & table[column].notna(), f"{column} must be a number or NaN")
    for column in states:
        refuse(~table[column].isin([True, False]), f"{column} must be true or false")
    for column in table.filter(items=["controllable", "slack"]):
        refuse(~table[column].isin([True, False]) & table[column].notna(), f"{column} must be true or false")
    if name == "bus":
        refuse(_numbers(table.vn_kv) <= 0, "vn_kv must be above 0")
    if name in PARALLEL:
        refuse(_numbers(table["parallel"]) < 0, "parallel must be at least 0")
        if rows := _rows(name, (_numbers(table["parallel"]) == 0) & table["in_service"].isin([True])):
            diagnostics.note("Branches whose parallel is 0 are out of service", rows)
    if name == "switch":
        known = [(table.et == et) & table.element.isin(net[kind].index) for et, kind in SWITCHED.items()]
        refuse(~pd.concat(known, axis=1).any(axis=1), "its et and element name no bus, line or transformer")


def _numbers(cells: pd.Series) -> pd.Series:
    if cells.dtype.kind in "iuf":
        return cells.astype(float)
    return cells.map(lambda cell: cell if isinstance(cell, Real) else np.nan).astype(float)


def _rows(name: str, chosen: pd.Series) -> str:
    rows = [str(index) for index in chosen.index[chosen.to_numpy(dtype=bool)]]
    return f"{name} {some_of(rows)}" if rows else ""
