"""Telling the formats apart by what a file holds, whatever its name."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from ruc.case import Case
from ruc.formats.source import decode, parse_json, read_bytes
from ruc.formats.tables.files import is_workbook
from ruc.runtime.errors import InputError

_FORMATS = (
    "MATPOWER (.m, .mat), PSS/E RAW, the JSON of Egret, UnitCommitment.jl or pglib-uc, "
    "an .xlsx workbook, or a folder of CSV tables"
)
_MATPOWER = re.compile(r"^[ \t]*(function\b.*=|(\w+\.)?(bus|baseMVA)[ \t]*=)", re.MULTILINE | re.IGNORECASE)
_PSSE = re.compile(r"\s*(@!.*\n\s*)*[01](\s*,\s*|[ \t]+)(\d+\.?\d*([eE]\+?\d+)?[ \t]*[/,\n\d]|,)")
_PSSE_SECTION = re.compile(r"^[ \t]*0[ \t]*(/|$)", re.MULTILINE)


def read_file(path: Path, name: str) -> Case:
    """The case in a file of any format, not yet validated."""
    data, source = read_bytes(path), path.name
    if is_workbook(data):
        from ruc.formats.tables.reader import read_tables

        return read_tables(path, name)
    if data.startswith(b"MATLAB ") and b"MAT-file" in data[:30]:
        from ruc.formats.matpower import read_mat

        return replace(read_mat(data, source), name=name)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{source} is an old or a locked Excel file; save it as .xlsx, with no password")
    return replace(_read_text(decode(data), source), name=name)


def _read_text(text: str, source: str) -> Case:
    if not text.strip():
        raise InputError(f"{source} is empty")
    if text.lstrip()[0] in "{[":
        return _read_document(parse_json(text, source), source)
    if _MATPOWER.search(text):
        from ruc.formats.matpower import read_matpower

        return read_matpower(text, source)
    if _PSSE.match(text) and _PSSE_SECTION.search(text):
        from ruc.formats.psse import read_psse

        return read_psse(text, source)
    if ".csv" in source.lower():
        raise InputError(f"{source} is one table, not a case; give the folder that holds all its tables")
    raise InputError(f"{source} is in none of the formats that ruc reads: {_FORMATS}")


def _read_document(document: Any, source: str) -> Case:
    keys = set(document) if isinstance(document, dict) else set()
    if keys & {"elements", "system"}:
        from ruc.formats.egret import read_egret

        return read_egret(document, source)
    if keys & {"Parameters", "Buses", "Generators"}:
        from ruc.formats.unitcommitment_jl import read_unitcommitment_jl

        return read_unitcommitment_jl(document, source)
    if keys & {"thermal_generators", "time_periods"}:
        from ruc.formats.pglib_uc import read_pglib_uc

        return read_pglib_uc(document, source)
    raise InputError(
        f"{source} is JSON, but no case of Egret (elements, system), UnitCommitment.jl (Parameters, Buses) "
        "or pglib-uc (thermal_generators, time_periods)"
    )
