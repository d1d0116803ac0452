"""Dates, as people write them."""

import re
from contextlib import suppress
from datetime import date, datetime
from functools import lru_cache

from ruc.runtime.errors import InputError

WEEKDAY = re.compile(r"\b(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\b")
_ORDINAL_OR_MIDNIGHT = re.compile(
    r"(?<=\d)(st|nd|rd|th)\b|[t ]+(00?:00(:00(\.0+)?)?|12:00(:00)? ?am) ?(z|[+-]\d\d:?\d\d)?$"
)
# strptime's own names of the months follow the locale.
_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:end]: number for number, name in enumerate(_MONTH_NAMES.split(), 1) for end in range(3, 10)}


def parse_day(day: str | date) -> date:
    """A date, from any spelling that can mean only one date."""
    if isinstance(day, date):
        return day.date() if isinstance(day, datetime) else day
    text = str(day).strip()
    readings = sorted(set(read_date(text).values()))
    if not readings:
        raise InputError(f"{text!r} is not a day; write it as YYYY-MM-DD")
    if len(readings) > 1:
        raise InputError(f"the day {text} is ambiguous; write {readings[0]} or {readings[1]}")
    return readings[0]


@lru_cache(maxsize=1024)
def read_date(text: str, short_year: bool = False) -> dict[str, date]:
    """The dates that a text may mean, by the order of year, month and day: ``ymd``, ``dmy`` or ``mdy``."""
    text = _ORDINAL_OR_MIDNIGHT.sub("", WEEKDAY.sub("", text.casefold())).strip()
    words = re.findall(r"\d+|[a-z]+", re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1 \2 \3", text))
    readings = {}
    for order in ("ymd", "dmy", "mdy") if len(words) == 3 else ():
        year, month, day = (words[order.index(field)] for field in "ymd")
        is_short = short_year and len(year) == 2 and (order != "ymd" or re.fullmatch(r"\d\d-\d\d-\d\d", text))
        with suppress(ValueError):
            form = "%y %m %d" if is_short else "%Y %m %d"
            readings[order] = datetime.strptime(f"{year} {_MONTHS.get(month, month)} {day}", form).date()
    return readings
