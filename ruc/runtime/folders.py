"""Atomic replacement of a folder or a file: a failure loses neither the earlier version nor the new one."""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from ruc.runtime.errors import InputError, RucError
from ruc.runtime.interrupts import deferring_interrupt, note_written, noting_writes
from ruc.runtime.locks import sole_writer


def check_replaceable(target: Path, is_ours: Callable[[Path], bool], what: str) -> None:
    """Refuse a target that holds other files, or that cannot be written. ``what`` is as in "a result"."""
    place = Path(os.path.realpath(target))
    try:
        if place.exists() and not place.is_dir():
            raise InputError(f"{target} is a file, and {what} needs a folder; choose another name")
        if place.exists() and any(place.iterdir()) and not is_ours(place):
            raise InputError(f"{target} holds files that are not {what}; choose a new or empty folder")
        if Path.cwd().is_relative_to(place):
            raise InputError(f"cannot replace {target} while working in it; choose another folder")
    except OSError as error:
        raise InputError(f"cannot write {target}: {error.strerror}") from None
    check_can_write(target)


def check_file_replaceable(target: Path, is_ours: Callable[[Path], bool], what: str) -> None:
    """Refuse to write over any file but one of ruc's own, unedited. ``what`` is as in "a case"."""
    if os.path.lexists(target) and not is_ours(target):
        raise InputError(
            f"{target} is there already, and is not {what} as ruc wrote it; choose another name, or delete it"
        )


def check_can_write(target: Path) -> None:
    parent = next(folder for folder in Path(os.path.realpath(target)).parents if os.path.exists(folder))
    if not parent.is_dir():
        raise InputError(f"cannot write {target}: {parent} is a file; choose another folder")
    if not os.access(parent, os.W_OK | os.X_OK):
        raise InputError(f"cannot write {target}: {parent} is read-only; choose another folder")


@contextmanager
def claiming(target: Path, is_ours: Callable[[Path], bool], what: str) -> Iterator[None]:
    """Lock a folder and check that it may be replaced. A command does this before the solve."""
    with sole_writer(target):
        check_replaceable(target, is_ours, what)
        yield


@contextmanager
def replacing(
    target: Path,
    is_ours: Callable[[Path], bool],
    what: str,
    carry_over: Callable[[Path, Path], None] | None = None,
) -> Iterator[Path]:
    """An empty folder to fill, which replaces the target if the block raises no error.

    ``carry_over(earlier, new)`` copies what must outlive the earlier folder.
    """
    with claiming(target, is_ours, what), _beside(target) as (place, scratch):
        new, earlier = scratch / "new", scratch / "earlier"
        new.mkdir()
        with noting_writes({}):
            yield new
        with _kept_on_failure(new, place, target):
            check_replaceable(target, is_ours, what)
            if carry_over and is_ours(place):
                carry_over(target, new)
            try:
                with deferring_interrupt():
                    if place.exists():
                        place.rename(earlier)
                    new.rename(place)
                    note_written(target)
            finally:
                if earlier.exists() and not place.exists():
                    earlier.rename(place)


@contextmanager
def replacing_file(target: Path) -> Iterator[Path]:
    """A path to write, which replaces the target if the block raises no error."""
    with _beside(target) as (place, scratch):
        new = scratch / place.name
        yield new
        with _kept_on_failure(new, place, target), deferring_interrupt():
            new.replace(place)
            note_written(target)


def checksum(path: Path) -> str:
    """A short hash of a file, which shows whether the file was edited."""
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]


class NotReplacedError(RucError):
    """The output is complete and was kept, but it could not be moved to its target."""


@contextmanager
def _kept_on_failure(new: Path, place: Path, target: Path) -> Iterator[None]:
    """Keep the new output beside a target that cannot be replaced.

    Windows cannot move a folder while a program, such as Excel, has one of its files open.
    """
    try:
        yield
    except (OSError, InputError) as error:
        stem, suffix = (place.name, "") if new.is_dir() else (place.stem, place.suffix)
        names = (f"{stem}-new{number if number > 1 else ''}{suffix}" for number in count(1))
        kept = next(path for path in map(place.with_name, names) if not os.path.lexists(path))
        try:
            new.rename(kept)
        except OSError:
            kept = new
        cause = str(error)
        if isinstance(error, OSError):
            cause = f"cannot replace {target}: {error.strerror or error}; close any program that uses it"
        raise NotReplacedError(f"{cause}. The new output is complete, and is kept as {kept}") from error


@contextmanager
def _beside(target: Path) -> Iterator[tuple[Path, Path]]:
    """The target's resolved path, and a scratch folder on the same disk, so that a move is atomic."""
    place, scratch, holds_new = Path(os.path.realpath(target)), None, False
    try:
        place.parent.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=f".{place.name[:100]}.", suffix=".partial", dir=place.parent))
        yield place, scratch
    except NotReplacedError:
        holds_new = scratch is not None and any(scratch.iterdir())
        raise
    except OSError as error:
        cause = error.strerror or error
        raise RucError(f"cannot write {target}: {cause}; any earlier version is unchanged") from error
    finally:
        # A file that could not be moved out of the scratch folder has its only copy there.
        if scratch and not holds_new and (place.exists() or not (scratch / "earlier").exists()):
            with deferring_interrupt():
                shutil.rmtree(scratch, ignore_errors=True)
