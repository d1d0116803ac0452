"""The effect on load of one label of a change table, as in ``apply_changes`` and ``scale_load``."""

from typing import NamedTuple

import numpy as np

from ruc.case import Case
from ruc.case.series import at
from ruc.formats.diagnostics import Diagnostics, Fault
from ruc.formats.matpower.change_table import ADD, AREA_BUS, AREA_LOAD, BUS, BUS_LOAD, SCALE, Change
from ruc.formats.matpower.network import ISOLATED
from ruc.formats.matpower.table import Tables, label
from ruc.formats.matpower.units import PMAX, PMIN

PD, QD = 3, 4
ALL_PQ, FIXED_PQ, DISPATCHABLE_PQ, ALL_P, FIXED_P, DISPATCHABLE_P = LOAD_COLUMNS = range(1, 7)


class Hour(NamedTuple):
    fixed: np.ndarray
    """Fixed load in MW and MVAr: 2 by rows of the bus table."""
    factors: np.ndarray
    """The factors on the MW, the MVAr and the cost curve: 3 by dispatchable loads."""


def changes_load(change: Change) -> bool:
    if change.table in (BUS, AREA_BUS):
        return change.column in (PD, QD)
    return change.table in (BUS_LOAD, AREA_LOAD) and abs(change.column) in LOAD_COLUMNS


class Loads:
    """The load by row of the bus table. Isolated buses are in no case, but their rows and their MW count."""

    def __init__(self, case: Case, tables: Tables | None, diagnostics: Diagnostics) -> None:
        self._diagnostics, self._has_rows = diagnostics, tables is not None
        buses, loads = _in_tables(tables) if tables is not None else _in_case(case)
        names, areas, mw, mvar, is_live = zip(*buses, strict=True)
        self._own, self._is_live, self._areas = np.array([mw, mvar]), np.array(is_live), np.array(areas)
        self.in_case = np.flatnonzero(self._is_live)
        rows = {name: row for row, name in enumerate(names)}
        loads = [load for load in loads if load[1] in rows]
        self.dispatchable = [name for name, *_ in loads]
        self._rows = np.array([rows[bus] for _, bus, *_ in loads], dtype=int)
        self._most_mw, self._drawn_mw = np.array([load[2:] for load in loads]).reshape(-1, 2).T

    def changed(self, changes: list[tuple[str, Change]]) -> Hour:
        """The case's own load after the changes, applied in order. Each change comes with its place."""
        hour = Hour(self._own.copy(), np.ones((3, len(self.dispatchable))))
        for place, change in changes:
            with self._diagnostics.at(place):
                buses = self._buses(change)
                if change.table in (BUS, AREA_BUS):
                    values = hour.fixed[int(change.column) - PD]
                    values[buses] = change.applied_to(values[buses])
                else:
                    self._scale(hour, change, buses)
        return hour

    def _buses(self, change: Change) -> np.ndarray:
        """A mask of the rows of the bus table that a change applies to."""
        if change.table in (AREA_BUS, AREA_LOAD):
            buses = self._areas == label(change.row)
            if not buses.any():
                raise Fault(f"the case has no area {label(change.row)}")
            return buses
        numbers = np.arange(1, len(self._areas) + 1)
        if not change.row:
            return numbers > 0
        if change.row not in numbers:
            raise Fault(f"the buses have no row {label(change.row)}; give a bus's row, and not its number")
        if not self._has_rows:
            self._diagnostics.note(f"{self._diagnostics.source} counts the buses in the order of the case")
        return numbers == change.row

    def _scale(self, hour: Hour, change: Change, buses: np.ndarray) -> None:
        column = abs(change.column)
        parts = slice(2 if column in (ALL_PQ, FIXED_PQ, DISPATCHABLE_PQ) else 1)
        scales = column not in (DISPATCHABLE_PQ, DISPATCHABLE_P), column not in (FIXED_PQ, FIXED_P)
        factor = change.value if change.kind == SCALE else self._factor(hour, change, buses, scales)
        if scales[0]:
            hour.fixed[parts, buses] *= factor
        if scales[1]:
            loads = buses[self._rows] & (hour.factors[0] > 0)
            if factor < 0 and loads.any():
                raise Fault("the change would turn a dispatchable load into a generator; check its value")
            hour.factors[parts, loads] *= factor
            if change.column < 0:
                hour.factors[2, loads] *= factor

    def _factor(self, hour: Hour, change: Change, buses: np.ndarray, scales: tuple[bool, bool]) -> float:
        """The factor that brings fixed and dispatchable load together to the change's total.

        ``scales`` says whether the factor multiplies the fixed load, and whether the dispatchable load.
        """
        loads_mw = np.array([hour.fixed[0, buses].sum(), self._most_mw * hour.factors[0] @ buses[self._rows]])
        total_mw = change.value
        if change.kind == ADD:
            live = buses & self._is_live
            served_mw = hour.fixed[0, live].sum() + self._drawn_mw * hour.factors[0] @ live[self._rows]
            total_mw += served_mw
            if not np.isclose(served_mw, loads_mw.sum()):
                self._diagnostics.note(
                    "As in MATPOWER, CT_ADD adds to the load that the case serves, "
                    "with dispatchable loads at their PG and without isolated buses"
                )
        scaled_mw, kept_mw = loads_mw @ scales, loads_mw @ np.logical_not(scales)
        if scaled_mw:
            return float((total_mw - kept_mw) / scaled_mw)
        if total_mw != kept_mw:
            noun = "area" if change.table == AREA_LOAD else "bus row"
            raise Fault(f"{noun} {label(change.row)} has no load to scale to {total_mw - kept_mw:g} MW")
        return 1.0


def _in_tables(tables: Tables) -> tuple[list[tuple], list[tuple]]:
    """Each bus's name, area, MW, MVAr and whether it is live; each load's name, bus, most MW and MW drawn."""
    buses = [(label(row[0]), label(row[6]), *row[2:4], row[1] != ISOLATED) for row in tables["bus"].rows]
    loads = [
        (name, label(row[0]), -row[PMIN], -row[1])
        for name, _, row in tables["gen"].numbered("generator")
        if row[7] > 0 and row[PMIN] < 0 == row[PMAX]
    ]
    return buses, loads


def _in_case(case: Case) -> tuple[list[tuple], list[tuple]]:
    """As ``_in_tables``. A case holds no dispatch, so its dispatchable loads are taken as served in full."""
    buses = [(bus.name, bus.zone, bus.load_mw, bus.load_mvar, True) for bus in case.buses]
    loads = [
        (unit.name, unit.bus, most_mw, most_mw)
        for unit in case.units
        if unit.in_service and unit.max_mw == 0 and (most_mw := -at(unit.min_mw, 0)) > 0
    ]
    return buses, loads
