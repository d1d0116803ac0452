"""A result's tables as a ``Record``. Any row that is missing, repeated or unknown is a fault."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ruc.case import Case
from ruc.case.parts import Part
from ruc.schema.columns import SPLIT_COLUMNS, SPLIT_TABLES, STAGES, TABLES
from ruc.schema.contents import ResultTables
from ruc.verify.faults import Axis, Faults
from ruc.verify.reading.bars import Bars, check_split_buses, read_bars, spread_by_bar
from ruc.verify.reading.products import list_products
from ruc.verify.reading.record import LIMIT_KINDS, STAGE, Record, axis, hour_axis
from ruc.verify.reading.rows import Arrays, Table, whole_tables
from ruc.verify.reading.summary import check_summary


def read_record(result: ResultTables, faults: Faults) -> Record | None:
    """The result as arrays, or ``None`` where the result is incomplete."""
    case, products = result.case, list_products(result.case)
    check_summary(result.summary, case, faults, "added" in result.tables)
    columns = {**TABLES, "dispatch": (*TABLES["dispatch"], *(product.column for product in products))}
    if has_bars := "splits" in result.tables or _asks_for_splits(result.summary):
        columns = {name: own + SPLIT_COLUMNS.get(name, ()) for name, own in columns.items()} | SPLIT_TABLES
    if (tables := whole_tables(result.tables, columns, faults)) is None:
        return None
    bars = read_bars(case, tables.get("splits"))
    arrays = _spread_tables(case, tables, bars if has_bars else None)
    arrays["constraints"] = _read_constraints(case, tables["constraints"], bars)
    _check_candidates(case, tables["candidates"])
    if faults:
        return None
    options, totals = result.summary["options"], result.summary["totals"]
    return Record(case, options, totals, products, arrays, tables["constraints"].rows, faults, bars)


def _asks_for_splits(summary: Mapping[str, Any]) -> bool:
    options = summary.get("options")
    return isinstance(options, Mapping) and "splits" in str(options.get("actions"))


def _spread_tables(case: Case, tables: Mapping[str, Table], bars: Bars | None) -> dict[str, Arrays]:
    hour = {"hour": hour_axis(case)}
    when = {"stage": STAGE, **hour}
    units, lines, buses = axis("unit", case.units), axis("line", case.lines), axis("bus", case.buses)

    def spread(name: str, keys: dict[str, Axis], parts: Sequence[Part] = ()) -> Arrays:
        ends = [column for column in TABLES[name] if column.endswith("bus") and column not in keys]
        labels = {end: [getattr(part, end) for part in parts] for end in ends}
        return tables[name].spread(keys, labels, complete=name not in ("switching", "imbalance", "losses"))

    def by_bus(name: str) -> Arrays:
        keys = {**when, "bus": buses}
        return spread(name, keys) if bars is None else spread_by_bar(tables[name], keys, bars)

    if bars is not None:
        check_split_buses(tables["split_buses"], {**hour, "bus": buses}, bars)
    return {
        "dispatch": spread("dispatch", {**when, "generator": units}, case.units),
        "flows": spread("flows", {**when, "line": lines}, case.lines),
        "switching": spread("switching", {**hour, "line": lines}, case.lines),
        "dc_flows": spread("dc_flows", {**when, "line": axis("DC line", case.dc_lines)}, case.dc_lines),
        "storage": spread("storage", {**when, "storage": axis("storage", case.storage)}, case.storage),
        "bids": spread("bids", {**when, "bid": axis("bid", case.bids)}, case.bids),
        "reserves": spread("reserves", {**when, "reserve": axis("reserve", case.reserves)}),
        "settlement": spread("settlement", when),
        "unit_settlement": spread("unit_settlement", {"stage": STAGE, "generator": units}),
        **{name: by_bus(name) for name in ("prices", "imbalance", "losses")},
        **{name: spread(name, hour) for name in ("hourly_costs", "search")},
    }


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


def _check_candidates(case: Case, table: Table) -> None:
    table.find(*hour_axis(case))
    is_split = table.cells("bus") != "" if "bus" in table.columns else np.zeros(len(table.frame), dtype=bool)
    table.find("line", list(case.line_index), where=~is_split)
    if is_split.any():
        table.find("bus", list(case.bus_index), where=is_split)
    opened = table.numbers(["hour"], may_be_empty={"production_cost": is_split})["opened"]
    table.rows.forbid((opened != 0) & (opened != 1), "opened is {}, not 0 or 1", opened)
    repeated = table.frame.duplicated(["hour", "round", "rank", "line"]).to_numpy()
    table.rows.forbid(repeated, "repeats an earlier row")
