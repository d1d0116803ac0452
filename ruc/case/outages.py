"""What an outage takes, and default names for outages."""

from ruc.case.case import Case
from ruc.case.parts import Outage


def equipment_of(outage: Outage) -> tuple[frozenset[str], ...]:
    return frozenset(outage.lines), frozenset(outage.units), frozenset(outage.dc_lines)


def changes_injections(outage: Outage) -> bool:
    return bool(outage.units or outage.dc_lines)


def names_of_losses(case: Case) -> dict[str, str]:
    """The name of each unit's outage: the unit's name, or ``unit NAME`` if any line shares such a name."""
    prefix = "" if case.unit_index.keys().isdisjoint(case.line_index) else "unit "
    return {name: f"{prefix}{name}" for name in case.unit_index}
