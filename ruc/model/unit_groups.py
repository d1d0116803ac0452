"""Compilation of a large model a group of units at a time, which saves memory and uses every core.

The rows of the reserve requirements are the sums of the groups' rows. A case in which units meet in any other
row is one group.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from ruc.case import Case
from ruc.model.compile import Compiled, Family
from ruc.solver.program import Program

UNIT_HOURS_A_GROUP = 4_000


def unit_groups(case: Case) -> list[range]:
    if case.budgets or any(reserve.covers_largest_unit for reserve in case.reserves):
        return [range(len(case.units))]
    groups = np.array_split(
        range(len(case.units)), -(-len(case.units) * case.periods // UNIT_HOURS_A_GROUP) or 1
    )
    ends = np.cumsum([0, *filter(None, map(len, groups))]).tolist()
    return list(map(range, ends, ends[1:])) or [range(0)]


def case_of(case: Case, group: range) -> Case:
    """The case with only one group's units. The last group also has the stores, lines and bids."""
    part = replace(case, units=case.units[group.start : group.stop])
    return (
        part if group.stop == len(case.units) else replace(part, storage=(), lines=(), dc_lines=(), bids=())
    )


def joined(parts: Sequence[Compiled], groups: Sequence[range], unit_variables: Sequence[str]) -> Compiled:
    """The groups as one model, with the columns in the order that a model of all the units would have."""
    if len(parts) == 1:
        return parts[0]
    firsts = np.cumsum([0, *(part.program.column_count for part in parts)])
    variables, order = {}, np.zeros(0, dtype=int)
    for name in parts[-1].variables:
        keys, places = [], []
        for at in range(len(parts)) if name in unit_variables else [len(parts) - 1]:
            own_keys, own_places = parts[at].variables[name]
            if len(own_places):
                shift = np.eye(1, own_keys.shape[1], dtype=int) * groups[at].start * (name in unit_variables)
                keys.append(own_keys + shift)
                places.append(firsts[at] + own_places)
        places_of_all = np.concatenate([order[:0], *places])
        variables[name] = Family(
            np.vstack(keys) if keys else parts[-1].variables[name].keys,
            len(order) + np.arange(len(places_of_all)),
        )
        order = np.r_[order, places_of_all]

    program = _side_by_side(parts).part(order)
    count = len(parts[-1].requirements.places)
    requirements = parts[-1].requirements._replace(places=program.matrix.shape[0] - count + np.arange(count))
    powers = max(part.residual.shape[1] for part in parts)
    residual = np.vstack(
        [np.pad(part.residual, ((0, 0), (0, powers - part.residual.shape[1]))) for part in parts]
    )
    own_rows = (np.delete(part.constraint, part.requirements.places) for part in parts)
    return Compiled(
        program,
        variables,
        requirements,
        np.concatenate([part.hour for part in parts])[order],
        sparse.hstack([part.injection for part in parts], format="csc")[:, order],
        residual[order],
        np.concatenate([*own_rows, parts[-1].constraint[parts[-1].requirements.places]]),
    )


def _side_by_side(parts: Sequence[Compiled]) -> Program:
    """One block-diagonal program of the parts' own rows, followed by the shared requirements."""
    own = [part.program.without_rows(part.requirements.places) for part in parts]
    shared = [part.program.only_rows(part.requirements.places) for part in parts]
    fields = ("row_lower", "row_upper", "lower", "upper", "cost", "integer")
    apart = Program(
        sparse.block_diag([program.matrix for program in own], format="csr"),
        offset=0.0,
        **{name: np.concatenate([getattr(program, name) for program in own]) for name in fields},
    )
    requirements = sparse.hstack([program.matrix for program in shared])
    return apart.with_rows(requirements, shared[-1].row_lower, shared[-1].row_upper)
