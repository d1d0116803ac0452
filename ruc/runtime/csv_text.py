"""Text in a CSV cell, which a spreadsheet must not run as a formula."""

import re

_FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r\n])")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


def escape(text: str) -> str:
    """The text of a CSV cell, with a leading apostrophe if a spreadsheet would run it as a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def unescape(text: str) -> str:
    """The text that ``escape`` was given."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text, 1) else text
