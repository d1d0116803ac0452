"""What a command has written so far, so that it can tell the truth when it is interrupted."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

_states: ContextVar[dict[Path, str]] = ContextVar("states")


@contextmanager
def noting_writes(states: dict[Path, str]) -> Iterator[None]:
    """Fills ``states`` with the words for each output of the block. An outer block hears of none of them."""
    token = _states.set(states)
    try:
        yield
    finally:
        _states.reset(token)


def note_written(target: Path, state: str = "is written") -> None:
    _states.get({})[target] = f"{target} {state}"
