"""The data that a case needs for an AC solution to be meaningful."""

from math import inf

from ruc.case import Case


def lacking_ac_data(case: Case) -> dict[str, str]:
    """The kinds of AC data that the case lacks, each with the columns that would supply it."""
    lacking = {}
    if not any(line.resistance_pu for line in case.lines):
        lacking["resistances"] = "the lines a resistance_pu"
    if not any(0 < abs(limit) < inf for unit in case.units for limit in (unit.min_mvar, unit.max_mvar)):
        lacking["reactive limits"] = "the units a min_mvar and a max_mvar"
    return lacking
