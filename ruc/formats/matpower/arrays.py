"""The tables of a MATPOWER case in a dictionary of arrays."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ruc.formats.diagnostics import Diagnostics
from ruc.formats.matpower.table import Table, Tables


def tables_of(mapping: Mapping[str, Any], diagnostics: Diagnostics) -> Tables:
    """The fields of a case dictionary. A nested field has a dotted name, such as ``reserves.req``."""
    if isinstance(mapping.get("mpc"), Mapping):  # pandapower's to_mpc wraps the case so.
        mapping = mapping["mpc"]
    order = mapping.get("order")
    if isinstance(order, Mapping) and str(order.get("state")) == "i":
        diagnostics.fault("", "the case is in internal numbering; convert it with int2ext first")
    tables = Tables()
    for key, value in mapping.items():
        if key in ("order", "internal"):
            continue
        if key == "userfcn" and isinstance(value, Mapping):
            tables.update(_callbacks(value))
        elif isinstance(value, Mapping):
            tables.update({f"{key}.{inner}": _table(item) for inner, item in value.items()})
        else:
            tables[str(key)] = _table(value)
    return tables


def _callbacks(userfcn: Mapping[str, Any]) -> Iterator[tuple[str, Table]]:
    """The names of each stage's functions, and the status of each extension."""
    for stage, entries in userfcn.items():
        if stage == "status" and isinstance(entries, Mapping):
            yield from ((f"userfcn.status.{name}", _table(status)) for name, status in entries.items())
        else:
            listed = entries if isinstance(entries, list) else np.ravel(entries)
            yield f"userfcn.{stage}", Table(texts=[[_function_name(entry)] for entry in listed])


def _function_name(entry: Any) -> str:
    """The name of a callback, given as text, as a PYPOWER function or as scipy's function handle."""
    function = entry.get("fcn") if isinstance(entry, Mapping) else None
    if isinstance(function, np.ndarray) and function.size == 1:
        function = getattr(getattr(function.item(), "function_handle", None), "function", None)
    return str(getattr(function, "__name__", function))


def _table(value: Any) -> Table:
    if value is None:
        return Table()
    try:
        array = np.asarray(value)
        if array.dtype.kind in "OU" and all(isinstance(item, str) for item in array.flat):
            return Table(texts=[list(map(str, np.ravel(row))) for row in np.atleast_1d(array)])
        # pandapower keeps its branches as complex numbers.
        numbers = np.atleast_2d(array.real).astype(float)
        if numbers.ndim == 2:
            return Table(rows=numbers.tolist() if numbers.size else [])
    except (TypeError, ValueError, OverflowError):
        pass
    return Table(texts=[[type(value).__name__]])
