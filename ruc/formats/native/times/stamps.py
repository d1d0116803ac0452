"""One cell of time: a date, a time of day, an hour's number or label, or several of these."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from ruc.case.times import MINUTES_A_DAY, as_clock
from ruc.formats.dates import parse_day, read_date
from ruc.formats.native.cells import as_number

START, END = "start", "end"
"""The two edges of a period that a time may mark."""

ZONE_OFFSETS_H = {
    **{"z": 0, "utc": 0, "gmt": 0, "bst": 1, "wet": 0, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3},
    **{"ast": -4, "adt": -3, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6},
    **{"pst": -8, "pdt": -7, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13},
}
PREVAILING_ZONES = ("ept", "cpt", "mpt", "ppt", "et", "ct", "mt", "pt")
"""Zones that mean standard or daylight time, whichever holds, and so give no offset."""

_LABELS = {
    **dict.fromkeys(("he", "hourending", "hourend"), END),
    **dict.fromkeys(("hb", "hourbeginning", "hourstarting"), START),
    **dict.fromkeys(("h", "hr", "hour", "period", "interval", "p", "t", "sp"), ""),
}
_LABEL = "|".join(sorted((label.replace("hour", "hour[ _]?") for label in _LABELS), key=len, reverse=True))
_OFFSET = re.compile(r"(?:utc|gmt)? ?([+-])(\d\d?)(?::?([0-5]\d))?")
_ZONE = "|".join((*ZONE_OFFSETS_H, *PREVAILING_ZONES, r"(?:utc|gmt)? ?[+-]\d\d?(?::?\d\d)?"))
_MARK = r" ?\(?(?P<mark>\*|x|a|b|r|dst)?\)?"
_NUMBERED = re.compile(
    rf"(?:(?P<day>.{{6,}}?)[ ,_t]+)?(?P<label>{_LABEL})?[ _.-]?(?P<number>\d{{1,6}})h?{_MARK}"
)
_TIMED = re.compile(
    rf"(?P<day>.*?)[ ,_t:]*(?:at )?(?P<label>he|hb)? ?(?<!\d)(?P<hour>\d\d?)"
    r"(?:[:.h](?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?|(?= ?[ap]\.?m))"
    rf" ?(?:(?P<half>[ap])\.?m\.?)? ?\(?(?P<zone>{_ZONE})?\)?(?:\[[\w/]+\])?{_MARK}"
)
_COMPACT = re.compile(r"((?:19|20)\d{6})[t _]?(\d\d)(\d\d)(\d\d)?(z|[+-]\d{4})?")
_ISO_HOUR = re.compile(r"(\d{4}-\d\d-\d\dt\d\d)(z|[+-]\d\d(?::?\d\d)?)?")
_RANGE = re.compile(r"(.*\d:\d\d.*?) (?:-|to) .*\d:\d\d.*|(\d\d?:\d\d)-\d\d?:\d\d|(\d\d?) ?- ?\d\d?")
# A spreadsheet keeps 24:00 as a whole day: a duration, or the first day of its calendar.
_DURATION = re.compile(r"(?:(\d) days?,?|1900-01-0(\d)) (\d\d?:\d\d.*)")
_EXCEL_EPOCH = datetime(1899, 12, 30)
_EXCEL_DAYS = range(20_000, 80_000)
_UNIX_SECONDS = range(10**9, 19 * 10**8)


class Stamp(NamedTuple):
    day: str = ""
    """The date as it was typed, since only the whole column tells the day from the month."""
    minute: int | None = None
    """The minutes of the clock since midnight."""
    number: int | None = None
    offset_min: int | None = None
    edge: str = ""
    is_repeat: bool = False
    """Whether the cell marks the second of the two hours with one name when the clocks go back."""


def read_stamp(cell: str) -> Stamp | None:
    """The parts of a date or time in a cell, or ``None`` if the cell is no time."""
    if (value := as_number(cell)) is not None and not re.fullmatch(r"(19|20)\d{6}(\d{4}|\d{6})?", cell):
        return Stamp(number=int(value)) if value.is_integer() else None
    text = " ".join(cell.casefold().replace("\N{EN DASH}", "-").replace("\N{MINUS SIGN}", "-").split())
    text = text.removeprefix("'")
    if len(text) > 80:
        return None
    if found := _COMPACT.fullmatch(text):
        text = f"{found[1]} {found[2]}:{found[3]}:{found[4] or '00'}{found[5] or ''}"
    if found := _ISO_HOUR.fullmatch(text):
        text = f"{found[1]}:00{found[2] or ''}"
    if found := _DURATION.fullmatch(text):
        stamp, days = _timed(found[3]), int(found[1] or found[2])
        return stamp and stamp._replace(minute=(stamp.minute or 0) + days * MINUTES_A_DAY)
    if found := _RANGE.fullmatch(text):
        stamp = _timed(found[1] or found[2] or f"{found[3]}:00")
        return stamp and stamp._replace(edge=START)
    if ":" not in text and read_date(text, short_year=True):
        return Stamp(day=text)
    return _numbered(text) or _timed(text)


def read_time(cell: str) -> datetime | None:
    """The local date and time at which a period begins, or ``None`` unless the cell alone states both."""
    with suppress(ValueError):
        return datetime.fromisoformat(cell).replace(tzinfo=None)
    stamp = read_stamp(cell)
    if stamp and stamp.number is None and stamp.edge != END and (stamp.minute or 0) < MINUTES_A_DAY:
        with suppress(ValueError):
            return datetime.combine(parse_day(stamp.day), time()) + timedelta(minutes=stamp.minute or 0)
    return None


def read_offset(text: str) -> int | None:
    """The minutes by which a zone, such as ``EST`` or ``-05:00``, is ahead of UTC."""
    text = text.strip().casefold()
    if text in ZONE_OFFSETS_H:
        return 60 * ZONE_OFFSETS_H[text]
    if not (found := _OFFSET.fullmatch(text)) or int(found[2]) > 14:
        return None
    return (60 * int(found[2]) + int(found[3] or 0)) * (-1 if found[1] == "-" else 1)


def from_serial_numbers(cells: list[str]) -> list[str]:
    """A column with any Unix times, or a spreadsheet's serial dates and times, written out as text."""
    values = [value for cell in cells if (value := as_number(cell)) is not None and 0 <= value < 1e13]
    if not values or len(values) < len(cells):
        return cells
    if all(int(value) in _EXCEL_DAYS for value in values):
        return [f"{_EXCEL_EPOCH + timedelta(minutes=round(value * MINUTES_A_DAY))}" for value in values]
    if max(values) <= 1 and not all(value.is_integer() for value in values):
        return ["{}:{:02}".format(*divmod(round(value * MINUTES_A_DAY), 60)) for value in values]
    for a_second in (1, 1000):
        if all(int(value / a_second) in _UNIX_SECONDS for value in values):
            return [f"{datetime(1970, 1, 1) + timedelta(seconds=value / a_second)}Z" for value in values]
    return cells


def as_time(clock_min: int, offset_min: int | None) -> str:
    """A time in the form of ``Case.times``, from the minutes of the clock since the calendar began."""
    day, minute = divmod(clock_min, MINUTES_A_DAY)
    offset = "" if offset_min is None else f"{'-' if offset_min < 0 else '+'}{as_clock(abs(offset_min))}"
    return f"{date.fromordinal(day)}T{as_clock(minute)}{offset}"


def _numbered(text: str) -> Stamp | None:
    found = _NUMBERED.fullmatch(text)
    if not found or (found["day"] and (":" in text or not read_date(found["day"], short_year=True))):
        return None
    return _marked(found)._replace(number=int(found["number"]))


def _timed(text: str) -> Stamp | None:
    found = _TIMED.fullmatch(text)
    if not found or (found["day"] and not read_date(found["day"], short_year=True)):
        return None
    hour, second = int(found["hour"]), as_number(found["second"] or "0") or 0.0
    offset_min = read_offset(found["zone"] or "")
    is_bad_zone = offset_min is None and found["zone"] not in (None, *PREVAILING_ZONES)
    # Times that a spreadsheet added up are off by a second at most.
    if hour > (12 if found["half"] else 25) or 1 < second < 59 or is_bad_zone:
        return None
    if found["half"]:
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    minute = 60 * hour + int(found["minute"] or 0) + round(second / 60)
    return _marked(found)._replace(minute=minute, offset_min=offset_min)


def _marked(found: re.Match[str]) -> Stamp:
    edge = _LABELS.get(re.sub("[ _]", "", found["label"] or ""), "")
    return Stamp(day=found["day"] or "", edge=edge, is_repeat=found["mark"] not in (None, "a"))
