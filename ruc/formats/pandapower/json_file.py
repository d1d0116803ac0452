"""A net from its JSON, as tables of plain values.

pandapower's own loader imports the modules, builds the objects and opens the paths that a file names. So
it is never called, and no ``_module`` is looked at.
"""

import re
from typing import Any

import pandas as pd

from ruc.formats.diagnostics import Diagnostics, Fault
from ruc.formats.files.source import parse_json
from ruc.formats.pandapower.checks import CHARACTERISTICS, NOTED, READ, REFUSED
from ruc.runtime.errors import InputError
from ruc.runtime.libraries import Network, failing_as

_SETTINGS = ("name", "version", "format_version", "sn_mva", "f_hz")
_NUMBERS = re.compile(r"u?int(8|16|32|64)|float(32|64)|U?Int(8|16|32|64)|Float(32|64)")


def load_net(pandapower: Any, document: dict[str, Any], diagnostics: Diagnostics) -> Network:
    """The net in the installed version's format, without its results and objects."""
    source, fields = diagnostics.source, document.get("_object")
    if isinstance(fields, str):  # As pandapower 2.0 wrote it.
        fields = parse_json(fields, source)
    if not isinstance(fields, dict) or "bus" not in fields:
        raise InputError(f"{source} has no table of buses; write it again with pandapower.to_json")
    if "poly_cost" not in fields and "polynomial_cost" in fields:
        raise InputError(
            f"{source} is from pandapower 1; open it in a later version, and write it with to_json"
        )
    tables = {}
    for name in (*READ, *REFUSED, *NOTED, *CHARACTERISTICS, "bus_geodata"):
        with diagnostics.at(f"table {name}"):
            if name in fields and (name != "bus_geodata" or _is_table(fields[name])):
                tables[name] = _table(fields[name], f"table {name} of {source}")
    diagnostics.stop_if_faulty()
    net = pandapower.create_empty_network(add_stdtypes=False)
    net.update({name: _setting(fields[name]) for name in _SETTINGS if name in fields})
    net.format_version = _setting(fields.get("format_version", net.version))
    # The conversion of an older format would look into the controllers, and rewrite the coordinates.
    aside = {name: tables.pop(name) for name in (*NOTED, "bus_geodata") if name in tables}
    net.update(tables)
    with failing_as(
        f"pandapower {pandapower.__version__} cannot load {source}",
        "write it again with pandapower.to_json, or upgrade pandapower",
    ):
        pandapower.convert_format(net)
    net.update(aside)
    return net


def _setting(value: Any) -> Any:
    """A setting's value. The file holds a numpy number as text, wrapped in an object."""
    if not isinstance(value, dict):
        return value
    return pd.to_numeric(str(value.get("_object")), errors="coerce")


def _is_table(value: Any) -> bool:
    return isinstance(value, dict) and value.get("_class") == "DataFrame"


def _table(value: Any, source: str) -> pd.DataFrame:
    body = value.get("_object") if _is_table(value) else None
    body = parse_json(body, source) if isinstance(body, str) else body
    try:
        columns, index, rows = (list(body[key]) for key in ("columns", "index", "data"))  # type: ignore[index]
        if len(set(columns)) < len(columns) or any(len(row) != len(columns) for row in rows):
            raise ValueError
        frame = pd.DataFrame(
            rows, index=pd.Index(index, dtype=None if index else int), columns=columns, dtype=object
        )
        dtypes = dict(value.get("dtype") or {})
    except (KeyError, TypeError, ValueError, OverflowError):
        raise Fault("it is not a table of columns, index and data; write it again with to_json") from None
    for name in columns:
        frame[name] = _column(frame[name], str(dtypes.get(name, "object")))
    return frame


def _column(cells: pd.Series, dtype: str) -> pd.Series:
    """A column in the file's stated type, if that changes no value. The checks name any other cell."""
    kinds = set(map(type, cells))
    if dtype == "bool" and kinds <= {bool}:
        return cells.astype(bool)
    if dtype == "boolean" and kinds <= {bool, type(None)}:
        return cells.astype("boolean")
    if not _NUMBERS.fullmatch(dtype):
        return cells
    if "int" in dtype and kinds <= {int} and all(abs(cell) < 2**63 for cell in cells):
        return cells.astype("int64")
    numbers = pd.to_numeric(cells.map(str), errors="coerce") if kinds - {float, type(None)} else cells
    if numbers.isna().sum() > cells.isna().sum():
        row = cells.index[numbers.isna() & cells.notna()][0]
        raise Fault(f"{cells.name} of row {row} is not a number")
    return cells.astype(float)
