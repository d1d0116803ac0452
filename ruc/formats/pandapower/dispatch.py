"""The elements that an OPF dispatches: grids, generators, controllable loads and stores, DC lines."""

from collections.abc import Iterator, Mapping
from math import inf
from typing import Any

import pandas as pd

from ruc.case import DcLine, Polynomial, Unit
from ruc.case.costs import Curve
from ruc.formats.conventions.hard_limits import output_range
from ruc.formats.pandapower.checks import flags
from ruc.formats.pandapower.costs import TAKING
from ruc.formats.pandapower.grid import Grid
from ruc.formats.pandapower.names import label

NOT_FUELS = ("wye", "delta", "sync", "async")
"""Values of ``type`` that describe a machine's construction, and not its fuel."""


def read_units(grid: Grid, costs: Mapping[tuple[str, int], Curve]) -> tuple[Unit, ...]:
    """The units. A unit runs whenever it is in service, since pandapower has no commitment."""
    net, usual_cost = grid.net, Polynomial()
    if net.poly_cost.empty and net.pwl_cost.empty:
        grid.diagnostics.note(
            "The net has no costs, so as in rundcopp each MWh costs 1; give them with --units"
        )
        usual_cost = Polynomial((0.0, 1.0))
    units = []
    for table in ("ext_grid", "gen", "sgen", "load", "storage"):
        controllable = flags(net[table], "controllable", table == "gen").to_dict()
        for index, row in _in_service(grid, table, "bus"):
            is_free, place = table == "ext_grid" or controllable[index], f"{table} {index}"
            if table in TAKING and not is_free:
                continue  # A fixed load is part of its bus's load.
            (min_mw, max_mw), (min_mvar, max_mvar) = _range(row, "p_mw"), _range(row, "q_mvar")
            cost = costs.get((table, index), usual_cost)
            if table in TAKING:
                min_mw, max_mw, min_mvar, max_mvar = (0.0 - x for x in (max_mw, min_mw, max_mvar, min_mvar))
            elif table == "gen" and not is_free:
                min_mw = max_mw = float(row["p_mw"])
                if row.get("scaling", 1) != 1:
                    grid.diagnostics.note("As in rundcopp, a gen's scaling is not used", place)
            elif not is_free:
                min_mw = max_mw = float(min(max(row["p_mw"], min_mw), max_mw) * row["scaling"])
                min_mvar = max_mvar = float(min(max(row["q_mvar"], min_mvar), max_mvar) * row["scaling"])
                cost = Polynomial()
                if (table, index) in costs:
                    grid.diagnostics.note("An sgen that is not controllable has no cost", place)
            if table == "storage":
                grid.diagnostics.note(
                    "As in rundcopp, a store has limits on its power and none on energy", place
                )
            if label(row.get("reactive_capability_curve")) == "True":
                grid.diagnostics.note("Reactive limits are min_q_mvar and max_q_mvar, not the curve", place)
            fuel = "" if table in TAKING else label(row.get("type"))
            units.append(
                Unit(
                    name=grid.names[table, index],
                    place=place,
                    bus=grid.bus_names[row["bus"]],
                    min_mw=min_mw,
                    max_mw=max_mw,
                    cost=cost,
                    fuel="" if fuel in NOT_FUELS else fuel,
                    committable=table == "gen",
                    must_run=table == "gen",
                    min_mvar=min_mvar,
                    max_mvar=max_mvar,
                )
            )
    return tuple(units)


def read_dc_lines(grid: Grid, costs: Mapping[tuple[str, int], Curve]) -> tuple[DcLine, ...]:
    """The DC lines. In ``rundcopp`` the to bus gets ``(flow - loss_mw) / (1 + loss_percent / 100)``."""
    lines = []
    for index, row in _in_service(grid, "dcline", "from_bus", "to_bus"):
        place, most_mw = f"dcline {index}", _range(row, "p_mw")[1]
        loss_mw, sent = float(row["loss_mw"]), 1 + float(row["loss_percent"]) / 100
        if sent <= 0:
            grid.diagnostics.fault(place, "loss_percent must be above -100")
            continue
        # Both ends keep to max_p_mw, and to the direction of p_mw.
        min_mw, max_mw = loss_mw, most_mw
        if row["p_mw"] <= 0:
            min_mw, max_mw = max(-most_mw, loss_mw - sent * most_mw), 0.0
            grid.diagnostics.note(
                "As in rundcopp, a DC line whose p_mw is not above 0 flows only backwards, "
                "and its loss_percent is then a gain",
                place,
            )
        cost = costs.get(("dcline", index), Polynomial())
        if cost(0) or cost(1) + cost(-1):
            grid.diagnostics.fault(
                place, "a cost that is not in proportion to its flow is not modelled; give one price"
            )
        grid.diagnostics.note("In AC, the ends of a DC line give no reactive power", place)
        lines.append(
            DcLine(
                name=grid.names["dcline", index],
                place=place,
                from_bus=grid.bus_names[row["from_bus"]],
                to_bus=grid.bus_names[row["to_bus"]],
                min_mw=min_mw,
                max_mw=max_mw,
                loss_mw=loss_mw / sent,
                loss_fraction=1 - 1 / sent,
                price=cost(-1.0),
            )
        )
    return tuple(lines)


def _in_service(grid: Grid, table: str, *ends: str) -> Iterator[tuple[int, dict[str, Any]]]:
    for index, row in grid.net[table].to_dict("index").items():
        reached = [row[end] in grid.bus_names for end in ends]
        if row["in_service"] and all(reached):
            yield index, row
        elif row["in_service"] and any(reached):
            grid.diagnostics.note("DC lines to a bus that is left out are left out too", f"{table} {index}")


def _range(row: dict[str, Any], quantity: str) -> tuple[float, float]:
    low, high = row.get(f"min_{quantity}", -inf), row.get(f"max_{quantity}", inf)
    return output_range(-inf if pd.isna(low) else float(low), inf if pd.isna(high) else float(high))
