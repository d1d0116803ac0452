"""Hours and periods that are numbered within their day, as times of the clock."""

from collections import defaultdict
from dataclasses import replace
from datetime import date

from ruc.case.times import CLOCK_CHANGE_MIN, MINUTES_A_DAY, as_clock
from ruc.formats.native.times.clock_changes import clock_changes
from ruc.formats.native.times.moments import UNDATED, Moment, Moments
from ruc.formats.native.times.stamps import END, START
from ruc.formats.native.times.time_column import TimeFault
from ruc.formats.native.times.time_headings import HOUR, PERIOD

SHORT_DAY_MIN, LONG_DAY_MIN = MINUTES_A_DAY - CLOCK_CHANGE_MIN, MINUTES_A_DAY + CLOCK_CHANGE_MIN
_USUAL_PERIODS_MIN = (30, 15, 10, 5, 1)


def as_clock_times(moments: Moments, set_min: float | None, notes: list[str]) -> tuple[Moments, int]:
    """The moments as ends or starts on the clock, and the period in minutes. ``set_min`` is the case's."""
    numbers = [moment.number or 0 for moment in moments.each]
    are_hours = moments.role == HOUR and set_min in (None, 60)
    if are_hours and max(numbers) > 25 and len(set(numbers)) == len(numbers):
        # The count runs on from one day into the next.
        first_day = min(moment.day for moment in moments.each)
        numbers = [(moment.number or 0) - 24 * (moment.day - first_day) for moment in moments.each]
    first = 0 if moments.edge == START or (0 in numbers and moments.edge != END) else 1
    if min(numbers) < first:
        raise TimeFault(f"it has hour {min(numbers)}, but these hours count from {first}; renumber them")
    period_min = _period_min(moments, max(numbers) + 1 - first, set_min, notes)
    may_be_clock = first and (min(numbers) > 1 or moments.is_dated)
    if not moments.edge and may_be_clock and max(numbers) * period_min < MINUTES_A_DAY:
        notes.append("its hours are taken to count from 1; head them Hour Beginning if they count from 0")
    rows_of = defaultdict(list)
    for row, moment in enumerate(moments.each):
        rows_of[moment.day].append(row)
    each = list(moments.each)
    for day, rows in rows_of.items():
        passed = [(numbers[row] - first) * period_min for row in rows]
        if moments.is_dated and max(passed) >= (LONG_DAY_MIN if _falls_back(day) else MINUTES_A_DAY):
            raise TimeFault(
                f"{date.fromordinal(day)} has no period {max(numbers[row] for row in rows)} "
                f"of {period_min} minutes; correct it, or give the setting period_min"
            )
        for row, (minute, is_repeat) in zip(rows, _on_the_clock(day, passed, period_min, notes), strict=True):
            end_min = minute + (period_min if first else 0)
            each[row] = Moment(day, end_min, None, None, is_repeat or each[row].is_repeat)
    return replace(moments, each=tuple(each), edge=END if first else START), period_min


def _period_min(moments: Moments, most: int, set_min: float | None, notes: list[str]) -> int:
    if moments.edge and moments.role != PERIOD:
        return 60
    if set_min and float(set_min).is_integer() and 1 <= set_min <= MINUTES_A_DAY:
        return int(set_min)
    if moments.role == HOUR or 23 <= most <= 25:
        return 60
    if most > 25:
        lengths = (SHORT_DAY_MIN, MINUTES_A_DAY, LONG_DAY_MIN)
        period_min = next((each for each in _USUAL_PERIODS_MIN if each * most in lengths), 0)
    elif len({moment.day for moment in moments.each}) == 1:
        period_min = 60
    else:
        period_min = 0 if MINUTES_A_DAY % most else MINUTES_A_DAY // most
    if not period_min:
        raise TimeFault(
            f"{most} periods do not make a whole day, so their length is unknown; give the setting period_min"
        )
    notes.append(f"its periods are taken to last {period_min} minutes; the setting period_min says otherwise")
    return period_min


def _falls_back(day: int) -> bool:
    return bool(clock_changes(day, -CLOCK_CHANGE_MIN))


def _on_the_clock(day: int, passed: list[int], period_min: int, notes: list[str]) -> list[tuple[int, bool]]:
    """Each start on the clock, and whether it is a repeat. Hours may be numbered by clock or as elapsed."""
    length_min = max(passed) + period_min
    if length_min == LONG_DAY_MIN and (_falls_back(day) or day == UNDATED):
        place = passed.index(max(passed))
        if period_min == 60 and 0 < place < len(passed) - 1 and passed[place - 1] + 60 == passed[place + 1]:
            return [(passed[row - 1], True) if row == place else (at, False) for row, at in enumerate(passed)]
        if period_min == 60:
            notes.append(
                "hour 25 is taken as the last of its day; "
                "if it is the repeated hour, as CAISO numbers it, put it after hour 2 or write it 2*"
            )
        for change in clock_changes(day, -CLOCK_CHANGE_MIN)[:1]:
            return [
                (at - CLOCK_CHANGE_MIN, at < change + CLOCK_CHANGE_MIN) if at >= change else (at, False)
                for at in passed
            ]
    if length_min == SHORT_DAY_MIN and len(set(passed)) * period_min == length_min - min(passed):
        for change in clock_changes(day, CLOCK_CHANGE_MIN)[:1]:
            if min(passed) < change:
                notes.append(f"on {date.fromordinal(day)}, the hours are taken to skip {as_clock(change)}")
                return [(at + (CLOCK_CHANGE_MIN if at >= change else 0), False) for at in passed]
    return [(at, False) for at in passed]
