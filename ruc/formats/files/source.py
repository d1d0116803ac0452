"""A file's bytes, text or JSON. Every reader starts here, so all readers share one set of size limits."""

import gzip
import io
import json
import logging
import re
import zlib
from collections import Counter
from pathlib import Path
from typing import Any

import chardet

from ruc.runtime.errors import InputError

MOST_BYTES = 500_000_000
"""The largest file, before or after unpacking."""

MOST_OUTAGES = 200_000
_CHUNK_BYTES = 1 << 22
_ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "latin-1")
"""The only candidates, since a few accented names are too little to tell code pages apart."""
_GARBLED = re.compile("[^\0-\x7f]{3}|[Â-Å][^\0-\x7fÀ-ÿ]")
"""Another code page, or UTF-8 with a stray byte, as it looks when it is read as Windows-1252."""

logger = logging.getLogger(__name__)


def read_bytes(path: Path, unpacked: bool = True) -> bytes:
    """The bytes of a file, by default unpacked if the file is gzip."""
    try:
        check_size(path.stat().st_size, path.name)
        with path.open("rb") as file:
            data = _read_to_limit(file, path.name)
    except FileNotFoundError:
        raise InputError(f"there is no file {path}") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    return unpack(data, path.name) if unpacked else data


def unpack(data: bytes, source: str) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        return _read_to_limit(gzip.GzipFile(fileobj=io.BytesIO(data)), f"{source}, unpacked,")
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{source} is a gzip file that is damaged or cut short; copy it again") from None


def check_size(size_bytes: int, subject: str) -> None:
    if size_bytes > MOST_BYTES:
        raise InputError(f"{subject} is larger than the limit of {MOST_BYTES / 1e6:g} MB")


def check_list_size(source: str, number: int, noun: str, most: int = MOST_OUTAGES) -> None:
    if number > most:
        raise InputError(f"{source} has more than the limit of {most:,} {noun}; list fewer outages")


def _read_to_limit(file: io.BufferedIOBase, subject: str) -> bytes:
    """All the bytes, read in chunks: ``file.read(MOST_BYTES)`` would reserve that much memory at once."""
    chunks, size_bytes = [], 0
    while chunk := file.read(_CHUNK_BYTES):
        size_bytes += len(chunk)
        check_size(size_bytes, subject)
        chunks.append(chunk)
    return b"".join(chunks)


def read_text(path: Path) -> str:
    return decode(read_bytes(path), path.name)


def decode(data: bytes, source: str) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or Windows-1252, with every line ending as ``\\n``."""
    found = chardet.detect(data, max_bytes=len(data) + 1, include_encodings=_ENCODINGS, prefer_superset=True)
    encoding = found["encoding"] or "utf-8"  # chardet takes a short file with a control character for binary.
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        raise InputError(f"{source} is not text in a known encoding; save it again as UTF-8") from None
    if not (text.isascii() or encoding.lower().startswith("utf")) and _GARBLED.search(text):
        logger.warning("%s was read as %s; if its names look wrong, save it as UTF-8", source, encoding)
    text = text.lstrip("\ufeff").removesuffix("\x1a")  # DOS programs end a file with Ctrl-Z.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def parse_json(text: str, source: str) -> Any:
    """A JSON document. A key given twice is refused, since one of its values would be lost."""

    def to_dict(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        mapping = dict(pairs)
        if len(mapping) < len(pairs):
            [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
            raise InputError(f'{source} has the key "{key}" twice in one object; remove or rename one')
        return mapping

    try:
        return json.loads(text, object_pairs_hook=to_dict)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source} is not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}"
        ) from None
    except RecursionError:
        raise InputError(f"{source} is JSON that is nested far more deeply than any case") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{source} has a number with too many digits") from None
