"""The controls of ``ruc.case.controls``, as sums of the formulation's columns."""

from collections.abc import Mapping

import numpy as np
from scipy import sparse

from ruc.case import Case
from ruc.case.controls import shifters_of
from ruc.case.series import by_period
from ruc.model.compile import Family
from ruc.model.resources import NO_UNIT
from ruc.network.grid import susceptances


def control_columns(
    case: Case, variables: Mapping[str, Family], injection: sparse.csc_matrix, unit: np.ndarray
) -> tuple[sparse.csc_matrix, np.ndarray]:
    """Controls by columns, and the part of each control that no column changes: hours by controls."""

    def rows(name: str, factors: np.ndarray) -> sparse.csc_matrix:
        keys, places = variables[name]
        return sparse.csc_matrix((factors[keys[:, 0]], (keys[:, 0], places)), shape=(len(factors), len(unit)))

    mw = np.asarray(injection.sum(axis=0)).ravel()
    own = np.flatnonzero((unit != NO_UNIT) & (mw != 0))
    outputs = sparse.csc_matrix((mw[own], (unit[own], own)), shape=(len(case.units), len(unit)))
    links, shifters = case.dc_lines, shifters_of(case)
    arrives = np.array([1 - each.loss_fraction for each in links])
    mw_per_deg = np.radians(susceptances(case, shifters))
    parts = [
        outputs,
        rows("dc_flow", -np.ones(len(links))),
        rows("dc_flow", arrives),
        rows("shift", mw_per_deg),
    ]
    fixed_mw = [
        np.zeros((case.periods, len(case.units) + len(links))),
        -by_period((each.loss_mw for each in links), case.periods),
        -mw_per_deg * by_period((each.shift_deg for each in shifters), case.periods),
    ]
    return sparse.vstack(parts, format="csc"), np.hstack(fixed_mw)
