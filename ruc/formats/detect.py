"""Detection of a case's format from its content, whatever the file's name."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from ruc.case import Case
from ruc.formats.diagnostics import Diagnostics
from ruc.formats.files.source import decode, parse_json, read_bytes, read_text
from ruc.formats.matpower import read_case_dict, read_mat, read_matpower
from ruc.formats.matpower.arrays import tables_of
from ruc.formats.matpower.mat_file import load_mat
from ruc.formats.matpower.script import parse_script
from ruc.formats.matpower.table import Tables
from ruc.formats.native.reader import read_tables
from ruc.formats.native.sheet.files import is_workbook, list_csv_files, list_tables
from ruc.formats.powsybl import files as grid_files
from ruc.formats.powsybl import read_grid, read_powsybl
from ruc.formats.psse import read_psse
from ruc.formats.shared_load import Scalings
from ruc.runtime.errors import InputError
from ruc.runtime.libraries import library_of

_FORMATS = (
    "MATPOWER (.m, .mat), PSS/E RAW, the JSON of Egret, UnitCommitment.jl, pglib-uc or pandapower, "
    "CGMES, XIIDM, UCTE, PyPSA's netCDF, an .xlsx workbook, or a folder of CSV tables"
)
_MATPOWER = re.compile(r"^[ \t]*(function\b.*=|(\w+\.)?(bus|baseMVA)[ \t]*=)", re.MULTILINE | re.IGNORECASE)
_PSSE = re.compile(r"\s*(@!.*\n\s*)*[01](\s*,\s*|[ \t]+)(\d+\.?\d*([eE]\+?\d+)?[ \t]*[/,\n\d]|,)")
_PSSE_SECTION = re.compile(r"^[ \t]*0[ \t]*(/|$)", re.MULTILINE)
_NETCDF = (b"\x89HDF\r\n\x1a\n", b"CDF\x01", b"CDF\x02", b"CDF\x05")
_PYPSA_COLUMNS = {
    "network": "pypsa_version",
    "snapshots": "objective|weightings",
    "generators": "p_nom",
    "loads": "p_set",
    "lines": "bus0",
}
_PICKLE = (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05")


def read_folder(folder: Path, scalings: Scalings) -> Case:
    """The case in a folder of CGMES, of PyPSA's tables or of ruc's, or in a result, not yet validated."""
    if not list_csv_files(folder) and (profiles := grid_files.members_of_folder(folder)):
        return replace(read_grid(profiles, folder.name), name=folder.name)
    if _is_pypsa_folder(folder):
        from ruc.formats.pypsa import read_pypsa_folder

        return replace(read_pypsa_folder(folder), name=folder.name)
    is_result = (folder / "case").is_dir() and "buses" not in list_tables(folder)
    return read_tables(folder / "case" if is_result else folder, folder.name, scalings)


def _is_pypsa_folder(folder: Path) -> bool:
    files = list_csv_files(folder)
    if "buses" not in files or "units" in files:
        return False
    return any(
        name in files and re.search(rf"\b({columns})\b", read_text(files[name])[:10_000], re.IGNORECASE)
        for name, columns in _PYPSA_COLUMNS.items()
    )


def read_object(source: Any, subject: str, long_term: bool) -> Case:
    """The case in a network of another library, or in a case dictionary, not yet validated."""
    if library_of(source) == "pypowsybl":
        return read_powsybl(source, subject)
    if library_of(source) == "pypsa":
        from ruc.formats.pypsa import read_pypsa

        return read_pypsa(source, subject)
    if library_of(source) == "pandapower":
        from ruc.formats.pandapower import read_pandapower

        return read_pandapower(source, subject)
    return read_case_dict(source, subject, long_term)


def read_file(path: Path, name: str, scalings: Scalings, long_term: bool, has_costs: bool) -> Case:
    """The case in a file of any format, not yet validated. ``has_costs`` says that a table will give them."""
    data, source = read_bytes(path), path.name
    if is_workbook(data):
        if members := grid_files.members_of_archive(data, source):
            return replace(read_grid(members, source), name=name)
        return read_tables(path, name, scalings)
    if _is_mat_file(data):
        return replace(read_mat(data, source, long_term), name=name)
    if data.startswith(_NETCDF):
        from ruc.formats.pypsa import read_netcdf

        return replace(read_netcdf(data, source), name=name)
    if data.startswith(_PICKLE):
        raise InputError(
            f"{source} is a pickle, which could run any code and is never read; "
            "save a net with pandapower.to_json"
        )
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{source} is an old or a locked Excel file; save it as .xlsx, with no password")
    if grid_files.suffix_of(data) in (".xiidm", ".xml"):
        return replace(read_grid({source: data}, source), name=name)
    text = decode(data, source)
    # A table of costs names a RAW file's units as ruc's own reader does.
    if grid_files.suffix_of(data) or (grid_files.has_substations(text) and not has_costs):
        return replace(read_grid({source: text.encode()}, source), name=name)
    return replace(_read_text(text, source, long_term), name=name)


def matpower_tables(source: Any) -> Tables | None:
    """The matrices of a case that has been read, or ``None`` if its source is not MATPOWER's."""
    diagnostics = Diagnostics("")
    if library_of(source) or (isinstance(source, Path) and source.is_dir()):
        return None
    if not isinstance(source, Path):
        return tables_of(source, diagnostics)
    if _is_mat_file(data := read_bytes(source)):
        return tables_of(load_mat(data, source.name), diagnostics)
    text = "" if is_workbook(data) or data.startswith(_NETCDF) else decode(data, source.name)
    return parse_script(text, diagnostics) if _MATPOWER.search(text) else None


def _is_mat_file(data: bytes) -> bool:
    return data.startswith(b"MATLAB ") and b"MAT-file" in data[:30]


def _read_text(text: str, source: str, long_term: bool) -> Case:
    if not text.strip():
        raise InputError(f"{source} is empty")
    if text.lstrip()[0] in "{[":
        return _read_document(parse_json(text, source), source)
    if _MATPOWER.search(text):
        return read_matpower(text, source, long_term)
    if _PSSE.match(text) and _PSSE_SECTION.search(text):
        return read_psse(text, source, long_term)
    if ".csv" in source.lower():
        raise InputError(f"{source} is one table, not a case; give the folder that holds all its tables")
    raise InputError(f"{source} is in none of the formats that ruc reads: {_FORMATS}")


def _read_document(document: Any, source: str) -> Case:
    keys = set(document) if isinstance(document, dict) else set()
    if "_class" in keys and document["_class"] == "pandapowerNet":
        from ruc.formats.pandapower import read_pandapower_json

        return read_pandapower_json(document, source)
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
        f"{source} is JSON, but no case of Egret (elements, system), UnitCommitment.jl (Parameters, Buses), "
        "pglib-uc (thermal_generators, time_periods) or pandapower (a _class of pandapowerNet)"
    )
