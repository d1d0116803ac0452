"""The table ``ac_added``: the units that run for the sake of AC, and the violations that they avert."""

from typing import Any

import numpy as np
import pandas as pd

from ruc.case import Case
from ruc.commitment.ac.loop import AcCommitment
from ruc.commitment.ac.subproblem import Need
from ruc.dispatch.sced import Dispatch
from ruc.network.states import outage_name
from ruc.schema.columns import AC_ADDED
from ruc.schema.frames import typed_table
from ruc.solver.outcome import Status

STAYS_ON = "it runs for its minimum up or down time, or to spare a start"


def ac_added_table(found: AcCommitment, periods: int) -> pd.DataFrame:
    case, rows = found.dispatch.frozen.formulation.case, []
    for unit, t in np.argwhere(found.added[:periods].T).tolist():
        name = case.units[unit].name
        if need := found.needs.get((t, unit)):
            why = _reason(case, need), need.violation.kind, outage_name(case, need.violation.outage)
            rows.append((name, t + 1, case.buses[need.bus].name, *why))
        else:
            needed = [(abs(hour - t), each.bus) for (hour, by), each in found.needs.items() if by == unit]
            bus = case.buses[min(needed)[1]].name if needed else case.units[unit].bus
            rows.append((name, t + 1, bus, STAYS_ON, "", ""))
    return typed_table(rows, AC_ADDED)


def ac_commitment_summary(found: AcCommitment, first: Dispatch) -> dict[str, Any]:
    """``first`` is the SCUC's dispatch, with which the loop began."""
    return {
        "is_complete": found.status is Status.OPTIMAL,
        "extra_cost": found.dispatch.objective - first.objective,
    }


def _reason(case: Case, need: Need) -> str:
    outage, kind, element, value, *_ = need.violation
    bus, after = f"bus {case.buses[need.bus].name}", f"after outage {outage_name(case, outage)}"
    if kind == "support":
        return f"{bus} would {'lack' if value > 0 else 'have to absorb'} {abs(value):,.1f} MVAr"
    if kind == "unserved":
        return f"{bus} would shed {value:,.1f} MW"
    if kind == "shortfall":
        return f"reserve {case.reserves[element].name} would be {value:,.1f} MW short"
    if kind == "voltage":
        return f"{after}, {bus} would be at {value:.3f} p.u."
    if kind == "overload":
        return "the hour would have an overload or a surplus"
    return (
        f"{after} the power flow would find no solution" if outage >= 0 else "the OPF would find no solution"
    )
