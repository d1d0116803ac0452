"""The FACTS devices of a RAW file. Only a series element bears on real power."""

from functools import partial

from ruc.case import DcLine, Line
from ruc.formats.diagnostics import Fault
from ruc.formats.psse.grid import Grid
from ruc.formats.psse.row import Row

OUT_OF_SERVICE, HOLDS_FLOW, BYPASSED, HOLDS_IMPEDANCE = 0, 1, 2, 3


def read_facts(grid: Grid) -> tuple[tuple[Line, ...], tuple[DcLine, ...]]:
    parts = grid.each("FACTS device", partial(_device, grid))
    return (
        tuple(part for part in parts if isinstance(part, Line)),
        tuple(part for part in parts if isinstance(part, DcLine)),
    )


def _device(grid: Grid, place: str, row: Row) -> Line | DcLine | None:
    if (mode := row.number(3, HOLDS_FLOW)) == OUT_OF_SERVICE:
        return None
    if not row.number(2):
        grid.diagnostics.note("Shunt FACTS devices carry no real power and are left out", row.text(0))
        return None
    if mode not in (HOLDS_FLOW, BYPASSED, HOLDS_IMPEDANCE):
        raise Fault(f"series FACTS devices in MODE {mode:g} are not modelled; replace it by a branch")
    name, from_bus, to_bus = f"FACTS_{row.text(0)}", row.bus(1), row.bus(2)
    if not grid.connected(name, from_bus, to_bus):
        return None
    place = f"{place} {row.text(0)}"
    if mode == HOLDS_FLOW:
        grid.diagnostics.note("Series FACTS devices that hold a flow are DC lines at PDES", name)
        mw = row.number(4)
        return DcLine(name=name, place=place, from_bus=from_bus, to_bus=to_bus, min_mw=mw, max_mw=mw)
    impedance = complex(row.number(16), row.number(17)) if mode == HOLDS_IMPEDANCE else 0j
    grid.diagnostics.note("Series FACTS devices that hold no flow are lines with no limit", name)
    return Line(
        name=name,
        place=place,
        from_bus=from_bus,
        to_bus=to_bus,
        resistance_pu=impedance.real,
        reactance_pu=impedance.imag,
    )
