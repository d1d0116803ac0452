"""Checks of names, and of the parts that refer to one another by name."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from ruc.case.case import Case
from ruc.case.horizon import part_tables
from ruc.case.outages import changes_injections
from ruc.case.parts import RESPONSE_MIN, WHOLE_SYSTEM, Reserve, ReserveOffer
from ruc.case.validate.values import LARGEST, label, noun
from ruc.runtime.errors import did_you_mean
from ruc.runtime.words import noun_for

DOWNWARD_KINDS = ("regulation", "spinning", "flexible_ramp")


def name_faults(case: Case) -> Iterator[str]:
    for table, kind in part_tables().items():
        if kind is not ReserveOffer:
            yield from _repeats(getattr(case, table), noun(kind))
    buses = {bus.name for bus in case.buses}
    at_buses: list[Any] = [*case.units, *case.storage, *case.bids, *case.interchanges]
    for part in at_buses:
        if part.bus not in buses:
            yield f"{label(part)}: {_unknown('bus', part.bus, 'bus')}"
    yield from _end_faults([*case.lines, *case.dc_lines], buses)
    lines, units = ({part.name for part in parts} for parts in (case.lines, case.units))
    for outage in case.outages:
        if outage.lines or not changes_injections(outage):
            yield from _member_faults(outage, outage.lines, lines, "line")
        if outage.units:
            yield from _member_faults(outage, outage.units, units, "unit")
        if outage.dc_lines:
            yield from _member_faults(outage, outage.dc_lines, case.dc_line_index, "DC line")
    for interface in case.interfaces:
        yield from _weight_faults(interface, interface.lines, lines, "line")
        if interface.name in lines:
            yield f"{label(interface)}: a line is also named {interface.name}; rename one of them"
    for budget in case.budgets:
        yield from _weight_faults(budget, budget.units, units, "unit")
    zones = {WHOLE_SYSTEM, *(bus.zone for bus in case.buses if bus.zone)}
    for hub in case.hubs:
        yield from _weight_faults(hub, hub.buses, buses, "bus")
        if hub.name in zones:
            yield f"{label(hub)}: a zone is also named {hub.name}; rename the hub"
        weights = [weight for _, weight in hub.buses]
        if weights and (min(weights) < 0 or not any(weights)):
            yield f"{label(hub)}: its weights must be at least 0, and one of them above 0"


def reserve_faults(case: Case) -> Iterator[str]:
    units, zones = {unit.name for unit in case.units}, {bus.zone for bus in case.buses}
    products: dict[str, Reserve] = {}
    for reserve in case.reserves:
        if reserve.units:
            yield from _member_faults(reserve, reserve.units, units, "unit")
        if reserve.units is None and reserve.zone and reserve.zone not in zones:
            yield f"{label(reserve)}: no bus is in zone {reserve.zone}{did_you_mean(reserve.zone, zones)}"
        if reserve.covers_largest_unit and reserve.direction != "up":
            yield f"{label(reserve)}: only an upward reserve can cover a lost unit; clear covers_largest_unit"
        product = reserve.product or reserve.name
        if fault := _kind_fault(reserve):
            yield f"{label(reserve)}: {fault}"
        elif _terms(first := products.setdefault(product, reserve)) != _terms(reserve):
            yield (
                f"{label(reserve)}: it shares the product {product} with {first.name}, "
                "so the two need the same kind, direction and response time"
            )
    named = {reserve.product or reserve.name for reserve in case.reserves}
    offered = set()
    for offer in case.reserve_offers:
        if offer.unit not in units:
            yield f"{label(offer)}: {_unknown('unit', offer.unit, 'unit')}"
        if offer.product not in named:
            hint = did_you_mean(offer.product, named)
            yield f"{label(offer)}: no reserve has the product {offer.product}{hint}"
        if (offer.unit, offer.product) in offered:
            yield f"{label(offer)}: unit {offer.unit} already has an offer for {offer.product}"
        offered.add((offer.unit, offer.product))


def _repeats(parts: Sequence[Any], what: str) -> Iterator[str]:
    first: dict[str, Any] = {}
    for number, part in enumerate(parts, 1):
        if not isinstance(part.name, str):
            yield f"{label(part)}: its name must be text, as in '{part.name}'"
        elif not part.name.strip():
            yield f"{part.place or f'{what} number {number}'}: it has no name"
        elif part.name in first:
            other = first[part.name].place
            yield f"{label(part)}: another {what} is named {part.name}" + (f" ({other})" if other else "")
        else:
            first[part.name] = part


def _end_faults(lines: Sequence[Any], buses: Collection[str]) -> Iterator[str]:
    for line in lines:
        if line.from_bus not in buses:
            yield f"{label(line)}: {_unknown('from bus', line.from_bus, 'bus')}"
        if line.to_bus not in buses:
            yield f"{label(line)}: {_unknown('to bus', line.to_bus, 'bus')}"
        elif line.from_bus == line.to_bus:
            yield f"{label(line)}: both of its ends are at bus {line.to_bus}"


def _weight_faults(
    part: Any, terms: Sequence[tuple[str, float]], known: Collection[str], what: str
) -> Iterator[str]:
    yield from _member_faults(part, [name for name, _ in terms], known, what)
    for name, weight in terms:
        if not abs(weight) <= LARGEST:
            yield f"{label(part)}: the weight of {what} {name} must be a finite number, not {weight}"


def _member_faults(part: Any, members: Sequence[str], known: Collection[str], what: str) -> Iterator[str]:
    if not members:
        yield f"{label(part)}: it has no {noun_for(0, what)}"
    for member in members:
        if member not in known:
            yield f"{label(part)}: {_unknown(what, member, what)}"
    if len(set(members)) < len(members):
        yield f"{label(part)}: {what} {Counter(members).most_common(1)[0][0]} is listed more than once"


def _unknown(role: str, name: str, table: str) -> str:
    if not isinstance(name, str):
        return f"its {role} must be a name in text, as in '{name}'"
    return f"{role} {name} is not in the {table} table" if name else f"it has no {role}"


def _kind_fault(reserve: Reserve) -> str:
    if reserve.kind not in RESPONSE_MIN:
        hint = did_you_mean(reserve.kind, RESPONSE_MIN)
        return f"kind must be one of {', '.join(RESPONSE_MIN)}, not {reserve.kind}{hint}"
    if reserve.direction not in ("up", "down"):
        return f"direction must be up or down, not {reserve.direction}"
    if reserve.direction == "down" and reserve.kind not in DOWNWARD_KINDS:
        return f"a {reserve.kind} reserve cannot go down; only {', '.join(DOWNWARD_KINDS)} can"
    return ""


def _terms(reserve: Reserve) -> tuple[str, str, float]:
    response_min = RESPONSE_MIN[reserve.kind] if reserve.response_min is None else reserve.response_min
    return reserve.kind, reserve.direction, response_min
