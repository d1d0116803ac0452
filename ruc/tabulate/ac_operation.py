"""The tables of ``--ac`` that describe each hour in AC: its buses, its dispatch and its violations."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ruc.ac.network import AcNetwork
from ruc.ac.security import VIOLATION_TOLERANCE_MW
from ruc.case import Case
from ruc.case.node_breaker import NodeBreakerCase, bus_branch
from ruc.case.series import by_period
from ruc.dispatch.sced import Dispatch
from ruc.network.states import outage_name, remedy_cell
from ruc.network.topology import Topology
from ruc.schema.columns import AC_DISPATCH_TABLES, AC_TABLES
from ruc.schema.frames import long_table, typed_table, with_stages
from ruc.switching.ac.plan import AcPlan, Solutions
from ruc.tabulate.bars import by_bus_and_bar
from ruc.tabulate.stage import Stage


def ac_operation_tables(planned: AcPlan, baseline: Dispatch) -> dict[str, pd.DataFrame]:
    day = planned.dispatch
    stages = (
        (baseline, baseline.topologies, planned.baseline),
        (day if day.is_recommitted_from(baseline) else baseline, day.topologies, planned.switched),
    )
    return with_stages([_of_stage(*stage) for stage in stages])


def _of_stage(day: Dispatch, topologies: Sequence[Topology], solutions: Solutions) -> dict[str, pd.DataFrame]:
    """``day`` is the DC dispatch that the OPFs were made from. It has the values that they held fixed."""
    stage = Stage(_with_ac_values(day, solutions))
    tables, case = stage.tables(), stage.case
    if isinstance(case, NodeBreakerCase):
        tables = by_bus_and_bar(case, topologies, tables)
    tables["dispatch"]["output_mvar"] = _output_mvar(stage, solutions).ravel()
    tables["reserves"] = tables["reserves"].drop(columns="price")
    tables = {name: tables[name][(tables[name].hour - 1).isin(solutions)] for name in AC_DISPATCH_TABLES}
    violations = [
        *(
            (t + 1, "", "no_solution", "", np.nan, np.nan, 1, "")
            for t in range(case.periods)
            if t not in solutions
        ),
        *_of_network(case, solutions),
        *_of_dispatch(tables),
        *_of_ramps(stage),
    ]
    return {
        "ac_buses": typed_table(list(_buses(case, solutions)), AC_TABLES["ac_buses"][1:]),
        "ac_flows": _flows(case, solutions),
        "ac_violations": typed_table(
            sorted(violations, key=lambda row: row[0]), (*AC_TABLES["ac_violations"][1:], "remedy")
        ),
    } | {f"ac_{name}": table for name, table in tables.items()}


def _with_ac_values(day: Dispatch, solutions: Solutions) -> Dispatch:
    values, columns = day.solution.values.copy(), day.frozen.resources.columns
    for network, analysis in solutions.values():
        values[np.searchsorted(columns, network.hour.resources.columns)] = analysis.point.values
    return replace(day, solution=replace(day.solution, values=values))


def bus_and_bar(case: Case, network: AcNetwork, bus: int) -> tuple[str, int]:
    return case.buses[network.bus_of_bar[bus]].name, 1 + int(bus >= network.hour.grid.own_buses)


def _buses(case: Case, solutions: Solutions) -> Iterator[tuple[Any, ...]]:
    for t, (network, analysis) in solutions.items():
        point, dead = analysis.point, np.where(network.energised, 0.0, np.nan)
        figures = np.c_[
            point.voltage_pu + dead,
            np.degrees(point.angle_rad) + dead,
            point.injection_mva.real,
            point.injection_mva.imag,
            point.support_mvar,
        ]
        for bus in np.argsort(network.bus_of_bar, kind="stable").tolist():
            yield t + 1, *bus_and_bar(case, network, bus), *figures[bus]


def _flows(case: Case, solutions: Solutions) -> pd.DataFrame:
    lines = bus_branch(case).lines
    flows_mva = np.zeros((2, case.periods, len(lines)), dtype=complex)
    loading_mva = np.zeros(flows_mva.shape[1:])
    for t, (network, analysis) in solutions.items():
        flows_mva[:, t] = analysis.point.flows_mva
        loading_mva[t] = network.loadings_mva(analysis.point.flows_mva, analysis.point.voltage_pu)
    limit_mva = by_period((line.limit_mw for line in lines), case.periods)
    rated_mva = np.where((limit_mva > 0) & np.isfinite(limit_mva), limit_mva, np.nan)
    table = long_table(
        {"line": [line.name for line in lines]},
        from_mw=flows_mva[0].real,
        from_mvar=flows_mva[0].imag,
        to_mw=flows_mva[1].real,
        to_mvar=flows_mva[1].imag,
        loading_pct=100 * loading_mva / rated_mva,
    )
    return table[(table.hour - 1).isin(solutions)]


def _output_mvar(stage: Stage, solutions: Solutions) -> np.ndarray:
    """Each unit's reactive power: hours by units. The OPF has only the sum at each bus."""
    case, on = stage.case, stage.dispatch.on
    ratio = np.array([unit.mvar_per_mw for unit in case.units], dtype=float)
    output_mvar = np.nan_to_num(ratio) * stage.formulation.output_mw(stage.values) * on
    nodes = np.array([case.bus_index[unit.bus] for unit in case.units], dtype=int)
    limits_mvar = np.array([(unit.min_mvar, unit.max_mvar) for unit in case.units], dtype=float).reshape(
        -1, 2
    )
    for t, (network, analysis) in solutions.items():
        units = np.flatnonzero(on[t] & np.isnan(ratio) & network.energised[network.bar_of_node[nodes]])
        buses = network.bar_of_node[nodes[units]]
        output_mvar[t, units] = _shared_mvar(analysis.point.unit_mvar, buses, limits_mvar[units].T)
    return output_mvar


def _shared_mvar(by_bus_mvar: np.ndarray, buses: np.ndarray, limits_mvar: np.ndarray) -> np.ndarray:
    """Each unit's part of its bus's sum, in proportion to its range in that direction."""
    at_rest = np.clip(0.0, *limits_mvar)
    wanted = (by_bus_mvar - np.bincount(buses, at_rest, len(by_bus_mvar)))[buses]
    room = np.abs(np.where(wanted > 0, limits_mvar[1], limits_mvar[0]) - at_rest)
    # Units with no limit share all of it evenly.
    room = np.where(np.bincount(buses, np.isinf(room))[buses] > 0, np.isinf(room), room)
    total = np.bincount(buses, room)[buses]
    return at_rest + wanted * room / np.where(total > 0, total, 1)


def _of_network(case: Case, solutions: Solutions) -> Iterator[tuple[Any, ...]]:
    monitors = (*case.lines, *case.interfaces)
    for t, (network, analysis) in solutions.items():
        for outage, kind, element, value, limit, waits in sorted(analysis.violations):
            if kind in ("voltage", "support"):
                name, bar = bus_and_bar(case, network, element)
            else:
                name, bar = "" if kind == "no_solution" else monitors[element].name, 1
            yield (
                t + 1,
                outage_name(case, outage),
                kind,
                name,
                value,
                limit,
                bar,
                remedy_cell(network.topology, outage, waits),
            )


def _of_dispatch(tables: dict[str, pd.DataFrame]) -> Iterator[tuple[Any, ...]]:
    for kind, name, element in (
        ("unserved", "imbalance", "bus"),
        ("surplus", "imbalance", "bus"),
        ("shortfall", "reserves", "reserve"),
    ):
        table = tables[name]
        for row in table[table[f"{kind}_mw"] > 0].to_dict("records"):
            yield row["hour"], "", kind, row[element], row[f"{kind}_mw"], 0.0, row.get("bar", 1), ""


def _of_ramps(stage: Stage) -> Iterator[tuple[Any, ...]]:
    """An OPF keeps the ramps to the neighbouring hours' DC dispatch, and may break those to their AC one."""
    resources, (keys, places) = stage.dispatch.frozen.resources, stage.formulation.variables["segment"]
    program, unit_of = resources.program, dict(zip(places.tolist(), keys[:, 0].tolist(), strict=True))
    activity = program.matrix @ stage.dispatch.solution.values
    excess_mw = np.maximum(activity - program.row_upper, program.row_lower - activity)
    for row in np.flatnonzero(excess_mw > 10 * VIOLATION_TOLERANCE_MW):
        columns = program.matrix[row].indices
        for unit in {unit_of[column] for column in resources.columns[columns].tolist() if column in unit_of}:
            yield (
                resources.hour[columns].max() + 1,
                "",
                "ramp",
                stage.case.units[unit].name,
                excess_mw[row],
                0.0,
                1,
                "",
            )
