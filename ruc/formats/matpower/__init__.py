"""MATPOWER cases: ``.m`` text, ``.mat`` files, and the dictionaries of PYPOWER and pandapower."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from ruc.case import Case
from ruc.formats.conventions.hard_limits import bound_output
from ruc.formats.conventions.held_dispatch import HELD, held_at
from ruc.formats.diagnostics import Diagnostics, hinted
from ruc.formats.matpower.arrays import tables_of
from ruc.formats.matpower.callbacks import without_own_callbacks
from ruc.formats.matpower.extensions import read_interfaces, read_reserves, read_storage
from ruc.formats.matpower.mat_file import load_mat
from ruc.formats.matpower.network import (
    Grid,
    note_shared_references,
    read_branches,
    read_buses,
    read_dc_lines,
    read_switches,
)
from ruc.formats.matpower.script import parse_script
from ruc.formats.matpower.table import Table, Tables
from ruc.formats.matpower.units import PG, read_units, sizes_mw
from ruc.formats.matpower.versions import as_version_2
from ruc.runtime.words import count

LEAST_COLUMNS = {
    "baseMVA": 1,
    "bus": 13,
    "gen": 10,
    "branch": 11,
    "gencost": 4,
    "dcline": 17,
    "dclinecost": 4,
    "if.map": 2,
    "if.lims": 3,
    "storage": 17,
    "switch": 7,
    "time_elapsed": 1,
    "reserves.zones": 1,
    "reserves.req": 1,
    "reserves.cost": 1,
    "reserves.qty": 1,
}
LABELS = {"version", "areas", "bus_name", "gen_name", "branch_name", "gentype", "genfuel"}
REFUSED = {
    "user constraints": ("A", "l", "u"),
    "user costs": ("N", "fparm", "H", "Cw"),
    "user variables": ("z0", "zl", "zu"),
    "user constraints given as functions": ("user_constraints",),
    "callback functions": ("userfcn",),
    "soft limits with their own costs": ("softlims",),
    "DC grids": ("busdc", "convdc", "branchdc", "dcbus", "dcconv", "dcbranch", "bus_dc", "branch_dc", "vsc"),
    "controlled series capacitors": ("tcsc",),
    "three-phase networks": ("bus3p", "line3p", "buslink"),
    "loads and shunts outside the bus table": ("load", "shunt"),
}


def read_matpower(text: str, source: str, long_term: bool = False) -> Case:
    """The case in the text of a ``.m`` file, which is parsed and never run."""
    diagnostics = Diagnostics(source)
    return _build(parse_script(text, diagnostics), diagnostics, long_term, f"\n% {HELD}\n" in text)


def read_mat(data: bytes, source: str, long_term: bool = False) -> Case:
    """The case in a ``.mat`` file."""
    return read_case_dict(load_mat(data, source), source, long_term)


def read_case_dict(mapping: Mapping[str, Any], source: str, long_term: bool = False) -> Case:
    """The case in a PYPOWER or pandapower dictionary."""
    diagnostics = Diagnostics(source)
    return _build(tables_of(mapping, diagnostics), diagnostics, long_term)


def _build(tables: Tables, diagnostics: Diagnostics, long_term: bool, is_held: bool = False) -> Case:
    """The case, not yet validated. Rows out of service are left out, and the rest keep their numbers."""
    tables = without_own_callbacks(tables, diagnostics)
    _check_shapes(tables, diagnostics)
    _check_other_fields(tables, diagnostics)
    grid = Grid(as_version_2(tables, diagnostics), diagnostics)
    lines = read_branches(grid, long_term)
    units = read_units(grid)
    reserves, offers = read_reserves(grid, units)
    case = Case(
        base_mva=tables["baseMVA"].rows[0][0],
        period_min=60 * (tables["time_elapsed"].values() or [1.0])[0],
        buses=read_buses(grid),
        lines=lines + read_switches(grid),
        dc_lines=read_dc_lines(grid),
        units=units,
        storage=read_storage(grid),
        reserves=reserves,
        reserve_offers=offers,
        interfaces=read_interfaces(grid, lines),
    )
    note_shared_references(case, diagnostics)
    if is_held:
        case = held_at(case, [grid.tables["gen"].rows[int(unit.name) - 1][PG] for unit in units], diagnostics)
    return diagnostics.finish(bound_output(case, diagnostics, sizes_mw(grid), "generator"))


def _check_shapes(tables: Tables, diagnostics: Diagnostics) -> None:
    """Stop if a table is missing or misshapen, since its columns cannot then be told apart."""
    before = len(diagnostics.faults)
    for name in ("baseMVA", "bus", "gen", "branch"):
        if name not in tables or (name in ("baseMVA", "bus") and not tables[name]):
            diagnostics.fault("", f"mpc.{name} is missing; a MATPOWER case has baseMVA, bus, gen and branch")
    for name, least in LEAST_COLUMNS.items():
        if tables[name].texts:
            diagnostics.fault("", f"mpc.{name} is not a matrix of numbers")
        elif name == "dcline" and _is_pandapowers_stub(tables):
            diagnostics.fault(
                "mpc.dcline",
                "pandapower's export lacks the ends of its DC lines; "
                "give ruc the net itself, or the file that pandapower.to_json writes",
            )
        elif tables[name].rows:
            _check_widths(name, tables[name], least, diagnostics)
    if len(diagnostics.faults) > before:
        diagnostics.stop_if_faulty()


def _is_pandapowers_stub(tables: Tables) -> bool:
    """Whether ``dcline`` is pandapower's, which is far narrower than MATPOWER's and comes with ``svc``."""
    return "svc" in tables and any(len(row) < LEAST_COLUMNS["dcline"] for row in tables["dcline"].rows)


def _check_widths(name: str, table: Table, least: int, diagnostics: Diagnostics) -> None:
    usual = Counter(map(len, table.rows)).most_common(1)[0][0]
    for index, row in enumerate(table.rows):
        if len(row) < least:
            problem = f"at least {least} are needed"
        elif len(row) != usual and not name.endswith("cost"):  # A cost row states its own length.
            problem = f"the other rows have {usual}"
        else:
            continue
        diagnostics.fault(
            table.place(index, f"{name} row {index + 1}"), f"has {count(len(row), 'column')}; {problem}"
        )


def _check_other_fields(tables: Tables, diagnostics: Diagnostics) -> None:
    features = {field: feature for feature, fields in REFUSED.items() for field in fields}
    for name, table in tables.items():
        if not table or name in LEAST_COLUMNS or name in LABELS:
            continue
        if feature := features.get(name.partition(".")[0]):
            diagnostics.fault(table.place(0, f"mpc.{name}"), f"{feature} are not modelled; remove the field")
        else:
            absent = set(LEAST_COLUMNS) - set(tables)
            diagnostics.note("Fields that are not used", hinted(f"mpc.{name}", name, absent))
