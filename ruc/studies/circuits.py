"""Parallel circuits fail one at a time, so an n-1 study makes each circuit a line of its own."""

from dataclasses import replace
from typing import Any

from ruc.case import Case
from ruc.case.circuits import circuit_names, each_circuit, separate_circuits
from ruc.case.validate import some_of, validate
from ruc.runtime.options import NAME_LISTS, Options


def separates_circuits(case: Case, security: str | None) -> bool:
    return security in ("n-1", "all") and any(line.parallel_circuits != 1 for line in case.lines)


def with_separate_circuits(case: Case, options: Options) -> tuple[Case, Options]:
    """The case with a line for each circuit, and options that name those lines. It is idempotent."""
    if not separates_circuits(case, options.security):
        return case, options
    validate(case, case.name)
    names = circuit_names(case)
    lists: dict[str, Any] = {
        option: each_circuit(lines, names)
        for option, what in NAME_LISTS.items()
        if what == "lines" and (lines := getattr(options, option))
    }
    first = next(iter(names.values()))
    note = (
        f"line {some_of(list(names))}: parallel circuits fail one at a time, so each is a line with its "
        f"share of the flow and the limit, named as {first[0]} and {first[1]} are"
    )
    return replace(separate_circuits(case, names), notes=(*case.notes, note)), replace(options, **lists)
