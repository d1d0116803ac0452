"""A log of the outputs that a command has written, for the message that it prints after Ctrl-C."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

_log: ContextVar[dict[Path, str]] = ContextVar("write_log")


@contextmanager
def noting_writes(log: dict[Path, str]) -> Iterator[None]:
    """Fill ``log`` with a phrase for each output that the block writes. An outer block gets none of them."""
    token = _log.set(log)
    try:
        yield
    finally:
        _log.reset(token)


def note_written(target: Path, phrase: str = "is written") -> None:
    _log.get({})[target] = f"{target} {phrase}"
