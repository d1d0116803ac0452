"""The SCUC's bound, best cost and number of limits, as the search goes."""

import logging
from collections.abc import Iterable
from math import inf, isfinite
from typing import Any

from ruc.runtime.words import count

log = logging.getLogger(__name__)


def relative_gap(objective: float, bound: float) -> float:
    return max(0.0, objective - bound) / max(abs(objective), 1e-6)


class Progress:
    def __init__(self) -> None:
        self.bound = -inf
        self._best, self._limits = inf, 0

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, float(bound))

    def find(self, objective: float) -> None:
        self._best = min(self._best, objective)

    def step(self, doing: str, hours: Iterable[Any] = (), *, of: tuple[int, int] | None = None) -> None:
        """Log a step. ``hours`` are networks, blocks or solved hours, whose limits are counted again."""
        self._limits = sum(len(hour.limits) for hour in hours) or self._limits
        known = [f"bound ${self.bound:,.0f}"] if isfinite(self.bound) else []
        if isfinite(self._best):
            within = f" (within {relative_gap(self._best, self.bound):.2%})" if known else ""
            known.append(f"best ${self._best:,.0f}{within}")
        done = f", {of[0]} of {of[1]}" if of else ""
        log.info(f"commitment: {doing}%s; %s", done, ", ".join([*known, count(self._limits, "limit")]))
