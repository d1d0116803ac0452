"""Numbers, hours and lists as text for a reader. A missing number is shown as a dash."""

import math
from collections.abc import Collection, Iterable, Sequence
from itertools import groupby

MISSING = "\N{EN DASH}"
MINUS = "\N{MINUS SIGN}"
CENT = 0.005
"""Half a cent: a smaller amount rounds to $0.00."""


def number(value: float | None, decimals: int = 0, prefix: str = "", suffix: str = "") -> str:
    if value is None or not math.isfinite(value):
        return MISSING
    sign = MINUS if round(value, decimals) < 0 else ""
    return f"{sign}{prefix}{abs(value):,.{decimals}f}{suffix}"


def dollars(amount: float | None) -> str:
    """An amount in dollars and cents."""
    return number(amount, 2, "$")


def round_dollars(amount: float) -> str:
    """An amount for a sentence: in whole dollars, or with cents if it is under $100."""
    return number(amount, 2 if CENT <= abs(amount) < 100 else 0, "$")


def percent(value: float | None, decimals: int = 2) -> str:
    return number(value, decimals, suffix="%")


def share(part: float, whole: float) -> str:
    return percent(100 * part / abs(whole) if whole else None)


def noun_for(many: float, thing: str) -> str:
    if int(many) == 1:
        return thing
    return f"{thing[:-1]}ies" if thing.endswith("dy") else thing + ("es" if thing.endswith("s") else "s")


def count(many: float, thing: str) -> str:
    return f"{many:,.0f} {noun_for(many, thing)}"


def spans(hours: Iterable[int], dash: str = "\N{EN DASH}") -> str:
    """Whole numbers as ranges, as in ``3-5, 9``."""
    runs = [
        [hour for _, hour in run] for _, run in groupby(enumerate(sorted(hours)), lambda at: at[1] - at[0])
    ]
    return ", ".join(f"{run[0]}{dash}{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def unit_label(name: str) -> str:
    return f"Unit {name}" if name.isdigit() else name


def period_word(period_min: float) -> str:
    return "hour" if period_min == 60 else "period"


def period_title(period_min: float) -> str:
    return "Hour" if period_min == 60 else f"Period ({period_min:g} min)"


def hours_in_words(hours: Iterable[int], period_min: float, dash: str = "\N{EN DASH}") -> str:
    """Hours or periods with their noun, as in ``hours 3-5, 9``."""
    listed = set(hours)
    return f"{period_word(period_min)}{'s' if len(listed) > 1 else ''} {spans(listed, dash)}"


def limit_in_words(monitor: str, outage: str) -> str:
    return f"{monitor} after outage {outage}" if outage else monitor


def listed(names: Iterable[str], most: int = 5) -> str:
    """Names as a list in a sentence, as in ``a, b and c`` or ``a, b and 7 more``."""
    shown = list(names)
    if len(shown) > most + 1:
        shown[most:] = [f"{len(shown) - most} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def named(noun: str, names: Collection[str], most: int = 5) -> str:
    """Names after their noun, as in ``bus 1`` or ``buses 1 and 2``."""
    return f"{noun_for(len(names), noun)} {listed(names, most)}"


def some_names(names: Sequence[str], most: int = 10) -> str:
    """The first few names, as in ``a, b, ...``, for a note that gives their count itself."""
    return ", ".join(names[:most]) + (", ..." if len(names) > most else "")


def flag(option: str) -> str:
    """An option's name as the command line spells it: ``--max-open`` for ``max_open``."""
    return "--" + option.replace("_", "-")


def quoted(name: str, marks: str) -> str:
    """A name, quoted as in CSV if it holds a double quote or one of the separators in ``marks``."""
    is_plain = not any(mark in name for mark in f'{marks}"') and (" " not in marks or name.split() == [name])
    return name if is_plain else '"' + name.replace('"', '""') + '"'


def names_in_a_cell(names: Iterable[str], separator: str = " ") -> str:
    return separator.join(quoted(name, separator) for name in names)


def sentences(*some: str | None) -> str:
    return " ".join(filter(None, some))
