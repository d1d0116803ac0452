"""Loky's processes, patched so that they can be killed without psutil or pgrep, as in a slim container."""

import os
import signal
import warnings
from contextlib import suppress

from loky.backend.context import LokyContext
from loky.backend.process import LokyProcess


class Worker(LokyProcess):
    def kill(self) -> None:
        """Kill the process. Loky falls back on this method but lacks it on POSIX, and would wait for ever."""
        if self.pid is not None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, getattr(signal, "SIGKILL", signal.SIGTERM))


class WorkerContext(LokyContext):
    Process = Worker

    def __init__(self) -> None:
        # Loky gives this warning from a thread of its own, so the filter must stay in place.
        warnings.filterwarnings("ignore", "Failed to kill subprocesses", module="loky")
