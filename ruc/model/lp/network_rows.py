"""One hour's network rows: limits and loss tangents, as PTDFs on the columns that inject."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ruc.model.resources import ResourceModel
from ruc.network.grid import Grid
from ruc.network.limits import FlowSums

MOST_DENSE_ENTRIES = 40_000


class Tangent(NamedTuple):
    """A tangent of an island's losses. Losses are convex in the flows, so it bounds them in any topology."""

    island: int
    slopes: np.ndarray
    """MW lost for each further MW on each line."""
    loss_mw: float
    """The losses at the point of contact. The tangent is ``slopes @ flows - loss_mw``."""


def tangents_at(grid: Grid, flows_mw: np.ndarray) -> list[Tangent]:
    """Each island's loss tangent at these flows."""
    island_of_line = grid.island[grid.from_bus]
    tangents = []
    for island in range(len(grid.references)):
        slopes = 2 * grid.loss_per_mw2 * flows_mw * (island_of_line == island)
        tangents.append(Tangent(island, slopes, slopes @ flows_mw / 2))
    return tangents


class Injectors:
    """Some columns of an LP, with their injections at the buses and their parts in the controls."""

    def __init__(self, columns: np.ndarray, injection: sparse.csc_matrix, control: sparse.csc_matrix) -> None:
        """``injection`` is all buses by these columns, and ``control`` all controls by these columns."""
        self.columns, self.injection, self.control = columns, injection, control

    @classmethod
    def of(cls, resources: ResourceModel, own: np.ndarray, places: np.ndarray) -> "Injectors":
        """Some of the resources' columns, at their places in the LP."""
        return cls(places, resources.injection[:, own], resources.control[:, own])

    @cached_property
    def buses(self) -> np.ndarray:
        return np.unique(self.injection.indices)

    @cached_property
    def _at_buses(self) -> np.ndarray | sparse.csr_matrix:
        entries, shape = self.injection, (len(self.columns), len(self.buses))
        places = (entries.data, np.searchsorted(self.buses, entries.indices), entries.indptr)
        by_column = sparse.csr_matrix(places, shape=shape)
        # A sparse product costs more in overhead than a small dense one does in all.
        return by_column.toarray() if np.prod(shape) <= MOST_DENSE_ENTRIES else by_column

    def factors(self, grid: Grid, flows: FlowSums) -> np.ndarray:
        """Each column's effect on some sums of flows: sums by columns."""
        factors = (self._at_buses @ flows.ptdf(grid, self.buses).T).T
        return factors if flows.by_control is None else factors + flows.by_control @ self.control

    def joined(self, other: "Injectors") -> "Injectors":
        injection = sparse.hstack([self.injection, other.injection], format="csc")
        control = sparse.hstack([self.control, other.control], format="csc")
        return Injectors(np.r_[self.columns, other.columns], injection, control)
