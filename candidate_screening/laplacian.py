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
    ends = incidence(hour)
    joined = abs(ends[weights != 0])
    islands = csgraph.connected_components(joined.T @ joined, directed=False)[1]
    free = np.ones(len(islands))
    free[np.unique(islands, return_index=True)[1]] = 0
    grounded = ends @ sparse.diags(free)
    matrix = grounded.T @ sparse.diags(weights) @ grounded + sparse.diags(1 - free)
    factors = splu(
        matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.01, options={"SymmetricMode": True}
    )
    return lambda right: grounded @ factors.solve(right)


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
