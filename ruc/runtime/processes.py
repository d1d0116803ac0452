"""The executor that runs work in local processes."""

import gc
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
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

from ruc.runtime.errors import RucError
from ruc.runtime.executor import WorkerPool

COLLECT_AFTER_OBJECTS = 100_000
"""Python's usual garbage collections would take a sixth of a small run, and of building a model."""
WORKER_ENVIRONMENT = {
    **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    # Loky would mistake a large task after a small one for a leak, and restart the worker with a warning.
    "LOKY_MAX_MEMORY_LEAK_SIZE": "1e18",
}


class _File:
    def __init__(self, path: Path, content: bytes) -> None:
        self.path = path
        path.write_bytes(content)
        weakref.finalize(self, path.unlink, missing_ok=True)


class Processes(WorkerPool):
    """A pool of local worker processes, started when first needed.

    Loky spawns them, since a forked HiGHS can deadlock. It needs no ``__main__`` guard in the user's script,
    and can send a ranking that was defined in a notebook.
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

        from ruc.runtime.loky_context import WorkerContext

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

    def preload(self, task: Callable[..., Any]) -> None:
        if self._latest is None:
            self._latest = task, self.publish(task)
            for _ in range(self._workers):
                self.submit(_do_nothing, self._latest[1], None)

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
def _explaining_death() -> Iterator[None]:
    from loky import BrokenProcessPool

    try:
        yield
    except BrokenProcessPool:
        raise RucError("a worker process died, most likely from lack of memory; try --workers 1") from None


def _start_worker(parent: int, folder: Path) -> None:
    gc.set_threshold(COLLECT_AFTER_OBJECTS)
    # The terminal sends Ctrl-C to every process, and only the parent should handle it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        # Pyomo makes a lock on import. Under another start method, killing the worker warns of a leaked lock.
        multiprocessing.set_start_method("fork", force=True)
        threading.Thread(target=_end_with_parent, args=(parent, folder), daemon=True).start()


def _end_with_parent(parent: int, folder: Path) -> None:
    """End this worker once its parent is gone. A parent that is killed cannot stop its workers itself."""
    while os.getppid() == parent:
        time.sleep(0.2)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)


@lru_cache(maxsize=1)
def _receive(path: Path) -> Any:
    return pickle.loads(path.read_bytes())


def _do_nothing(shared: Any, item: None) -> None:
    pass


def _run(task: Callable[[Any, Any], Any], path: Path, item: Any) -> Any:
    return task(_receive(path), item)
