"""The DC lines of a RAW file. The file gives them no ratings, so each line is held at its schedule."""

from functools import partial
from math import sqrt

from ruc.case import DcLine
from ruc.formats.diagnostics import Fault
from ruc.formats.psse.grid import Grid
from ruc.formats.psse.row import Row

BLOCKED, POWER, CURRENT = 0, 1, 2
HOLDS_VOLTAGE, HOLDS_POWER = 1, 2


def read_dc_lines(grid: Grid) -> tuple[DcLine, ...]:
    return grid.each("two-terminal DC line", partial(_two_terminal, grid)) + grid.each(
        "VSC DC line", partial(_vsc, grid)
    )


def _two_terminal(grid: Grid, place: str, head: Row, rectifier: Row, inverter: Row) -> DcLine | None:
    mode = head.code(1, "MDC", (BLOCKED, POWER, CURRENT), BLOCKED)
    if mode == BLOCKED:
        return None
    ohms, setting, kv = (head.number(index, None) for index in (2, 3, 4))
    # VSCHD holds at the inverter, or RCOMP ohms along the line from it.
    to_rectifier, to_inverter = ohms - head.number(6), -head.number(6)
    if mode == CURRENT:
        ka = abs(setting) / 1000
    else:  # A negative SETVL is the power at the inverter.
        ka = _current_ka(abs(setting), kv, to_rectifier if setting > 0 else to_inverter)
    sent_mw = setting if mode == POWER and setting > 0 else ka * (kv + ka * to_rectifier)
    return scheduled(grid, place, head.text(0), (rectifier.bus(0), inverter.bus(0)), sent_mw, ka**2 * ohms)


def _vsc(grid: Grid, place: str, head: Row, *converters: Row) -> DcLine | None:
    by_type = {row.number(1): row for row in converters}
    if not head.number(1, 1) or 0 in by_type:
        return None
    if set(by_type) != {HOLDS_VOLTAGE, HOLDS_POWER}:
        raise Fault("one converter must control the voltage (TYPE 1) and the other the power (TYPE 2)")
    slack, fixed = by_type[HOLDS_VOLTAGE], by_type[HOLDS_POWER]
    ohms, kv, fed_mw = head.number(2), slack.number(3, None), fixed.number(3, None)
    ka = _current_ka(abs(fed_mw), kv, -ohms if fed_mw > 0 else ohms)
    converters_kw = sum(max(row.number(5) + row.number(6) * ka * 1000, row.number(7)) for row in converters)
    loss_mw = ka**2 * ohms + converters_kw / 1000
    if fed_mw > 0:
        return scheduled(grid, place, head.text(0), (slack.bus(0), fixed.bus(0)), fed_mw + loss_mw, loss_mw)
    return scheduled(grid, place, head.text(0), (fixed.bus(0), slack.bus(0)), abs(fed_mw), loss_mw)


def _current_ka(mw: float, kv: float, ohms: float) -> float:
    """The current that solves ``mw = ka · (kv + ka · ohms)``."""
    square = kv**2 + 4 * ohms * mw
    if kv <= 0 or square < 0:
        raise Fault(f"the line cannot carry {mw:g} MW at its scheduled {kv:g} kV")
    return 2 * mw / (kv + sqrt(square))


def scheduled(
    grid: Grid, place: str, name: str, ends: tuple[str, str], sent_mw: float, loss_mw: float
) -> DcLine | None:
    from_bus, to_bus = ends
    name = name or f"{from_bus}_{to_bus}"
    if not grid.connected(f"DC line {name}", from_bus, to_bus):
        return None
    name = grid.own_name("DC line", name)
    grid.diagnostics.note("DC lines are held at their scheduled flow", name)
    return DcLine(
        name=name,
        place=f"{place} {name}",
        from_bus=from_bus,
        to_bus=to_bus,
        min_mw=sent_mw,
        max_mw=sent_mw,
        loss_mw=loss_mw,
    )
