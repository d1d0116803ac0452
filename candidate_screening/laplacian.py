"""Sparse solves on the graph of a snapshot."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import splu

from candidate_screening.snapshot import Snapshot

MOST_EXACT_LINES = 3_000
PROBES = 48
BLOCK = 256


def incidence(hour: Snapshot) -> sparse.csr_matrix:
    """Lines by buses: 1 at the from bus and -1 at the to bus."""
    lines = np.arange(len(hour.from_bus))
    places = (np.r_[lines, lines], np.r_[hour.from_bus, hour.to_bus])
    return sparse.csr_matrix(
        (np.repeat([1.0, -1.0], len(lines)), places), shape=(len(lines), len(hour.price))
    )


def difference_solver(hour: Snapshot, weights: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    """A solver of the weighted Laplacian, which returns the solution's difference across each line."""
    shape, joins = (len(hour.price), len(hour.price)), weights != 0
    near, far, weights = hour.from_bus[joins], hour.to_bus[joins], weights[joins]
    links = sparse.csr_matrix((np.ones(len(near)), (near, far)), shape=shape)
    grounded = np.unique(csgraph.connected_components(links, directed=False)[1], return_index=True)[1]
    free = np.ones(shape[0])
    free[grounded] = 0
    rows, columns = np.concatenate([near, far, near, far]), np.concatenate([near, far, far, near])
    entries = np.concatenate([weights, weights, -weights, -weights]) * free[rows] * free[columns]
    places = np.append(rows, grounded), np.append(columns, grounded)
    matrix = sparse.csc_matrix((np.append(entries, np.ones(len(grounded))), places), shape=shape)
    factors = splu(
        matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.01, options={"SymmetricMode": True}
    )

    def differences(right: np.ndarray) -> np.ndarray:
        solution = factors.solve(right)
        solution[grounded] = 0
        return solution[hour.from_bus] - solution[hour.to_bus]

    return differences


def diverted_shares(hour: Snapshot, priority: np.ndarray | None = None) -> np.ndarray:
    """One less each line's own PTDF: the share of a transfer between its ends that takes other paths.

    An exact share takes one solve. On a large grid, the shares are estimated from a few random loop flows,
    and solved for only where ``priority`` over the estimate is largest.
    """
    susceptance, ends = np.asarray(hour.susceptance, dtype=float), incidence(hour)
    across = difference_solver(hour, susceptance)
    shares, exact = np.ones(len(susceptance)), np.arange(len(susceptance))
    if len(susceptance) > MOST_EXACT_LINES:
        root = np.sqrt(np.abs(susceptance))[:, None]
        probes = np.random.default_rng(0).choice([-1.0, 1.0], (len(susceptance), PROBES))
        loops = probes - np.sign(susceptance)[:, None] * root * across(ends.T @ (root * probes))
        shares = np.maximum(np.mean(loops**2, axis=1), 1e-12)
        exact = exact[:0] if priority is None else np.argsort(-priority / shares, kind="stable")[: 2 * BLOCK]
    for first in range(0, len(exact), BLOCK):
        lines = exact[first : first + BLOCK]
        shares[lines] = 1 - susceptance[lines] * across(ends[lines].T.toarray())[lines, np.arange(len(lines))]
    return shares
