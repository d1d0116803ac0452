"""The days on which clocks change. Only these days may lack an hour or have an hour twice."""

from contextlib import suppress
from datetime import datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

# One zone for each rule. Where several change on one day, the first is assumed.
_ZONES = (
    *("America/New_York", "Europe/Berlin", "Europe/London", "Europe/Athens"),
    *("Australia/Sydney", "Pacific/Auckland", "America/Mexico_City"),
)


@cache
def clock_changes(day: int, shift_min: int) -> tuple[int, ...]:
    """The minutes of a day, given by its ordinal, at which clocks in some zone move by ``shift_min``."""
    midnight, minutes = datetime.fromordinal(day), []
    for name in _ZONES:
        with suppress(ZoneInfoNotFoundError):
            zone = ZoneInfo(name)
            # A time that the clocks skip keeps the earlier offset, unless it is folded.
            offsets = [
                (midnight + timedelta(hours=hour)).replace(tzinfo=zone, fold=shift_min > 0).utcoffset()
                for hour in range(6)
            ]
            before = offsets[0] or timedelta()
            if (after := before + timedelta(minutes=shift_min)) in offsets:
                minutes.append(60 * offsets.index(after))
    return tuple(dict.fromkeys(minutes))
