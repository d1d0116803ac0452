"""PSS/E RAW files, revisions 29 to 35. They hold no costs."""

from ruc.case import Case
from ruc.formats.diagnostics import Diagnostics
from ruc.formats.psse.dc_lines import read_dc_lines
from ruc.formats.psse.grid import Grid
from ruc.formats.psse.sections import Raw, parse_raw
from ruc.formats.psse.transformers import read_transformers

__all__ = ["read_psse"]


def read_psse(text: str, source: str) -> Case:
    """The network, loads and generators in the text of a RAW file."""
    diagnostics = Diagnostics(source)
    raw = parse_raw(text, diagnostics)
    grid = Grid(raw, diagnostics)
    lines = grid.read_lines() + read_transformers(grid)
    _check_other_devices(raw, grid)
    case = Case(
        base_mva=raw.base_mva,
        units=grid.read_units(),
        lines=lines,
        dc_lines=read_dc_lines(grid),
        buses=grid.buses(),
    )
    return diagnostics.finish(case)


def _check_other_devices(raw: Raw, grid: Grid) -> None:
    diagnostics = grid.diagnostics
    for place, (row, *_) in grid.records("multi-terminal DC line"):
        with diagnostics.at(place):
            if row.number(4):
                diagnostics.fault(
                    place, "multi-terminal DC is not modelled; replace it by loads and set MDC to 0"
                )
    for place, (row,) in grid.records("FACTS device"):
        with diagnostics.at(place):
            if row.number(3, 1) and row.number(2):
                diagnostics.fault(place, "series FACTS devices are not modelled; replace it by a branch")
            elif row.number(3, 1):
                diagnostics.note("Shunt FACTS devices carry no real power and are left out", row.text(0))
    for place, (row,) in grid.records("area"):
        with diagnostics.at(place):
            if row.number(2):
                diagnostics.note("Desired interchange (PDES) is not enforced", f"area {row.text(0)}")
    if raw.sections["substation"]:
        diagnostics.note("Substation data is not used: buses are as the bus data gives them")
