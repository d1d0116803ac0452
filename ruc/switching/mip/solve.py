"""The solve of the OTS MIP, by lazy constraints.

The MIP has only the limits that the trials found to matter. Each incumbent is solved again as a plain LP with
all limits checked. The next round has the limits that the incumbent broke, and a no-good cut against it.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ruc.model.lp.secure_lp import HourNetwork, SecureLP
from ruc.model.resources import Role
from ruc.network.limits import Limit
from ruc.network.switched import SwitchedGrid
from ruc.network.topology import Action, LineSetting, Topology, lines_and_splits
from ruc.solver.highs import BRANCHING
from ruc.solver.outcome import Status
from ruc.solver.program import MipLimits
from ruc.switching import tuning
from ruc.switching.dc_evaluator import DcEvaluator, DcTrial, dc_evaluator
from ruc.switching.mip.binaries import Arranged, NoGood
from ruc.switching.mip.formulation import build_switching_mip
from ruc.switching.mip.islanding import islanding_sets
from ruc.switching.search import Gap, Search

UNPROVEN = (Status.FAILED, Status.STOPPED, Status.LOCALLY_OPTIMAL)
"""The statuses after which a topology may cost less than its trial says."""


def solve_ots(
    search: Search[DcTrial],
    actions: Sequence[Action],
    nodes: int | None,
    rounds: int = tuning.OTS_ROUNDS,
    *,
    prove: bool = True,
    local_search: bool = True,
    substations: Sequence[Arranged] = (),
) -> None:
    """Move to the best topology that differs from the incumbent in ``actions`` alone, and state its gap.

    A ``local_search`` among the actions first gives the MIP its start, and finds most of its limits. The MIP
    arranges ``substations`` itself, element by element. It has no binaries for closings and taps, which stay
    as that search leaves them; so where any are allowed, it proves nothing.
    """
    if local_search:
        search.descend(lambda now: search.best_of(map(now.topology.toggling, actions), now))
    evaluator, options = dc_evaluator(search), search.options
    settings, prove = search.best.topology.settings, prove and not search.problem.rules.sets_lines
    actions = [action for action in actions if not isinstance(action, LineSetting)]
    candidates = [*actions, *search.best.topology.without(*actions, *settings)]
    tolerance, is_small = gap_tolerance(search), search.problem.grid.own_buses <= tuning.SMALL_GRID_BUSES
    lp = _unswitched_lp(evaluator, search.best, candidates, complete=nodes is None or is_small)
    # A MIP that lacks some columns bounds nothing, and on a large grid they are too many to add.
    if prove := prove and not (lp.waiting & (lp.resources.role == Role.DECISION)).any():
        lp.complete(lp.resources.hours)
    islanding = [] if is_small else islanding_sets(search.problem.grid, candidates, settings)
    no_goods = {topology: NoGood(topology) for topology in islanding}
    bound = evaluator.uncongested_bound if actions or substations else search.score(search.best)
    is_repeat = False
    unproven_bound = np.inf
    """The bound of the topologies that were cut off with their cost unknown."""

    while search.score(search.best) - bound > tolerance and rounds > 0 and not search.out_of_time():
        if nodes is not None and not is_small:
            rounds -= 1
        penalty_budget = search.score(search.best) - evaluator.uncongested_bound + tolerance
        mip = build_switching_mip(
            lp,
            candidates,
            options.max_open - len(settings),
            search.problem.rules.charge,
            penalty_budget,
            no_goods.values(),
            substations,
        )
        node_limit = nodes if nodes is None or is_small else tuning.ots_nodes(nodes, len(mip.states))
        if is_repeat and node_limit and node_limit != nodes and node_limit < tuning.LEAST_NODES_AGAIN:
            break
        is_repeat = True
        program = mip.builder.program().fixing(mip.binaries[len(actions) : len(candidates)], 1.0)
        start = mip.choices.values_of(chosen := search.best.topology.without(*settings))
        limits = MipLimits(absolute_gap=tolerance, nodes=node_limit, deadline=search.deadline)
        outcome = lp.solve_mip(program, limits, start, options.solver, **(BRANCHING if nodes else {}))
        evaluator.count_mip(program, incumbent := outcome.solution)
        if outcome.status is Status.INFEASIBLE and chosen not in no_goods:
            break  # The best topology is a solution, so the solver is wrong to find none.
        bound = max(bound, outcome.bound)
        if incumbent is None or incumbent.objective > search.score(search.best) - tolerance:
            break
        topology = mip.topology(incumbent.values).adding(*settings)
        lp.enforce_caps(incumbent.values)
        cut = _check(search, lp, topology)
        no_goods[topology.without(*settings)] = cut._replace(taken=Topology(cut.taken).without(*settings))
        # A further action could lower a radial load, so that cut may rule out too much.
        if evaluator.statuses.get(topology) in UNPROVEN or _is_too_radial(search, topology):
            unproven_bound = min(unproven_bound, bound)

    if prove:
        state_gap(search, search.score(search.best) - min(bound, unproven_bound))
    search.out_of_time()  # The MIP may have stopped on the deadline.


def gap_tolerance(search: Search[DcTrial]) -> float:
    """The gap at which the MIP stops, in dollars."""
    return max(tuning.OTS_GAP * congestion_cost(search), 1e-6)


def congestion_cost(search: Search[DcTrial]) -> float:
    return search.baseline.objective - dc_evaluator(search).uncongested_bound


def state_gap(search: Search[DcTrial], dollars: float) -> None:
    dollars = dollars if dollars > 1e-6 else 0.0
    search.state_gap(Gap(dollars, dollars / max(congestion_cost(search), gap_tolerance(search))))


def _check(search: Search[DcTrial], lp: SecureLP, topology: Topology) -> NoGood:
    """Solve the MIP's topology as a plain LP, give its rows to the MIP's LP, and return the cut to add."""
    evaluator, grid = dc_evaluator(search), search.problem.grid
    if not SwitchedGrid(grid, topology).admissible:
        return NoGood(_least_subset(topology, lambda fewer: not SwitchedGrid(grid, fewer).admissible))
    if _is_too_radial(search, topology):
        return NoGood(_least_subset(topology, partial(_is_too_radial, search)))
    trial = evaluator.evaluate(topology)
    (known,), (found,) = lp.blocks, evaluator.lp.blocks
    if trial is None:
        # Any of the trial LP's rows may be what makes it infeasible.
        known.add_limits(found.limits)
        known.add_tangents([each for each in found.tangents if id(each) not in set(map(id, known.tangents))])
    else:
        known.add_limits(trial.hour.binding)
        known.add_tangents(trial.hour.tangents)
        lp.chords.cut_at(trial.hour.breakpoints)
    search.accept(trial)
    return NoGood(topology, alone=True)


def _is_too_radial(search: Search[DcTrial], topology: Topology) -> bool:
    problem = search.problem
    return not problem.rules.permit_radial_load(problem.grid, topology, problem.load_mw)


def _least_subset(topology: Topology, is_refused: Callable[[Topology], bool]) -> Topology:
    """A minimal subset that is refused too. Its cut rules out every topology that holds the subset."""
    for action in topology.without(*topology.settings):
        if is_refused(fewer := topology.without(action)):
            topology = fewer
    return topology


def _unswitched_lp(
    evaluator: DcEvaluator, best: DcTrial, candidates: Sequence[Action], complete: bool
) -> SecureLP:
    """The LP under the MIP, with the rows and columns that the trials found to matter."""
    problem = evaluator.problem
    unswitched = SwitchedGrid(problem.grid, Topology(best.topology.settings))
    monitors = range(len(problem.ratings.overload_price)) if complete else lines_and_splits(candidates)[0]
    intact = [Limit.intact(monitor, direction) for monitor in monitors for direction in (1, -1)]
    intact += [limit for limit in evaluator.lp.blocks[0].limits if limit.is_intact]
    limits = list(dict.fromkeys(intact + best.hour.binding + evaluator.binding_lately()))
    rated = [limits[at] for at in np.flatnonzero(np.isfinite(unswitched.limits_mw(limits, problem.ratings)))]
    network = HourNetwork(unswitched, problem.ratings, rated, best.hour.tangents, caps=problem.caps)
    waiting = evaluator.lp.waiting & ~problem.resources.is_in_rows
    lp = SecureLP(problem.resources, [network], waiting, evaluator.lp.held)
    if complete:
        lp.complete(problem.resources.hours)
    lp.chords.cut_at(np.hstack([best.hour.breakpoints, evaluator.lp.chords.breakpoints()]))
    return lp
