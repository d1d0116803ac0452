"""The writer of MATPOWER's case format, version 2. Rows are in the order of the case's parts."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import inf
from pathlib import Path

from ruc.case import Bus, DcLine, Line, Piecewise, Unit
from ruc.case.power_flow_case import PowerFlowCase, least_flow_mw, with_dc_lines_as_load
from ruc.case.series import at
from ruc.formats.conventions.held_dispatch import HELD
from ruc.formats.conventions.left_out import note_left_out
from ruc.formats.conventions.ratings import note_short_term, rates_mw
from ruc.formats.conventions.written_names import fitted, in_comment, number_text, numbered, printable
from ruc.formats.diagnostics import Diagnostics
from ruc.formats.matpower.costs import PIECEWISE, POLYNOMIAL
from ruc.formats.matpower.table import Row

WRITTEN = (
    *("costs", "start-up and shut-down costs", "ramp limits", "fuels", "reactive limits"),
    *("emergency ratings", "short-term ratings", "angle limits", "zones"),
)
MOST_NUMBER = 9_999_999
"""The largest bus number that is kept. PYPOWER makes an array of that length."""
NO_LIMIT_MVAR = 99999.0
"""PYPOWER cannot share a bus's reactive power among units whose limits are infinite."""
HEADINGS = {
    "bus": "bus_i type Pd Qd Gs Bs area Vm Va baseKV zone Vmax Vmin",
    "gen": "bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin Pc1 Pc2 Qc1min Qc1max Qc2min Qc2max "
    "ramp_agc ramp_10 ramp_30 ramp_q apf",
    "branch": "fbus tbus r x b rateA rateB rateC ratio angle status angmin angmax",
    "gencost": "model startup shutdown n terms",
    "dcline": "fbus tbus status Pf Pt Qf Qt Vf Vt Pmin Pmax QminF QmaxF QminT QmaxT loss0 loss1",
    "dclinecost": "model startup shutdown n terms",
}
_FUNCTION_NAME = re.compile(r"(?!(case|switch|end|if|else|for|while|try|global)$)[A-Za-z]\w{0,62}", re.ASCII)


def write_matpower(flow: PowerFlowCase, path: Path, diagnostics: Diagnostics) -> None:
    case = flow.case
    note_left_out(case, WRITTEN, diagnostics)
    note_short_term(case, diagnostics)
    if case.dc_lines and flow.output_mva is not None:
        note = "DC lines are part of the load at their ends, since MATPOWER's power flow skips mpc.dcline"
        diagnostics.note(note, *(line.name for line in case.dc_lines))
        case = with_dc_lines_as_load(case)
    number = numbered(case.bus_index, MOST_NUMBER, "Buses", diagnostics)
    area = numbered((bus.zone for bus in case.buses), MOST_NUMBER, "Zones", diagnostics)
    matrices = {
        "bus": [_bus(flow, bus, number[bus.name], area[bus.zone]) for bus in case.buses],
        "gen": [_gen(flow, unit, number[unit.bus]) for unit in case.units],
        "branch": [_branch(line, number) for line in case.lines],
        "gencost": [_gencost(unit) for unit in case.units],
    }
    if case.dc_lines:
        matrices["dcline"] = [_dcline(line, number) for line in case.dc_lines]
        matrices["dclinecost"] = [[POLYNOMIAL, 0, 0, 2, line.price, 0] for line in case.dc_lines]
    text = [f"function mpc = {_function_name(diagnostics)}", f"% {in_comment(flow.title)}"]
    text += [f"% {HELD}"] * (flow.output_mva is not None)
    text += ["", "mpc.version = '2';", f"mpc.baseMVA = {number_text(case.base_mva)};"]
    for field, rows in matrices.items():
        text += _matrix(field, rows)
    for field, noun, names in (
        ("bus_name", "bus", list(case.bus_index)),
        ("gen_name", "unit", list(case.unit_index)),
        ("branch_name", "line", list(case.line_index)),
        ("genfuel", "fuel", [unit.fuel for unit in case.units]),
    ):
        if any(names):
            text += _cells(field, names, fitted(filter(None, names), printable, noun, diagnostics))
    path.write_text("\n".join([*text, "", ""]), encoding="utf-8", newline="\n")


def _function_name(diagnostics: Diagnostics) -> str:
    if _FUNCTION_NAME.fullmatch(stem := Path(diagnostics.source).stem):
        return stem
    diagnostics.note(
        f"MATLAB cannot call a function named {stem}; to load the file there, name it like hour_20.m"
    )
    return "grid"


def _bus(flow: PowerFlowCase, bus: Bus, number: int, area: int) -> Row:
    load = at(bus.load_mw, 0), at(bus.load_mvar, 0), bus.shunt_mw, bus.shunt_mvar
    limits_pu = bus.max_voltage_pu, bus.min_voltage_pu
    return [number, flow.bus_type[bus.name], *load, area, *flow.voltage(bus), bus.base_kv, 1, *limits_pu]


def _gen(flow: PowerFlowCase, unit: Unit, bus: int) -> Row:
    mva, (least_mvar, most_mvar) = flow.output(unit), flow.mvar_limits(unit)
    reactive = mva.imag, min(most_mvar, NO_LIMIT_MVAR), max(least_mvar, -NO_LIMIT_MVAR)
    state = flow.voltage(flow.bus(unit.bus))[0], flow.case.base_mva, at(unit.in_service, 0)
    ramp_mw_per_h = min(at(unit.ramp_up_mw_per_h, 0), at(unit.ramp_down_mw_per_h, 0))
    ramp_30 = 0.0 if ramp_mw_per_h == inf else ramp_mw_per_h / 2
    return [bus, mva.real, *reactive, *state, at(unit.max_mw, 0), at(unit.min_mw, 0), *[0] * 8, ramp_30, 0, 0]


def _branch(line: Line, number: Mapping[str, int]) -> Row:
    ends = number[line.from_bus], number[line.to_bus]
    impedance = line.resistance_pu, line.reactance_pu, line.charging_pu
    winding = 0.0 if line.tap == 1 else line.tap, at(line.shift_deg, 0)
    angles_deg = max(line.min_angle_deg, -360), min(line.max_angle_deg, 360)
    return [*ends, *impedance, *rates_mw(line), *winding, at(line.in_service, 0), *angles_deg]


def _gencost(unit: Unit) -> Row:
    curve = unit.cost[0] if isinstance(unit.cost, tuple) else unit.cost
    changes = unit.startup_costs[-1][1] if unit.startup_costs else 0.0, unit.shutdown_cost
    if not isinstance(curve, Piecewise):
        terms = [*curve.coefficients, 0.0, 0.0][: max(len(curve.coefficients), 2)]
        return [POLYNOMIAL, *changes, len(terms), *reversed(terms)]
    if len(points := dict(curve.points)) == 1:
        return [POLYNOMIAL, *changes, 2, 0.0, *points.values()]
    return [PIECEWISE, *changes, len(points), *(value for point in points.items() for value in point)]


def _dcline(line: DcLine, number: Mapping[str, int]) -> Row:
    ends, limits_mw = (number[line.from_bus], number[line.to_bus]), (at(line.min_mw, 0), at(line.max_mw, 0))
    sent_mw = least_flow_mw(line)
    return [*ends, 1, sent_mw, 0, 0, 0, 1, 1, *limits_mw, 0, 0, 0, 0, line.loss_mw, line.loss_fraction]


def _matrix(field: str, rows: Sequence[Row]) -> Iterator[str]:
    width = max(map(len, rows), default=0)
    yield from ("", "\t".join(["%", *HEADINGS[field].split()]), f"mpc.{field} = [")
    for row in rows:
        yield "".join(f"\t{number_text(value)}" for value in [*row, *[0] * (width - len(row))]) + ";"
    yield "];"


def _cells(field: str, names: Iterable[str], written: Mapping[str, str]) -> Iterator[str]:
    yield from ("", f"mpc.{field} = {{")
    for name in names:
        text = written.get(name, name)
        yield "\t'" + text.replace("'", "''") + "';" + (f" % {in_comment(name)}" if text != name else "")
    yield "};"
