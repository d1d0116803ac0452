"""Iterated local search, with large neighbourhood search by the OTS MIP.

A local search ends where no one action pays. Two moves get past such a local optimum: a random perturbation,
and a MIP over a neighbourhood, which finds actions that pay only together.
"""

from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np

from candidate_screening import RANKINGS
from ruc.network.topology import Action, Topology
from ruc.switching import tuning
from ruc.switching.dc_evaluator import DcTrial, dc_evaluator
from ruc.switching.hour.mip_searches import count_choices
from ruc.switching.mip.solve import congestion_cost, solve_ots
from ruc.switching.screening.candidates import Candidates, congestion_rents, measured, ranked, screen_by
from ruc.switching.screening.combined import screen_combined
from ruc.switching.screening.screened_hour import ScreenedHour
from ruc.switching.screening.splits import SplitScreening, rearrangements
from ruc.switching.search import Search


class IteratedLocalSearch:
    def __init__(self, search: Search[DcTrial], rng: np.random.Generator) -> None:
        self.search, self.rng, self.evaluator = search, rng, dc_evaluator(search)
        self.problem, self.count = self.evaluator.problem, search.options.candidates
        self._swept: Counter[Topology] = Counter()
        """For each topology, the number of ranked splits that have been tried."""

    @property
    def is_uncongested(self) -> bool:
        """Whether the remaining cost of congestion is too small to pay for one more action."""
        left = self.search.best.objective - self.evaluator.uncongested_bound
        return left <= self.problem.rules.charge + 1e-6

    def descend(
        self,
        now: DcTrial,
        tabu: Collection[Action] = (),
        forced: Collection[Action] = (),
        *,
        record: bool = False,
    ) -> DcTrial:
        """Take the best candidate, or else undo an action or rearrange a split, until no such move helps."""
        search = self.search
        settled: set[Action] = set()
        while True:
            self.evaluator.warm_start(now)
            candidates: Candidates = {}
            if len(now.topology) < search.options.max_open:
                candidates = self._screen(now, self.count)
            if tabu:
                candidates = {
                    action: reason
                    for action, reason in candidates.items()
                    if action not in tabu and self.rng.random() < tuning.KEPT_AFTER_PERTURBATION
                }
            if record:
                search.record(measured(self.problem, now, candidates))
            more = map(now.topology.adding, candidates)
            fewer = map(now.topology.without, now.topology.without(*forced))
            found = search.best_of(more, now) or search.best_of(fewer, now)
            if (found := found or self._rearrange(now, tabu, settled)) is None:
                return now
            if record:
                search.accept(found)
            now = found

    def _screen(self, trial: DcTrial, count: int) -> Candidates:
        self.evaluator.count_screening()
        return screen_combined(self.problem, trial, count)

    def _rearrange(self, now: DcTrial, tabu: Collection[Action], settled: set[Action]) -> DcTrial | None:
        """Rearrange each action until no other arrangement pays. It is then ``settled``, and not retried."""
        best = now
        for action in now.topology:
            while action not in settled and (others := rearrangements(self.problem, action)):
                rest = best.topology.without(action)
                if found := self.search.best_of(
                    (rest.adding(each) for each in others if each not in tabu), best
                ):
                    best, (action,) = found, found.topology.without(*rest)
                    self.evaluator.warm_start(best)
                else:
                    settled.add(action)
        return None if best is now else best

    def iterate(self, budget_s: float, chain: int = 0, afresh: bool = False) -> None:
        """Move from one local optimum to another while work is left. ``afresh`` begins at the baseline."""
        search, evaluator = self.search, self.evaluator
        began_s, mips_s, mips, now = evaluator.work_s, 0.0, 0, search.best
        if afresh:
            search.accept(now := self.descend(search.baseline))
        patience = left = tuning.PATIENCE * search.options.effort * count_choices(self.problem)
        while (spent_s := evaluator.work_s - began_s) < budget_s and left > 0:
            if self.is_uncongested or search.out_of_time():
                return
            if mips_s <= tuning.MIP_SHARE * spent_s and self._mip_cost_s(now) < (budget_s - spent_s) / 2:
                found = self.descend(self._search_neighbourhood(now, mips, chain))
                mips, mips_s = mips + 1, mips_s + evaluator.work_s - began_s - spent_s
            elif self.problem.rules.substations and self.rng.random() < tuning.SWEEP_PROBABILITY:
                found = self._sweep(now)
            else:
                found = self._perturb(now)
            saving = search.baseline.objective - search.best.objective
            if search.score(found) < search.score(now) + tuning.TEMPERATURE * saving * self.rng.exponential():
                now = found
            left = patience if search.accept(found) else left - 1

    def _perturb(self, now: DcTrial) -> DcTrial:
        """Undo a few actions, perhaps force one that does not pay, and descend from there."""
        search, rng = self.search, self.rng
        undone = self._shuffled(now.topology)[: rng.integers(1, tuning.MOST_UNDONE + 1)]
        start, forced = search.attempt(now.topology.without(*undone), None), []
        if start is None:
            return now
        if not undone or rng.random() < tuning.FORCING_PROBABILITY:
            self.evaluator.warm_start(start)
            candidates = self._screen(start, tuning.FORCING_DRAW * self.count)
            slack = tuning.FORCED_LOSS * congestion_cost(search)
            for action in self._shuffled([each for each in candidates if each not in undone])[
                : tuning.FORCING_TRIES
            ]:
                if worse := search.attempt(start.topology.adding(action), start, slack):
                    start, forced = worse, [action]
                    break
        return self.descend(self.descend(start, undone[:1], forced))

    def _sweep(self, now: DcTrial) -> DcTrial:
        """Undo one action, and try the next splits down the ranking: the best may be ranked low."""
        start = self.search.attempt(now.topology.without(*self._shuffled(now.topology)[:1]), None)
        if start is None:
            return now
        self.evaluator.warm_start(start)
        self.evaluator.count_screening()
        self._swept[start.topology] += tuning.SWEPT_SPLITS
        depth = self._swept[start.topology]
        screening = SplitScreening(
            ScreenedHour(self.problem, start), most_enumerated=tuning.MOST_ARRANGEMENTS
        )
        splits = screening.by_saving(depth)[depth - tuning.SWEPT_SPLITS :]
        others = (start.topology.adding(split) for split in splits if split not in now.topology)
        found = self.search.best_of(others, start)
        return now if found is None else self.descend(found)

    def _mip_cost_s(self, now: DcTrial) -> float:
        limits = self.evaluator.binding_lately() or now.hour.binding
        states = {(limit.outage, limit.rating) for limit in limits}
        return tuning.TRIALS_A_MIP * max(1, len(states)) * self.evaluator.trial_s

    def _search_neighbourhood(self, now: DcTrial, number: int, chain: int) -> DcTrial:
        """One neighbourhood MIP: first over published rankings, later over the actions taken and a draw."""
        search, first = self.search, tuning.FIRST_RANKINGS[chain]
        if number < len(first):
            candidates = screen_by(RANKINGS[first[number]], self.problem, search.baseline, self.count)
            return self._best_among(list(candidates), search.baseline, search.options.node_limit)
        drawn_from = int(tuning.NEIGHBOURHOOD_DRAW * self.count)
        if number % 2:
            rents = congestion_rents(self.problem, now)
            others = ranked({action: abs(rent) for action, rent in rents.items()})[:drawn_from]
        else:
            others = list(self._screen(now, drawn_from))
        actions = [*now.topology, *self._shuffled(others)[: self.count]]
        return self._best_among(actions, now, tuning.NEIGHBOURHOOD_NODES)

    def _best_among(self, actions: list[Action], now: DcTrial, nodes: int) -> DcTrial:
        search = self.search
        inner = Search(self.evaluator, now, search.options, search.deadline, baseline=search.baseline)
        self.evaluator.warm_start(now)
        solve_ots(inner, actions, nodes, tuning.NEIGHBOURHOOD_ROUNDS, prove=False)
        return inner.best

    def _shuffled(self, actions: Sequence[Action]) -> list[Action]:
        return [actions[at] for at in self.rng.permutation(len(actions))]
