"""The executor that sends work to a Dask scheduler."""

import logging
import pickle
import threading
import uuid
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import lru_cache
from itertools import count
from typing import Any

import cloudpickle
from threadpoolctl import threadpool_limits

from ruc.runtime.errors import InputError, RucError
from ruc.runtime.executor import WorkerPool

try:
    from distributed import Client, Future, KilledWorker
    from distributed.comm import CommClosedError
except ImportError:
    raise InputError(
        "--scheduler needs the cluster extra: in ruc's folder, run pip install '.[cluster]'"
    ) from None

log = logging.getLogger(__name__)

CONNECT_S = 5.0

# Pyomo and a grid's caches are not thread-safe, and a Dask worker may have many threads.
_one_at_a_time = threading.Lock()


class Cluster(WorkerPool):
    """A pool of Dask workers. Arguments travel pickled, since Dask searches tuples and lists for tasks."""

    def __init__(self, address: str) -> None:
        self.address = address
        self._name, self._numbers = f"ruc-{uuid.uuid4().hex}", count()
        if not isinstance(address, str) or not address.strip():
            # Given no address, Dask would start a cluster of its own.
            raise InputError(f"--scheduler must be an address such as tcp://127.0.0.1:8786, not {address!r}")
        try:
            self._client = Client(address.strip(), timeout=CONNECT_S, set_as_default=False)
        except (OSError, ValueError, OverflowError) as error:
            cause = "" if isinstance(error, OSError) else f" ({error})"
            raise InputError(
                f"no Dask scheduler answers at {address}{cause}; "
                "start one with 'dask scheduler', and give the address that it prints"
            ) from None
        if not self._client.nthreads():
            log.warning("the scheduler at %s has no workers yet; the work waits for them", address)

    @property
    def workers(self) -> int:
        with self._explaining_failure():
            return max(1, len(self._client.nthreads()))

    def publish(self, shared: Any) -> Future:
        # Sent as a task, not by scatter, so that the scheduler can remake it if every worker that holds it
        # dies.
        return self._send(_hold, cloudpickle.dumps(shared), key=f"ruc-shared-{uuid.uuid4().hex}")

    def submit(self, task: Callable[[Any, Any], Any], handle: Future, item: Any) -> Future:
        # Dask spreads tasks that share a name over all workers, not only over those that hold their input.
        return self._send(
            _run, handle, cloudpickle.dumps((task, item)), key=(self._name, next(self._numbers))
        )

    def collect(self, future: Future) -> Any:
        with self._explaining_failure():
            answer = future.result()
        return pickle.loads(answer)

    def close(self) -> None:
        self._latest = None
        self._client.close()

    def _send(self, function: Callable[..., bytes], *arguments: Any, key: Any) -> Future:
        with self._explaining_failure(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(function, *arguments, key=key)

    @contextmanager
    def _explaining_failure(self) -> Iterator[None]:
        lost = RucError(f"the scheduler at {self.address} was lost; start it again, and repeat the command")
        if self._client.status != "running":
            raise lost
        try:
            yield
        except KilledWorker:
            raise RucError(
                "every worker that tried one task died, most likely from lack of memory; raise --memory-limit"
            ) from None
        except (CancelledError, CommClosedError):
            raise lost from None
        except ImportError as error:
            raise RucError(
                f"a worker cannot import {error.name}; install the same packages on every machine"
            ) from None


def _hold(shared: bytes) -> bytes:
    return shared


@lru_cache(maxsize=1)
def _receive(shared: bytes) -> Any:
    return pickle.loads(shared)


def _run(shared: bytes, work: bytes) -> bytes:
    with _one_at_a_time:
        task, item = pickle.loads(work)
        received = _receive(shared)
        # The task's libraries are loaded only now, so their threads cannot be limited earlier.
        with threadpool_limits(1):
            return cloudpickle.dumps(task(received, item))
