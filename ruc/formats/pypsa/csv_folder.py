"""A network from a folder of CSV files.

PyPSA's own loader takes the bus 007 for 7 and NA for none, and a file with semicolons for one column. So
ruc's own reader of tables reads the cells, and PyPSA is handed the columns.
"""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ruc.case.validate import check_size
from ruc.formats.diagnostics import Diagnostics, hinted
from ruc.formats.native.cells import column_key
from ruc.formats.native.sheet.files import list_csv_files, read_csv
from ruc.formats.native.sheet.table import Table
from ruc.formats.native.times.stamps import read_time
from ruc.formats.pypsa.components import CAPACITY
from ruc.formats.pypsa.refusals import MULTI_PERIOD, PIECEWISE, PROCESSES, STOCHASTIC
from ruc.runtime.errors import did_you_mean
from ruc.runtime.libraries import Network, failing_as
from ruc.runtime.words import count

_TABLES = (
    *("line_types", "transformer_types", "buses", "loads", "shunt_impedances", "global_constraints"),
    *("carriers", *CAPACITY),
)
_PASSED_OVER = ("network", "snapshots", "investment_periods", "shapes", "sub_networks")
_LATER_ATTRIBUTES = {
    **dict.fromkeys(("p_init", "delay", "phase_shift_min", "phase_shift_max"), "float"),
    **dict.fromkeys((f"bus{port}" for port in range(2, 10)), "string"),
    "maintainable": "boolean",
}
"""Attributes that change the result, and that the installed version of PyPSA may not list."""
_SOLVED_LEVELS = ("state_of_charge", "e")
_WEIGHTINGS = ("objective", "stores", "generators")


def load_csv_folder(pypsa: Any, folder: Path, diagnostics: Diagnostics) -> Network:
    files, network = list_csv_files(folder), pypsa.Network()
    with failing_as(f"PyPSA cannot load {folder.name}", "write it again with n.export_to_csv_folder"):
        if "scenarios" in files:
            diagnostics.fault("", STOCHASTIC)
        if "snapshots" in files:
            _set_snapshots(network, files["snapshots"], diagnostics)
        diagnostics.stop_if_faulty()
        for table in _TABLES:
            if table in files:
                _add_components(network, table, files[table], diagnostics)
        for name, path in files.items():
            if name.partition("-")[0] in _TABLES and "-" in name:
                _add_series(network, name, path, diagnostics)
            elif not name.startswith("processes") and name.partition("-")[0] not in (*_TABLES, *_PASSED_OVER):
                hint = did_you_mean(name, set(_TABLES).difference(files))
                if hint:
                    diagnostics.fault(path.name, f"PyPSA has no such table{hint}")
                diagnostics.note("Files that are not used", path.name)
    diagnostics.stop_if_faulty()
    if "processes" in files:
        diagnostics.fault("", PROCESSES)
    for name in files:
        if name.endswith("-pw") and "capital_cost" not in name:
            diagnostics.fault(name.removesuffix("-pw").replace("-", "."), PIECEWISE)
    return network


def _read(path: Path, known: Collection[str], diagnostics: Diagnostics) -> Table:
    """A table of the folder. A unit in a heading, or in a row below the header, would hide its column."""
    table = read_csv(path, known, diagnostics.faults)
    for heading, key in zip(table.header, table.keys, strict=True):
        bare = column_key(heading.partition("(")[0])
        if key not in known and bare in known and bare not in table.keys:
            diagnostics.fault(f"{path.name}, column {heading}", "PyPSA takes no unit here; remove the unit")
    return table


def _set_snapshots(network: Network, path: Path, diagnostics: Diagnostics) -> None:
    weights = (*_WEIGHTINGS, "weightings")
    table = _read(path, ("snapshot", "name", "period", *weights), diagnostics)
    check_size(path.name, len(table.rows))
    column = table.find("snapshot", "timestep", "name") or 0
    labels = pd.Index(range(len(table.rows)) if table.keys[column] in weights else table.texts(column))
    if "period" in table.keys:
        diagnostics.fault("", MULTI_PERIOD)
    elif labels.empty or labels.has_duplicates:
        diagnostics.fault(path.name, "it must list each snapshot once")
    else:
        moments = [read_time(str(label)) for label in labels]
        if None in moments and labels.astype(str).str.contains(r"\d:\d\d|^\d{5}\.\d").any():
            unread = labels[moments.index(None)]
            diagnostics.note(f"The case has no dates, since {unread!r} is not a time as in 2011-01-31 23:00")
        network.set_snapshots(labels if None in moments else moments)
        for weighting in _WEIGHTINGS:
            if (found := table.find(weighting, "weightings")) is not None:
                network.snapshot_weightings[weighting] = table.filled_numbers(found)
        for heading, key in list(zip(table.header, table.keys, strict=True))[1:]:
            if key not in ("snapshot", "timestep", "name", *weights):
                diagnostics.note(f"Columns of {path.name} that are not used", heading)


def _add_components(network: Network, name: str, path: Path, diagnostics: Diagnostics) -> None:
    components = network.components[name]
    defaults = components.defaults["default"]
    kinds = _LATER_ATTRIBUTES | components.defaults["type"].to_dict()
    table = _read(path, kinds, diagnostics)
    check_size(path.name, len(network.snapshots), **{name: len(table.rows)})
    named_in = table.find("name") or 0
    names, columns = pd.Index(table.texts(named_in), dtype=object), dict[str, Any]()
    for row in np.flatnonzero(names.duplicated() | (names == "")).tolist():
        table.fault(row, None, f"{names[row]} is there twice" if names[row] else "it has no name")
    for column, key in enumerate(table.keys):
        is_output = key in defaults and components.defaults["status"][key] == "Output"
        if column == named_in or (is_output and not key.endswith("_nom_opt")):
            continue
        if key in columns:
            diagnostics.fault(path.name, f"column {table.header[column]} is there twice")
        elif key in kinds:
            default = defaults.get(key, "" if kinds[key] == "string" else np.nan)
            columns[key] = [default if cell is None else cell for cell in _cells(table, column, kinds[key])]
        elif name == "carriers":  # A global constraint may limit any attribute of theirs.
            columns[table.header[column]] = pd.to_numeric(table.texts(column), errors="coerce")
        elif not table.is_comment(column) and key != "v_nom":  # PyPSA copies a bus's v_nom to its lines.
            heading = hinted(table.header[column], key, set(kinds).difference(table.keys))
            diagnostics.note(f"Columns of {path.name} that are not used", heading)
    if len(names) and not diagnostics.faults:
        network.add(components.name, names.tolist(), **columns)


def _cells(table: Table, column: int, kind: str) -> list[Any]:
    if kind == "string":
        return [text or None for text in table.texts(column)]
    return table.flags(column) if kind == "boolean" else _numbers(table, column)


def _numbers(table: Table, column: int) -> list[float | None]:
    """The numbers of a column. As in pandas, ``NaN`` is an empty cell."""
    for row in table.rows:
        if row[column].strip().casefold() == "nan":
            row[column] = ""
    return table.numbers(column)


def _add_series(network: Network, name: str, path: Path, diagnostics: Diagnostics) -> None:
    kind, _, attribute = name.partition("-")
    components = network.components[kind]
    if attribute not in components.dynamic:
        diagnostics.note("Files that are not used", hinted(path.name, attribute, components.dynamic))
        return
    if components.defaults["status"][attribute] == "Output" and attribute not in _SOLVED_LEVELS:
        return
    names, snapshots = components.static.index, network.snapshots
    table = _read(path, {"snapshot", *map(column_key, names)}, diagnostics)
    headings = [table.text(heading) for heading in table.header]
    first = 0 if headings[0] in names else 1
    if not headings[first:]:  # pandas writes a series of no components as its index alone.
        return
    if len(table.rows) != len(snapshots):
        fault = f"it has {count(len(table.rows), 'row')} for {count(len(snapshots), 'snapshot')}"
        diagnostics.fault(path.name, f"{fault}; give one for each row of snapshots.csv")
    elif first and not _is_in_order(table.texts(0), snapshots):
        diagnostics.fault(path.name, "its rows are not those of snapshots.csv in their order; make them so")
    elif len(set(headings)) < len(headings):
        diagnostics.fault(path.name, "a column is there twice; remove one")
    elif misspelt := _misspelt(headings[first:], names):
        diagnostics.fault(path.name, f"{misspelt} is not in {kind}.csv{did_you_mean(misspelt, names)}")
    else:
        columns = [
            column
            for column in range(first, len(headings))
            if not table.is_comment(column) or headings[column] in names
        ]
        values = {headings[column]: _numbers(table, column) for column in columns}
        components.dynamic[attribute] = pd.DataFrame(values, index=snapshots, dtype=float)


def _misspelt(headings: list[str], names: pd.Index) -> str:
    """A heading that differs from a name only in its letter case or punctuation."""
    lacking = set(map(column_key, set(names).difference(headings)))
    return next((text for text in headings if text not in names and column_key(text) in lacking), "")


def _is_in_order(labels: list[str], snapshots: pd.Index) -> bool:
    """Whether a series' labels, times or row numbers, follow the snapshots. PyPSA goes by position alone."""
    if labels == [str(snapshot) for snapshot in snapshots]:
        return True
    if all(label.isdecimal() for label in labels):
        return labels == sorted(labels, key=int)
    if isinstance(snapshots, pd.DatetimeIndex):
        return all(read_time(label) in (None, at) for label, at in zip(labels, snapshots, strict=True))
    return set(labels) != set(map(str, snapshots))
