"""Deadlines for a run's time limit, and a timer for its steps."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass(frozen=True)
class Deadline:
    """A moment on the wall clock, which is the same in every worker process."""

    at: float = math.inf
    is_shared: bool = True
    """Whether ``share`` divides the time. If not, each step may take all the time that is left."""

    @classmethod
    def after(cls, seconds: float | None) -> "Deadline":
        return cls() if seconds is None else cls(time.time() + seconds)

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.at - time.time())

    @property
    def passed(self) -> bool:
        return time.time() >= self.at

    def share(self, fraction: float) -> "Deadline":
        """The deadline by which ``fraction`` of the time that is left is used."""
        return Deadline.after(self.seconds_left * fraction) if self.is_shared else self


NEVER = Deadline()


@contextmanager
def timed(seconds: dict[str, float], step: str) -> Iterator[None]:
    began = time.perf_counter()
    yield
    seconds[step] = seconds.get(step, 0.0) + time.perf_counter() - began
