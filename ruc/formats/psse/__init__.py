"""PSS/E RAW files, revisions 29 to 35. They hold no costs."""

from ruc.case import Case
from ruc.formats.diagnostics import Diagnostics
from ruc.formats.psse.dc_lines import read_dc_lines
from ruc.formats.psse.facts import read_facts
from ruc.formats.psse.grid import Grid
from ruc.formats.psse.multi_terminal import read_multi_terminal
from ruc.formats.psse.sections import Raw, parse_raw
from ruc.formats.psse.transformers import read_transformers


def read_psse(text: str, source: str) -> Case:
    """The network, loads and generators in the text of a RAW file."""
    diagnostics = Diagnostics(source)
    raw = parse_raw(text, diagnostics)
    grid = Grid(raw, diagnostics)
    lines = grid.read_lines() + read_transformers(grid)
    facts_lines, facts_flows = read_facts(grid)
    _note_unused(raw, grid)
    case = Case(
        base_mva=raw.base_mva,
        units=grid.read_units(),
        lines=lines + facts_lines,
        dc_lines=read_dc_lines(grid) + read_multi_terminal(grid) + facts_flows,
        buses=grid.buses(),
    )
    return diagnostics.finish(case)


def _note_unused(raw: Raw, grid: Grid) -> None:
    diagnostics = grid.diagnostics
    for place, (row,) in grid.records("area"):
        with diagnostics.at(place):
            if row.number(2):
                diagnostics.note("Desired interchange (PDES) is not enforced", f"area {row.text(0)}")
    if raw.sections["substation"]:
        diagnostics.note("Substation data is not used: buses are as the bus data gives them")
