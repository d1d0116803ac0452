"""A result's tables as a ``Record``. Any row that is missing, repeated or unknown is a fault."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ruc.case import Case
from ruc.case.controls import shifters_of
from ruc.runtime.options import sets_lines
from ruc.schema.columns import (
    ADDED_COST,
    EXTENSION_COLUMNS,
    LINE_SETTINGS,
    REJECT,
    REMEDIES,
    REMEDY_PRICES,
    SHIFTERS,
    SPLIT_COLUMNS,
    SPLIT_TABLES,
    STAGES,
    TABLES,
    VERDICTS,
)
from ruc.schema.contents import ResultTables
from ruc.schema.wording.claims import is_evaluation
from ruc.verify.faults import Axis, Faults
from ruc.verify.reading.bars import Bars, check_split_buses, read_bars, spread_by_bar
from ruc.verify.reading.products import list_products
from ruc.verify.reading.record import LIMIT_KINDS, STAGE, Record, axis, hour_axis, injecting_elements
from ruc.verify.reading.remedies import read_remedies
from ruc.verify.reading.rows import Arrays, Table, has_columns, whole_tables
from ruc.verify.reading.settings import read_settings
from ruc.verify.reading.summary import check_summary

ELEMENTS: dict[str, tuple[str, str, str] | None] = {
    "dispatch": ("generator", "unit", "units"),
    "flows": ("line", "line", "lines"),
    "switching": ("line", "line", "lines"),
    "dc_flows": ("line", "DC line", "dc_lines"),
    "storage": ("storage", "storage", "storage"),
    "bids": ("bid", "bid", "bids"),
    "reserves": ("reserve", "reserve", "reserves"),
    "settlement": None,
    "unit_settlement": ("generator", "unit", "units"),
    **dict.fromkeys(("prices", "imbalance", "losses"), ("bus", "bus", "buses")),
    **dict.fromkeys(("hourly_costs", "search")),
}
"""For each table: the column that names a row's element, the element's noun, and the case's table of them."""


def read_record(result: ResultTables, faults: Faults) -> Record | None:
    """The result as arrays, or ``None`` where the result is incomplete."""
    case, products = result.case, list_products(result.case)
    check_summary(result.summary, case, faults, "added" in result.tables)
    columns = {**TABLES, "dispatch": (*TABLES["dispatch"], *(product.column for product in products))}
    if has_bars := "splits" in result.tables or "splits" in str(_option(result.summary, "actions")):
        columns = {name: own + SPLIT_COLUMNS.get(name, ()) for name, own in columns.items()} | SPLIT_TABLES
    if corrects := "remedies" in result.tables or bool(_option(result.summary, "corrective")):
        columns |= {"constraints": (*columns["constraints"], "remedy"), "remedies": REMEDIES}
        columns |= {"remedy_prices": REMEDY_PRICES} if has_bars else {}
    if "line_settings" in result.tables or sets_lines(str(_option(result.summary, "actions"))):
        columns["line_settings"] = LINE_SETTINGS
    if shifters := shifters_of(case):
        columns["shifters"] = SHIFTERS
    if "extension" in result.tables:
        columns["extension"] = EXTENSION_COLUMNS
    if (tables := whole_tables(result.tables, columns, faults)) is None:
        return None
    bars = read_bars(case, tables.get("splits"))
    arrays = _spread_tables(case, tables, bars if has_bars else None)
    if shifters:
        keys = {"stage": STAGE, "hour": hour_axis(case), "line": axis("line", shifters)}
        arrays["shifters"] = tables["shifters"].spread(keys)
    arrays["extension"] = _added_costs(case, tables.get("extension"))
    limits, remedy_limits, remedies = tables["constraints"], None, []
    if corrects:
        has_remedy = limits.cells("remedy") != ""
        limits, remedy_limits = limits.only(~has_remedy), limits.only(has_remedy)
        remedies = read_remedies(case, tables["remedies"])
    arrays["constraints"] = _read_constraints(case, limits, bars)
    differences = _price_differences(case, tables.get("remedy_prices"), arrays["prices"]["lmp"][1])
    settings = read_settings(case, tables.get("line_settings"))
    _check_candidates(case, tables["candidates"], "line_settings" in tables)
    if faults:
        return None
    options, totals = result.summary["options"], result.summary["totals"]
    rows, is_given = limits.rows, is_evaluation(result.summary)
    rejected = np.zeros(case.periods, dtype=bool)
    if is_given and has_columns(result.tables, "verdicts", VERDICTS, faults):
        rejected = np.isin(hour_axis(case)[1], result.verdicts.hour[result.verdicts.verdict == REJECT])
    of_remedies = remedies, tables.get("remedies"), remedy_limits, differences
    return Record(
        case,
        options,
        totals,
        products,
        arrays,
        rows,
        faults,
        bars,
        settings,
        rejected,
        is_given,
        *of_remedies,
    )


def _option(summary: Mapping[str, Any], name: str) -> Any:
    options = summary.get("options")
    return options.get(name) if isinstance(options, Mapping) else None


def _added_costs(case: Case, table: Table | None) -> Arrays:
    """The cost that ``extend`` added to each stage and period, which is taken as stated."""
    if table is None:
        return {"value": np.zeros((len(STAGES), case.periods))}
    rows = replace(table.only(table.cells("kind") == ADDED_COST), columns=("stage", "at_hour", "value"))
    return rows.spread({"stage": STAGE, "at_hour": hour_axis(case)}, complete=False)


def _price_differences(
    case: Case, table: Table | None, lmp: np.ndarray
) -> dict[tuple[int, str, str, str], float]:
    if table is None or table.frame.empty:
        return {}
    period, bus = table.find(*hour_axis(case)), table.find("bus", list(case.bus_index))
    rows, at_bus = (
        list(zip(*map(table.cells, ("bus", "kind", "element")), strict=True)),
        injecting_elements(case),
    )
    table.rows.forbid(
        [row[1:] not in at_bus.get(row[0], ()) for row in rows], "the bus has no such unit or device"
    )
    table.forbid_repeats("hour", "bus", "kind", "element")
    rises = table.numbers(["hour"])["lmp"] - lmp[period, bus]
    return {(at, *row): rise for at, row, rise in zip(period.tolist(), rows, rises.tolist(), strict=True)}


def keys_of(case: Case, name: str) -> dict[str, Axis]:
    """The key columns of a table of ``ELEMENTS``, each with its axis."""
    keys = {key: own for key, own in (("stage", STAGE), ("hour", hour_axis(case))) if key in TABLES[name]}
    if element := ELEMENTS[name]:
        column, noun, parts = element
        keys[column] = axis(noun, getattr(case, parts))
    return keys


def _spread_tables(case: Case, tables: Mapping[str, Table], bars: Bars | None) -> dict[str, Arrays]:
    def spread(name: str) -> Arrays:
        keys, element = keys_of(case, name), ELEMENTS[name]
        if bars is not None and "bus" in keys:
            return spread_by_bar(tables[name], keys, bars)
        parts = getattr(case, element[2]) if element else ()
        ends = [column for column in TABLES[name] if column.endswith("bus") and column not in keys]
        labels = {end: [getattr(part, end) for part in parts] for end in ends}
        return tables[name].spread(keys, labels, complete=name not in ("switching", "imbalance", "losses"))

    if bars is not None:
        check_split_buses(
            tables["split_buses"], {"hour": hour_axis(case), "bus": axis("bus", case.buses)}, bars
        )
    return {name: spread(name) for name in ELEMENTS}


def _read_constraints(case: Case, table: Table, bars: Bars) -> Arrays:
    """``element`` counts lines, interfaces and couplers; ``outage`` is -1 for none; ``side`` is 1 for -1."""
    kind = table.find("kind", LIMIT_KINDS)
    is_interface = kind == LIMIT_KINDS.index("interface")
    is_coupler = kind == LIMIT_KINDS.index("split_angle")
    line = table.find("line", list(case.line_index), where=~is_interface & ~is_coupler)
    coupler = len(case.lines) + len(case.interfaces) + table.find("line", bars.names, where=is_coupler)
    interface = table.find("line", [part.name for part in case.interfaces], where=is_interface)
    keys = {
        "stage": table.find("stage", STAGES),
        "period": table.find(*hour_axis(case)),
        "element": np.where(is_interface, len(case.lines) + interface, np.where(is_coupler, coupler, line)),
        "outage": table.find("outage", ["", *(outage.name for outage in case.outages)]) - 1,
        "side": table.find("direction", (1, -1)),
    }
    table.rows.forbid(pd.DataFrame(keys).duplicated().to_numpy(), "repeats an earlier row")
    return {**keys, "kind": kind, **table.numbers(["hour"])}


def _check_candidates(case: Case, table: Table, has_settings: bool) -> None:
    table.find(*hour_axis(case))
    is_split = table.cells("bus") != "" if "bus" in table.columns else np.zeros(len(table.frame), dtype=bool)
    table.find("line", list(case.line_index), where=~is_split)
    if is_split.any():
        table.find("bus", list(case.bus_index), where=is_split)
    # A closing and a tap have neither measure.
    unmeasured = {"congestion_rent": np.array(has_settings), "production_cost": is_split | has_settings}
    opened = table.numbers(["hour"], may_be_empty=unmeasured)["opened"]
    table.rows.forbid((opened != 0) & (opened != 1), "opened is {}, not 0 or 1", opened)
    table.forbid_repeats("hour", "round", "rank", "line")


def check_times(case: Case, tables: Mapping[str, pd.DataFrame], faults: Faults) -> None:
    """Check the column ``time``, which must give the time of each row's hour."""
    of_hour = {hour: time.replace("T", " ") for hour, time in enumerate(case.times, start=1)}
    for name, frame in tables.items():
        if of_hour and {"hour", "time"} <= set(frame.columns):
            table, true = Table(name, frame, ["hour"], faults), frame.hour.map(of_hour).to_numpy(dtype=object)
            found = table.cells("time")
            table.rows.forbid(found != true, "time is {} but should be {}", found, true)
