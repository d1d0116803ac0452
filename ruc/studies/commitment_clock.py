"""Matching the periods of a given commitment to those of a case, by the clock."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from ruc.case import Case
from ruc.case.times import (
    CLOCK_CHANGE_MIN,
    MINUTES_A_DAY,
    as_clock,
    has_offset,
    minute_of_day,
    minutes_between,
    regular_times,
    start_times,
)
from ruc.formats.overlays.commitment import Commitment
from ruc.runtime.errors import InputError
from ruc.runtime.words import period_word


def match_periods(given: Commitment, case: Case) -> tuple[Sequence[int], list[str]]:
    """The commitment's period for each period of the case, up to the first that it lacks, and any notes."""
    if given.period_min not in (None, case.period_min):
        raise InputError(
            f"{given.source} has periods of {given.period_min:g} min, and {case.name} of "
            f"{case.period_min:g}; give a commitment with the case's periods"
        )
    if not case.day or (not given.starts and given.first_minute is None):
        return range(min(given.periods, case.periods)), list(_notes_on_order(given, case))
    own, starts = start_times(case), given.starts or regular_times(case.day, case.period_min, given.periods)
    notes, first = [], _first_period(given, starts, own[0])
    if first is None:
        day = date.fromisoformat(case.day) - timedelta(days=_days_apart(given, starts[0], case, own[0]))
        notes.append(f"the commitment of {given.source} is that of {day}, not of {case.day}")
    if given.first_minute is None and has_offset(own[0]) != has_offset(starts[0]):
        notes.append(
            f"only {case.name if has_offset(own[0]) else given.source} has offsets from UTC, so the "
            "commitment is matched by the times as written; if the zones differ, give offsets to both"
        )
    # A commitment of another day may cross a change of the clocks, and its units follow local time.
    end = None if first is not None and has_offset(own[0]) and has_offset(starts[0]) else 16
    period_of = {key: period for period, key in enumerate(_passed(starts[first:], end), first or 0)}
    matched = []
    for minutes, repeat in _passed(own, end):
        if (period := period_of.get((minutes, repeat), period_of.get((minutes, 1)))) is None:
            break
        matched.append(period)
    return matched, notes


def _notes_on_order(given: Commitment, case: Case) -> Iterator[str]:
    """The notes for periods that are matched in order, since the case or the commitment has no times."""
    begins_min = minute_of_day(given.starts[0]) if given.starts else given.first_minute
    if begins_min is not None:
        yield (
            f"{case.name} has no dates, so its {period_word(case.period_min)} 1 takes the commitment of "
            f"{as_clock(begins_min)}, the first in {given.source}; give it dates to match them by the clock"
        )
    if given.periods > case.periods:
        yield f"of the {given.periods} periods of {given.source}, the first {case.periods} are used"


def _first_period(given: Commitment, starts: Sequence[str], begins: str) -> int | None:
    """The commitment's period in which the case begins. Times with no date match any day."""
    if given.first_minute is None:
        alike = (not minutes_between(start, begins) for start in starts)
    else:
        alike = (minute_of_day(start) == minute_of_day(begins) for start in starts)
    return next((period for period, is_alike in enumerate(alike) if is_alike), None)


def _days_apart(given: Commitment, start: str, case: Case, begins: str) -> int:
    """The days from a commitment to the case. Both must begin at one time of day, or this raises."""
    gap_min = minutes_between(start, begins)
    days = round(gap_min / MINUTES_A_DAY)
    allowed_min = CLOCK_CHANGE_MIN if minute_of_day(start) == minute_of_day(begins) else 0
    if not days or abs(gap_min - days * MINUTES_A_DAY) > allowed_min:
        first = start if given.first_minute is None else as_clock(given.first_minute)
        raise InputError(
            f"{given.source} begins at {first}, and {case.name} at {begins}; "
            "give a commitment of the case's hours"
        )
    return days


def _passed(times: Sequence[str], end: int | None) -> Iterator[tuple[float, int]]:
    """The minutes from the first time to each time, and the count of that minute: 2 in a repeated hour.

    Each time is cut to ``end`` characters, which can drop its offset from UTC.
    """
    seen = Counter[float]()
    for time in times:
        seen[minutes := minutes_between(times[0][:end], time[:end])] += 1
        yield minutes, seen[minutes]
