"""The errors that ruc raises on purpose. Each reads as a message to the user."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from ruc.runtime.words import count

MOST_FAULTS_SHOWN = 30


class RucError(Exception):
    """A failure whose message explains it to the user, with no traceback."""


class InputError(RucError, ValueError):
    """A file, a case or an option is at fault."""


class NoSolutionError(RucError):
    """The input is valid, but the solver found no schedule."""


class VerificationError(RucError):
    """A result failed the check against its own case."""


def list_faults(subject: str, faults: Sequence[str]) -> str:
    """All the faults of one file or result as one message."""
    rows = [f"{subject} has {count(len(faults), 'fault')}", *faults[:MOST_FAULTS_SHOWN]]
    if len(faults) > MOST_FAULTS_SHOWN:
        rows.append(f"and {len(faults) - MOST_FAULTS_SHOWN} more")
    return "\n  ".join(rows)


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A spelling hint to append to a message. It is empty if no known word is close."""
    by_folded = {name.casefold(): name for name in known}
    near = get_close_matches(word.casefold(), by_folded, n=1)
    return f"; did you mean {by_folded[near[0]]}?" if near else ""
