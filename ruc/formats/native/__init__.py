"""Tables in CSV files and workbooks, and ruc's own format, which is made of them."""

from ruc.formats.native.writer import write_case

__all__ = ["write_case"]
