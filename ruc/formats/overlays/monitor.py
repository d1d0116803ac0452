"""``--monitor``: the lines whose ratings are enforced, chosen by voltage, zone or name."""

import operator
import re
from dataclasses import replace

import numpy as np

from ruc.case import Case
from ruc.formats.native.sheet.names import Names
from ruc.formats.overlays.typed_lists import Typed, between_commas, each_given, known_name
from ruc.runtime.errors import InputError, did_you_mean
from ruc.runtime.words import listed

_BY_VOLTAGE = re.compile(r"kv\s*([<>]?=|[<>])\s*(\d+\.?\d*)", re.IGNORECASE)
_BY_ZONE = re.compile(r"(?:zone|area)\s*=\s*(.*)", re.IGNORECASE)
_COMPARISONS = {">=": operator.ge, ">": operator.gt, "<=": operator.le, "<": operator.lt, "=": operator.eq}
_EXAMPLE = "as in --monitor 'kv>=230,zone=3', with the quotes, or the shell takes the > for itself"


def lay_monitor(case: Case, given: Typed) -> Case:
    """The case in which a line is monitored if any of the lists selects it."""
    texts, monitored = each_given(given, "--monitor"), np.zeros(len(case.lines), dtype=bool)
    for text in texts:
        if not (selected := _selected(case, between_commas(text))).any():
            raise InputError(f"--monitor {text} selects no line of {case.name}; give wider terms, {_EXAMPLE}")
        monitored |= selected
    lines = (replace(line, monitored=bool(on)) for line, on in zip(case.lines, monitored, strict=True))
    note = f"--monitor {' and '.join(texts)} selects {monitored.sum():,} of {len(monitored):,} lines"
    return replace(case, lines=tuple(lines), notes=(*case.notes, note))


def _selected(case: Case, terms: list[str]) -> np.ndarray:
    """The named lines, and those that meet every term on voltage and have an end in one of the zones."""
    ends = [[case.buses[case.bus_index[bus]] for bus in (line.from_bus, line.to_bus)] for line in case.lines]
    # A transformer counts at its lower voltage.
    kv = np.array([min(bus.base_kv for bus in pair) for pair in ends])
    is_named, meets, zones = np.zeros(len(ends), dtype=bool), [], set()
    names = Names(case.line_index)
    for term in terms:
        if found := _BY_VOLTAGE.fullmatch(term):
            if not kv.all():
                line = case.lines[kv.argmin()].name
                raise InputError(f"--monitor {term}: a bus of line {line} has no base_kv; give it one")
            meets.append(_COMPARISONS[found[1]](kv, float(found[2])))
        elif found := _BY_ZONE.fullmatch(term):
            zones.add(_zone(case, found[1]))
        elif name := known_name(term, names):
            is_named[case.line_index[name]] = True
        else:
            hint = did_you_mean(term, case.line_index) or f"; give voltages, zones or lines, {_EXAMPLE}"
            raise InputError(f"--monitor: {case.name} has no line {term}{hint}")
    if zones:
        meets.append(np.array([any(bus.zone in zones for bus in pair) for pair in ends], dtype=bool))
    return is_named | np.all(meets, axis=0) if meets else is_named


def _zone(case: Case, name: str) -> str:
    zones = Names(bus.zone for bus in case.buses if bus.zone)
    if zone := known_name(name, zones):
        return zone
    others = f"its zones are {listed(zones.known, 20)}" if zones.known else "give its buses a zone"
    raise InputError(f"--monitor: {case.name} has no zone {name}; {others}")
