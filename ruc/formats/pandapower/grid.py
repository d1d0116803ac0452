"""Buses and branches, with the impedances, taps and switches as pandapower itself works them out."""

import json
from collections import defaultdict
from collections.abc import Iterator
from math import inf
from typing import Any

import numpy as np
import pandas as pd

from ruc.case import Bus, Line
from ruc.formats.diagnostics import Diagnostics
from ruc.formats.pandapower.checks import CHARACTERISTICS, PARALLEL, READ, flags
from ruc.formats.pandapower.names import Names, label
from ruc.runtime.libraries import Network, failing_as

REFERENCE = 3
NO_VOLTAGE_LIMITS = (0.0, 2.0)
RATE_A = 5
NO_RATING_MW = 1e10
NO_LIMIT = "Branches that lack max_loading_percent or a rating have no limit, before or after an outage"
NO_NORMAL_LIMIT = "Branches that lack max_loading_percent have no limit before an outage"
SWITCH_RX_RATIO = 0.5
"""The ratio of a switch's resistance to its reactance in ``rundcopp``."""
WINDINGS = ("hv", "mv", "lv")
RATED = ("line", "trafo", "trafo3w")
OUTAGE_RATINGS = ("max_loading_nminus1_percent", "max_loading_percent_nminus1")
"""The columns that ``get_element_limits`` and ``run_contingency`` read. The second wins here."""


class Grid:
    """A net as MATPOWER's tables. ``bus_names`` names each connected bus, by its index in the net."""

    def __init__(self, pandapower: Any, net: Network, names: Names, diagnostics: Diagnostics) -> None:
        self.net, self.names, self.diagnostics = net, names, diagnostics
        with failing_as(f"pandapower cannot model {diagnostics.source}", "see pandapower.diagnostic(net)"):
            self._copy = _passive_copy(pandapower, net)
            self._tables = self._after_outage = _matpower_tables(self._copy)
            if any(column in net[table] for table in RATED for column in OUTAGE_RATINGS):
                self._after_outage = _matpower_tables(_with_outage_ratings(_passive_copy(pandapower, net)))
        self.base_mva = float(self._tables["baseMVA"])
        self._lookups = self._copy["_pd2ppc_lookups"]
        self._members: dict[int, list[int]] = defaultdict(list)
        for index in net.bus.index[flags(net.bus, "in_service", True)]:
            if (row := int(self._lookups["bus"][index])) < len(self._tables["bus"]):
                self._members[row].append(index)
            else:
                diagnostics.note(
                    "As in pandapower, buses that reach no ext_grid or slack are left out with all on them",
                    names["bus", index],
                )
        self._row_names = {row: names["bus", members[0]] for row, members in self._members.items()}
        self.bus_names = {i: self._row_names[row] for row, members in self._members.items() for i in members}
        stars = self._lookups["aux"].get("trafo3w", ())
        for index, star in zip(net.trafo3w.index, stars, strict=True):
            if (row := int(self._lookups["bus"][star])) < len(self._tables["bus"]):
                self._row_names[row] = f"{names['trafo3w', index]} star"

    def buses(self) -> tuple[Bus, ...]:
        places, usual = self._coordinates(), Bus(name="")
        zones = self.net.bus["zone"].to_dict() if "zone" in self.net.bus else {}
        buses = []
        for row, name in self._row_names.items():
            members = self._members.get(row, [])  # A star point has no members.
            first = members[0] if members else None
            for other in members[1:]:
                joined = f"{self.names['bus', other]} to {name}"
                self.diagnostics.note("Buses that closed switches join are one, named as the first", joined)
            # pandapower sums a bus's loads as a difference of running totals, which leaves noise.
            values = self._tables["bus"][row, :13].real.round(11).tolist()
            _, kind, load_mw, load_mvar, shunt_mw, shunt_mvar, _, _, _, base_kv, _, high, low = values
            longitude, latitude = places.get(first, (None, None))
            buses.append(
                Bus(
                    name=name,
                    place=name if first is None else f"bus {first}",
                    load_mw=load_mw,
                    load_mvar=load_mvar,
                    shunt_mw=shunt_mw,
                    shunt_mvar=shunt_mvar + 0.0,
                    zone=label(zones.get(first)),
                    reference=kind == REFERENCE,
                    base_kv=base_kv,
                    longitude=longitude,
                    latitude=latitude,
                    min_voltage_pu=min(usual.min_voltage_pu, high) if low == NO_VOLTAGE_LIMITS[0] else low,
                    max_voltage_pu=max(usual.max_voltage_pu, low) if high == NO_VOLTAGE_LIMITS[1] else high,
                )
            )
        return tuple(buses)

    def lines(self) -> tuple[Line, ...]:
        in_service = self._tables["internal"]["branch_is"]
        branches = (branch for branch, is_in in zip(self._branches(), in_service, strict=True) if is_in)
        rows = np.c_[self._tables["branch"][:, :10], self._after_outage["branch"][:, RATE_A]].real.tolist()
        circuits = {
            (table, index): max(float(count) // 1, 1.0)
            for table in PARALLEL
            for index, count in self.net[table].get("parallel", {}).items()
        }
        lines = []
        for (name, table, index), row in zip(branches, rows, strict=True):
            from_row, to_row, resistance, reactance, charging, rating, _, _, tap, shift, emergency = row
            place, limit_mw, emergency_mw = f"{table} {index}", _limit_mw(rating), _limit_mw(emergency)
            from_bus, to_bus = self._row_names.get(int(from_row)), self._row_names.get(int(to_row))
            if not name:
                self.diagnostics.note("In AC, an xward has no voltage source", place)
            elif from_bus is None or to_bus is None:
                self.diagnostics.note("Branches that are open at one end are left out", name)
            elif from_bus == to_bus:
                self.diagnostics.note("Branches whose ends closed switches join are left out", name)
            else:
                if table in RATED and limit_mw == inf:
                    self.diagnostics.note(NO_LIMIT if emergency_mw == inf else NO_NORMAL_LIMIT, name)
                lines.append(
                    Line(
                        name=name,
                        place=place,
                        from_bus=from_bus,
                        to_bus=to_bus,
                        reactance_pu=reactance,
                        limit_mw=limit_mw,
                        emergency_limit_mw=None if emergency_mw == limit_mw else emergency_mw,
                        tap=tap or 1.0,
                        shift_deg=shift,
                        resistance_pu=resistance,
                        charging_pu=charging,
                        parallel_circuits=circuits.get((table, index), 1.0),
                    )
                )
        if any(f"branch_{part}" in self._tables for part in ("g", "r_asym", "x_asym", "g_asym", "b_asym")):
            self.diagnostics.note("In AC, a branch has no shunt conductance, and is the same from both ends")
        return tuple(lines)

    def _branches(self) -> Iterator[tuple[str, str, int]]:
        """The name, table and index of each row of pandapower's branch table, in or out of service."""
        for table in self._lookups["branch"]:
            indices = self.net[table].index
            if table == "switch":
                indices = indices[self._copy["_impedance_bb_switches"]]
            for winding in WINDINGS if table == "trafo3w" else ("",):
                for index in indices:
                    yield f"{self.names.get((table, index), '')} {winding}".strip(), table, index

    def _coordinates(self) -> dict[Any, tuple[float, float]]:
        """Each bus's longitude and latitude. A net states no unit, so only their size shows degrees."""
        points = dict(self.net.bus["geo"].dropna().map(_point)) if "geo" in self.net.bus else {}
        older = self.net.get("bus_geodata")
        if not points and older is not None and {"x", "y"} <= set(older):
            points = {i: _point({"coordinates": xy}) for i, *xy in older[["x", "y"]].itertuples()}
        known = {index: point for index, point in points.items() if point}
        if any(abs(x) > 180 or abs(y) > 90 for x, y in known.values()):
            self.diagnostics.note("The coordinates are not degrees, and are not used")
            return {}
        return known


def _matpower_tables(net: Network) -> dict[str, Any]:
    from pandapower.converter.pypower import to_ppc

    return to_ppc(net, init="flat", mode="opf", switch_rx_ratio=SWITCH_RX_RATIO)


def _limit_mw(rating: float) -> float:
    return rating if rating != 0 and rating < NO_RATING_MW else inf


def _point(geo: Any) -> tuple[float, float] | None:
    try:
        x, y = map(float, (json.loads(geo) if isinstance(geo, str) else geo)["coordinates"][:2])
    except (TypeError, ValueError, KeyError, OverflowError, RecursionError):
        return None
    return (x, y) if np.isfinite(x + y) else None


def _passive_copy(pandapower: Any, net: Network) -> Network:
    """A scratch copy of the net without costs and dispatch, which are read from the net itself."""
    # pandapower's default base of 1 MVA would cost an AC solution of a transmission grid its digits.
    base_mva = 100.0 if net.sn_mva == 1 and net.bus.vn_kv.max() >= 100 else net.sn_mva
    copy = pandapower.create_empty_network(sn_mva=base_mva, f_hz=net.f_hz, add_stdtypes=False)
    for name in {*READ, *CHARACTERISTICS} - {"sgen", "dcline", "poly_cost", "pwl_cost"}:
        if name in net and len(net[name]):
            copy[name] = table = net[name].drop(columns="tap_dependent_impedance", errors="ignore").copy()
            for column in table.filter(items=["in_service", "closed", "slack"]):
                table[column] = flags(table, column, False)
    for name in PARALLEL:
        if (is_unbuilt := copy[name]["parallel"] == 0).any():
            copy[name].loc[is_unbuilt, ["in_service", "parallel"]] = [False, 1]
    for name in ("load", "storage"):
        copy[name] = copy[name][~flags(copy[name], "controllable", False)]
    for name in ("ext_grid", "gen"):
        # pandapower mistakes these tables' indices for positions.
        table = copy[name][flags(copy[name], "in_service", True)].reset_index(drop=True)
        copy[name] = table.assign(
            controllable=flags(table, "controllable", name == "gen"),
            **dict.fromkeys(("min_p_mw", "max_p_mw", "min_q_mvar", "max_q_mvar"), np.nan),
        )
    return copy


def _with_outage_ratings(copy: Network) -> Network:
    """A scratch net, changed in place so that ``max_loading_percent`` is the limit after an outage."""
    for table in (copy[name] for name in RATED):
        for column in table.filter(items=OUTAGE_RATINGS):
            percent = pd.to_numeric(table[column]).astype(float).fillna(0)
            table["max_loading_percent"] = percent.where(percent != 0, table.get("max_loading_percent", 0))
    return copy
