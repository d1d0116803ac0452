"""The moves of auto. A descent ends where no one line pays, and the others get past such places."""

from collections.abc import Collection

import numpy as np

from candidate_screening import RANKINGS, Candidate, congestion_rent, screen
from candidate_screening.rankings import best_first
from ruc.switching.evaluator import Trial
from ruc.switching.optimise import dc_evaluator, optimise, toggle
from ruc.switching.prospects import prospects
from ruc.switching.search import Search

FIRST_RANKINGS = (("cr", "pc"), ("pccr", "binding_cr"))
"""For each chain. Their MIPs find sets of lines that pay together though none pays alone."""
MIP_SHARE = 0.4
MIP_NODES = 400
TRIALS_A_MIP = 400
"""About what a MIP costs for each state of the network, before or after an outage, in which a limit binds."""
MOST_CLOSED_IN_A_KICK = 4
TOLERATED_LOSS = 0.01
"""The share of the saving that a walk gives up, on average, to move on."""
FORCED_LOSS = 0.3
"""The share of the congestion cost that a line opened by force may add."""


class Explorer:
    def __init__(self, search: Search, rng: np.random.Generator) -> None:
        self.search, self.rng, self.evaluator = search, rng, dc_evaluator(search)
        self.count = search.options.candidates

    @property
    def at_floor(self) -> bool:
        return self.search.best.objective - self.evaluator.floor <= self.search.problem.line_charge + 1e-6

    def descend(
        self, now: Trial, barred: Collection[int] = (), held: Collection[int] = (), *, record: bool = False
    ) -> Trial:
        """Open the best prospect, or else close the line that pays least, while either helps."""
        search = self.search
        while True:
            self.evaluator.settle_on(now)
            opened, candidates = set(now.open_lines), []
            if len(opened) < search.options.max_open:
                candidates = prospects(self.evaluator, now.hour, self.count)
            if barred:
                # Passing over some at random keeps a walk from rebuilding what it just left.
                candidates = [c for c in candidates if c.line not in barred and self.rng.random() < 0.7]
            if record:
                search.record(now.hour, candidates)
            fewer = (opened - {line} for line in now.open_lines if line not in held)
            found = search.best_of((opened | {c.line} for c in candidates), now) or search.best_of(fewer, now)
            if found is None:
                return now
            if record:
                search.accept(found)
            now = found

    def explore(self, budget_s: float, chain: int = 0) -> None:
        """Walk from one end of a descent to another, with MIPs between, until the work is spent."""
        search, evaluator = self.search, self.evaluator
        began_s, mips_s, mips, now = evaluator.work_s, 0.0, 0, search.best
        patience = left = 2 * search.options.effort * evaluator.may_open(()).sum()
        while (spent_s := evaluator.work_s - began_s) < budget_s and left > 0:
            if self.at_floor or search.out_of_time:
                return
            if mips_s <= MIP_SHARE * spent_s and self._mip_cost_s() < (budget_s - spent_s) / 2:
                found = self.descend(self._mip_move(now, mips, chain))
                mips, mips_s = mips + 1, mips_s + evaluator.work_s - began_s - spent_s
            else:
                found = self._kick(now)
            saving = search.baseline.objective - search.best.objective
            if search.score(found) < search.score(now) + TOLERATED_LOSS * saving * self.rng.exponential():
                now = found
            left = patience if search.accept(found) else left - 1

    def _kick(self, now: Trial) -> Trial:
        """Close a few open lines, perhaps open one that does not pay, and descend from there."""
        search, rng = self.search, self.rng
        closed = rng.permutation(now.open_lines)[: rng.integers(1, MOST_CLOSED_IN_A_KICK + 1)].tolist()
        kicked, held = search.attempt(set(now.open_lines) - set(closed), None), []
        if kicked is None:
            return now
        if not closed or rng.random() < 0.5:
            self.evaluator.settle_on(kicked)
            lines = [c.line for c in prospects(self.evaluator, kicked.hour, 3 * self.count)]
            slack = FORCED_LOSS * (search.baseline.objective - self.evaluator.floor)
            for line in rng.permutation([line for line in lines if line not in closed])[:5].tolist():
                if forced := search.attempt((*kicked.open_lines, line), kicked, slack):
                    kicked, held = forced, [line]
                    break
        return self.descend(self.descend(kicked, closed[:1], held))

    def _mip_cost_s(self) -> float:
        evaluator = self.evaluator
        states = {limit.outage for limit in evaluator.binding_lately()}
        return TRIALS_A_MIP * max(1, len(states)) * evaluator.work_s / max(1, evaluator.solves)

    def _mip_move(self, now: Trial, number: int, chain: int) -> Trial:
        """The published rankings' MIPs first; then the open lines, with prospects or lines near limits."""
        search, first = self.search, FIRST_RANKINGS[chain]
        if number < len(first):
            candidates = screen(
                self.evaluator.snapshot(search.baseline.hour), RANKINGS[first[number]], self.count
            )
            return self._best_among([c.line for c in candidates], search.baseline, search.options.node_limit)
        if number % 2:
            hour = self.evaluator.snapshot(now.hour)
            lines = best_first(np.abs(congestion_rent(hour)), hour.may_open)[: self.count * 3 // 2].tolist()
        else:
            lines = [c.line for c in prospects(self.evaluator, now.hour, self.count * 3 // 2)]
        return self._best_among(
            [*now.open_lines, *self.rng.permutation(lines)[: self.count].tolist()], now, MIP_NODES
        )

    def _best_among(self, lines: list[int], now: Trial, nodes: int) -> Trial:
        search = self.search
        inner = Search(self.evaluator, now, search.options, search.deadline, baseline=search.baseline)
        self.evaluator.settle_on(now)
        toggle(inner, lines)
        optimise(inner, lines, nodes, rounds=2, prove=False)
        return inner.best

    def record_rest(self) -> None:
        """List as candidates the open lines that no recorded round of screening had."""
        search = self.search
        screened = {row.line for row in search.outcome.screened}
        rest = [Candidate(line, "search") for line in search.best.open_lines if line not in screened]
        search.record(search.baseline.hour, rest)
