"""The loads, shunts, units, compensators and DC lines of a pypowsybl network."""

from dataclasses import replace
from math import acos, inf, isfinite, isnan, tan
from typing import Any

from ruc.case import DcLine, Unit
from ruc.case.parts import SHUNT
from ruc.case.substations import LOAD
from ruc.formats.powsybl.grid import NO_LIMIT, End, Grid

LEAST_LOAD_MVA = 0.01
"""A smaller load need not stay with its bus's other loads when the bus splits."""
LEAST_RANGE_MVAR = 1.0
"""A unit with a smaller reactive range holds no voltage."""
MOST_PLAUSIBLE_MW = 1e4
"""A unit with a larger maximum has none, and takes no share of the slack."""
USUAL_DROOP_PCT = 4.0


def read_loads(grid: Grid) -> None:
    cut_off_mw = 0.0
    for row in grid.rows("loads"):
        if isnan(row.p0):
            grid.diagnostics.fault(
                f"load {row.Index}", "it has no power; a CGMES model needs its SSH profile"
            )
        elif not add_load(grid, end := grid.end(row), complex(row.p0, row.q0)) and end.view_bus:
            cut_off_mw += row.p0
    if islands := grid.view_buses.connected_component.nunique() - 1:
        left_out = grid.view_buses.index[grid.view_buses.connected_component != 0]
        grid.diagnostics.note(
            f"Islands apart from the main grid are left out ({islands}, with {cut_off_mw:,.0f} MW of load)",
            *left_out,
        )
    for row in grid.rows("shunt_compensators"):
        if (bus := grid.bus_of(end := grid.end(row))) and row.b:
            grid.shunt_mvar[bus] += row.b * grid.kv[end.level] ** 2
            grid.feeders[end] = LOAD, SHUNT, bus
    for row in grid.rows("grounds"):
        grid.end(row)


def add_load(grid: Grid, end: End, load_mva: complex) -> bool:
    """Add a load, and say whether it is in the main grid."""
    if bus := grid.bus_of(end):
        grid.load_mva[bus] += load_mva
        grid.feeders |= {end: (LOAD, "", bus)} if abs(load_mva) >= LEAST_LOAD_MVA else {}
    return bool(bus)


def read_units(grid: Grid) -> list[Unit]:
    """Generators and batteries. A static var compensator is a unit of 0 MW."""
    control, units = grid.network.get_extensions("activePowerControl").to_dict("index"), []
    for row in (*grid.rows("generators"), *grid.rows("batteries")):
        own = control.get(row.Index, {})
        droop_pct = own["droop"] if own.get("droop", 0) > 0 else USUAL_DROOP_PCT
        takes_part = own.get("participate", True) and 0 < row.max_p <= MOST_PLAUSIBLE_MW
        units += _unit(
            grid,
            row,
            (row.min_q_at_target_p, row.max_q_at_target_p),
            may_hold=row.target_p != 0 or row.min_p <= 0,
            dispatch_mw=row.target_p,
            min_mw=max(row.min_p, -NO_LIMIT) if abs(row.min_p) < MOST_PLAUSIBLE_MW else min(row.target_p, 0),
            max_mw=min(row.max_p, NO_LIMIT),
            participation_mw=row.max_p * USUAL_DROOP_PCT / droop_pct if takes_part else 0.0,
            fuel=getattr(row, "energy_source", "battery").lower(),
        )
    for row in grid.rows("static_var_compensators"):
        # Its range goes with the square of the voltage, which falls short of the target once it is reached.
        known_kv = grid.view_buses.v_mag.get(row.bus_id, 0), row.local_target_v, grid.kv[row.voltage_level_id]
        kv = next(each for each in known_kv if each > 0)
        # Its reactive set-point counts as a load's does.
        row = row._replace(local_target_q=-row.local_target_q if row.regulating else 0.0)
        units += _unit(grid, row, (row.b_min * kv**2, row.b_max * kv**2), fuel="compensator")
    curves = grid.network.get_reactive_capability_curve_points().groupby("id")
    least_mvar, most_mvar = curves.min_q.max().to_dict(), curves.max_q.min().to_dict()
    return [
        _within_curve(unit, least_mvar.get(unit.name, -inf), most_mvar.get(unit.name, inf)) for unit in units
    ]


def _within_curve(unit: Unit, least_mvar: float, most_mvar: float) -> Unit:
    """The unit with the reactive limits that hold all along its capability curve, since a study moves it."""
    limits_mvar = max(unit.min_mvar, least_mvar), min(unit.max_mvar, most_mvar)
    if limits_mvar == (unit.min_mvar, unit.max_mvar) or limits_mvar[0] > limits_mvar[1]:
        return unit
    own = replace(unit, dispatch_min_mvar=unit.min_mvar, dispatch_max_mvar=unit.max_mvar)
    return replace(own, min_mvar=limits_mvar[0], max_mvar=limits_mvar[1])


def _unit(
    grid: Grid, row: Any, limits_mvar: tuple[float, float], may_hold: bool = True, **given: Any
) -> list[Unit]:
    if not (bus := grid.bus_of(end := grid.end(row))):
        return []
    grid.feeders[end] = "unit", row.Index, bus
    least_mvar, most_mvar = (
        each if abs(each) < NO_LIMIT else sign * NO_LIMIT
        for each, sign in zip(limits_mvar, (-1, 1), strict=True)
    )
    target_kv = row.regulation_value if row.regulation_value > 0 else row.local_target_v
    holds = may_hold and row.regulating and row.regulation_mode == "VOLTAGE" and target_kv > 0
    if holds and most_mvar - least_mvar >= LEAST_RANGE_MVAR:
        given["voltage_pu"] = _set_point_pu(grid, row, target_kv)
    else:
        least_mvar = most_mvar = row.local_target_q if isfinite(row.local_target_q) else 0.0
    given = {"dispatch_mw": 0.0, "max_mw": 0.0} | given
    return [Unit(name=row.Index, bus=bus, min_mvar=least_mvar, max_mvar=most_mvar, **given)]


def _set_point_pu(grid: Grid, row: Any, target_kv: float) -> float:
    buses = grid.view_buses
    if row.regulated_bus_id in (row.bus_id, ""):
        return float(target_kv / grid.kv[row.voltage_level_id])
    grid.diagnostics.note("Units that regulate a remote bus hold the voltage of their own", row.Index)
    solved_pu = buses.v_mag[row.bus_id] / grid.kv[row.voltage_level_id]
    return float(
        solved_pu if solved_pu > 0 else target_kv / grid.kv[buses.voltage_level_id[row.regulated_bus_id]]
    )


def read_dc_lines(grid: Grid) -> tuple[list[DcLine], list[Unit]]:
    """Each DC line at its set-point, and its voltage-source converters as units of 0 MW."""
    stations = {row.Index: row for kind in ("vsc", "lcc") for row in grid.rows(f"{kind}_converter_stations")}
    lines, units = [], []
    for row in grid.rows("hvdc_lines"):
        both = [stations[row.converter_station1_id], stations[row.converter_station2_id]]
        sender, receiver = both if row.converters_mode.startswith("SIDE_1_RECTIFIER") else both[::-1]
        on_line_mw = row.target_p * (1 - sender.loss_factor / 100)
        received_mw = (on_line_mw - row.r * (on_line_mw / row.nominal_v) ** 2) * (
            1 - receiver.loss_factor / 100
        )
        buses = [grid.bus_names.get(each.bus_id, "") for each in (sender, receiver)]
        is_whole = all(buses) and buses[0] != buses[1]
        for station, bus, drawn_mw in zip(
            (sender, receiver), buses, (row.target_p, -received_mw), strict=True
        ):
            drawn_mw *= bool(sender.bus_id and receiver.bus_id)
            ratio = tan(acos(station.power_factor)) if hasattr(station, "power_factor") else 0.0
            add_load(
                grid, end := grid.end(station), complex(0 if is_whole else drawn_mw, abs(drawn_mw) * ratio)
            )
            if hasattr(station, "local_target_v"):
                limits_mvar = station.min_q_at_target_p, station.max_q_at_target_p
                units += _unit(grid, station, limits_mvar, fuel="converter")
            if is_whole:
                # A second terminal at the converter's node keeps the two on one bar.
                grid.feeders[end._replace(name=f"{end.name} DC")] = "dc_line", row.Index, bus
        if is_whole:
            mw = row.target_p
            lines.append(
                DcLine(
                    name=row.Index,
                    from_bus=buses[0],
                    to_bus=buses[1],
                    min_mw=mw,
                    max_mw=mw,
                    loss_mw=mw - received_mw,
                )
            )
    if lines:
        grid.diagnostics.note("DC lines keep their set-points", *(line.name for line in lines))
    return lines, units
