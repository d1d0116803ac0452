"""Reading a case, from any format."""

from ruc.formats.reading import read

__all__ = ["read"]
