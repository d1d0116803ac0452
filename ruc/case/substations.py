"""The elements at each bus, and the buses that may be split."""

from collections import Counter
from collections.abc import Collection, Iterable
from typing import TypeAlias

from ruc.case.case import Case
from ruc.case.parts import BUSBAR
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


def knows_layouts(case: Case) -> bool:
    """Whether the case lists its splits or has its switches. If not, its splits are assumed."""
    return bool(case.splits or case.substation_terminals)


def splittable_buses(case: Case, among: Collection[str] | None = None) -> list[str]:
    """The buses in the table of splits, or else those with two real busbars, or else with lines for two."""
    if case.splits:
        able = {split.bus for split in case.splits}
    elif terminals := case.substation_terminals:
        busbars = Counter(each.voltage_level for each in terminals if each.kind == BUSBAR)
        ends = [each for each in terminals if each.kind == "line" and busbars[each.voltage_level] > 1]
        able = {bus for bus, degree in Counter(each.bus for each in ends).items() if degree > 1}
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
