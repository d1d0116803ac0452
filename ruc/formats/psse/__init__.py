"""PSS/E RAW files, revisions 29 to 35. They hold no costs."""

from ruc.case import Case
from ruc.formats.conventions.held_dispatch import HELD, held_at
from ruc.formats.diagnostics import Diagnostics
from ruc.formats.psse.dc_lines import read_dc_lines
from ruc.formats.psse.facts import read_facts
from ruc.formats.psse.grid import Grid
from ruc.formats.psse.multi_terminal import read_multi_terminal
from ruc.formats.psse.sections import parse_raw
from ruc.formats.psse.transformers import read_transformers


def read_psse(text: str, source: str, long_term: bool = False) -> Case:
    """The network, loads and generators in the text of a RAW file."""
    diagnostics = Diagnostics(source)
    raw = parse_raw(text, diagnostics)
    grid = Grid(raw, diagnostics, long_term)
    lines = grid.read_lines() + read_transformers(grid)
    facts_lines, facts_flows = read_facts(grid)
    grid.note_unused()
    case = Case(
        base_mva=raw.base_mva,
        units=grid.read_units(),
        lines=lines + facts_lines,
        dc_lines=read_dc_lines(grid) + read_multi_terminal(grid) + facts_flows,
        buses=grid.buses(),
    )
    if f"\n{HELD}\n" in text:
        case = held_at(case, [unit.dispatch_mw or 0.0 for unit in case.units], diagnostics)
    return diagnostics.finish(case)
