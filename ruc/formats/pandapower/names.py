"""The names of a net's elements, which pandapower lets be missing or repeated."""

from collections import Counter
from typing import Any, TypeAlias

import pandas as pd

from ruc.formats.diagnostics import Diagnostics
from ruc.formats.native.cells import without_decimals
from ruc.formats.pandapower.checks import flags
from ruc.runtime.libraries import Network

Names: TypeAlias = dict[tuple[str, int], str]
"""The names of elements, by table and index."""

KINDS = (
    ("bus",),
    ("line", "trafo", "trafo3w", "impedance", "switch"),
    ("dcline",),
    ("ext_grid", "gen", "sgen", "load", "storage"),
)
"""The tables that become one kind of part."""


def label(value: Any) -> str:
    """A cell as text. pandas holds the number 7 as 7.0 beside a gap."""
    if not pd.api.types.is_scalar(value) or pd.isna(value):
        return ""
    return without_decimals(str(value)) if isinstance(value, float) else str(value).strip()


def name_elements(net: Network, diagnostics: Diagnostics) -> Names:
    """Each element's own name if it is unique in its kind, and otherwise its table and index: ``line 3``.

    Elements out of service count too, so that taking one element out renames no other.
    """
    names: Names = {}
    for tables in KINDS:
        given = {
            (table, index): label(name)
            for table in tables
            for index, name in _parts(net, table).reindex(columns=["name"])["name"].items()
        }
        numbered = {(table, index): f"{table} {index}" for table, index in given}
        taken = Counter([*given.values(), *(numbered[key] for key in given if numbered[key] != given[key])])
        for key, name in given.items():
            names[key] = name if name and taken[name] == 1 else numbered[key]
            if name and names[key] != name:
                diagnostics.note("Elements that share a name are named by table and index", numbered[key])
    return names


def _parts(net: Network, table: str) -> pd.DataFrame:
    """The rows of a table that become parts. Most switches, loads and stores do not."""
    rows = net[table]
    if table == "switch":
        return rows[(rows["et"] == "b") & (rows.get("z_ohm", 0) > 0)] if len(rows) else rows
    return rows[flags(rows, "controllable", False)] if table in ("load", "storage") else rows
