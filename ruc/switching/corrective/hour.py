"""One hour's remedies, chosen with its dispatch: a diving heuristic, and then coordinate descent.

The dive begins at a relaxation, in which each binding outage is held to the short-term ratings alone. It
takes the outage that then breaks its emergency ratings most, gives it the best remedy or none, and dispatches
again. Outages that bind together are all relaxed, so none hides the gain of another's remedy.
"""

from collections.abc import Callable, Collection, Iterable
from itertools import islice
from typing import NamedTuple

from ruc.network.states import Rating
from ruc.network.topology import UNSWITCHED, Action, Remedy, Topology
from ruc.runtime.words import CENT
from ruc.switching import tuning
from ruc.switching.corrective.beam import Left, ranked_remedies
from ruc.switching.corrective.held import HeldHour, Screen, left_in_dc
from ruc.switching.dc_evaluator import DcTrial, dc_evaluator
from ruc.switching.screening.combined import screen_combined
from ruc.switching.search import Search


class Choices(NamedTuple):
    """The remedies that an hour's search may take."""

    screen: Screen | None
    """``None`` allows the listed remedies alone."""
    listed: Collection[Remedy] = ()
    """Remedies to try first, which therefore win a tie."""
    allows: Callable[[Remedy], bool] | None = None
    """A further test, which may be slow. Only a remedy that would get a trial is put to it."""


def search_remedies(search: Search[DcTrial], choices: Choices) -> None:
    own = _RemedySearch(search, choices)
    search.accept(own.dive(search.best))
    own.descend()


def search_with_preventive(search: Search[DcTrial], choices: Choices) -> None:
    """Local search on the preventive actions, in which each move gets remedies of its own."""
    own = _RemedySearch(search, choices)
    search.accept(search.best_of(search.budget.warm_starts, search.best))
    search.descend(own.with_other_preventive)
    own.descend()


def relaxing(topology: Topology, outages: Iterable[int]) -> Topology:
    relaxed = [Remedy(outage, UNSWITCHED) for outage in outages]
    return topology.disarming(*(each.outage for each in relaxed)).adding(*relaxed)


def relaxed_outages(topology: Topology) -> list[int]:
    return [remedy.outage for remedy in topology.remedies if not remedy.steps]


def most_overloaded(hour: HeldHour, outages: Iterable[int]) -> int | None:
    """The outage with the largest sum of overloads, if any of these has one."""
    total_mw = {each: sum(hour.overloads_mw(Remedy(each, UNSWITCHED)).values()) for each in outages}
    return max(
        (each for each, mw in total_mw.items() if mw), key=lambda each: round(total_mw[each], 6), default=None
    )


class _RemedySearch:
    def __init__(self, search: Search[DcTrial], choices: Choices) -> None:
        self.search, self.choices, self.evaluator = search, choices, dc_evaluator(search)
        self.problem, limit_mw = self.evaluator.problem, self.evaluator.problem.ratings.limit_mw
        self.has_room = (limit_mw[Rating.SHORT_TERM] > limit_mw[Rating.EMERGENCY]).any(axis=0)
        """By monitor: whether its short-term rating is above its emergency one."""
        nearby = [search.best.topology, *search.budget.warm_starts] if choices.screen else []
        self.known = dict.fromkeys([*choices.listed, *(each for own in nearby for each in own.remedies)])

    @property
    def is_spent(self) -> bool:
        return self.search.out_of_time() or self.evaluator.work_s > self.search.budget.work_s

    def _binding(self, trial: DcTrial) -> list[int]:
        """The outages whose emergency limits a remedy might relieve, by their sum of shadow prices."""
        prices: dict[int, float] = {}
        for limit, price in zip(trial.hour.limits, trial.hour.shadow_prices, strict=True):
            may_gain = self.has_room[limit.monitor] or trial.topology.remedy_of(limit.outage)
            if price and limit.rating == Rating.EMERGENCY and may_gain:
                prices[limit.outage] = prices.get(limit.outage, 0.0) + price
        if self.choices.screen is None:
            prices = {each.outage: prices[each.outage] for each in self.known if each.outage in prices}
        return sorted(prices, key=lambda outage: (-round(prices[outage], 6), outage))

    def dive(self, trial: DcTrial, left: Iterable[int] = ()) -> DcTrial | None:
        """``left`` are the outages that get no remedy."""
        decided = set(left)
        while not self.is_spent:
            trial = self._relax(trial, decided)
            outage = most_overloaded(HeldHour.of(self.problem, trial.hour), relaxed_outages(trial.topology))
            if outage is None or (best := self._decide(trial, outage)) is None:
                break
            trial = best
            decided.add(outage)
            self.evaluator.warm_start(trial)
        return self.evaluator.evaluate(trial.topology.disarming(*relaxed_outages(trial.topology)))

    def _relax(self, trial: DcTrial, decided: Collection[int]) -> DcTrial:
        while True:
            room = tuning.MOST_OUTAGES_RELAXED - len(relaxed_outages(trial.topology))
            new = [outage for outage in self._binding(trial) if outage not in decided][:room]
            if not new or (relaxed := self.evaluator.evaluate(relaxing(trial.topology, new))) is None:
                return trial
            trial = relaxed

    def with_other_preventive(self, now: DcTrial) -> DcTrial | None:
        """A better trial with a preventive action added or undone. The moves of least bound get a dive."""
        search, armed = self.search, [remedy.outage for remedy in now.topology.remedies]
        base, incurable = relaxing(now.topology, armed), set(self._binding(now)).difference(armed)
        self.evaluator.count_screening()
        added = screen_combined(self.problem, now, search.options.candidates)
        moves = [*map(base.without, base.preventive), *map(base.adding, added)]
        trials = filter(None, (search.attempt(move, None) for move in moves if not self.is_spent))
        bounds = sorted((self._relax(trial, incurable) for trial in trials), key=search.score)
        for bound in bounds[: tuning.PREVENTIVE_MOVES_DIVED]:
            if search.score(bound) >= search.score(now) - CENT:
                break
            if (found := self.dive(bound, incurable)) and search.score(found) < search.score(now) - CENT:
                return found
        return None

    def descend(self) -> None:
        """Decide each binding outage again, with the others' remedies in place. Then drop idle remedies."""
        search = self.search
        for outage in self._binding(search.best):
            if not self.is_spent and (
                relaxed := search.attempt(relaxing(search.best.topology, [outage]), search.best)
            ):
                search.accept(self._decide(relaxed, outage, search.best))
        for remedy in search.best.topology.remedies:
            search.accept(search.attempt(search.best.topology.without(remedy), search.best))

    def _decide(self, relaxed: DcTrial, outage: int, to_beat: DcTrial | None = None) -> DcTrial | None:
        """The best trial with a remedy, or with none, for an outage that is relaxed."""
        search = self.search
        best = search.attempt(relaxed.topology.disarming(outage), to_beat) or to_beat
        for remedy in self._remedies(relaxed, outage):
            if best and best.objective <= relaxed.objective + self.problem.rules.charge_for(
                Topology([remedy])
            ):
                break
            best = search.attempt(relaxed.topology.arming(remedy), best) or best
        if best and (chosen := best.topology.remedy_of(outage)):
            self.known[chosen] = None
        return best

    def _remedies(self, relaxed: DcTrial, outage: int) -> list[Remedy]:
        """The known remedies, and then those that leave the least overload at the relaxation's dispatch."""
        hour, (screen, _, allows) = HeldHour.of(self.problem, relaxed.hour), self.choices
        known = [each for each in self.known if each.outage == outage]
        if screen is None:
            return list(filter(allows, known))

        def candidates(remedy: Remedy) -> list[Action]:
            self.evaluator.count_screening()
            return hour.candidates(remedy, screen)

        def left_by(remedy: Remedy) -> Left | None:
            self.evaluator.count_power_flow()
            return left_in_dc(hour, remedy)

        ranked = ranked_remedies(outage, self.search.options.corrective, candidates, left_by, known)
        tried = round(tuning.REMEDIES_DISPATCHED * self.search.options.effort) or 1
        best = islice(filter(allows, (remedy for remedy in ranked if remedy.steps)), tried)
        return sorted(best, key=lambda remedy: (len(remedy.steps), remedy not in known))
