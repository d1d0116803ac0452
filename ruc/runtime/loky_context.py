"""Loky's processes, made able to end where there is neither psutil nor pgrep, as in a slim container."""

import os
import signal
import warnings
from contextlib import suppress

from loky.backend.context import LokyContext
from loky.backend.process import LokyProcess


class Worker(LokyProcess):
    def kill(self) -> None:
        """Loky falls back on this method, yet lacks it on POSIX, and would then wait for ever."""
        if self.pid is not None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, getattr(signal, "SIGKILL", signal.SIGTERM))


class WorkerContext(LokyContext):
    Process = Worker

    def __init__(self) -> None:
        # Loky gives that warning from a thread of its own, so the filter has to last.
        warnings.filterwarnings("ignore", "Failed to kill subprocesses", module="loky")
