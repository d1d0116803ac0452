"""The best remedies of one hour, proven by branch and bound over the outages. For small cases.

A node's bound holds each undecided outage to the short-term ratings alone. It branches on an outage that then
breaks an emergency rating, with a child for each remedy and one for none. Each preventive topology is a root.
"""

from collections.abc import Iterator
from itertools import combinations, compress, islice, product
from typing import TypeVar

import numpy as np

from ruc.network.switched import SwitchedGrid
from ruc.network.topology import Action, OpenLine, Remedy, SplitBus, Topology
from ruc.runtime.errors import InputError
from ruc.switching.corrective.held import HeldHour
from ruc.switching.corrective.hour import most_overloaded, relaxed_outages, relaxing
from ruc.switching.dc_evaluator import DcProblem, DcTrial, dc_evaluator
from ruc.switching.screening.splits import movable
from ruc.switching.search import Gap, Search

MOST_ENUMERATED = 5_000

Found = TypeVar("Found")


def prove_remedies(search: Search[DcTrial]) -> None:
    problem = dc_evaluator(search).problem
    actions = _at_most(_every_action(problem), "actions")
    sizes = range(1, min(search.options.corrective, len(actions)) + 1)
    steps = _at_most((Topology(each) for size in sizes for each in combinations(actions, size)), "remedies")
    outages = list(filter(problem.grid.holds, range(len(problem.grid.outages))))
    for root in _at_most(_admissible(problem, Topology(), actions, search.options.max_open), "topologies"):
        if node := search.attempt(relaxing(root, outages), search.best):
            _branch(search, node, steps)
    if not search.out_of_time() and not search.evaluator.failed:
        search.state_gap(Gap(0.0, 0.0))


def _branch(search: Search[DcTrial], node: DcTrial, steps: list[Topology]) -> None:
    undecided = relaxed_outages(node.topology)
    outage = most_overloaded(HeldHour.of(dc_evaluator(search).problem, node.hour), undecided)
    if outage is None:
        search.accept(search.attempt(node.topology.disarming(*undecided), search.best))
        return
    topologies = [
        node.topology.disarming(outage),
        *(node.topology.arming(Remedy(outage, own)) for own in steps),
    ]
    children = filter(None, (search.attempt(topology, search.best) for topology in topologies))
    for child in sorted(children, key=search.score):
        if search.score(child) < search.score(search.best) - 1e-6:
            _branch(search, child, steps)


def _every_action(problem: DcProblem) -> Iterator[Action]:
    rules = problem.rules
    yield from map(OpenLine, np.flatnonzero(rules.switchable & problem.grid.in_service).tolist())
    for at in rules.substations.values():
        if rules.listed is not None:
            yield from rules.listed[at.coupler]
            continue
        lines, bays = movable(problem, at)
        # The first line stays on the first bar.
        for moves in product((False, True), repeat=max(len(lines) + len(bays) - 1, 0)):
            split = SplitBus(at.coupler, tuple(compress([*lines[1:], *bays], moves)))
            if rules.permit_split(problem.grid, split):
                yield split


def _admissible(problem: DcProblem, base: Topology, actions: list[Action], room: int) -> Iterator[Topology]:
    """A topology, and each that adds some of the actions to it. No further action mends a cut."""
    switched = SwitchedGrid(problem.grid, base)
    if switched.is_whole:
        if problem.rules.permit(switched, problem.load_mw):
            yield base
        for place, action in enumerate(actions if room else ()):
            yield from _admissible(problem, base.adding(action), actions[place + 1 :], room - 1)


def _at_most(found: Iterator[Found], noun: str) -> list[Found]:
    if len(listed := list(islice(found, MOST_ENUMERATED + 1))) > MOST_ENUMERATED:
        raise InputError(
            f"with --corrective, exact tries at most {MOST_ENUMERATED:,} {noun}, and this case has more; "
            "lower --max-open or --corrective, name fewer with --switchable and --splittable, or use auto"
        )
    return listed
