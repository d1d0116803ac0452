"""Names and numbers for formats that cannot hold every name. No two parts of a kind get the same."""

import re
from collections.abc import Callable, Iterable
from itertools import chain, count
from urllib.parse import quote

from ruc.formats.diagnostics import Diagnostics


def numbered(names: Iterable[str], most: int, plural: str, diagnostics: Diagnostics) -> dict[str, int]:
    """A number for each name. A name that is a number up to ``most`` keeps it, and the others follow."""
    names = list(dict.fromkeys(names))
    numbers = {name: int(name) for name in names if re.fullmatch("[1-9][0-9]{0,14}", name)}
    numbers = {name: number for name, number in numbers.items() if number <= most}
    taken = set(numbers.values())
    free = (n for n in chain(range(max(taken, default=0) + 1, most + 1), count(1)) if n not in taken)
    for name in names:
        if name not in numbers:
            numbers[name] = next(free)
            taken.add(numbers[name])
            if name:
                diagnostics.note(f"{plural} that are given a number", f"{name!r} is {numbers[name]}")
    return numbers


def fitted(
    names: Iterable[str], clean: Callable[[str], str], noun: str, diagnostics: Diagnostics, width: int = 0
) -> dict[str, str]:
    """Each name as ``clean`` leaves it, cut to any ``width``. A name that would clash ends in ``~2``."""
    wanted = {name: clean(name)[: width or None].strip() or "_" for name in names}
    written = {name: name for name, short in wanted.items() if name == short}
    taken, last_number = {name.casefold() for name in written}, dict.fromkeys(wanted.values(), 1)
    for name, stem in wanted.items():
        if name in written:
            continue
        short = stem
        while short.casefold() in taken:
            last_number[stem] += 1
            ending = f"~{last_number[stem]}"
            short = stem[: width - len(ending) if width else None] + ending
        taken.add(short.casefold())
        written[name] = short
        diagnostics.note(f"Names that {diagnostics.source} cannot hold", f"{noun} {name!r} is {short!r}")
    return written


def printable(name: str) -> str:
    """A name with a space for each line break and control character."""
    return "".join(letter if letter.isprintable() else " " for letter in name)


def in_comment(text: str) -> str:
    """Text for a comment, percent-encoded as in a URL, so that it has no quote, slash or line break."""
    return quote(text, safe=" ()+:=", errors="backslashreplace")


def number_text(value: float) -> str:
    """A number with the 15 digits that a float is sure to hold, and with no sign on a zero."""
    return f"{value + 0.0:.15g}"
