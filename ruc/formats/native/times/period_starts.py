"""The start of each period, from times in order. Only a change of the clocks may break their step."""

from datetime import date
from itertools import pairwise

from ruc.case.times import CLOCK_CHANGE_MIN, MINUTES_A_DAY
from ruc.formats.native.times.clock_changes import clock_changes
from ruc.formats.native.times.moments import UNDATED, Moment
from ruc.formats.native.times.time_column import TimeFault
from ruc.runtime.words import listed


def period_starts(
    each: list[Moment], period_min: int, are_ends: bool, notes: list[str]
) -> list[tuple[int, int | None]]:
    """Each start in minutes of the local clock, and its offset."""
    back_min = period_min if are_ends else 0
    shifts = _shifts(each, period_min, back_min)
    for change, shift_min in shifts.items():
        day = "its day" if each[0].day == UNDATED else date.fromordinal(change // MINUTES_A_DAY)
        notes.append(f"{day} is taken to have {24 - shift_min // 60} hours, since the clocks change")
    starts = [(each[0].clock_min - back_min, each[0].offset_min)]
    for before, moment in pairwise(each):
        if moment.offset_min is None:
            due = starts[-1][0] + period_min
            starts.append((due + shifts.pop(due, 0), None))
        else:
            start = before if are_ends else moment
            starts.append((start.clock_min, start.offset_min))
    return starts


def _shifts(each: list[Moment], period_min: int, back_min: int) -> dict[int, int]:
    """The minutes by which the clocks move, by the time of each change."""
    shifts: dict[int, int] = {}
    faults, may_be_change = [], False
    for before, moment in pairwise(each):
        if not (shift_min := moment.utc_min - before.utc_min - period_min):
            continue
        change = _clock_change(moment, before.clock_min - back_min + period_min, shift_min, back_min)
        is_whole = CLOCK_CHANGE_MIN % period_min == 0
        if change and is_whole and all(change - other > MINUTES_A_DAY for other in shifts):
            shifts[change] = shift_min
        else:
            faults.append(_step_fault(before, moment, period_min))
            may_be_change |= moment.day == UNDATED and (moment.minute or 0) <= 4 * 60
    if faults:
        remedy = (
            "if the clocks change on that day, give its date" if may_be_change else "give each period once"
        )
        raise TimeFault(f"its times must be {period_min} minutes apart, but {listed(faults, 3)}; {remedy}")
    return shifts


def _clock_change(moment: Moment, due: int, shift_min: int, back_min: int) -> int | None:
    """The time of a change of the clocks that explains why a period does not begin when ``due``, if any."""
    if moment.offset_min is not None or abs(shift_min) != CLOCK_CHANGE_MIN:
        return None
    day, minute = divmod(due, MINUTES_A_DAY)
    early_min = [change - minute for change in clock_changes(day, shift_min)]
    # The period that ends at the change is named by the old clock in some markets, and by the new in others.
    if fitting := [each for each in early_min if 0 <= each <= back_min]:
        return due + min(fitting)
    is_near = moment.is_repeat or any(abs(each) <= CLOCK_CHANGE_MIN for each in early_min)
    return due if shift_min < 0 and is_near else None


def _step_fault(before: Moment, moment: Moment, period_min: int) -> str:
    step_min = moment.utc_min - before.utc_min
    if step_min <= 0:
        return f"{moment} is there twice"
    if step_min == 2 * period_min:
        return f"{before._replace(minute=(before.minute or 0) + period_min)} is missing"
    return f"{moment} follows {before}"
