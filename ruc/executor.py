"""Where independent pieces of work run: in this process, in local ones, or on a cluster.

A task's result depends only on its arguments, never on where it ran or on what ran there before.
"""

import multiprocessing
import os
import pickle
import shutil
import signal
import tempfile
import threading
import time
import uuid
import weakref
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from functools import lru_cache
from itertools import chain, islice
from pathlib import Path
from typing import Any, Protocol, TypeAlias, TypeVar

from threadpoolctl import threadpool_limits

from ruc.errors import RucError
from ruc.options import Options

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Answer = TypeVar("Answer")
Task: TypeAlias = Callable[[Shared, Item], Answer]

AHEAD = 8
"""Tasks under way for each worker: enough that a slow one idles nobody, and few enough to bound memory."""
WORKER_ENVIRONMENT = {
    **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    # Loky would take a large task after a small one for a leak, and restart the worker with a warning.
    "LOKY_MAX_MEMORY_LEAK_SIZE": "1e18",
}


class Executor(Protocol):
    @property
    def workers(self) -> int:
        """How many tasks run at once."""
        ...

    def map(
        self, task: Task[Shared, Item, Answer], shared: Shared, items: Iterable[Item], in_order: bool = True
    ) -> Iterator[Answer]:
        """``task(shared, item)`` for each item, in order or else as they end.

        One ``shared`` object reaches each worker once.
        """
        ...


class Serial:
    workers = 1

    def map(
        self, task: Task[Shared, Item, Answer], shared: Shared, items: Iterable[Item], in_order: bool = True
    ) -> Iterator[Answer]:
        return (task(shared, item) for item in items)


class Pool(ABC):
    """Workers in other processes. They keep the latest shared object, and any that a map still uses."""

    _latest: tuple[Any, Any] | None = None

    @property
    @abstractmethod
    def workers(self) -> int: ...

    @abstractmethod
    def publish(self, shared: Any) -> Any:
        """A handle by which workers get the object, for as long as the handle lives."""

    @abstractmethod
    def submit(self, task: Callable[[Any, Any], Any], handle: Any, item: Any) -> Any:
        """The task's future."""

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
    # Loky's futures and Dask's have no way to be waited for in common.
    while (done := next((future for future in futures if future.done()), None)) is None:
        time.sleep(0.01)
    futures.remove(done)
    futures.appendleft(done)


class _File:
    def __init__(self, path: Path, content: bytes) -> None:
        self.path = path
        path.write_bytes(content)
        weakref.finalize(self, path.unlink, missing_ok=True)


class Processes(Pool):
    """Local workers, started at first need.

    They are loky's: spawned, since a forked HiGHS can deadlock, yet with no need of a ``__main__`` guard in
    the user's script, and able to receive a ranking that was defined in a notebook.
    """

    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._pool: Any = None
        self._folder: Path | None = None

    @property
    def workers(self) -> int:
        return self._workers

    def publish(self, shared: Any) -> _File:
        import cloudpickle
        from loky import ProcessPoolExecutor

        from ruc.workers import WorkerContext

        if self._folder is None:
            self._folder = Path(tempfile.mkdtemp(prefix="ruc-"))
            self._pool = ProcessPoolExecutor(
                self._workers,
                context=WorkerContext(),
                initializer=_start_worker,
                initargs=(os.getpid(), self._folder),
                env=WORKER_ENVIRONMENT,
            )
        return _File(self._folder / uuid.uuid4().hex, cloudpickle.dumps(shared))

    def submit(self, task: Callable[[Any, Any], Any], handle: _File, item: Any) -> Any:
        with _explaining_death():
            return self._pool.submit(_run, task, handle.path, item)

    def collect(self, future: Any) -> Any:
        with _explaining_death():
            return future.result()

    def close(self) -> None:
        if self._folder is not None:
            self._pool.shutdown(kill_workers=True)
            shutil.rmtree(self._folder, ignore_errors=True)


@contextmanager
def open_executor(options: Options, *, small: bool = False) -> Iterator[Executor]:
    """The executor that the options ask for. ``small`` work gets no processes unless they are asked for."""
    from loky import cpu_count

    workers = options.workers or (1 if small else cpu_count())
    # Threaded linear algebra would fight the workers for the cores, and change the last bit of its sums.
    with threadpool_limits(1):
        if options.scheduler is not None:
            from ruc.cluster import Cluster

            with closing(Cluster(options.scheduler)) as cluster:
                yield cluster
        elif workers == 1:
            yield Serial()
        else:
            with closing(Processes(workers)) as processes:
                yield processes


@contextmanager
def _explaining_death() -> Iterator[None]:
    from loky import BrokenProcessPool

    try:
        yield
    except BrokenProcessPool:
        raise RucError("a worker process died, most likely for want of memory; try --workers 1") from None


def _start_worker(parent: int, folder: Path) -> None:
    # The terminal sends Ctrl-C to every process; the parent answers for all.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        # Pyomo makes a lock on import. Under another method, killing the worker warns of its leak.
        multiprocessing.set_start_method("fork", force=True)
        threading.Thread(target=_end_with_parent, args=(parent, folder), daemon=True).start()


def _end_with_parent(parent: int, folder: Path) -> None:
    """A parent that is killed outright cannot stop its workers, but it leaves them to another."""
    while os.getppid() == parent:
        time.sleep(0.2)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)


@lru_cache(maxsize=1)
def _receive(path: Path) -> Any:
    return pickle.loads(path.read_bytes())


def _run(task: Callable[[Any, Any], Any], path: Path, item: Any) -> Any:
    return task(_receive(path), item)
