"""Rank the lines that are worth opening and the buses worth splitting, from any DC dispatch.

A ranking is a function from a ``Snapshot`` to line indices, best first. ``screen`` applies one.
``screen_splits`` ranks the arrangements of buses as two bars.
"""

from candidate_screening.measures import congestion_rent, lodf_saving, production_cost
from candidate_screening.rankings import RANKINGS, Candidate, Ranking, screen
from candidate_screening.snapshot import Snapshot
from candidate_screening.splits import SplitCandidate, screen_splits

__all__ = [
    "RANKINGS",
    "Candidate",
    "Ranking",
    "Snapshot",
    "SplitCandidate",
    "congestion_rent",
    "lodf_saving",
    "production_cost",
    "screen",
    "screen_splits",
]
