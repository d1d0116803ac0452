"""Dates, as people write them."""

import re
from datetime import date, datetime

from ruc.runtime.errors import InputError

_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
WEEKDAY = re.compile(r"\b(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\b")
_MIDNIGHT = re.compile(r"[t ]+(00?:00(:00(\.0+)?)?|12:00(:00)? ?am) ?(z|[+-]\d\d:?\d\d)?$")


def parse_day(day: str | date) -> date:
    """A date from any spelling that can mean only one."""
    if isinstance(day, date):
        return day.date() if isinstance(day, datetime) else day
    text = str(day).strip()
    readings = sorted(set(read_date(text).values()))
    if not readings:
        raise InputError(f"{text!r} is not a day; write it as YYYY-MM-DD")
    if len(readings) > 1:
        raise InputError(f"the day {text} is ambiguous; write {readings[0]} or {readings[1]}")
    return readings[0]


def read_date(text: str, short_year: bool = False) -> dict[str, date]:
    """The date that the text is in each order of year, month and day: ``ymd``, ``dmy`` or ``mdy``."""
    orders = _orders(text.casefold(), short_year)
    return {order: found for order, parts in orders.items() if (found := _date(*parts))}


def _orders(text: str, short_year: bool) -> dict[str, tuple[str, str, str]]:
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", _MIDNIGHT.sub("", WEEKDAY.sub("", text))).strip()
    if re.fullmatch(r"\d{8}", text):
        return {"ymd": (text[:4], text[4:6], text[6:])}
    words = re.findall(r"\d+|[a-z]+", text)
    if len(words) != 3:
        return {}
    first, second, third = words
    if first.isdigit() and len(first) == 4:
        return {"ymd": (first, second, third)}
    orders = {}
    if short_year and len(third) == 2:
        if re.fullmatch(r"\d\d-\d\d-\d\d", text):
            orders["ymd"] = _whole_year(first), second, third
        third = _whole_year(third)
    if len(third) == 4:
        orders |= {"dmy": (third, second, first), "mdy": (third, first, second)}
    return orders


def _whole_year(digits: str) -> str:
    """As ``strptime`` reads two digits."""
    return ("20" if digits < "69" else "19") + digits


def _date(year: str, month: str, day: str) -> date | None:
    named = [number for number, name in enumerate(_MONTHS, 1) if len(month) >= 3 and name.startswith(month)]
    try:
        return date(int(year), named[0] if named else int(month), int(day))
    except (ValueError, OverflowError):
        return None
