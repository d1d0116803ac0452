"""Security-constrained unit commitment."""

from ruc.commitment.search import Commitment, commit

__all__ = ["Commitment", "commit"]
