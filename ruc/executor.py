"""Where independent pieces of work run: in this process, in local ones, or on a cluster.

A task's result depends only on its arguments, never on where it ran or on what ran there before.
"""

import pickle
import shutil
import signal
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any, Protocol, TypeVar

from threadpoolctl import threadpool_limits

from ruc.errors import RucError
from ruc.options import Options

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Answer = TypeVar("Answer")


class Executor(Protocol):
    def map(
        self, task: Callable[[Shared, Item], Answer], shared: Shared, items: Iterable[Item]
    ) -> Iterator[Answer]:
        """``task(shared, item)`` for each item, in order. One ``shared`` object reaches each worker once."""
        ...


class Serial:
    def map(
        self, task: Callable[[Shared, Item], Answer], shared: Shared, items: Iterable[Item]
    ) -> Iterator[Answer]:
        return (task(shared, item) for item in items)


class Processes:
    """Local workers, started at first need.

    They are loky's: spawned, since a forked HiGHS can deadlock, yet with no need of a ``__main__`` guard in
    the user's script, and able to receive a ranking that was defined in a notebook.
    """

    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._pool: Any = None
        self._folder: Path | None = None
        self._sent: list[Any] = []

    def map(
        self, task: Callable[[Shared, Item], Answer], shared: Shared, items: Iterable[Item]
    ) -> Iterator[Answer]:
        from loky import BrokenProcessPool, ProcessPoolExecutor

        items = list(items)
        if len(items) < 2:
            yield from Serial().map(task, shared, items)
            return
        if self._pool is None:
            one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
            self._pool = ProcessPoolExecutor(self._workers, initializer=_leave_ctrl_c, env=one_thread)
        path = self._publish(shared)
        waiting = [self._pool.submit(_run, task, path, item) for item in items]
        try:
            while waiting:
                yield waiting.pop(0).result()
        except BrokenProcessPool:
            raise RucError("a worker process died, most likely for want of memory; try --workers 1") from None

    def _publish(self, shared: Any) -> Path:
        import cloudpickle

        self._folder = self._folder or Path(tempfile.mkdtemp(prefix="ruc-"))
        for number, sent in enumerate(self._sent):
            if sent is shared:
                return self._folder / str(number)
        path = self._folder / str(len(self._sent))
        path.write_bytes(cloudpickle.dumps(shared))
        self._sent.append(shared)
        return path

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)
        if self._folder is not None:
            shutil.rmtree(self._folder, ignore_errors=True)


@contextmanager
def open_executor(options: Options, *, small: bool = False) -> Iterator[Executor]:
    """The executor that the options ask for. ``small`` work gets no processes unless they are asked for."""
    from loky import cpu_count

    workers = options.workers or (1 if small else cpu_count())
    # Threaded linear algebra would fight the workers for the cores, and change the last bit of its sums.
    with threadpool_limits(1):
        if workers == 1:
            yield Serial()
            return
        processes = Processes(workers)
        try:
            yield processes
        finally:
            processes.close()


def _leave_ctrl_c() -> None:
    # The terminal sends it to every process; the parent answers for all.
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@lru_cache(maxsize=1)
def _receive(path: Path) -> Any:
    return pickle.loads(path.read_bytes())


def _run(task: Callable[[Any, Any], Any], path: Path, item: Any) -> Any:
    return task(_receive(path), item)
