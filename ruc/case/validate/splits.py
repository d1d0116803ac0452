"""Checks of a case's splits."""

from collections import Counter
from collections.abc import Iterator

from ruc.case.case import Case
from ruc.case.parts import Split
from ruc.case.substations import KINDS, LOAD, Element, elements_by_bus
from ruc.case.validate.values import label
from ruc.runtime.errors import did_you_mean


def split_faults(case: Case) -> Iterator[str]:
    if not (case.splits or case.initial_splits):
        return
    at_bus = elements_by_bus(case)
    for split in (*case.splits, *case.initial_splits):
        if split.bus in at_bus:
            yield from (f"{label(split)}: {fault}" for fault in arrangement_faults(split, at_bus[split.bus]))
        elif isinstance(split.bus, str) and split.bus:
            yield f"{label(split)}: bus {split.bus} is not in the bus table{did_you_mean(split.bus, at_bus)}"
        else:
            yield f"{label(split)}: it needs a bus, by its name in text"
    for bus, count in Counter(split.bus for split in case.initial_splits).items():
        if count > 1:
            yield f"bus {bus} has {count} initial splits, but only two bars; keep one"


def arrangement_faults(split: Split, at_bus: list[Element]) -> Iterator[str]:
    if not all(isinstance(each, tuple) and [*map(type, each)] == [str, str] for each in split.elements):
        yield "its elements must be pairs of a kind and a name in text, as in ('line', '12')"
        return
    for kind, name in split.elements:
        there = [other for other_kind, other in at_bus if other_kind == kind]
        if kind not in KINDS:
            yield f"kind must be one of {', '.join(KINDS)}, not {kind or 'empty'}{did_you_mean(kind, KINDS)}"
        elif kind == LOAD and name not in there:
            yield f"the load of bus {split.bus} is named {split.bus}, not {name}"
        elif name not in there:
            others = ", ".join(there) or "none"
            yield f"bus {split.bus} has no {kind} {name or 'without a name'}; it has {others}"
    for (kind, name), count in Counter(split.elements).items():
        if count > 1:
            yield f"{kind} {name} is listed more than once"
    lines = {element for element in at_bus if element[0] == "line"}
    if not any(kind == "line" for kind, _ in split.elements):
        yield "it moves no line, so the second bar would be cut off; add one"
    elif lines and lines.issubset(split.elements):
        yield f"it moves every line of bus {split.bus}, so the first bar would be cut off; leave one out"
