"""The variables of a MAT-file."""

import pickle
import struct
import subprocess
import sys
import zlib
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from ruc.formats.files.source import MOST_BYTES, check_size
from ruc.runtime.errors import InputError

_HEADER_BYTES, _TAG_BYTES, _COMPRESSED = 128, 8, 15
_LOAD = """
import io, pickle, sys
from scipy.io import loadmat
pickle.dump(loadmat(io.BytesIO(sys.stdin.buffer.read()), simplify_cells=True), sys.stdout.buffer)
"""


def load_mat(data: bytes, source: str) -> Mapping[str, Any]:
    """The one case among the variables."""
    if data.startswith(b"MATLAB 7.3"):
        raise InputError(f"{source} is a version 7.3 MAT-file; save it again with save(..., '-v7')")
    _check_unpacked_size(data, source)
    # One wrong byte can make scipy's reader crash the interpreter, so it runs in a process of its own.
    loader = subprocess.run([sys.executable, "-P", "-c", _LOAD], input=data, capture_output=True)
    if loader.returncode:
        cause = loader.stderr.decode(errors="replace").strip().rpartition("\n")[2] or "the reader crashed"
        raise InputError(f"{source} could not be read as a MAT-file ({cause}); if damaged, save it again")
    variables = pickle.loads(loader.stdout)
    cases = {name: value for name, value in variables.items() if isinstance(value, dict) and "bus" in value}
    if len(cases) > 1:
        raise InputError(f"{source} holds several cases ({', '.join(cases)}); save one alone")
    plain = {name: value for name, value in variables.items() if not name.startswith("__")}
    return next(iter(cases.values()), plain)


def _check_unpacked_size(data: bytes, source: str) -> None:
    """Refuse a file that unpacks past the size limit, since scipy would unpack it without limit."""
    order = "<" if data[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">"
    position, size_bytes = _HEADER_BYTES, 0
    while position + _TAG_BYTES <= len(data):
        kind, length = struct.unpack_from(f"{order}II", data, position)
        position += _TAG_BYTES + length
        if kind == _COMPRESSED:
            with suppress(zlib.error):  # scipy reports the damage.
                size_bytes += len(
                    zlib.decompressobj().decompress(data[position - length : position], MOST_BYTES + 1)
                )
            check_size(size_bytes, f"{source}, unpacked,")
