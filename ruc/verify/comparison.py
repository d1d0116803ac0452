"""The check of a comparison: each method's topologies keep the rules of switching, and the tables agree.

Only the best method's dispatch is stored, so the other methods' costs are not recomputed.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ruc.case.substations import elements_by_bus
from ruc.schema.columns import TOPOLOGIES
from ruc.verify import tolerances
from ruc.verify.costs import check_operations
from ruc.verify.faults import Faults
from ruc.verify.network.grid import build_grid
from ruc.verify.network.splits import check_splits
from ruc.verify.network.switching import check_connectivity, check_open_lines
from ruc.verify.reading.bars import Arrangement, Bars, second_bar
from ruc.verify.reading.record import Record, hour_axis
from ruc.verify.reading.rows import Table, has_columns, whole_tables

METHOD_COLUMNS = ("method", "cost", "penalty", "lines_open", "switchings")


def check_comparison(record: Record, frames: Mapping[str, pd.DataFrame]) -> None:
    if "topologies" not in frames:
        return
    # The faults of the other tables are no reason to skip these.
    faults = Faults()
    _check_tables(replace(record, faults=faults), frames)
    record.faults.include(faults)


def _check_tables(record: Record, frames: Mapping[str, pd.DataFrame]) -> None:
    case, faults = record.case, record.faults
    counted = ("buses_split",) if "splits" in record.actions else ()
    tables = whole_tables(frames, {"topologies": TOPOLOGIES, "methods": METHOD_COLUMNS + counted}, faults)
    if tables is None:
        return
    best = str(record.options.get("method"))
    names = list(dict.fromkeys(["none", best, *frames["methods"].method]))
    methods = tables["methods"].spread({"method": ("method", names)})
    by_method = _read_topologies(record, tables["topologies"], names)
    if faults:
        return
    _check_costs(record, frames, names, best, methods["cost"])
    if not record.options.get("allow_violations", True):
        most = record.totals["baseline_penalty"]
        tolerance = tolerances.for_penalty(case, most)
        faults.along(("method", names)).at_most(
            "penalty", methods["penalty"], "the baseline's", most, tolerance
        )
    for at, (name, own) in enumerate(zip(names, by_method, strict=True)):
        summary = own.faults.along(("stage", ["methods.csv"]))
        summary.equal("lines_open", methods["lines_open"][at], own.opened[1].any(axis=0).sum(), 0)
        if counted:
            summary.equal("buses_split", methods["buses_split"][at], len(own.bars.names), 0)
        check_operations(own, summary, "switchings", methods["switchings"][at])
        if name == best:
            differs = (own.opened[1] != record.opened[1]).any(axis=1)
            differs |= np.array(own.bars.by_period) != np.array(record.bars.by_period)
            own.faults.along(hour_axis(case)).forbid(differs, "topologies differs from the switched stage")
        else:
            check_open_lines(own)
            check_splits(own)
            check_connectivity(own, build_grid(own))
        faults.include(own.faults, f"method {name}, ")


def _check_costs(
    record: Record, frames: Mapping[str, pd.DataFrame], names: list[str], best: str, totals: np.ndarray
) -> None:
    faults, hours = record.faults, hour_axis(record.case)
    if not has_columns(frames, "comparison", ("hour", *names), faults):
        return
    # A user's ranking may have the name of a column of text, such as "lines".
    labels = {name: f"the cost of {name}" for name in names}
    table = Table(
        "comparison", frames["comparison"].rename(columns=labels), ["hour", *labels.values()], faults
    )
    costs = table.spread({"hour": hours})
    for name, column in {"none": "baseline_cost", best: "switched_cost"}.items():
        true, label = record["hourly_costs"][column], labels[name]
        faults.along(hours).equal(label, costs[label], true, tolerances.for_dollars(true))
    sums = np.array([costs[label].sum() for label in labels.values()])
    faults.along(("method", names)).equal("cost", totals, sums, tolerances.for_dollars(sums))


def _read_topologies(record: Record, table: Table, names: list[str]) -> list[Record]:
    """For each method, the record with that method's open lines and splits, and with faults of its own."""
    case = record.case
    lines, buses, arrangements = map(table.cells, ("line", "bus", "arrangement"))
    is_split = buses != ""
    method, period = table.find("method", names), table.find(*hour_axis(case))
    line = table.find("line", list(case.line_index), where=~is_split)
    table.find("bus", list(case.bus_index), where=is_split)
    table.rows.forbid(np.where(is_split, lines, arrangements) != "", "has both a line and a split")
    table.forbid_repeats("method", "hour", "line", "bus")
    if table.faults:
        return []
    opened = np.zeros((len(names), case.periods, len(case.lines)))
    opened[method[~is_split], period[~is_split], line[~is_split]] = 1
    splits: list[list[dict[str, Arrangement]]] = [[{} for _ in range(case.periods)] for _ in names]
    at_bus, unknown = elements_by_bus(case) if is_split.any() else {}, np.zeros(len(buses), dtype=bool)
    for row in np.flatnonzero(is_split):
        moved = second_bar(case, buses[row], arrangements[row], at_bus[buses[row]])
        splits[method[row]][period[row]][buses[row]], unknown[row] = moved, not moved
    table.rows.forbid(unknown, "the bus has no such arrangement")
    return [
        replace(
            record,
            arrays={**record.arrays, "switching": {"listed": own_lines}},
            bars=Bars(case, own_splits),
            faults=Faults(),
        )
        for own_lines, own_splits in zip(opened, splits, strict=True)
    ]
