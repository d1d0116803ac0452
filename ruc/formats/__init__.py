"""The readers of a case, for every format."""

from ruc.formats.libraries import Network
from ruc.formats.reading import as_case, read

__all__ = ["Network", "as_case", "read"]
