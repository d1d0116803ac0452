"""Progress on stderr: the library's log, as a status line on a terminal and as plain lines elsewhere."""

import logging
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from ruc.cli.arguments import argument
from ruc.cli.plain_text import on_one_line

PAUSE_S = 5.0
"""The least time between two plain lines of one step."""
LONGEST_SILENCE_S = 8.0
"""After this long with no output, the latest line is repeated with the elapsed time."""


class _Progress(logging.Handler):
    def __init__(self, show: Callable[[str], object], pause_s: float) -> None:
        super().__init__()
        self.show, self.pause_s = show, pause_s
        self.began = self.last = time.monotonic()
        self.step: object = None
        self.latest = "reading"
        self.addFilter(lambda record: record.levelno < logging.WARNING)

    def emit(self, record: logging.LogRecord) -> None:
        self.latest = record.getMessage()
        if record.msg != self.step or time.monotonic() - self.last >= self.pause_s:
            self.step = record.msg
            self._show_latest()

    def _show_latest(self) -> None:
        self.last = time.monotonic()
        self.show(f"{self.last - self.began:5.0f} s  {self.latest}")

    @contextmanager
    def never_silent(self) -> Iterator[None]:
        """Repeat the latest line during a long solve, which logs nothing."""
        ended = threading.Event()

        def repeat() -> None:
            while not ended.wait(self.last + LONGEST_SILENCE_S - time.monotonic()):
                if time.monotonic() - self.last >= LONGEST_SILENCE_S:
                    self._show_latest()

        thread = threading.Thread(target=repeat, daemon=True)
        thread.start()
        try:
            yield
        finally:
            ended.set()
            thread.join()


@dataclass(frozen=True)
class Verbosity:
    quiet: bool = argument("Show no progress.", False)
    verbose: bool = argument("Keep every step's progress on the screen.", False)


@contextmanager
def progress(verbosity: Verbosity) -> Iterator[None]:
    if verbosity.quiet:
        yield
        return
    with ExitStack() as stack:
        if sys.stderr.isatty() and not verbosity.verbose:
            from rich.console import Console
            from rich.text import Text

            status = stack.enter_context(
                Console(file=getattr(sys.stderr, "terminal", sys.stderr)).status("reading")
            )
            handler = _Progress(lambda line: status.update(Text(on_one_line(line))), 0)
        else:
            handler = _Progress(
                lambda line: print(line, file=sys.stderr, flush=True), 0 if verbosity.verbose else PAUSE_S
            )
        logger = logging.getLogger("ruc")
        stack.callback(logger.setLevel, logger.level)
        stack.callback(logger.removeHandler, handler)
        logger.setLevel(logging.DEBUG if verbosity.verbose else logging.INFO)
        logger.addHandler(handler)
        for other in logging.getLogger().handlers:
            other.setLevel(logging.WARNING)
        stack.enter_context(handler.never_silent())
        yield
