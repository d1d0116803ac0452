"""The order of rows in time, and the period and the start times that follow from it."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from ruc.case.times import CLOCK_CHANGE_MIN, MINUTES_A_DAY, as_clock, minutes_between
from ruc.formats.native.times.clock_changes import clock_changes
from ruc.formats.native.times.moments import UNDATED, Moment, Moments
from ruc.formats.native.times.numbered_hours import as_clock_times
from ruc.formats.native.times.period_starts import period_starts
from ruc.formats.native.times.stamps import END, START, as_time
from ruc.formats.native.times.time_column import TimeFault


class Timeline(NamedTuple):
    """The length and the times of a table's periods. Plainly numbered hours give neither."""

    period_min: float | None = None
    first_minute: int | None = None
    """The minute of the day at which the first period begins."""
    times: tuple[str, ...] = ()
    is_dated: bool = False
    """Whether the dates are the table's own. Otherwise any times rest on the case's day."""


def put_in_order(moments: Moments, set_min: float | None, notes: list[str]) -> tuple[list[int], Timeline]:
    """The rows in order of time, with no gap and nothing twice. ``set_min`` is the case's period."""
    period_min, typed = None, moments.each
    if typed[0].minute is None:
        if not (moments.edge or moments.is_dated or moments.counts_days or any(m.is_repeat for m in typed)):
            return _by_number([moment.number or 0 for moment in typed]), Timeline()
        moments, period_min = as_clock_times(moments, set_min, notes)
    each = _past_midnight(moments)
    _check_offsets(each)
    if not (moments.is_dated or moments.counts_days) and len(set(typed)) < len(set(each)) - 1:
        notes.append("its hours come round again with no dates, and are taken as those of the next day")
    order = _sorted(each)
    each = [each[row] for row in order]
    steps = Counter(step for a, b in pairwise(each) if (step := b.utc_min - a.utc_min) > 0)
    period_min = period_min or min(steps, key=lambda step: (-steps[step], step), default=None)
    length_min = period_min or (round(set_min) if set_min and 1 <= set_min <= MINUTES_A_DAY else 60)
    edge = moments.edge or _edge(each, typed, length_min, notes)
    starts = period_starts(each, length_min, edge == END, notes)
    _check_numbers([typed[row] for row in order], starts, length_min, order)
    first_minute = starts[0][0] % MINUTES_A_DAY
    is_plain = not first_minute and starts[-1][0] - starts[0][0] == (len(starts) - 1) * length_min
    has_times = moments.is_dated or not (is_plain or typed[0].day == UNDATED)
    times = tuple(as_time(*start) for start in starts) if has_times else ()
    return order, Timeline(period_min and float(period_min), first_minute, times, moments.is_dated)


def shows_clock_change(timeline: Timeline) -> bool:
    """Whether the timeline's clock jumps on a date when the clocks change in some zone."""
    for earlier, later in pairwise(timeline.times):
        shift_min = round(minutes_between(earlier[:16], later[:16]) - (timeline.period_min or 60))
        if shift_min and clock_changes(date.fromisoformat(later[:10]).toordinal(), shift_min):
            return True
    return False


def _by_number(numbers: list[int]) -> list[int]:
    counts, first = Counter(numbers), 0 if 0 in numbers else 1
    twice = (f"{number} is there twice" for number, count in counts.items() if count > 1)
    missing = (
        f"{number} is missing" for number in range(first, first + len(numbers)) if number not in counts
    )
    if fault := next(twice, "") or next(missing, ""):
        raise TimeFault(f"the hours must be 1, 2, 3 and so on, but {fault}")
    return sorted(range(len(numbers)), key=numbers.__getitem__)


def _past_midnight(moments: Moments) -> list[Moment]:
    """The moments with a day added where only the clock goes round: 00:00 for 24:00, or an undated night."""
    each, days = list(moments.each), 0
    for row, (before, moment) in enumerate(pairwise(moments.each), 1):
        back_min = before.clock_min - moment.clock_min
        step_min = before.clock_min - moments.each[row - 2].clock_min if row > 1 else 60
        goes_round = before.day == moment.day and step_min > 0 and back_min + step_min == MINUTES_A_DAY
        if moments.is_dated or moments.counts_days:
            days = goes_round and not moment.minute
        else:
            days += goes_round
        each[row] = moment._replace(minute=(moment.minute or 0) + days * MINUTES_A_DAY)
    return each


def _check_offsets(each: list[Moment]) -> None:
    offsets = {moment.offset_min for moment in each}
    known = [offset for offset in offsets if offset is not None]
    if known and None in offsets:
        raise TimeFault("some times have an offset from UTC and some have none; give it to all, or to none")
    if known and (max(known) - min(known) > CLOCK_CHANGE_MIN or max(map(abs, known)) > 14 * 60):
        raise TimeFault("the offsets from UTC are not those of one place; give every time in one zone")


def _sorted(each: list[Moment]) -> list[int]:
    """The rows in order of time. With no offsets, a repeated hour follows the whole of its first pass."""
    rows = list(range(len(each)))
    if each[0].offset_min is not None:
        return sorted(rows, key=lambda row: each[row].utc_min)
    seen, repeats, last_repeat = set(), set(), dict[int, int]()
    for row in rows if each[0].clock_min <= each[-1].clock_min else reversed(rows):
        moment = each[row]
        if moment.is_repeat or moment.clock_min in seen:
            repeats.add(row)
            last_repeat[moment.day] = max(last_repeat.get(moment.day, 0), moment.clock_min)
        else:
            seen.add(moment.clock_min)

    def place(row: int) -> tuple[int, int]:
        minute, last = each[row].clock_min, last_repeat.get(each[row].day, 0)
        if row not in repeats:
            return minute, 0
        return last if last - minute < CLOCK_CHANGE_MIN else minute, minute

    return sorted(rows, key=place)


def _edge(each: list[Moment], typed: Sequence[Moment], period_min: int, notes: list[str]) -> str:
    """The edge of times under a bare heading: the start, unless 24:00 or whole days show the end."""
    first, last = each[0].clock_min % MINUTES_A_DAY, each[-1].clock_min % MINUTES_A_DAY
    if first and any(moment.minute == MINUTES_A_DAY for moment in typed):
        return END
    if first != period_min:
        return START
    edge, other = (START, "Ending") if last else (END, "Beginning")
    notes.append(
        f"its times begin at {as_clock(first)}, and each is taken as the {edge} of its period; "
        f"if that is wrong, head them Interval {other}"
    )
    return edge


def _check_numbers(
    typed: Sequence[Moment], starts: list[tuple[int, int | None]], period_min: int, rows: list[int]
) -> None:
    """Check that a number beside a time counts the periods, those of its day, or the clock's hours."""
    if typed[0].minute is None or typed[0].number is None:
        return
    # A count of the periods may begin anywhere, as in rows that were cut from a longer table.
    first = typed[0].number if typed[0].number > 1 else 0
    for place, (moment, (start, _), row) in enumerate(zip(typed, starts, rows, strict=True)):
        day, minute = divmod(start, MINUTES_A_DAY)
        counts = first + place, minute // period_min, minute // 60, minute % 60 // period_min
        is_odd_day = clock_changes(day, CLOCK_CHANGE_MIN) or clock_changes(day, -CLOCK_CHANGE_MIN)
        if not (is_odd_day or any((moment.number or 0) - count in (0, 1) for count in counts)):
            raise TimeFault(f"hour {moment.number} is not at {moment}; correct one, or keep one column", row)
