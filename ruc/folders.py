"""Writing a folder so that a failure leaves the earlier one whole."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ruc.errors import InputError, RucError


def check_replaceable(target: Path, is_ours: Callable[[Path], bool], what: str) -> None:
    """Refuse a target that holds something else, or that cannot be written. ``what`` is as in "a result"."""
    place = Path(os.path.realpath(target))
    try:
        if place.exists() and not place.is_dir():
            raise InputError(f"{target} is a file, and {what} needs a folder; choose another name")
        if place.exists() and any(place.iterdir()) and not is_ours(place):
            raise InputError(f"{target} holds files that are not {what}; choose a new or empty folder")
        if Path.cwd().is_relative_to(place):
            raise InputError(f"cannot replace {target} while working in it; choose another folder")
        parent = next(folder for folder in place.parents if folder.exists())
    except OSError as error:
        raise InputError(f"cannot write {target}: {error.strerror}") from None
    if not parent.is_dir():
        raise InputError(f"cannot write {target}: {parent} is a file; choose another folder")
    if not os.access(parent, os.W_OK | os.X_OK):
        raise InputError(f"cannot write {target}: {parent} is read-only; choose another folder")


@contextmanager
def replacing(target: Path, is_ours: Callable[[Path], bool], what: str) -> Iterator[Path]:
    """An empty folder to fill, which takes the target's place if the block ends well."""
    check_replaceable(target, is_ours, what)
    with _beside(target) as (place, scratch):
        new, earlier = scratch / "new", scratch / "earlier"
        new.mkdir()
        yield new
        check_replaceable(target, is_ours, what)
        try:
            if place.exists():
                place.rename(earlier)
            new.rename(place)
        finally:
            if earlier.exists() and not place.exists():
                earlier.rename(place)


@contextmanager
def replacing_file(target: Path) -> Iterator[Path]:
    """A path to write, which takes the target's place if the block ends well."""
    with _beside(target) as (place, scratch):
        yield scratch / place.name
        (scratch / place.name).replace(place)


@contextmanager
def _beside(target: Path) -> Iterator[tuple[Path, Path]]:
    """The target's true place, and a scratch folder on the same disk, so that a move is one step."""
    place, scratch = Path(os.path.realpath(target)), None
    try:
        place.parent.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=f".{place.name[:100]}.", suffix=".partial", dir=place.parent))
        yield place, scratch
    except OSError as error:
        raise RucError(f"cannot write {target}: {error.strerror or error}; nothing was replaced") from error
    finally:
        # If the earlier folder could not be moved back, the scratch folder has the only copy.
        if scratch and (place.exists() or not (scratch / "earlier").exists()):
            shutil.rmtree(scratch, ignore_errors=True)
