"""Whether a case has the data without which an AC solution would mean nothing."""

from math import inf

from ruc.case import Case


def lacking_ac_data(case: Case) -> dict[str, str]:
    """What it lacks, each with what to give it."""
    lacking = {}
    if not any(line.resistance_pu for line in case.lines):
        lacking["resistances"] = "the lines a resistance_pu"
    if not any(0 < abs(limit) < inf for unit in case.units for limit in (unit.min_mvar, unit.max_mvar)):
        lacking["reactive limits"] = "the units a min_mvar and a max_mvar"
    return lacking
