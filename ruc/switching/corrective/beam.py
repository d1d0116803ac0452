"""Beam search for one outage's remedy: try each candidate, and extend the best few by a further step."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from ruc.network.topology import UNSWITCHED, Action, Remedy
from ruc.switching import tuning


class Left(NamedTuple):
    """The violations that a remedy leaves. Less is better, and the fields count in this order."""

    violation: float
    """Zero if the outage is cured."""
    steps: int
    loading: float
    """The highest loading of any line, as a share of its limit."""


def ranked_remedies(
    outage: int,
    most_steps: int,
    candidates: Callable[[Remedy], Iterable[Action]],
    left_by: Callable[[Remedy], Left | None],
    known: Iterable[Remedy] = (),
) -> dict[Remedy, Left]:
    """The remedies that were tried, the best first, and among them the one with no steps.

    ``left_by`` gives ``None`` for a remedy that is not allowed. ``known`` remedies are tried too.
    """
    nothing = Remedy(outage, UNSWITCHED)
    tried = {remedy: left_by(remedy) for remedy in (nothing, *known)}

    def ranking() -> dict[Remedy, Left]:
        return {remedy: left for left, remedy in sorted((left, each) for each, left in tried.items() if left)}

    for size in range(most_steps):
        ranked = ranking()
        if any(not left.violation for remedy, left in ranked.items() if len(remedy.steps) <= size):
            break
        for base in [remedy for remedy in ranked if len(remedy.steps) == size][: tuning.REMEDIES_EXTENDED]:
            for action in candidates(base):
                if (remedy := Remedy(outage, base.steps.adding(action))) not in tried:
                    tried[remedy] = left_by(remedy)
    return ranking()
