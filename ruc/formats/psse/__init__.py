"""PSS/E RAW files, revisions 33 to 35. They hold no costs."""

from ruc.case import Case
from ruc.formats.findings import Findings
from ruc.formats.psse.dc_lines import read_dc_lines
from ruc.formats.psse.grid import Grid
from ruc.formats.psse.sections import Raw, parse_raw
from ruc.formats.psse.transformers import read_transformers

__all__ = ["read_psse"]


def read_psse(text: str, source: str) -> Case:
    """The network, loads and generators in the text of a RAW file."""
    findings = Findings(source)
    raw = parse_raw(text, findings)
    grid = Grid(raw, findings)
    lines = grid.read_lines() + read_transformers(grid)
    _check_other_devices(raw, grid)
    case = Case(
        base_mva=raw.base_mva,
        units=grid.read_units(),
        lines=lines,
        dc_lines=read_dc_lines(grid),
        buses=grid.buses(),
    )
    return findings.finish(case)


def _check_other_devices(raw: Raw, grid: Grid) -> None:
    findings = grid.findings
    for place, (row, *_) in grid.records("multi-terminal DC line"):
        with findings.at(place):
            if row.number(4):
                findings.fault(
                    place, "multi-terminal DC is not modelled; replace it by loads and set MDC to 0"
                )
    for place, (row,) in grid.records("FACTS device"):
        with findings.at(place):
            if row.number(3, 1) and row.number(2):
                findings.fault(place, "series FACTS devices are not modelled; replace it by a branch")
            elif row.number(3, 1):
                findings.note("Shunt FACTS devices carry no real power and are left out", row.text(0))
    for place, (row,) in grid.records("area"):
        with findings.at(place):
            if row.number(2):
                findings.note("Desired interchange (PDES) is not enforced", f"area {row.text(0)}")
    if raw.sections["substation"]:
        findings.note("Substation data is not used: buses are as the bus data gives them")
