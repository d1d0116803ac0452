"""One column for each unit's output in an hour, so that a dense PTDF row has one entry a unit.

Otherwise the row has an entry for the unit's status and one for each segment of its cost curve. The column
costs a short row for each unit and hour, which pays in a commitment's LP and MIP.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ruc.model.lp.network_rows import Injectors
from ruc.model.resources import NO_UNIT, ResourceModel
from ruc.solver.program import Program


@dataclass(frozen=True, eq=False)
class OutputColumns:
    resources: ResourceModel
    sums: sparse.csc_matrix
    """Outputs by the resources' columns: MW for each unit of a column."""
    first: np.ndarray
    """For each output, one of the columns that it sums."""

    @classmethod
    def of(cls, resources: ResourceModel, chosen: np.ndarray) -> "OutputColumns":
        """An output for each unit and hour with two or more chosen columns that inject, or a curved one."""
        injects = np.diff(resources.injection.indptr) > 0
        columns = np.flatnonzero(chosen & injects & (resources.unit != NO_UNIT))
        key = resources.unit[columns] * (resources.hours[-1] + 1) + resources.hour[columns]
        _, output = np.unique(key, return_inverse=True)
        sizes = np.bincount(output, 1 + resources.is_curved[columns])
        columns, key = columns[sizes[output] > 1], key[sizes[output] > 1]
        _, first, output = np.unique(key, return_index=True, return_inverse=True)
        mw = resources.injection.data[resources.injection.indptr[columns]]
        sums = sparse.csc_matrix((mw, (output, columns)), shape=(len(first), len(chosen)))
        return cls(resources, sums, columns[first])

    def covers(self, columns: np.ndarray) -> np.ndarray:
        return self.sums.indptr[columns + 1] > self.sums.indptr[columns]

    def added_to(self, program: Program, inside: np.ndarray) -> Program:
        """``program`` with the outputs and their rows. It has the resources' columns that are ``inside``."""
        count, sums = len(self.first), self.sums[:, inside]
        ends_mw = [sums @ sparse.diags(end) for end in (program.lower, np.minimum(program.upper, 1e20))]
        least_mw, most_mw = ends_mw[0].minimum(ends_mw[1]), ends_mw[0].maximum(ends_mw[1])
        program = program.with_columns(least_mw.sum(axis=1).A1, most_mw.sum(axis=1).A1, np.zeros(count))
        return program.with_rows(
            sparse.hstack([sums, -sparse.identity(count)]), np.zeros(count), np.zeros(count)
        )

    def injectors(self, hour: int, first_place: int) -> Injectors:
        injection, own = self.resources.injection, np.flatnonzero(self.resources.hour[self.first] == hour)
        buses = injection.indices[injection.indptr[self.first[own]]]

        def ones_at(rows: np.ndarray, like: sparse.csc_matrix) -> sparse.csc_matrix:
            entries = np.ones(len(own)), rows, np.arange(len(own) + 1)
            return sparse.csc_matrix(entries, shape=(like.shape[0], len(own)))

        control = ones_at(self.resources.unit[self.first[own]], self.resources.control)
        return Injectors(first_place + own, ones_at(buses, injection), control)
