"""The horizon that tables give a case. The first table to state it sets it; the others must agree."""

from dataclasses import dataclass, replace

from ruc.case import Case
from ruc.case.horizon import series_of
from ruc.case.times import as_clock, has_offset, minute_of_day, minutes_between
from ruc.case.validate import check_size
from ruc.case.validate.values import label
from ruc.formats.native.times.timeline import Timeline
from ruc.runtime.errors import InputError
from ruc.runtime.words import count


@dataclass
class Horizon:
    """The periods and times that are known so far, each with its source for messages."""

    periods: int | None = None
    periods_source: str = ""
    period_min: float | None = None
    period_source: str = ""
    day: str = ""
    day_source: str = ""
    """The source of ``day``. Empty if the day is only a default, which a dated table may replace."""
    first_minute: int | None = None
    start_source: str = ""
    times: tuple[str, ...] = ()
    is_dated: bool = False

    def count_fault(self, periods: int, source: str) -> str:
        if self.periods is None:
            check_size(source, periods)
            self.periods, self.periods_source = periods, source
        if periods == self.periods:
            return ""
        return f"{source} has {count(periods, 'hour')}, but {self.periods_source} has {self.periods}"

    def time_fault(self, timeline: Timeline, source: str) -> str:
        """The fault of a table whose times disagree with the horizon. Times that agree are adopted."""
        if fault := self._disagreement(timeline, source):
            return f"{fault}; make them alike"
        if self.period_min is None and timeline.period_min:
            self.period_min, self.period_source = timeline.period_min, source
        if self.first_minute is None and timeline.first_minute is not None:
            self.first_minute, self.start_source = timeline.first_minute, source
        if timeline.times and (not self.times or (timeline.is_dated and not self.is_dated)):
            self.times, self.is_dated, self.start_source = timeline.times, timeline.is_dated, source
            self.day, self.day_source = timeline.times[0][:10], self.day_source or source
        return ""

    def _disagreement(self, timeline: Timeline, source: str) -> str:
        if self.period_min and timeline.period_min not in (None, self.period_min):
            return (
                f"{source} has periods of {timeline.period_min:g} minutes, "
                f"but {self.period_source} has {self.period_min:g}"
            )
        if timeline.is_dated and self.is_dated:
            pairs = () if timeline.times == self.times else zip(timeline.times, self.times, strict=False)
            for hour, (new, old) in enumerate(pairs, 1):
                if minutes_between(old, new):
                    zone = ", which may be in another zone" if has_offset(old) != has_offset(new) else ""
                    return (
                        f"hour {hour} begins at {new} in {source}, but at {old} in {self.start_source}{zone}"
                    )
            return ""
        if timeline.times and self.day_source and self.day not in ("", timeline.times[0][:10]):
            return f"{source} begins on {timeline.times[0][:10]}, but {self.day_source} is {self.day}"
        if self.first_minute is not None and timeline.first_minute not in (None, self.first_minute):
            return (
                f"the first period of {source} begins at {as_clock(timeline.first_minute or 0)}, "
                f"but that of {self.start_source} at {as_clock(self.first_minute)}"
            )
        return ""

    def notes(self) -> list[str]:
        if not self.first_minute or self.times:
            return []
        return [f"hour 1 begins at {as_clock(self.first_minute)} in {self.start_source}, which has no dates"]


def hints_of(case: Case) -> Horizon:
    """The defaults for a table that is laid over a case: the case's day, and its period if not 60 min."""
    return Horizon(
        period_min=None if case.period_min == 60 else case.period_min,
        period_source="the case",
        day=case.day,
        day_source="" if case.times else "the case's day",
    )


def with_horizon(before: Case, case: Case, given: Horizon) -> Case:
    """The case on the horizon of the tables laid over ``before``. Its remaining series must agree."""
    periods = given.periods or case.periods
    series = [(f"{label(part)}: {name}", values) for part, name, values in series_of(case)]
    if odd := next(((what, len(values)) for what, values in series if len(values) != periods), None):
        if periods == case.periods:
            return case
        raise InputError(
            f"{given.periods_source} has {count(periods, 'hour')}, "
            f"but the case has {odd[1]} ({odd[0]}); make them alike"
        )
    # Values that the tables left alone are still the same objects.
    earlier = {id(values) for *_, values in series_of(before)}
    first_minute = minute_of_day(case.times[0]) if case.times else 0 if case.day else None
    own = replace(hints_of(case), period_min=case.period_min, first_minute=first_minute)
    own = replace(own, start_source="the case", times=case.times, is_dated=bool(case.times))
    timeline = Timeline(given.period_min, given.first_minute, given.times, given.is_dated)
    fault = own.time_fault(timeline, given.start_source or given.periods_source)
    if fault and (kept := [what for what, values in series if id(values) in earlier]):
        raise InputError(f"{fault}, or replace its other values by hour too ({kept[0]})")
    times = given.times if fault or periods != case.periods else own.times
    notes = [] if times else given.notes()
    if case.times and not times:
        notes.append(f"{given.periods_source} has no dates, so the case's own times were dropped")
    return replace(
        case,
        periods=periods,
        period_min=given.period_min or case.period_min,
        day=times[0][:10] if times else case.day,
        times=times,
        notes=(*case.notes, *notes),
    )
