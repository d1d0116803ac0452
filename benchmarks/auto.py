"""The saving of ``auto`` on one hour, against the best of some rivals in the same run. Arguments: cases."""

from typing import TYPE_CHECKING, Any

from benchmarks.harness import Measured, measure, print_heading, print_row
from benchmarks.jobs import run_ruc, source_of

if TYPE_CHECKING:
    from ruc.switching.dc_evaluator import DcTrial
    from ruc.switching.search import Search

TUNED_CASES = ("blumsack", "118_ieee", "118_ieee__api", "300_ieee", "1354_pegase", "2869_pegase")
UNTUNED_CASES = ("57_ieee__api", "89_pegase__api", "162_ieee_dtc", "240_pserc", "588_sdet", "1888_rte")
OPTIMAL_TOPOLOGIES = {"blumsack": (112, 119, 131, 132, 135, 148, 152, 160, 161, 167)}
"""With at most 10 lines open. ``--method exact`` proves it in minutes, so here it is only priced."""
RIVAL_LIMIT_S = 120.0
"""A rival that reaches it answers with the best that it has."""


def cr_again(search: "Search[DcTrial]") -> None:
    """Screen by congestion rent and solve the MIP, in which open lines may close, while that pays."""
    from candidate_screening import RANKINGS
    from ruc.switching.dc_evaluator import dc_evaluator
    from ruc.switching.mip.solve import solve_ots
    from ruc.switching.screening.candidates import screen_by

    before, options = None, search.options
    while search.best is not before:
        before = search.best
        candidates = screen_by(RANKINGS["cr"], dc_evaluator(search).problem, before, options.candidates)
        solve_ots(search, [*before.topology, *candidates], options.node_limit)


def run_rival(source: str, method: str) -> dict[str, Any]:
    from ruc.switching.hour.methods import SEARCHES, Method

    if method == "cr_again":
        SEARCHES["greedy"] = Method(cr_again)  # A search must have one of ruc's own names.
    return run_ruc(source, method="greedy", time_limit=RIVAL_LIMIT_S)


def _best_rival(name: str, source: str) -> tuple[float, str]:
    """The cost to match, and where it comes from."""
    if name in OPTIMAL_TOPOLOGIES:
        priced = measure(run_ruc, source, method="exact", switchable=OPTIMAL_TOPOLOGIES[name])
        return (priced.answer["cost"], "the optimum") if priced.finished else (float("nan"), priced.failure)
    rivals = {method: measure(run_rival, source, method) for method in ("cr_again", "greedy")}
    if failed := [method for method, run in rivals.items() if not run.finished]:
        return float("nan"), f"{failed[0]} failed"
    return min((run.answer["cost"], f"{method}, {run.time_cell()} s") for method, run in rivals.items())


def _share_cell(run: Measured, rival_cost: float) -> str:
    if not run.finished or not run.answer["baseline_cost"] - rival_cost > 0.01:
        return ""
    baseline = run.answer["baseline_cost"]
    return f"{(baseline - run.answer['cost']) / (baseline - rival_cost):.1%}"


def main(*names: str) -> None:
    print_heading("case", "baseline $", "auto $", "s", "MB", "rival $", "from", "auto's share of its saving")
    for name in names or [*TUNED_CASES, *UNTUNED_CASES]:
        if source := source_of(name):
            run, (cost, origin) = measure(run_ruc, source), _best_rival(name, source)
            print_row(
                name, run.cell("baseline_cost"), *run.cells(), f"{cost:,.2f}", origin, _share_cell(run, cost)
            )
