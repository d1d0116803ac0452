"""The saving of ``auto`` on one hour, against the best known and the best of two rivals. Arguments: cases."""

from typing import TYPE_CHECKING, Any

from benchmarks.harness import Measured, measure, print_heading, print_row
from benchmarks.jobs import run_ruc, source_of

if TYPE_CHECKING:
    from ruc.switching.search import Search

BEST_KNOWN_COSTS = {
    "blumsack": 1_564.95,
    "118_ieee": 93_026.73,
    "118_ieee__api": 185_429.51,
    "300_ieee": 508_068.96,
    "1354_pegase": 1_204_178.24,
    "2869_pegase": 2_368_700.0,
}
"""In $/h with at most 10 lines open, from a separate implementation. The first two are optimal."""
UNTUNED_CASES = ("57_ieee__api", "89_pegase__api", "162_ieee_dtc", "240_pserc", "588_sdet", "1888_rte")
RIVAL_LIMIT_S = 120.0
"""A rival that reaches it answers with the best that it has."""


def cr_again(search: "Search") -> None:
    """Screen by congestion rent and solve the MIP, in which open lines may close, while that pays."""
    from candidate_screening import RANKINGS, screen
    from ruc.switching.optimise import optimise, toggle

    before = None
    while search.best is not before:
        before, options = search.best, search.options
        screened = screen(search.evaluator.snapshot(before.hour), RANKINGS["cr"], options.candidates)
        lines = [*before.open_lines, *(candidate.line for candidate in screened)]
        toggle(search, lines)
        optimise(search, lines, options.node_limit)


def run_rival(source: str, method: str) -> dict[str, Any]:
    from ruc.switching.methods import SEARCHES

    SEARCHES["cr_again"] = cr_again
    return run_ruc(source, method=method, time_limit=RIVAL_LIMIT_S)


def _yardstick(name: str, source: str) -> tuple[float, str]:
    """The cost to match, and where it comes from."""
    if name in BEST_KNOWN_COSTS:
        return BEST_KNOWN_COSTS[name], "best known"
    rivals = {method: measure(run_rival, source, method) for method in ("cr_again", "greedy")}
    costs = [
        (run.answer["cost"], f"{method}, {run.time_cell()} s")
        for method, run in rivals.items()
        if run.finished
    ]
    return min(costs, default=(float("nan"), "both rivals failed"))


def _share_cell(run: Measured, yardstick: float) -> str:
    if not run.finished or not run.answer["baseline_cost"] - yardstick > 0.01:
        return ""
    baseline = run.answer["baseline_cost"]
    return f"{(baseline - run.answer['cost']) / (baseline - yardstick):.1%}"


def main(*names: str) -> None:
    print_heading(
        "case", "baseline $", "auto $", "s", "MB", "yardstick $", "from", "auto's share of its saving"
    )
    for name in names or [*BEST_KNOWN_COSTS, *UNTUNED_CASES]:
        if source := source_of(name):
            run, (cost, origin) = measure(run_ruc, source), _yardstick(name, source)
            print_row(
                name, run.cell("baseline_cost"), *run.cells(), f"{cost:,.2f}", origin, _share_cell(run, cost)
            )
