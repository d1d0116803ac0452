"""Sparse algebra on casadi's symbols."""

from typing import Any

import casadi as ca
import numpy as np
from scipy import sparse


def times(matrix: sparse.spmatrix, vector: Any) -> Any:
    by_column = sparse.csc_matrix(matrix)
    by_column.sort_indices()
    rows, columns = by_column.shape
    pattern = ca.Sparsity(rows, columns, by_column.indptr.tolist(), by_column.indices.tolist())
    return ca.mtimes(ca.DM(pattern, by_column.data.tolist()), vector)


def pick(vector: Any, places: np.ndarray) -> Any:
    # Plain indexing would turn a vector of one entry into a row.
    return ca.reshape(vector[places.astype(int).tolist()], len(places), 1) if len(places) else ca.MX(0, 1)
