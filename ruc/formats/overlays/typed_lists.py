"""The lists that an option takes, such as ``wind=0.8,load=1.03``. An option may be given more than once."""

import csv
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TypeAlias

from ruc.formats.native.sheet.names import Names
from ruc.runtime.errors import InputError

Typed: TypeAlias = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

_TABLE_SUFFIXES = (".txt", ".csv", ".tsv", ".xlsx")


def each_given(given: Typed, option: str) -> list[str]:
    texts = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if odd := [text for text in texts if not isinstance(text, str | os.PathLike)]:
        raise InputError(f"{option} takes text or a list of texts, not {odd[0]!r}")
    return [str(text) for text in texts]


def between_commas(text: str) -> list[str]:
    """The items of a list, read as a row of CSV, so that a name with a comma can be quoted."""
    rows = csv.reader(text.splitlines(), skipinitialspace=True)
    return [item.strip() for row in rows for item in row if item.strip()]


def names_a_file(text: str) -> bool:
    return os.path.isfile(os.path.expanduser(text)) or Path(text).suffix.lower() in _TABLE_SUFFIXES


def known_name(name: str, names: Names) -> str | None:
    """The part that a name means. Letter case counts only where two names differ by it alone."""
    if (found := names.resolve(name)) in names.known:
        return found
    alike = [each for each in names.known if each.casefold() == name.casefold()]
    return alike[0] if len(alike) == 1 else None
