"""The tables of ``--ac`` that describe each hour in AC: its buses, its dispatch and its violations."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ruc.ac.network import AcNetwork
from ruc.ac.security import VIOLATION_TOLERANCE_MW
from ruc.ac.violations import SecurityAnalysis
from ruc.case import Case
from ruc.case.node_breaker import NodeBreakerCase
from ruc.dispatch.sced import Dispatch
from ruc.network.states import outage_name
from ruc.network.topology import Topology
from ruc.schema.columns import AC_DISPATCH_TABLES, AC_TABLES
from ruc.schema.frames import typed_table, with_stages
from ruc.switching.ac.search import AcPlan
from ruc.tabulate.bars import by_bus_and_bar
from ruc.tabulate.stage import Stage

Solutions: TypeAlias = dict[int, tuple[AcNetwork, SecurityAnalysis]]


def ac_operation_tables(planned: AcPlan, baseline: Dispatch) -> dict[str, pd.DataFrame]:
    stages = baseline.topologies, planned.dispatch.topologies
    return with_stages([_of_stage(baseline, each, planned.solutions(each)) for each in stages])


def _of_stage(
    baseline: Dispatch, topologies: Sequence[Topology], solutions: Solutions
) -> dict[str, pd.DataFrame]:
    stage = Stage(_with_ac_values(baseline, solutions))
    tables, case = stage.tables(), stage.case
    if isinstance(case, NodeBreakerCase):
        tables = by_bus_and_bar(case, topologies, tables)
    tables["reserves"] = tables["reserves"].drop(columns="price")
    tables = {name: tables[name][(tables[name].hour - 1).isin(solutions)] for name in AC_DISPATCH_TABLES}
    violations = [
        *(
            (t + 1, "", "no_solution", "", np.nan, np.nan, 1)
            for t in range(case.periods)
            if t not in solutions
        ),
        *_of_network(case, solutions),
        *_of_dispatch(tables),
        *_of_ramps(stage),
    ]
    return {
        "ac_buses": typed_table(list(_buses(case, solutions)), AC_TABLES["ac_buses"][1:]),
        "ac_violations": typed_table(
            sorted(violations, key=lambda row: row[0]), AC_TABLES["ac_violations"][1:]
        ),
    } | {f"ac_{name}": table for name, table in tables.items()}


def _with_ac_values(baseline: Dispatch, solutions: Solutions) -> Dispatch:
    values, columns = baseline.solution.values.copy(), baseline.frozen.resources.columns
    for network, analysis in solutions.values():
        values[np.searchsorted(columns, network.hour.resources.columns)] = analysis.point.values
    return replace(baseline, solution=replace(baseline.solution, values=values))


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


def _of_network(case: Case, solutions: Solutions) -> Iterator[tuple[Any, ...]]:
    monitors = (*case.lines, *case.interfaces)
    for t, (network, analysis) in solutions.items():
        for outage, kind, element, value, limit in sorted(analysis.violations):
            if kind in ("voltage", "support"):
                name, bar = bus_and_bar(case, network, element)
            else:
                name, bar = "" if kind == "no_solution" else monitors[element].name, 1
            yield t + 1, outage_name(case, outage), kind, name, value, limit, bar


def _of_dispatch(tables: dict[str, pd.DataFrame]) -> Iterator[tuple[Any, ...]]:
    for kind, name, element in (
        ("unserved", "imbalance", "bus"),
        ("surplus", "imbalance", "bus"),
        ("shortfall", "reserves", "reserve"),
    ):
        table = tables[name]
        for row in table[table[f"{kind}_mw"] > 0].to_dict("records"):
            yield row["hour"], "", kind, row[element], row[f"{kind}_mw"], 0.0, row.get("bar", 1)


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
            )
