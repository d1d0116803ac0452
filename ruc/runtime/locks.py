"""File locks that give a folder one writer at a time, among processes and threads."""

import logging
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from threading import get_ident

from ruc.runtime.errors import InputError

log = logging.getLogger(__name__)

SUFFIX = ".ruc-lock"
WAIT_S = 0.2
"""Long enough to outlast another writer that takes a lock only to test it."""

_holders: dict[Path, int] = {}
"""The thread that holds each of this process's locks, by lock file."""


@contextmanager
def sole_writer(folder: Path) -> Iterator[None]:
    """Lock a folder. Refuse it if another writer has it, a folder above it, or a folder directly in it.

    The lock file is beside the folder, since a new result replaces the whole folder.
    """
    place = Path(os.path.realpath(folder))
    files = [each.parent / f".{each.name}{SUFFIX}" for each in (place, *place.parents)]
    if get_ident() in map(_holders.get, files):
        yield
        return
    with _parents_made(place), _locked(files[0], folder):
        inner = place.glob(f".*{SUFFIX}") if os.path.isdir(place) else ()
        for file in [*filter(os.path.exists, files[1:]), *inner]:
            # Taking a lock also removes the file of a run that was killed.
            with _locked(file, file.with_name(file.name[1:].removesuffix(SUFFIX))):
                pass
        yield


def remove_lock_files() -> None:
    """Remove this process's lock files, before an exit that skips the usual clean-up."""
    for file in list(_holders):
        with suppress(OSError):
            file.unlink()


@contextmanager
def _locked(file: Path, folder: Path) -> Iterator[None]:
    """Hold one file lock. The operating system frees it when the process ends, even by a kill."""
    from filelock import FileLock, Timeout

    with ExitStack() as stack:
        try:
            stack.enter_context(FileLock(file, timeout=WAIT_S))
        except Timeout:
            raise InputError(
                f"another run of ruc is writing {folder}; wait for it to end, or choose another folder"
            ) from None
        except OSError as error:
            # The folder itself may still be writable. If it is not, the write names the cause.
            log.info("%s is written without a lock: %s", folder, error)
        else:
            _holders[file] = get_ident()
            stack.callback(_let_go, file)
        yield


def _let_go(file: Path) -> None:
    """Remove a lock file while it is still locked. Windows forbids this, and there filelock removes it."""
    del _holders[file]
    with suppress(OSError):
        file.unlink()


@contextmanager
def _parents_made(place: Path) -> Iterator[None]:
    """Remove the parent folders that filelock creates for its file, if they stay empty."""
    missing = [parent for parent in place.parents if not os.path.lexists(parent)]
    try:
        yield
    finally:
        with suppress(OSError):
            for parent in missing:
                parent.rmdir()
