"""The elements at each bus, and the buses that may be split."""

from collections import Counter
from collections.abc import Collection, Iterable
from typing import TypeAlias

from ruc.case.case import Case
from ruc.case.series import by_period
from ruc.runtime.words import quoted

Element: TypeAlias = tuple[str, str]
"""The kind and the name of something that is connected at a bus."""

LOAD = "load"
"""The kind of a bus's load and shunts, which go to one bar together under the bus's name."""
TABLE_OF_KIND = {
    "line": "lines",
    "unit": "units",
    "storage": "storage",
    "dc_line": "dc_lines",
    "bid": "bids",
    "interchange": "interchanges",
}
KINDS = (*TABLE_OF_KIND, LOAD)
LEAST_LINES_A_BAR = 2
"""The fewest lines on a bar of an assumed split. A bar with one line is much like that line opened."""


def bus_fields(kind: str) -> tuple[str, ...]:
    return ("from_bus", "to_bus") if kind in ("line", "dc_line") else ("bus",)


def elements_by_bus(case: Case) -> dict[str, list[Element]]:
    """The elements at each bus, in the order of ``KINDS``. Every bus has a load, though it may be zero."""
    found: dict[str, list[Element]] = {bus.name: [] for bus in case.buses}
    for kind, table in TABLE_OF_KIND.items():
        for part in getattr(case, table):
            for field in bus_fields(kind):
                found.get(getattr(part, field), []).append((kind, part.name))
    return {bus: [*elements, (LOAD, bus)] for bus, elements in found.items()}


def splittable_buses(case: Case, among: Collection[str] | None = None) -> list[str]:
    """The buses in the case's table of splits or, with no table, those with enough lines for two bars."""
    if case.splits:
        able = {split.bus for split in case.splits}
    else:
        serves = by_period((line.in_service for line in case.lines), case.periods).sum(axis=0) > 0
        lines = (line for line, in_service in zip(case.lines, serves, strict=True) if in_service)
        degrees = Counter(bus for line in lines for bus in (line.from_bus, line.to_bus))
        able = {bus for bus, degree in degrees.items() if degree >= 2 * LEAST_LINES_A_BAR}
    if among is not None:
        able.intersection_update(among)
    return [bus.name for bus in case.buses if bus.name in able]


def describe(elements: Iterable[Element]) -> str:
    """Elements in words, as in ``line C8, unit 309_WIND_1, load``."""
    return ", ".join(kind if kind == LOAD else f"{kind} {quoted(name, ',;')}" for kind, name in elements)
