"""Rank the lines that are worth opening, from the flows and prices of any DC dispatch.

A ranking is a function from a ``Snapshot`` to line indices, best first. ``screen`` applies one.
"""

from candidate_screening.measures import congestion_rent, lodf_saving, production_cost
from candidate_screening.rankings import RANKINGS, Candidate, Ranking, screen
from candidate_screening.snapshot import Snapshot

__all__ = [
    "RANKINGS",
    "Candidate",
    "Ranking",
    "Snapshot",
    "congestion_rent",
    "lodf_saving",
    "production_cost",
    "screen",
]
