"""The default search: a local search that screens at every step, then iterated local search."""

import numpy as np

from ruc.switching.dc_evaluator import DcTrial, dc_evaluator
from ruc.switching.hour.local_search import IteratedLocalSearch
from ruc.switching.hour.mip_searches import count_choices, solve_over_all
from ruc.switching.mip.solve import gap_tolerance, state_gap
from ruc.switching.screening.candidates import measured
from ruc.switching.search import Search


def auto(search: Search[DcTrial]) -> None:
    """Screen by several rankings, switch, and screen again; then perturb and solve MIPs to go further."""
    evaluator, budget = dc_evaluator(search), search.budget
    local = IteratedLocalSearch(search, np.random.default_rng(search.options.seed))
    search.accept(search.best_of(budget.warm_starts, search.best))
    search.accept(local.descend(search.best, record=True))

    if count_choices(evaluator.problem) <= search.options.candidates and not local.is_uncongested:
        solve_over_all(search, search.options.node_limit, local_search=False)
    proven = local.is_uncongested or (
        search.gap is not None and search.gap.dollars <= 2 * gap_tolerance(search)
    )
    if not proven and budget.chains == 1:
        local.iterate(budget.work_s)
    elif not proven:
        # The best lines leave little room for splits, so the other chains begin at the baseline.
        afresh = search.problem.rules.substations and any(budget.warm_starts)
        chains = [(chain, budget.work_s, bool(chain and afresh)) for chain in range(budget.chains)]
        search.accept(search.in_parallel(_run_chain, chains, search.best))

    screened = {row.action for screening in search.screenings for row in screening}
    found_later = dict.fromkeys(search.best.topology.without(*screened), "search")
    search.record(measured(evaluator.problem, search.baseline, found_later))
    if local.is_uncongested:
        state_gap(search, search.best.objective - evaluator.uncongested_bound)


def _run_chain(search: Search[DcTrial], part: tuple[int, float, bool], _: DcTrial) -> DcTrial:
    chain, budget_s, afresh = part
    local = IteratedLocalSearch(search, np.random.default_rng([search.options.seed, chain]))
    local.iterate(budget_s, chain, afresh)
    return search.best
