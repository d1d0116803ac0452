"""The text of one cell, as a name, a number or a flag."""

import json
import re
from collections.abc import Iterable

FLAGS = {
    **dict.fromkeys(("yes", "y", "true", "on", "1", "1.0", "1,0"), True),
    **dict.fromkeys(("no", "n", "false", "off", "0", "0.0", "0,0"), False),
}

SERVICE_FLAGS = {
    **dict.fromkeys(("in", "in service", "closed"), True),
    **dict.fromkeys(("out", "out of service", "open"), False),
}

_DECIMALS = re.compile(r"(-?\d+)(?:[.,]0+|\.)")
_FULL_WIDTH = {ord(sign) + 0xFEE0: sign for sign in "0123456789.,+-"}
_PLAIN_SIGNS = _FULL_WIDTH | {ord("\N{MINUS SIGN}"): "-", ord("$"): ""}
_EITHER_MARK = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_WITH_MARK = {
    ".": re.compile(r"[+-]?([1-9]\d{0,2}(,\d{2,3})*,\d{3}|\d*)(\.\d*)?(e[+-]?\d+)?", re.IGNORECASE),
    ",": re.compile(r"[+-]?([1-9]\d{0,2}(\.\d{3})+|\d*)(,\d*)?(e[+-]?\d+)?", re.IGNORECASE),
}
_TOTAL = re.compile(
    r"((grand|daily|system)[ _]?)?(totals?|sum)([ _]?(load|demand|system))?[ _(\[]*([kmg]wh?)?[)\]:]*",
    re.IGNORECASE,
)
_SPACED_THOUSANDS = re.compile("(?<=\\d)[ '\u00a0\u2009\u202f\u2019](?=\\d{3}(?!\\d))")


class ShownAsPercent(str):
    """A number that a spreadsheet shows as a percentage: 0.85, for 85%."""


def is_percent(cell: str) -> bool:
    return isinstance(cell, ShownAsPercent) or cell.rstrip().endswith("%")


def is_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(label.strip()))


def column_key(heading: str) -> str:
    """A heading without its case, spaces and punctuation: ``Max (MW)`` is ``max_mw``."""
    return re.sub(r"[\W_]+", "_", heading.casefold()).strip("_")


def without_decimals(name: str) -> str:
    """A name without the ``.0`` that pandas gives a whole number in a column with empty cells."""
    return found[1] if name.endswith(("0", ".")) and (found := _DECIMALS.fullmatch(name)) else name


def quote(text: str) -> str:
    """A name as a JSON string where a bare cell would lose its outer spaces, or be taken for a total."""
    is_safe = text == text.strip() and text.isprintable() and text[:1] != '"' and not is_total(text)
    return text if is_safe else json.dumps(text)


def unquote(cell: str) -> str:
    if cell[:1] != '"':
        return cell
    try:
        return json.loads(cell)
    except ValueError:
        return cell


def as_number(cell: str) -> float | None:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return None


def as_flag(cell: str) -> bool | None:
    """A flag from 0 or 1 in any spelling, within a solver's integrality tolerance."""
    if (value := as_number(cell)) is None or ("," in cell and is_ambiguous(cell)):
        return None
    return next((flag for flag in (False, True) if abs(value - flag) <= 1e-6), None)


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks in the cells that can be read in only one way."""
    fitting = ([mark for mark, form in _WITH_MARK.items() if form.fullmatch(cell.strip())] for cell in cells)
    return {marks[0] for marks in fitting if len(marks) == 1}


def is_ambiguous(cell: str) -> bool:
    """Whether a number's one point or comma may be either a decimal mark or a thousands separator."""
    return bool(_EITHER_MARK.fullmatch(bare_number(cell)))


def bare_number(cell: str) -> str:
    """A number without the currency sign, brackets, spaces and percent sign of a spreadsheet's format."""
    text = cell.removeprefix("'").translate(_PLAIN_SIGNS).removesuffix("%").strip()
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1].strip()}"
    return _SPACED_THOUSANDS.sub("", text)


def parse_number(cell: str, mark: str = ".") -> float:
    """A number as people write it. ``mark`` is the decimal mark in case of doubt. Raises ``ValueError``."""
    text = bare_number(cell)
    if text.lstrip("+-").casefold() in ("inf", "infinity"):
        return float(text)
    for decimal, thousands in (".,", ",.") if mark == "." else (",.", ".,"):
        if _WITH_MARK[decimal].fullmatch(text):
            return float(text.replace(thousands, "").replace(decimal, ".")) / (100 if cell[-1] == "%" else 1)
    raise ValueError(cell)
