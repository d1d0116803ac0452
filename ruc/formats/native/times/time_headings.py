"""The headings of columns of dates and times, as markets and their tools write them."""

import re
from functools import lru_cache
from typing import NamedTuple

from ruc.formats.native.times.stamps import END, PREVAILING_ZONES, START, ZONE_OFFSETS_H

TIME, PERIOD, HOUR = "time", "period", "hour"
YEAR, MONTH, DAY, MINUTE, WEEKDAY, FLAG, ZONE = "year", "month", "day", "minute", "weekday", "flag", "zone"

_ROLES = {
    YEAR: "year yr",
    MONTH: "month",
    DAY: "day dayofmonth",
    MINUTE: "minute minutes",
    WEEKDAY: "weekday dayofweek dow dayname",
    FLAG: "dst dstflag isdst repeatedhour repeatedhourflag repeathourflag daylightsaving daylightsavings",
    ZONE: "timezone tz offset utcoffset",
    HOUR: "h hourofday",
    PERIOD: "t timestep step sp",
    TIME: "ts timeofday",
}
_WHOLE_HEADINGS = {word: role for role, words in _ROLES.items() for word in words.split()}
_WORDS = {
    HOUR: "hour hours hr he hb",
    PERIOD: "period periods interval",
    TIME: "time times stamp date day dt snapshot snapshots mtu",
    START: "start starting begin beginning",
    END: "end ending ended",
    "": "delivery operating operation opr oper trading trade market mkt settlement forecast local prevailing "
    "number no index of at and eastern central mountain pacific standard",
}
_MEANINGS = {word: role for role, words in _WORDS.items() for word in words.split()}
_ZONES = (*(zone for zone in ZONE_OFFSETS_H if zone != "z"), *PREVAILING_ZONES)
_WORD = "|".join(sorted((*_MEANINGS, *_ZONES), key=len, reverse=True))
_NEXT_WORD = re.compile(f"({_WORD})(?=(?:{_WORD})*$)")
_ASIDE = re.compile(r"[(\[].*[)\]]")


class TimeHeading(NamedTuple):
    role: str
    edge: str = ""
    is_utc: bool = False


@lru_cache(maxsize=1024)
def read_time_heading(heading: str) -> TimeHeading | None:
    """A heading's role, or ``None`` if any word is not about time: ``Start cost``, ``Day ahead load``."""
    text = heading.casefold()
    if len(text) > 50 or text.startswith("#"):
        return None
    if role := _WHOLE_HEADINGS.get(_letters(text)):
        return TimeHeading(role)
    # Brackets may hold a format or a zone, as in Date (DD/MM/YYYY).
    words = _split(_letters(text)) or _split(_letters(_ASIDE.sub("", text)))
    meanings = {_MEANINGS.get(word) for word in words}
    is_utc = bool({"utc", "gmt"} & set(words)) and not re.search(r"(utc|gmt) ?[+-]", text)
    if not (meanings & {HOUR, PERIOD, TIME, START, END} or is_utc):
        return None
    edge = END if END in meanings or "he" in words else START if START in meanings or "hb" in words else ""
    return TimeHeading(HOUR if HOUR in meanings else PERIOD if PERIOD in meanings else TIME, edge, is_utc)


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text)


def _split(letters: str) -> list[str]:
    """The words of a heading, which may have no spaces, as in ``INTERVALSTARTTIME_GMT``."""
    return _NEXT_WORD.findall(letters) if _NEXT_WORD.match(letters) else []
