"""Files that end in a line with their own checksum, by which ruc knows that it may write over them."""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

from ruc.runtime.folders import check_can_write, check_file_replaceable, replacing_file

COMMENTS = {".m": "% {}\n", ".xiidm": "<!-- {} -->\n", ".lp": "\\ {}\n", ".mps": "* {}\n"}


def check_stamped(target: Path, what: str) -> None:
    check_can_write(target)
    check_file_replaceable(target, partial(_is_unedited, what), what)


@contextmanager
def replacing_stamped(targets: Sequence[Path], what: str) -> Iterator[list[Path]]:
    """Paths to write, which are stamped as ``what`` and replace the targets if the block raises no error."""
    for target in targets:
        check_stamped(target, what)
    with ExitStack() as stack:
        paths = [stack.enter_context(replacing_file(target)) for target in targets]
        yield paths
        for path, target in zip(paths, targets, strict=True):
            stamp = _stamp(path.read_bytes(), target, what)
            with open(path, "ab") as file:
                file.write(stamp)


def _stamp(data: bytes, target: Path, what: str) -> bytes:
    """The last line. It is a comment in a text format, and netCDF ignores what follows its data."""
    comment = COMMENTS.get(target.suffix.lower(), "/ {}\n")
    return comment.format(
        f"ruc wrote this as {what} with checksum {hashlib.sha256(data).hexdigest()[:16]}"
    ).encode()


def _is_unedited(what: str, path: Path) -> bool:
    try:
        data = path.read_bytes() if path.is_file() else b""
    except OSError:
        return False
    size = len(_stamp(b"", path, what))
    return data[-size:] == _stamp(data[:-size], path, what)
