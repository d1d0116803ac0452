"""The card of one action of a plan, with the elements on each of the two bars."""

from typing import Any

from ruc.case import Case
from ruc.case.substations import LOAD, Element, elements_by_bus
from ruc.report.blocks import Bar, Card
from ruc.schema.contents import ResultTables
from ruc.schema.splits import splits_by_hour
from ruc.schema.wording.plan_actions import facts, saving, title, when

MOST_UNITS_NAMED = 3
OPERATION_OF_KIND = {"line": "open the line", "closing": "close the line", "join": "close the coupler"}


def action_card(result: ResultTables, action: Any) -> Card:
    """The card of ``action``, which is a row of the table ``actions``."""
    case = result.case
    if action.kind == "split":
        bars, breaker = _split_bars(result, action.element, action.first_hour), "open the coupler"
    else:
        line = case.lines[case.line_index[action.element]]
        bars = Bar(f"Bus {line.from_bus}"), Bar(f"Bus {line.to_bus}")
        breaker = OPERATION_OF_KIND.get(action.kind, action.detail)
    heading = title(action.kind, action.element), when(case, action), saving(result, action)
    return Card(*heading, bars, breaker, facts(result, action), opens=action.kind in ("line", "split"))


def _split_bars(result: ResultTables, bus: str, hour: int) -> tuple[Bar, Bar]:
    case = result.case
    moved = next(split.elements for split in splits_by_hour(result)[hour] if split.bus == bus)
    has_load = case.load_mw[:, case.bus_index[bus]].any()
    stay = [
        each for each in elements_by_bus(case)[bus] if each not in moved and (has_load or each[0] != LOAD)
    ]
    staying = [_label(case, bus, each) for each in stay]
    if len(units := [each for each in stay if each[0] == "unit"]) > MOST_UNITS_NAMED:
        staying = [_label(case, bus, each) for each in stay if each not in units] + [f"{len(units)} units"]
    return Bar("Stay on bar 1", staying), Bar("Move to bar 2", [_label(case, bus, each) for each in moved])


def _label(case: Case, bus: str, element: Element) -> str:
    kind, name = element
    if kind == "line":
        line = case.lines[case.line_index[name]]
        return f"line {name}, to {line.to_bus if line.from_bus == bus else line.from_bus}"
    return kind if kind == LOAD else f"{kind.replace('dc_', 'DC ')} {name}"
