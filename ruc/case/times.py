"""The clock times of a case's periods: their form, and how one follows another."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import pairwise

from ruc.case.case import Case

MINUTES_A_DAY = 24 * 60
CLOCK_CHANGE_MIN = 60
"""The minutes by which daylight saving time moves the clocks."""

_FORM = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d([+-]\d\d:\d\d)?", re.ASCII)


def is_time(text: object) -> bool:
    """Whether a value has the form of ``Case.times``."""
    try:
        return isinstance(text, str) and bool(_FORM.fullmatch(text) and datetime.fromisoformat(text))
    except ValueError:
        return False


def minute_of_day(time: str) -> int:
    return 60 * int(time[11:13]) + int(time[14:16])


def as_clock(minute: int) -> str:
    return "{:02}:{:02}".format(*divmod(minute, 60))


def has_offset(time: str) -> bool:
    return bool(time[16:])


def minutes_between(earlier: str, later: str) -> float:
    """The minutes that pass if both times have an offset, and otherwise the minutes of the clock."""
    end = None if has_offset(earlier) and has_offset(later) else 16
    passed = datetime.fromisoformat(later[:end]) - datetime.fromisoformat(earlier[:end])
    return passed / timedelta(minutes=1)


def start_times(case: Case) -> tuple[str, ...]:
    """The start of each period, from the case's ``times`` or its ``day``. Empty if it has no dates."""
    if case.times or not case.day:
        return case.times
    return regular_times(case.day, case.period_min, case.periods)


def regular_times(day: str, period_min: float, periods: int) -> tuple[str, ...]:
    """The starts of periods from the midnight that begins a day, with no change of the clocks."""
    midnight, step = datetime.fromisoformat(day), timedelta(minutes=period_min)
    return tuple((midnight + t * step).isoformat(timespec="minutes") for t in range(periods))


def time_faults(case: Case) -> Iterator[str]:
    """The faults of ``Case.times``. The case's ``periods`` and ``period_min`` must be valid."""
    times = case.times
    if not isinstance(times, tuple):
        yield f"times must be a tuple of text, not {type(times).__name__}"
    elif not times:
        return
    elif len(times) != case.periods:
        yield f"there are {len(times)} times for {case.periods} periods; give one for each, or none"
    elif malformed := [time for time in times if not is_time(time)]:
        yield f"a time must be text such as 2024-03-10T03:00 or 2024-03-10T03:00-04:00, not {malformed[0]!r}"
    elif len(set(map(has_offset, times))) > 1:
        yield "some times have an offset and some have none; give it to all, or to none"
    else:
        if case.day != times[0][:10]:
            yield f"the times begin on {times[0][:10]}, but day is {case.day or 'empty'}; make them alike"
        yield from _step_faults(times, case.period_min)


def _step_faults(times: tuple[str, ...], period_min: float) -> Iterator[str]:
    """The first wrong step between times. Without offsets, the clocks may jump once a day."""
    jumped_on = ""
    for earlier, later in pairwise(times):
        jump_min = abs(minutes_between(earlier, later) - period_min)
        is_clock_change = jump_min == CLOCK_CHANGE_MIN and not has_offset(later) and jumped_on != later[:10]
        if (jump_min and not is_clock_change) or later[:10] < earlier[:10]:
            yield f"the time {later} does not follow {earlier} by period_min, which is {period_min:g}"
            return
        if jump_min:
            jumped_on = later[:10]
