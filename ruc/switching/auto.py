"""The default search: descend, then explore for as long as the effort allows."""

from collections.abc import Sequence

import numpy as np

from ruc.switching.evaluator import Lines, Trial
from ruc.switching.explorer import Explorer
from ruc.switching.optimise import gap_tolerance, optimise, state_gap
from ruc.switching.search import Search

CHAINS = 2
"""For a case of one hour. The number is fixed, so that the workers change the time and never the answer."""


def auto(search: Search, seeds: Sequence[Lines] = (), budget_s: float = 0.0, chains: int = 1) -> None:
    """Screen by several rankings, switch, and screen again; then swap lines and solve MIPs to go further."""
    explorer = Explorer(search, np.random.default_rng(search.options.seed))
    search.accept(search.best_of(seeds, search.best))
    search.accept(explorer.descend(search.best, record=True))

    lines = np.flatnonzero(search.evaluator.may_open(())).tolist()
    if len(lines) <= search.options.candidates and not explorer.at_floor:
        optimise(search, lines, search.options.node_limit)
    gap = search.outcome.gap
    proven = explorer.at_floor or (gap is not None and gap.dollars <= 2 * gap_tolerance(search))
    if not proven and chains == 1:
        explorer.explore(budget_s)
    elif not proven:
        parts = [(chain, budget_s) for chain in range(chains)]
        search.accept(search.branch(_explore_apart, parts, search.best))
    explorer.record_rest()
    if explorer.at_floor:
        state_gap(search, search.best.objective - explorer.evaluator.floor)


def _explore_apart(search: Search, part: tuple[int, float], _: Trial) -> Trial:
    chain, budget_s = part
    Explorer(search, np.random.default_rng([search.options.seed, chain])).explore(budget_s, chain)
    return search.best
