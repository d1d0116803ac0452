"""Finds the tables of a MATPOWER case in a dictionary of arrays or a ``.mat`` file."""

import io
import struct
import warnings
import zlib
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from ruc.errors import InputError
from ruc.formats.findings import Findings
from ruc.formats.matpower.table import Table, Tables
from ruc.formats.source import MOST_BYTES, check_size

_HEADER_BYTES, _TAG_BYTES, _COMPRESSED = 128, 8, 15


def load_mat(data: bytes, source: str) -> Mapping[str, Any]:
    """The one case among the variables of a ``.mat`` file."""
    from scipy.io import loadmat

    if data.startswith(b"MATLAB 7.3"):
        raise InputError(f"{source} is a version 7.3 MAT-file; save it again with save(..., '-v7')")
    _check_unpacked_size(data, source)
    try:
        with warnings.catch_warnings(action="error"):
            variables = loadmat(io.BytesIO(data), simplify_cells=True)
    except Exception as error:  # scipy raises a dozen kinds of error on a damaged file.
        raise InputError(f"{source} is a damaged MAT-file ({error}); save it again") from error
    cases = {name: value for name, value in variables.items() if isinstance(value, dict) and "bus" in value}
    if len(cases) > 1:
        raise InputError(f"{source} holds several cases ({', '.join(cases)}); save one alone")
    plain = {name: value for name, value in variables.items() if not name.startswith("__")}
    return next(iter(cases.values()), plain)


def _check_unpacked_size(data: bytes, source: str) -> None:
    """Variables are compressed one by one, and scipy would unpack them without limit."""
    order = "<" if data[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">"
    position, size_bytes = _HEADER_BYTES, 0
    while position + _TAG_BYTES <= len(data):
        kind, length = struct.unpack_from(f"{order}II", data, position)
        position += _TAG_BYTES + length
        if kind == _COMPRESSED:
            with suppress(zlib.error):  # scipy reports the damage.
                size_bytes += len(
                    zlib.decompressobj().decompress(data[position - length : position], MOST_BYTES + 1)
                )
            check_size(size_bytes, f"{source}, unpacked,")


def tables_of(mapping: Mapping[str, Any], findings: Findings) -> Tables:
    """The fields of a case dictionary, those of a nested one as ``reserves.req``."""
    if isinstance(mapping.get("mpc"), Mapping):  # As pandapower's to_mpc wraps it.
        mapping = mapping["mpc"]
    order = mapping.get("order")
    if isinstance(order, Mapping) and str(order.get("state")) == "i":
        findings.fault("", "the case is in internal numbering; convert it with int2ext first")
    tables = Tables()
    for key, value in mapping.items():
        if key in ("order", "internal"):
            continue
        if isinstance(value, Mapping):
            tables.update({f"{key}.{inner}": _table(item) for inner, item in value.items()})
        else:
            tables[str(key)] = _table(value)
    return tables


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
