"""A result's violations in DC, and the sentence that says whether it is secure."""

import numpy as np
import pandas as pd

from ruc.runtime.words import named
from ruc.schema.contents import ResultTables
from ruc.schema.security import but_for_islanding, unreplaced_mw
from ruc.schema.wording.claims import checked_in_ac, on_monitored_lines, outages_studied
from ruc.schema.wording.evaluation import but_for_unpriced
from ruc.schema.wording.remedies import with_its_remedies

LEAST_SHOWN_MW = 1e-4
UNREPLACED = "Lost output that nothing can replace"


def violations(result: ResultTables, stage: str = "switched") -> pd.DataFrame:
    """A stage's violations, the largest first."""
    found = []
    for what, table, column, place in (
        ("Unserved load", result.imbalance, "unserved_mw", "bus"),
        ("Surplus", result.imbalance, "surplus_mw", "bus"),
        ("Reserve shortfall", result.reserves, "shortfall_mw", "reserve"),
        ("Overload", result.constraints, "violation_mw", "line"),
    ):
        for row in table[(table.stage == stage) & (table[column] > LEAST_SHOWN_MW)].to_dict("records"):
            found.append((what, f"{place} {row[place]}", row.get("outage", ""), row["hour"], row[column]))
    short_mw = unreplaced_mw(result, stage)
    for hour, number in np.argwhere(short_mw > LEAST_SHOWN_MW).tolist():
        outage = result.case.outages[number]
        units = named("unit", outage.units) if outage.units else named("DC line", outage.dc_lines)
        found.append((UNREPLACED, units, outage.name, hour + 1, short_mw[hour, number]))
    rows = pd.DataFrame(found, columns=["what", "place", "outage", "hour", "mw"])
    return rows.sort_values("mw", ascending=False, kind="stable")


def verified_sentence(result: ResultTables, unmet: pd.DataFrame) -> str:
    """The verdict on a result that passed verification. ``unmet`` is the table of its ``violations``."""
    in_dc = "not secure" if len(unmet) else "secure" if result.case.outages else "within limits"
    but = with_its_remedies(result) + but_for_islanding(result) if in_dc == "secure" else ""
    where = "" if len(unmet) else on_monitored_lines(result) + but_for_unpriced(result)
    return f"Verified, with {outages_studied(result)}: {in_dc} in DC{where}{but}; {checked_in_ac(result)}."
