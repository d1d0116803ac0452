"""What a result leaves unmet."""

import pandas as pd

from ruc.tables.claims import checked_in_ac, outages_studied
from ruc.tables.contents import ResultTables

LEAST_SHOWN_MW = 1e-4


def violations(result: ResultTables) -> pd.DataFrame:
    """The switched stage's violations, the largest first."""
    found = []
    for what, table, column, place in (
        ("Unserved load", result.imbalance, "unserved_mw", "bus"),
        ("Surplus", result.imbalance, "surplus_mw", "bus"),
        ("Reserve shortfall", result.reserves, "shortfall_mw", "reserve"),
        ("Overload", result.constraints, "violation_mw", "line"),
    ):
        for row in table[(table.stage == "switched") & (table[column] > LEAST_SHOWN_MW)].to_dict("records"):
            found.append((what, f"{place} {row[place]}", row.get("outage", ""), row["hour"], row[column]))
    rows = pd.DataFrame(found, columns=["what", "place", "outage", "hour", "mw"])
    return rows.sort_values("mw", ascending=False, kind="stable")


def verified_sentence(result: ResultTables, unmet: pd.DataFrame) -> str:
    """Of a result that passed its check, with its ``violations``."""
    in_dc = "not secure" if len(unmet) else "secure" if result.case.outages else "within limits"
    return f"Verified, with {outages_studied(result)}: {in_dc} in DC; {checked_in_ac(result)}."
