"""Handling of Ctrl-C during compiled code, which may lose the exception or not return for minutes."""

import multiprocessing
import os
import signal
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from types import FrameType

from ruc.runtime.locks import remove_lock_files

INTERRUPTED = 130
"""The exit code after Ctrl-C."""
GRACE_S = 3.0

_written: ContextVar[dict[Path, str]] = ContextVar("written")
"""The outputs that a command has written, for the message that it prints after Ctrl-C."""


@contextmanager
def noting_writes(log: dict[Path, str]) -> Iterator[None]:
    """Fill ``log`` with a phrase for each output that the block writes. An outer block gets none of them."""
    token = _written.set(log)
    try:
        yield
    finally:
        _written.reset(token)


def note_written(target: Path, phrase: str = "is written") -> None:
    _written.get({})[target] = f"{target} {phrase}"


@contextmanager
def deferring_interrupt() -> Iterator[list[BaseException]]:
    """Defer Ctrl-C until the block ends. The list that is yielded holds the exception meanwhile."""
    held: list[BaseException] = []
    if (usual := _usual_handler()) is None:
        yield held
        return

    def hold(number: int, frame: FrameType | None) -> None:
        try:
            usual(number, frame)
        except BaseException as error:
            held.append(error)

    signal.signal(signal.SIGINT, hold)
    try:
        yield held
    finally:
        signal.signal(signal.SIGINT, usual)
    if held:
        raise held[0]


@contextmanager
def ending_on_interrupt(last_words: Callable[[], None]) -> Iterator[None]:
    """A watchdog, which ends the process if the block has not ended soon after Ctrl-C."""
    if _usual_handler() is None:
        yield
        return
    # Python writes each signal's number to this socket at once, even while its handler has to wait.
    heard, told = socket.socketpair()
    told.setblocking(False)
    pressed, ended = threading.Event(), threading.Event()

    def watch() -> None:
        while (numbers := heard.recv(64)) and signal.SIGINT not in numbers:
            pass
        if numbers:
            pressed.set()
            if not ended.wait(GRACE_S):
                last_words()
                _exit_at_once()

    watchdog = threading.Thread(target=watch, daemon=True)
    watchdog.start()
    earlier = signal.set_wakeup_fd(told.fileno(), warn_on_full_buffer=False)
    try:
        yield
    except Exception:
        # An import or a solver that is interrupted may report it as a failure of its own.
        if pressed.wait(0.05):
            raise SystemExit(INTERRUPTED) from None
        raise
    finally:
        ended.set()
        signal.set_wakeup_fd(earlier)
        told.close()
        watchdog.join()
        heard.close()


def _usual_handler() -> Callable[[int, FrameType | None], object] | None:
    """The handler of Ctrl-C, or ``None`` if Ctrl-C is ignored or this is not the main thread."""
    handler = signal.getsignal(signal.SIGINT)
    return handler if callable(handler) and threading.current_thread() is threading.main_thread() else None


def _exit_at_once() -> None:
    remove_lock_files()
    # On POSIX the workers notice that their parent is gone, and clean up themselves.
    if os.name != "posix":
        for worker in multiprocessing.active_children():
            worker.terminate()
    os._exit(INTERRUPTED)
