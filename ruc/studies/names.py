"""The lines and buses that options name must be the case's."""

from collections.abc import Mapping
from typing import Any

from ruc.case import Case
from ruc.runtime.errors import InputError, did_you_mean
from ruc.runtime.options import NAME_LISTS


def check_names(case: Case, options: Mapping[str, Any]) -> None:
    for option, what in NAME_LISTS.items():
        noun, known = ("bus", case.bus_index) if what == "buses" else ("line", case.line_index)
        for name in options.get(option) or ():
            if name not in known:
                hint = did_you_mean(name, known) or f"; 'ruc convert' writes a table of its {what}"
                raise InputError(f"--{option.replace('_', '-')}: {case.name} has no {noun} {name}{hint}")
