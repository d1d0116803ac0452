"""The readers and the writers of a case, for every format."""

from ruc.formats.reading import as_case, read
from ruc.formats.writing import write_case
from ruc.runtime.libraries import Network

__all__ = ["Network", "as_case", "read", "write_case"]
