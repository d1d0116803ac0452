"""Small MIPs whose optimum is known by enumeration."""

import numpy as np
from scipy import sparse

from ruc.solver.program import Program

OFFSET = 100_000.0


def binary_program(weights, lower, upper, cost):
    size = len(cost)
    rows = sparse.csr_matrix(np.array(weights, float)), np.array(lower, float), np.array(upper, float)
    return Program(*rows, np.zeros(size), np.ones(size), np.array(cost, float), np.ones(size, bool), OFFSET)


def hard_program(equal, size=30):
    """Four dense rows that one planted choice meets, and the least cost of all choices, by halves."""
    rng = np.random.default_rng(0)
    weights = rng.integers(1, 100, (4 if equal else 1, size)) * (1 if equal else 97)
    need, cost = weights @ rng.integers(0, 2, size), weights.sum(axis=0) + rng.integers(0, 40, size)
    choices = (np.arange(2 ** (size // 2))[:, None] >> np.arange(size // 2)) & 1
    (first, first_cost), (second, second_cost) = (
        (choices @ w.T, choices @ c) for w, c in zip(np.hsplit(weights, 2), np.split(cost, 2), strict=True)
    )
    if equal:
        cheapest = {tuple(first[at]): first_cost[at] for at in np.argsort(-first_cost)}
        best = min(
            cheapest.get(tuple(need - w), np.inf) + c for w, c in zip(second, second_cost, strict=True)
        )
    else:
        best = min(
            first_cost[first[:, 0] >= need[0] - w].min(initial=10**9) + c
            for w, c in zip(second[:, 0], second_cost, strict=True)
        )
    return binary_program(weights, need, need if equal else [np.inf], cost), best + OFFSET
