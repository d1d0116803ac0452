"""A parallel map that gives the same answers in this process, in local processes and on a cluster.

A task's result depends only on its arguments, never on where it ran or on what ran there before.
"""

import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any, TypeAlias, TypeVar

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Answer = TypeVar("Answer")
Task: TypeAlias = Callable[[Shared, Item], Answer]

AHEAD = 8
"""Tasks queued for each worker: enough that a slow task idles no worker, and few enough to bound memory."""


class Executor(ABC):
    @property
    def workers(self) -> int:
        """How many tasks run at once."""
        return 1

    @abstractmethod
    def map(
        self, task: Task[Shared, Item, Answer], shared: Shared, items: Iterable[Item], in_order: bool = True
    ) -> Iterator[Answer]:
        """``task(shared, item)`` for each item, in the items' order or else as the tasks finish.

        The object ``shared`` is sent to each worker once.
        """

    def preload(self, task: Callable[..., Any]) -> None:
        """Have any new workers import a task's code, while this process does other work."""
        return


class Serial(Executor):
    def map(
        self, task: Task[Shared, Item, Answer], shared: Shared, items: Iterable[Item], in_order: bool = True
    ) -> Iterator[Answer]:
        return (task(shared, item) for item in items)


class WorkerPool(Executor):
    """Workers in other processes. They keep the latest shared object, and any other that a map still uses."""

    _latest: tuple[Any, Any] | None = None

    @abstractmethod
    def publish(self, shared: Any) -> Any:
        """A handle by which the workers can fetch ``shared``, for as long as the handle lives."""

    @abstractmethod
    def submit(self, task: Callable[[Any, Any], Any], handle: Any, item: Any) -> Any:
        """Queue ``task`` on the shared object and one item, and return its future."""

    @abstractmethod
    def collect(self, future: Any) -> Any:
        """The task's answer. A failure of the workers themselves is a ``RucError``."""

    def map(
        self, task: Task[Shared, Item, Answer], shared: Shared, items: Iterable[Item], in_order: bool = True
    ) -> Iterator[Answer]:
        items = iter(items)
        first = list(islice(items, 2))
        if len(first) < 2:
            yield from Serial().map(task, shared, first)
            return
        if self._latest is None or self._latest[0] is not shared:
            self._latest = shared, self.publish(shared)
        handle, items = self._latest[1], chain(first, items)
        waiting: deque[Any] = deque()
        while True:
            room = max(0, AHEAD * self.workers - len(waiting))
            waiting.extend(self.submit(task, handle, item) for item in islice(items, room))
            if not waiting:
                return
            if not in_order:
                _bring_forward_one_that_is_done(waiting)
            yield self.collect(waiting.popleft())


def _bring_forward_one_that_is_done(futures: deque[Any]) -> None:
    # No one function waits for both loky's futures and Dask's, so this polls.
    while (done := next((future for future in futures if future.done()), None)) is None:
        time.sleep(0.01)
    futures.remove(done)
    futures.appendleft(done)
