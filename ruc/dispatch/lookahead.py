"""The SCED of a day that was committed together with its look-ahead."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ruc.dispatch.sced import Dispatch, dispatch, freeze
from ruc.model.formulation import Formulation


def dispatch_within(ahead: Dispatch, day: Formulation) -> Dispatch:
    """The day's dispatch under a longer horizon's commitment, ending where that schedule can continue.

    The day gets every row of the longer model that reaches across midnight, with the later hours fixed at
    their values in ``ahead``. This covers ramps, start-up and shut-down limits, up and down times and
    storage.
    """
    longer, values = ahead.frozen.formulation, ahead.values
    same = _same_columns(longer, day)
    program = longer.resources.program.admitting(values)
    is_own, reach = same.getnnz(axis=1) > 0, abs(program.matrix)
    rows = np.flatnonzero((reach @ is_own > 0) & (reach @ (longer.resources.hour >= day.case.periods) > 0))
    matrix = program.matrix[rows]
    planned = matrix @ (values * ~is_own)
    bound = day.resources.program.with_rows(
        matrix @ same, program.row_lower[rows] - planned, program.row_upper[rows] - planned
    )
    day = replace(day, resources=replace(day.resources, program=bound, rows=np.arange(bound.matrix.shape[0])))

    own_values = same.T @ values
    return dispatch(freeze(day, own_values), day.networks()).require()


def _same_columns(longer: Formulation, day: Formulation) -> sparse.csr_matrix:
    """A matrix of the longer model's columns by the day's, with 1 where both are the same variable."""
    pairs = []
    for name, (keys, places) in day.variables.items():
        family = longer.variables[name]
        place_of = dict(zip(map(tuple, family.keys.tolist()), family.places.tolist(), strict=True))
        own = zip(map(tuple, keys.tolist()), places.tolist(), strict=True)
        pairs += [(place_of[key], place) for key, place in own if key in place_of]
    shape = (longer.resources.program.column_count, day.resources.program.column_count)
    return sparse.csr_matrix((np.ones(len(pairs)), tuple(np.transpose(pairs))), shape=shape)
