"""Checks of a case's switches and terminals, of the lines that may close, and of the phase shifters' taps."""

from collections import Counter
from collections.abc import Iterator
from math import inf

from ruc.case.case import Case
from ruc.case.parts import BUSBAR, OTHER_FEEDER, SWITCH_KINDS
from ruc.case.substations import KINDS, LOAD, elements_by_bus
from ruc.case.validate.values import label
from ruc.runtime.errors import did_you_mean

TERMINAL_KINDS = (BUSBAR, *KINDS, OTHER_FEEDER)


def switchgear_faults(case: Case) -> Iterator[str]:
    levels = {terminal.voltage_level for terminal in case.substation_terminals}
    for switch in case.substation_switches:
        if switch.kind not in SWITCH_KINDS:
            yield f"{label(switch)}: {_unknown_kind(switch.kind, SWITCH_KINDS)}"
        if switch.voltage_level not in levels:
            yield f"{label(switch)}: voltage level {switch.voltage_level} has no row in substation_terminals"
    if levels and (case.initial_splits or any(line.initial_open_h for line in case.lines)):
        yield "the switches give the state at the start; leave out initial_splits and initial_open_h"
    at_bus, level_of = elements_by_bus(case) if levels else {}, dict[str, str]()
    for terminal in case.substation_terminals:
        kind, bus, level = terminal.kind, terminal.bus, terminal.voltage_level
        if kind not in TERMINAL_KINDS:
            yield f"{label(terminal)}: {_unknown_kind(kind, TERMINAL_KINDS)}"
        elif bus not in at_bus and (bus or kind in KINDS):
            yield f"{label(terminal)}: bus {bus or 'without a name'} is not in the bus table"
        elif kind in KINDS and kind != LOAD and (kind, terminal.element) not in at_bus[bus]:
            yield f"{label(terminal)}: bus {bus} has no {kind} {terminal.element or 'without a name'}"
        elif bus and level_of.setdefault(bus, level) != level:
            yield f"{label(terminal)}: bus {bus} is in voltage level {level_of[bus]}, and cannot be in two"


def closing_and_tap_faults(case: Case) -> Iterator[str]:
    for tap in case.shifter_taps:
        if tap.line not in case.line_index:
            yield f"{label(tap)}: line {tap.line} is not in the line table"
        if tap.position % 1:
            yield f"{label(tap)}: position must be a whole number, not {tap.position:g}"
    for (name, position), count in Counter((tap.line, tap.position) for tap in case.shifter_taps).items():
        if count > 1:
            yield f"line {name} has {count} taps at position {position:g}; keep one"
    for line in case.lines:
        taps = case.taps_of.get(line.name, {})
        if taps and line.tap_position not in taps:
            yield f"{label(line)}: it has taps, so its tap_position must be one of them, as {min(taps)} is"
        if (taps or line.closable) and (-inf < line.min_angle_deg or line.max_angle_deg < inf):
            yield f"{label(line)}: with closable or with taps it takes no angle limits; give it a limit_mw"


def _unknown_kind(kind: str, known: tuple[str, ...]) -> str:
    return f"kind must be one of {', '.join(known)}, not {kind or 'empty'}{did_you_mean(kind, known)}"
