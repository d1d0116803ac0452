"""Remedies at a held dispatch: the best one for each outage that breaks a limit, in DC or in AC.

An outage's hours are searched in turn, and a remedy that cures one hour is kept for every later one it cures.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, NamedTuple, Protocol

from ruc.network.states import NO_OUTAGE
from ruc.network.topology import UNSWITCHED, Action, Remedy
from ruc.runtime.clock import Deadline
from ruc.switching import tuning
from ruc.switching.corrective.beam import Left, ranked_remedies
from ruc.switching.corrective.effect import Effect, effect_in_dc
from ruc.switching.corrective.held import HeldHour, Screen

UNSOLVED = "no_solution"


class Violations(NamedTuple):
    amounts: Mapping[Any, float]
    """By limit, in a unit that lets them be added. ``UNSOLVED`` stands for the lack of a power flow."""
    loading: float
    """The highest loading of any line, as a share of its limit."""


class Judge(Protocol):
    """One hour's states after outages, in DC or in AC."""

    @property
    def hour(self) -> HeldHour: ...

    @property
    def model(self) -> str: ...

    def breaking(self, outages: Sequence[int]) -> Iterable[int]:
        """The outages, among some, after which a limit is broken."""
        ...

    def violations(self, remedy: Remedy) -> Violations | None:
        """The violations after a remedy, or ``None`` if it is not allowed."""
        ...

    def candidates(self, remedy: Remedy, screen: Screen) -> Iterable[Action]: ...

    def effect(self, remedy: Remedy) -> Effect: ...

    def after_split(self, outage: int) -> "Judge | None":
        """The hour once an outage has split the network, or ``None`` if that is not studied."""
        ...


@dataclass(frozen=True, eq=False)
class DcJudge:
    hour: HeldHour
    model = "DC"

    def breaking(self, outages: Sequence[int]) -> Iterator[int]:
        return (outage for outage in outages if self.hour.overloads_mw(Remedy(outage, UNSWITCHED)))

    def violations(self, remedy: Remedy) -> Violations | None:
        if (flows := self.hour.after_if_allowed(remedy)) is None:
            return None
        return Violations(self.hour.broken_mw(flows), self.hour.counted(flows.loadings).max())

    def candidates(self, remedy: Remedy, screen: Screen) -> Iterable[Action]:
        return self.hour.candidates(remedy, screen)

    def effect(self, remedy: Remedy) -> Effect:
        return effect_in_dc(self.hour, remedy)

    def after_split(self, outage: int) -> None:
        return None


class HeldDay(NamedTuple):
    hours: Sequence[Judge]
    armed: Sequence[set[int]]
    """By hour: the outages that have a remedy already."""
    screen: Screen
    most_steps: int
    deadline: Deadline


class Cure(NamedTuple):
    hour: int
    remedy: Remedy
    effect: Effect
    model: str


def cure_outages(day: HeldDay, outages: Sequence[int]) -> list[Cure]:
    """A remedy, or none, for each of some outages in each hour in which it breaks a limit."""
    known: dict[int, list[Remedy]] = {outage: [] for outage in outages}
    cures = []
    for t, (whole, armed) in enumerate(zip(day.hours, day.armed, strict=True)):
        for outage, judge, own in _breaking(whole, [each for each in outages if each not in armed]):
            remedy = Remedy(own, UNSWITCHED) if day.deadline.passed else _best(day, judge, own, known[outage])
            if remedy.steps and remedy not in known[outage]:
                known[outage].append(remedy)
            cures.append(Cure(t, Remedy(outage, remedy.steps), judge.effect(remedy), judge.model))
    return cures


def _breaking(judge: Judge, outages: Sequence[int]) -> Iterator[tuple[int, Judge, int]]:
    """Each outage that breaks a limit, its judge, and the number by which that judge knows it."""
    hour = judge.hour
    possible = [each for each in outages if hour.switched.can_happen(each) and not hour.is_cut_by(each)]
    yield from ((outage, judge, outage) for outage in judge.breaking(possible))
    for outage in filter(hour.grid.splits_network, outages):
        if (after := judge.after_split(outage)) and list(after.breaking([NO_OUTAGE])):
            yield outage, after, NO_OUTAGE


def _best(day: HeldDay, judge: Judge, outage: int, known: Sequence[Remedy]) -> Remedy:
    violations, nothing = cache(judge.violations), Remedy(outage, UNSWITCHED)
    known = [Remedy(outage, each.steps) for each in known]
    for remedy in known:
        if (found := violations(remedy)) and not found.amounts:
            return remedy

    def left_by(remedy: Remedy) -> Left | None:
        found = violations(remedy)
        return found and Left(
            round(sum(found.amounts.values()), 9), len(remedy.steps), round(found.loading, 6)
        )

    ranked = ranked_remedies(
        outage, day.most_steps, partial(judge.candidates, screen=day.screen), left_by, known
    )
    before, most = violations(nothing), (1 - tuning.LEAST_RELIEF_SHARE) * ranked[nothing].violation
    assert before
    for remedy, left in ranked.items():
        if left.violation <= most and (after := violations(remedy)) and not breaks_another(before, after):
            return remedy
    return nothing


def breaks_another(before: Violations, after: Violations) -> bool:
    """Such relief is no advice to give. Where no power flow was found, only an overload counts as new."""
    if UNSOLVED in before.amounts and after.loading <= 1:
        return False
    return not set(after.amounts) <= set(before.amounts)
