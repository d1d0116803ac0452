"""A result's tables, from the dispatches of a study."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ruc.case import Case
from ruc.case.node_breaker import NodeBreakerCase
from ruc.dispatch.penalty_prices import hours_priced_by_penalties
from ruc.dispatch.sced import Dispatch
from ruc.network.topology import Action, OpenLine, SplitBus, Topology
from ruc.runtime.options import sets_lines
from ruc.schema.columns import LINE_SETTINGS, SPLIT_COLUMNS, SPLIT_TABLES, TABLES
from ruc.schema.frames import table_of, typed_table, with_stages
from ruc.schema.totals import percent_of
from ruc.switching.day.job import SwitchingJob
from ruc.switching.day.records import DayRecord
from ruc.switching.day.worth import UNKNOWN, Worths
from ruc.tabulate.bars import by_bus_and_bar
from ruc.tabulate.remedies import named
from ruc.tabulate.settlement import settle
from ruc.tabulate.stage import Stage
from ruc.tabulate.switch_orders import switch_orders_table


def tabulate(
    job: SwitchingJob, switched: Dispatch, uncongested: Dispatch, worths: Worths
) -> dict[str, pd.DataFrame]:
    stages = [Stage(job.baseline), Stage(switched)]
    tables = _both_stages(stages) | _switching_tables(job.record, switched, worths)
    tables["hourly_costs"] = _hourly_costs(stages[0], stages[1], Stage(uncongested), tables["constraints"])
    ordered = {name: tables[name] for name in (*TABLES, "shifters", "extension") if name in tables}
    if sets_lines(job.options.allowed.actions) or any(topology.settings for topology in switched.topologies):
        ordered["line_settings"] = _line_settings(job.case, switched.topologies, worths)
    if orders := job.problem.rules.orders:
        remedies = ((t, each) for t, topology in enumerate(switched.topologies) for each in topology.remedies)
        ordered["switch_orders"] = switch_orders_table(orders, switched.topologies, remedies)
    if not isinstance(job.case, NodeBreakerCase):
        return ordered
    ordered["hourly_costs"]["buses_split"] = [len(topology.splits) for topology in switched.topologies]
    return ordered | _split_tables(job.case, switched.topologies, worths)


def _both_stages(stages: list[Stage]) -> dict[str, pd.DataFrame]:
    by_stage = []
    for stage in stages:
        tables = stage.tables()
        closed = np.array([network.switched.closed for network in stage.dispatch.networks()])
        tables |= settle(stage.case, tables, closed)
        tables["settlement"]["penalty_priced"] = hours_priced_by_penalties(stage.dispatch).astype(int)
        if isinstance(stage.case, NodeBreakerCase):
            tables = by_bus_and_bar(stage.case, stage.dispatch.topologies, tables)
        by_stage.append(tables)
    return with_stages(by_stage)


def _hourly_costs(
    baseline: Stage, switched: Stage, uncongested: Stage, constraints: pd.DataFrame
) -> pd.DataFrame:
    case = baseline.case
    (baseline_cost, baseline_penalty), (switched_cost, switched_penalty) = (
        stage.cost_and_penalty for stage in (baseline, switched)
    )
    binding_hours = constraints.hour[constraints.stage == "baseline"].to_numpy(dtype=int)
    return pd.DataFrame(
        {
            "hour": np.arange(1, case.periods + 1),
            "load_mw": case.load_mw.sum(axis=1),
            "binding_constraints": np.bincount(binding_hours - 1, minlength=case.periods),
            "baseline_cost": baseline_cost,
            "switched_cost": switched_cost,
            "saving": baseline_cost - switched_cost,
            "saving_pct": percent_of(baseline_cost - switched_cost, baseline_cost),
            "uncongested_cost": uncongested.cost_and_penalty[0],
            "baseline_penalty": baseline_penalty,
            "switched_penalty": switched_penalty,
            "lines_open": [len(topology.open_lines) for topology in switched.dispatch.topologies],
        }
    )


def _switching_tables(record: DayRecord, switched: Dispatch, worths: Worths) -> dict[str, pd.DataFrame]:
    case = switched.frozen.formulation.case
    candidates, switching, search = [], [], []
    for t, (hour, topology, gap) in enumerate(
        zip(record.hours, switched.topologies, record.gaps(switched), strict=True)
    ):
        candidates += [
            (t + 1, number, rank, line, *measures, action in topology, *split)
            for number, screening in enumerate(hour.screenings, start=1)
            for rank, (action, *measures) in enumerate(screening, start=1)
            for line, *split in [_named(case, action)]
        ]
        for index in topology.open_lines:
            line, worth = case.lines[index], worths.get((t, OpenLine(index)), UNKNOWN)
            switching.append((t + 1, line.name, line.from_bus, line.to_bus, *worth))
        search.append((t + 1, hour.solves, gap and gap.share))
    return {
        "candidates": typed_table(
            candidates,
            TABLES["candidates"] + (SPLIT_COLUMNS["candidates"] if isinstance(case, NodeBreakerCase) else ()),
        ),
        "switching": table_of("switching", switching),
        "search": table_of("search", search),
    }


def _named(case: Case, action: Action) -> tuple[str, ...]:
    """An action's cells in ``candidates``: its line and, if buses can split, its bus and arrangement."""
    if isinstance(action, SplitBus):
        return "", action.bus(case), action.arrangement(case)
    line = named(case, action)["element"]
    return (line, "", "") if isinstance(case, NodeBreakerCase) else (line,)


def _line_settings(case: Case, topologies: Sequence[Topology], worths: Worths) -> pd.DataFrame:
    rows = [
        (
            t + 1,
            named(case, each)["kind"],
            case.lines[each.line].name,
            getattr(each, "position", None),
            *worths.get((t, each), UNKNOWN),
        )
        for t, topology in enumerate(topologies)
        for each in topology.settings
    ]
    return typed_table(rows, LINE_SETTINGS)


def _split_tables(case: Case, topologies: Sequence[Topology], worths: Worths) -> dict[str, pd.DataFrame]:
    taken = [(t, split) for t, topology in enumerate(topologies) for split in topology.splits]
    rows: dict[str, list[tuple[Any, ...]]] = {
        "splits": [
            (t + 1, split.bus(case), *element) for t, split in taken for element in split.elements(case)
        ],
        "split_buses": [
            (t + 1, split.bus(case), split.arrangement(case), *worths.get((t, split), UNKNOWN))
            for t, split in taken
        ],
    }
    return {name: typed_table(rows[name], columns) for name, columns in SPLIT_TABLES.items()}
