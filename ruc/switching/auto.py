"""The default search."""

from collections.abc import Sequence

from ruc.switching.evaluator import Lines
from ruc.switching.search import Search


def auto(search: Search, seeds: Sequence[Lines] = (), budget_s: float = 0.0) -> None:
    """The best saving that we know how to get in the time."""
    from candidate_screening import RANKINGS, screen

    search.accept(search.best_of(seeds, search.best))

    def improve(now):
        candidates = screen(search.evaluator.snapshot(now.hour), RANKINGS["cr"], search.options.candidates)
        search.record(now.hour, candidates)
        return search.best_of(
            ({line} ^ set(now.open_lines) for line in [c.line for c in candidates] + list(now.open_lines)),
            now,
        )

    search.descend(improve)
