"""The check that every line and bus that an option names is in the case."""

from collections.abc import Mapping
from typing import Any

from ruc.case import Case
from ruc.case.circuits import circuit_names, each_circuit
from ruc.runtime.errors import InputError, did_you_mean
from ruc.runtime.options import NAME_LISTS
from ruc.runtime.words import flag
from ruc.studies.circuits import separates_circuits


def check_names(case: Case, options: Mapping[str, Any]) -> None:
    lines: Mapping[str, Any] = case.line_index
    if separates_circuits(case, options.get("security")):
        lines = dict.fromkeys(each_circuit(lines, circuit_names(case)))
    for option, what in NAME_LISTS.items():
        noun, known = ("bus", case.bus_index) if what == "buses" else ("line", lines)
        for name in options.get(option) or ():
            if name not in known:
                hint = did_you_mean(name, known) or f"; 'ruc convert' writes a table of its {what}"
                raise InputError(f"{flag(option)}: {case.name} has no {noun} {name}{hint}")
