"""Why a SCUC is infeasible. The network is never the cause, since its limits and balance are all soft."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ruc.model.formulation import STORAGE_VARIABLES, UNIT_VARIABLES, Formulation
from ruc.runtime.errors import list_faults
from ruc.runtime.words import named
from ruc.solver.mip import solve_mip
from ruc.solver.outcome import Status
from ruc.solver.program import MipLimits, Program

ADVICE = {
    "unit": "cannot meet its limits, ramps, up and down times and any budget from its initial state, in the "
    "hours when it must run or is out of service; relax one of them",
    "storage": "cannot meet its limits on level, and its final level, at its charge and discharge rates; "
    "relax one of them",
}


def explain_infeasibility(formulation: Formulation) -> str:
    case = formulation.case
    faults = [
        f"{kind} {parts[index].name} {ADVICE[kind]}"
        for kind, parts, names in (
            ("unit", case.units, UNIT_VARIABLES),
            ("storage", case.storage, STORAGE_VARIABLES),
        )
        for index, alone in enumerate(_each_alone(formulation, names, len(parts)))
        if solve_mip(alone, MipLimits()).status is Status.INFEASIBLE
    ]
    if not faults:
        remedy = _suspects(formulation)
        return f"{case.name} has no feasible schedule, though each unit and store has one alone{remedy}"
    return list_faults(f"no schedule exists: {case.name}", faults)


def _suspects(formulation: Formulation) -> str:
    """The hard constraints in which units meet, as a remedy."""
    budgets = [budget.name for budget in formulation.case.budgets if len(budget.units) > 1]
    added = (
        list(dict.fromkeys(row.name for row in formulation.additions.rows)) if formulation.additions else []
    )
    suspects = [
        named(noun, names) for noun, names in (("budget", budgets), ("the added constraint", added)) if names
    ]
    return f"; relax {' or '.join(suspects)}" if suspects else ""


def _each_alone(formulation: Formulation, names: tuple[str, ...], count: int) -> Iterator[Program]:
    own = formulation.resources.program.without_rows(formulation.shared_rows)
    owner = np.full(own.column_count, -1)
    for name in names:
        keys, places = formulation.variables[name]
        owner[places] = keys[:, 0]
    costless = replace(own, cost=np.zeros(own.column_count))
    return costless.blocks(np.flatnonzero(owner == index) for index in range(count))
