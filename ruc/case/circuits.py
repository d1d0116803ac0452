"""Lines that stand for several circuits in parallel, and the case in which each circuit is a line."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from ruc.case.case import TIE_REACTANCE_PU, Case
from ruc.case.horizon import part_tables
from ruc.case.parts import Line, Split
from ruc.case.series import Series, as_series
from ruc.case.validate import check_size
from ruc.runtime.errors import InputError

MOST_CIRCUITS = 100
"""The most circuits in one line. Each is monitored after the outage of each other: quadratic work."""

CircuitNames: TypeAlias = Mapping[str, tuple[str, ...]]
"""The names of the circuits, by line, for the lines of several circuits."""


def circuit_names(case: Case) -> CircuitNames:
    """Names for circuits: the line's own, then with ``_2`` and so on, or ``__2`` if that is taken."""
    parallel = [line for line in case.lines if line.parallel_circuits > 1]
    for line in parallel:
        if line.parallel_circuits > MOST_CIRCUITS:
            raise InputError(
                f"{case.name}: line {line.name} has {line.parallel_circuits:,.0f} circuits, and at most "
                f"{MOST_CIRCUITS} can fail one at a time; give fewer, or list the outages with --outages"
            )
    counts = {table: len(getattr(case, table)) for table in part_tables()}
    counts["lines"] += sum(int(line.parallel_circuits) - 1 for line in parallel)
    check_size(f"{case.name}, with a line for each circuit,", case.periods, **counts)
    taken, names = {part.name for part in (*case.lines, *case.interfaces)}, {}
    for line in parallel:
        stem, numbers = f"{line.name}_", range(2, int(line.parallel_circuits) + 1)
        while not taken.isdisjoint(further := [f"{stem}{number}" for number in numbers]):
            stem += "_"
        taken.update(further)
        names[line.name] = (line.name, *further)
    return names


def each_circuit(lines: Iterable[str], names: CircuitNames) -> tuple[str, ...]:
    """The names of all the circuits of some lines."""
    return tuple(dict.fromkeys(circuit for line in lines for circuit in names.get(line, (line,))))


def separate_circuits(case: Case, names: CircuitNames) -> Case:
    """The same network with a line for each circuit. A part that named a line names all its circuits."""

    def moved(split: Split) -> Split:
        elements = (
            (kind, each)
            for kind, name in split.elements
            for each in (each_circuit([name], names) if kind == "line" else [name])
        )
        return replace(split, elements=tuple(elements))

    def weighed(terms: Iterable[tuple[str, float]]) -> tuple[tuple[str, float], ...]:
        return tuple((circuit, weight) for line, weight in terms for circuit in each_circuit([line], names))

    return replace(
        case,
        lines=tuple(
            circuit
            for line in case.lines
            for circuit in (_circuits(line, names[line.name]) if line.name in names else [line])
        ),
        outages=tuple(replace(outage, lines=each_circuit(outage.lines, names)) for outage in case.outages),
        interfaces=tuple(replace(each, lines=weighed(each.lines)) for each in case.interfaces),
        splits=tuple(map(moved, case.splits)),
        initial_splits=tuple(map(moved, case.initial_splits)),
    )


def _circuits(line: Line, names: tuple[str, ...]) -> list[Line]:
    def share(limit_mw: Series) -> Series:
        return as_series(np.atleast_1d(limit_mw) / line.parallel_circuits)

    one = replace(
        line,
        parallel_circuits=1.0,
        reactance_pu=(line.reactance_pu or TIE_REACTANCE_PU) * line.parallel_circuits,
        resistance_pu=line.resistance_pu * line.parallel_circuits,
        charging_pu=line.charging_pu / line.parallel_circuits,
        limit_mw=share(line.limit_mw),
        emergency_limit_mw=None if line.emergency_limit_mw is None else share(line.emergency_limit_mw),
        short_term_limit_mw=None if line.short_term_limit_mw is None else share(line.short_term_limit_mw),
    )
    return [replace(one, name=name) for name in names]
