"""Choosing the executor: this process, local ones, or a cluster."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from threadpoolctl import threadpool_limits

from ruc.runtime.executor import Executor, Serial
from ruc.runtime.options import Options
from ruc.runtime.processes import Processes


@contextmanager
def open_executor(options: Options, *, small: bool = False) -> Iterator[Executor]:
    """The executor that the options ask for. ``small`` work stays in this process by default."""
    from loky import cpu_count

    workers = options.workers or (1 if small else cpu_count())
    # Threaded linear algebra would fight the workers for the cores, and change the last bit of its sums.
    with threadpool_limits(1):
        if options.scheduler is not None:
            from ruc.runtime.cluster import Cluster

            with closing(Cluster(options.scheduler)) as cluster:
                yield cluster
        elif workers == 1:
            yield Serial()
        else:
            with closing(Processes(workers)) as processes:
                yield processes
