"""Default names for outages."""

from ruc.case.case import Case


def names_of_losses(case: Case) -> dict[str, str]:
    """The name of each unit's outage: the unit's name, or ``unit NAME`` if any line shares such a name."""
    prefix = "" if case.unit_index.keys().isdisjoint(case.line_index) else "unit "
    return {name: f"{prefix}{name}" for name in case.unit_index}
