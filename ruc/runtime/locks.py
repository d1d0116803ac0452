"""One writer for a folder at a time, among processes and threads."""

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
"""Outlasts the moment for which another writer takes a lock only to try it."""

_holders: dict[Path, int] = {}
"""The thread that holds each of this process's locks, by lock file."""


@contextmanager
def sole_writer(folder: Path) -> Iterator[None]:
    """Refuses a folder that has another writer, as does one around it or directly in it.

    The lock file stands beside the folder, since a new result takes the place of the whole folder.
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
    """For a process that is about to end without leaving its blocks."""
    for file in list(_holders):
        with suppress(OSError):
            file.unlink()


@contextmanager
def _locked(file: Path, folder: Path) -> Iterator[None]:
    """The system holds the lock, and frees it when the process ends, however that happens."""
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
    """Removes the file while it is still locked. Windows forbids that, and there filelock removes it."""
    del _holders[file]
    with suppress(OSError):
        file.unlink()


@contextmanager
def _parents_made(place: Path) -> Iterator[None]:
    """filelock makes the folders above its file. Those that stay empty are removed again."""
    missing = [parent for parent in place.parents if not os.path.lexists(parent)]
    try:
        yield
    finally:
        with suppress(OSError):
            for parent in missing:
                parent.rmdir()
