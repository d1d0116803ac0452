"""One line of a RAW file, as its fields."""

import re
from math import isfinite

from ruc.formats.diagnostics import Fault


def _fields(in_apostrophes: str) -> re.Pattern[str]:
    """The pattern of a field, which ends at a comma or at blanks. Two commas leave a field's default."""
    return re.compile(rf"""\s*+(?:(/.*)|({in_apostrophes}|"[^"]*+"?|[^\s,/]++)\s*+,?|,)""")


_FIELD = _fields("'[^']*+'?")
# PSS/E writes a name such as O'HARE as it is. Only what follows an apostrophe tells whether it ends the name.
_FIELD_BEFORE_COMMA = _fields(r"'(?:[^']|'(?!\s*+(?:[,/]|$)))*+'?")
_FIELD_BEFORE_BLANK = _fields(r"'(?:[^']|'(?!\s*+(?:[,/]|$)|\s++[-+.\d']))*+'?")
_CLOSES_WITHIN_A_WORD = re.compile(r"(?:[^'/]*+'[^']*+')+?[A-Za-z']")
_AFTER_COMMA = re.compile(r",\s*+'")


def _is_torn(field: str) -> bool:
    return "'" in field and field[0] != '"' and not (field[0] == "'" and field.count("'") == 2)


class Row:
    __slots__ = ("comment", "fields", "line")

    def __init__(self, line: int, text: str) -> None:
        text = text.rstrip()
        found = _FIELD.findall(text)
        if "'" in text and (_CLOSES_WITHIN_A_WORD.match(text) or any(_is_torn(field) for _, field in found)):
            found = (_FIELD_BEFORE_COMMA if _AFTER_COMMA.search(text) else _FIELD_BEFORE_BLANK).findall(text)
        self.line = line
        self.fields: list[str] = [field for comment, field in found if not comment]
        self.comment: str = found[-1][0] if found else ""

    def text(self, index: int, default: str = "") -> str:
        field = self.fields[index] if index < len(self.fields) else ""
        return field.strip("'\"").strip().replace("''", "'") or default

    def is_quoted(self, index: int) -> bool:
        return index < len(self.fields) and self.fields[index].startswith(("'", '"'))

    def number(self, index: int, default: float | None = 0.0) -> float:
        """The field's value. Without a default, the field is required."""
        text = self.text(index)
        if not text:
            if default is None:
                raise Fault(f"field {index + 1} of line {self.line} is missing")
            return default
        try:
            if isfinite(number := float(text.upper().replace("D", "E"))):
                return number
        except ValueError:
            pass
        raise Fault(f"field {index + 1} of line {self.line} must be a number, not `{text[:40]}`")

    def bus(self, index: int) -> str:
        """A bus number. A minus sign only marks the metered end."""
        number = self.number(index, None)
        if not number.is_integer():
            raise Fault(f"field {index + 1} of line {self.line} must be a bus number, not {number:g}")
        return str(abs(int(number)))

    def code(self, index: int, name: str, allowed: tuple[int, ...], default: int = 1) -> int:
        """A code from ``allowed``. If 0 is not allowed, 0 stands for the default."""
        number = self.number(index, default)
        if number == 0 and 0 not in allowed:
            return default
        if number not in allowed:
            raise Fault(f"{name} is {number:g}; it must be one of {', '.join(map(str, allowed))}")
        return int(number)
