"""The transformers of a RAW file. Each winding is an ideal ratio between its bus and the impedance."""

from dataclasses import replace
from functools import partial
from math import sqrt

import numpy as np

from ruc.case import Bus, Line
from ruc.formats.diagnostics import Fault
from ruc.formats.psse.grid import Grid
from ruc.formats.psse.row import Row

Corrections = dict[float, list[tuple[float, complex]]]
"""For each table, the factor on the impedance at each ratio or angle."""

WINDING_OUT = {2: 2, 3: 3, 4: 1}
"""The winding that each STAT of a three-winding transformer takes out of service."""

PHASE_CONTROL = (3, 5)
RATIOS = (0.5, 1.5)
"""The range of a correction table of ratios. PSS/E takes a wider table for angles, in any mode."""


def read_transformers(grid: Grid) -> tuple[Line, ...]:
    corrections = dict(grid.each("impedance correction", partial(_correction_table, grid.raw.revision)))
    groups = grid.each("transformer", partial(_transformer, grid, corrections))
    return tuple(line for lines in groups for line in lines)


def _transformer(
    grid: Grid, corrections: Corrections, place: str, head: Row, impedances: Row, *windings: Row
) -> list[Line]:
    status = head.code(11, "STAT", (0, 1, *WINDING_OUT))
    buses = [head.bus(index) for index in range(len(windings))]
    name = "_".join([*buses, head.text(3, "1")])
    if not all(head.number(index, 1) for index in (4, 5, 6)):
        grid.diagnostics.note("A CW, CZ or CM of 0 is read as 1", name)
    if len(windings) == 2 and status > 1:
        grid.diagnostics.note("A two-winding transformer whose STAT takes out a winding is left out", name)
        return []
    if status == 0 or (len(windings) == 2 and not grid.connected(f"transformer {name}", *buses)):
        return []
    name = grid.own_name("branch", name)
    place = f"{place} {name}"
    if WINDING_OUT.get(status) != 1 and grid.connected(f"transformer {name}", buses[0]):
        grid.add_shunt(buses[0], _magnetising_mva(grid, head, impedances, windings[0]))
    if len(windings) == 2:
        z = _corrected(grid, corrections, head, windings[0], buses[0], _impedance(grid, head, impedances, 0))
        line = _winding(grid, head, windings[0], buses[0], z)
        # Moving the second ratio to the first winding's side scales the impedance by its square.
        ratio = _ratio(grid, head, windings[1], buses[1])
        reactance, resistance = line.reactance_pu * ratio**2, line.resistance_pu * ratio**2
        line = replace(line, reactance_pu=reactance, resistance_pu=resistance, tap=line.tap / ratio)
        return [replace(line, name=name, place=place, to_bus=buses[1])]
    pairs = [_impedance(grid, head, impedances, index) for index in (0, 3, 6)]
    if zcod := head.number(21):  # Each winding's table corrects the impedance from its bus to the next.
        pairs = list(map(partial(_corrected, grid, corrections, head), windings, buses, pairs))
    z12, z23, z31 = pairs
    star = ((z12 + z31 - z23) / 2, (z12 + z23 - z31) / 2, (z23 + z31 - z12) / 2)
    lines = []
    for number, (row, bus, z) in enumerate(zip(windings, buses, star, strict=True), 1):
        if WINDING_OUT.get(status) != number and grid.connected(f"winding {name}_w{number}", bus):
            line = _winding(
                grid, head, row, bus, z if zcod else _corrected(grid, corrections, head, row, bus, z)
            )
            lines.append(replace(line, name=f"{name}_w{number}", place=place, to_bus=name))
    if lines:
        # The star point is no real bus, so its voltage is all but free.
        zone = grid.bus(lines[0].from_bus).zone
        grid.add_bus(Bus(name=name, place=place, zone=zone, min_voltage_pu=0.5, max_voltage_pu=1.5))
    return lines


def _corrected(
    grid: Grid, corrections: Corrections, head: Row, winding: Row, bus: str, z: complex
) -> complex:
    if not (table := winding.number({34: 22, 35: 23}.get(grid.raw.revision, 13))):
        return z
    if table not in corrections:
        raise Fault(f"impedance correction table {table:g} is not in the file")
    settings, factors = zip(*corrections[table], strict=True)
    by_angle = settings[0] < RATIOS[0] or settings[-1] > RATIOS[1]
    setting = winding.number(2) if by_angle else _ratio(grid, head, winding, bus)
    return z * complex(np.interp(setting, settings, factors))


def _winding(grid: Grid, head: Row, row: Row, bus: str, impedance: complex) -> Line:
    """The line from a winding's bus, as yet without a name or a far end."""
    ratio, shift_deg = _ratio(grid, head, row, bus), row.number(2)
    if row.number(6 if grid.raw.revision <= 33 else 15) in PHASE_CONTROL:
        grid.diagnostics.note("Phase shifters that regulate flow are held at their angle", f"line {row.line}")
    return Line(
        name="",
        from_bus=bus,
        to_bus="",
        # Star reactances that cancel leave rounding error, which must not pass for a reactance.
        reactance_pu=impedance.imag if abs(impedance.imag) > 1e-12 else 0.0,
        resistance_pu=impedance.real,
        tap=ratio,
        shift_deg=shift_deg,
        **grid.limits_mw(row, 3),
    )


def _ratio(grid: Grid, head: Row, winding: Row, bus: str) -> float:
    """The winding's voltage in per unit of its bus's base."""
    code = head.code(4, "CW", (1, 2, 3))
    nominal_kv = winding.number(1)
    if (voltage := winding.number(0)) == 0 and winding.text(0):
        # MATPOWER's tap of 0 means 1, and its export writes that 0 here.
        grid.diagnostics.note("A WINDV of 0 is read as the nominal voltage", f"line {winding.line}")
    if code == 1 or (code == 3 and not nominal_kv):
        ratio = voltage or 1.0
    elif not (base_kv := grid.base_kv(bus)):
        raise Fault(f"CW {code} needs the base voltage of bus {bus}, which is 0")
    else:
        kv = (voltage or base_kv) if code == 2 else (voltage or 1.0) * nominal_kv
        ratio = kv / base_kv
    if ratio <= 0:
        raise Fault(f"WINDV on line {winding.line} must be above 0")
    return ratio


def _impedance(grid: Grid, head: Row, row: Row, index: int) -> complex:
    """The impedance between two windings, in per unit on the system's MVA."""
    code = head.code(5, "CZ", (1, 2, 3))
    resistance, reactance = row.number(index), row.number(index + 1, None)
    if code == 1:
        return complex(resistance, reactance)
    winding_mva = row.number(index + 2) or grid.raw.base_mva
    if code == 3:  # The load loss in W, and the size of the impedance.
        resistance /= 1e6 * winding_mva
        if abs(resistance) > abs(reactance):
            raise Fault("the load loss is more than the impedance allows (CZ 3)")
        reactance = sqrt(reactance**2 - resistance**2)
    return complex(resistance, reactance) * grid.raw.base_mva / winding_mva


def _magnetising_mva(grid: Grid, head: Row, impedances: Row, winding: Row) -> complex:
    first, second = head.number(7), head.number(8)
    if head.code(6, "CM", (1, 2)) == 1:
        return complex(first, second) * grid.raw.base_mva
    # The no-load loss in W and the exciting current, both at the winding's nominal voltage.
    loss_mw, drawn_mva = first / 1e6, second * (impedances.number(2) or grid.raw.base_mva)
    base_kv, nominal_kv = grid.bus(head.bus(0)).base_kv, winding.number(1)
    scale = (base_kv / nominal_kv) ** 2 if base_kv and nominal_kv else 1.0
    return scale * complex(loss_mw, -sqrt(max(drawn_mva**2 - loss_mw**2, 0.0)))


def _correction_table(revision: int, place: str, *rows: Row) -> tuple[float, list[tuple[float, complex]]]:
    number, *values = (row.number(index) for row in rows for index in range(len(row.fields)))
    width = 2 if revision <= 33 else 3
    groups = [values[at : at + width] for at in range(0, len(values) - width + 1, width)]
    points = [(setting, complex(*factor)) for setting, *factor in groups if any(factor)]
    if not points:
        raise Fault("the table has no points")
    return number, sorted(points, key=lambda point: point[0])
