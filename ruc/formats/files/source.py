"""From a file to bytes, text or JSON. Every reader starts here, so all share one set of limits."""

import codecs
import gzip
import io
import json
import zlib
from collections import Counter
from pathlib import Path
from typing import Any

from ruc.runtime.errors import InputError

MOST_BYTES = 500_000_000
"""The largest file, before or after unpacking."""

MOST_OUTAGES = 200_000
_CHUNK_BYTES = 1 << 22
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    """What a file holds, unpacked if it is gzip."""
    try:
        check_size(path.stat().st_size, path.name)
        with path.open("rb") as file:
            data = _read_to_limit(file, path.name)
    except FileNotFoundError:
        raise InputError(f"there is no file {path}") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        return _read_to_limit(gzip.GzipFile(fileobj=io.BytesIO(data)), f"{path.name}, unpacked,")
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{path.name} is a gzip file that is damaged or cut short; copy it again") from None


def check_size(size_bytes: int, subject: str) -> None:
    if size_bytes > MOST_BYTES:
        raise InputError(f"{subject} is larger than the limit of {MOST_BYTES / 1e6:g} MB")


def check_list_size(source: str, number: int, noun: str, most: int = MOST_OUTAGES) -> None:
    if number > most:
        raise InputError(f"{source} has more than the limit of {most:,} {noun}; list fewer outages")


def _read_to_limit(file: io.BufferedIOBase, subject: str) -> bytes:
    chunks, size_bytes = [], 0
    while chunk := file.read(_CHUNK_BYTES):
        size_bytes += len(chunk)
        check_size(size_bytes, subject)
        chunks.append(chunk)
    return b"".join(chunks)


def decode(data: bytes, *, keep_newlines: bool = False) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or Windows-1252, with every line ending as ``\\n``."""
    text = _decode(data).lstrip("\ufeff").removesuffix("\x1a")  # DOS programs end a file with Ctrl-Z.
    return text if keep_newlines else text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    # Digits and Latin letters leave every other byte of UTF-16 zero.
    head = data[:4096]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[offset::2].count(0) > len(head) / 4:
            return data.decode(encoding, errors="replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Byte by byte, so that one stray byte does not spoil the rest of a UTF-8 file.
        return data.decode("utf-8", errors="surrogateescape").translate(_WINDOWS_1252)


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
        raise InputError(f"{source} is JSON nested far deeper than any case") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{source} has a number with too many digits") from None
