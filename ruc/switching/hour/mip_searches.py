"""The published searches that solve the OTS MIP: over screened candidates, over groups, or over all."""

from collections.abc import Iterable
from itertools import chain

from candidate_screening import Ranking
from ruc.case.node_breaker import Substation
from ruc.case.substations import LEAST_LINES_A_BAR
from ruc.network.topology import UNSWITCHED, Action
from ruc.runtime.errors import InputError
from ruc.switching.dc_evaluator import DcProblem, DcTrial, dc_evaluator
from ruc.switching.hour.heuristics import greedy
from ruc.switching.mip.binaries import Arranged
from ruc.switching.mip.solve import solve_ots
from ruc.switching.orders import OfferedSplits
from ruc.switching.screening.candidates import available, available_settings, measured, screen_by
from ruc.switching.screening.splits import movable
from ruc.switching.search import Search

MOST_EXACT_ACTIONS = 2_000


def screen_and_solve(search: Search[DcTrial], ranking: Ranking) -> None:
    """Screen once, then solve one MIP over the candidates, as Cheung and Wu do."""
    problem = dc_evaluator(search).problem
    candidates = screen_by(ranking, problem, problem.present, search.options.candidates)
    search.record(measured(problem, problem.present, candidates))
    solve_ots(search, list(candidates), search.options.node_limit)


def partition(search: Search[DcTrial]) -> None:
    """Split the lines into groups, solve a MIP for each, keep the best, and repeat (Papavasiliou's TX3)."""
    actions, size = available(search.problem, UNSWITCHED), search.options.group_size
    groups = [actions[first : first + size] for first in range(0, len(actions), size)]

    def improve(now: DcTrial) -> DcTrial | None:
        found = search.in_parallel(_best_in_group, groups, now)
        return None if found.topology == now.topology else found

    search.descend(improve)


def _best_in_group(search: Search[DcTrial], actions: list[Action], _: DcTrial) -> DcTrial:
    solve_ots(search, actions, search.options.node_limit, prove=False)
    return search.best


def exact(search: Search[DcTrial]) -> None:
    """One MIP over all actions, with its proven gap (Fisher). For small cases."""
    if (count := count_choices(dc_evaluator(search).problem)) > MOST_EXACT_ACTIONS:
        what, option = "switchable lines", "--switchable"
        if search.problem.rules.substations:
            what, option = "lines to open and elements to move", "--switchable and --splittable"
        raise InputError(
            f"exact takes at most {MOST_EXACT_ACTIONS:,} {what}, and this case has {count:,}; "
            f"name fewer with {option}, or use auto"
        )
    if search.problem.rules.substations and search.problem.rules.listed is None:
        greedy(search)
    solve_over_all(search, None, local_search=True)


def solve_over_all(search: Search[DcTrial], nodes: int | None, local_search: bool) -> None:
    actions, substations = _all_choices(dc_evaluator(search).problem)
    if substations:
        actions += search.best.topology.splits
    solve_ots(search, actions, nodes, local_search=local_search, substations=substations)


def count_choices(problem: DcProblem) -> int:
    """The size of a MIP over all actions: the actions, and the elements of each substation it arranges."""
    substations: Iterable[Arranged | Substation]
    if isinstance(problem.rules.listed, OfferedSplits):
        # Listing the splits of every bus would take long, and they would be far too many.
        actions, substations = available(problem, UNSWITCHED), problem.rules.substations.values()
    else:
        actions, substations = _all_choices(problem)
    elements = sum(len(at.lines) + len(at.bays) for at in substations)
    return len(actions) + len(available_settings(problem)) + elements


def _all_choices(problem: DcProblem) -> tuple[list[Action], list[Arranged]]:
    actions, rules = available(problem, UNSWITCHED), problem.rules
    if rules.listed is not None:
        return [*actions, *chain.from_iterable(rules.listed.values())], []
    substations = (Arranged(at.coupler, *movable(problem, at)) for at in rules.substations.values())
    return actions, [at for at in substations if len(at.lines) >= 2 * LEAST_LINES_A_BAR]
