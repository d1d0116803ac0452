"""The seam between two days: a day's initial conditions must be the end of the day before.

Each day's own check then holds its first hours to those conditions, so ramps and up and down times hold too.
"""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import takewhile

import numpy as np

from ruc.case.times import minutes_between
from ruc.schema.contents import ResultTables
from ruc.verify.faults import Faults, Scope
from ruc.verify.network.splits import has_lines_enough
from ruc.verify.reading.bars import Arrangement
from ruc.verify.reading.record import Record, axis
from ruc.verify.reading.result import read_record

HOURS = 1e-6
"""The tolerance of a duration."""


def find_seam_faults(earlier: ResultTables, later: ResultTables) -> list[str]:
    """Every way in which a day does not begin where the switched stage of the day before ends."""
    faults = Faults()
    before, after = read_record(earlier, Faults()), read_record(later, Faults())
    if before is None or after is None:
        return ["the seam cannot be checked, since a day's tables are incomplete"]
    if not before.case.day or str(date.fromisoformat(before.case.day) + timedelta(days=1)) != after.case.day:
        faults.add(f"the day {after.case.day or 'with no date'} does not follow {before.case.day}")
    elif before.case.times and after.case.times:
        last, first = before.case.times[-1], after.case.times[0]
        if minutes_between(last, first) != before.case.period_min:
            faults.add(f"the period at {first} does not follow the one at {last}")
    for table in ("units", "storage", "lines"):
        if axis(table, getattr(before.case, table)) != axis(table, getattr(after.case, table)):
            return [f"the two days have different {table}"]
    _check_units(before, after, faults.along(axis("unit", after.case.units)))
    _check_lines(before, after, faults.along(axis("line", after.case.lines)))
    _check_splits(before, after, faults)
    stores = faults.along(axis("storage", after.case.storage))
    given_mwh = after.series(after.case.storage, "initial_mwh")[0]
    stores.equal("initial_mwh", given_mwh, before["storage"]["level_mwh"][1, -1], after.tolerance_mw)
    return faults.lines()


def _hours_so_far(flags: np.ndarray, hours: np.ndarray, period_h: float) -> np.ndarray:
    """The hours that each flag has been set, or minus the hours it has not. ``flags`` is by period."""
    for now in flags:
        hours = np.where(now, np.maximum(hours, 0) + period_h, np.minimum(hours, 0) - period_h)
    return hours


def _check_units(before: Record, after: Record, units: Scope) -> None:
    on, began_h = before.on[1], before.series(before.case.units, "initial_h")[0]
    true_h = _hours_so_far(on, np.nan_to_num(began_h), before.case.period_h)
    given_h = after.series(after.case.units, "initial_h")[0]
    # A unit with no initial condition that never changed may have had its status for any longer time.
    timeless = np.isnan(began_h) & (on == on[-1]).all(axis=0) & (given_h / true_h >= 1)
    units.equal("initial_h", given_h, np.where(timeless, given_h, true_h), HOURS)
    given_mw = after.series(after.case.units, "initial_mw", np.where(on[-1], np.nan, 0.0))[0]
    units.equal("initial_mw", given_mw, on[-1] * before["dispatch"]["output_mw"][1, -1], after.tolerance_mw)


def _check_lines(before: Record, after: Record, lines: Scope) -> None:
    began_h = before.series(before.case.lines, "initial_open_h")[0]
    was_open = before.opened[1] if after.has_earlier_rules else before.open_through_maintenance()
    open_h = np.maximum(_hours_so_far(was_open, began_h, before.case.period_h), 0)
    lines.equal("initial_open_h", after.series(after.case.lines, "initial_open_h")[0], open_h, HOURS)

    # A line that was open when the study began owes no time, since nobody knows why it was open.
    owed_h = np.where((began_h > 0) & was_open.all(axis=0), 0, after.options["min_open_hours"] - open_h)
    stays = np.logical_and.accumulate(after.breakers_open, axis=0).sum(axis=0)
    closes = (open_h > 0) & np.pad(after.closed[1], ((0, 1), (0, 0)))[stays, np.arange(len(stays))]
    early_h = owed_h - stays * after.case.period_h
    lines.forbid(closes & (early_h > HOURS), "closes {} h before min_open_hours is over", early_h)


def _check_splits(before: Record, after: Record, faults: Faults) -> None:
    ended, began = before.bars.by_period[-1], after.bars.before[0]
    for bus in sorted({bus for bus, _ in ended.items() ^ began.items()}):
        faults.add(f"bus {bus}: initial_splits does not have it as the day before left it")
    for bus, moved in ended.items():
        earlier = [before.bars.before[0], *before.bars.by_period]
        held, stays = _lasts(earlier[::-1], bus, moved), _lasts(after.bars.by_period, bus, moved)
        early_h = after.options["min_open_hours"] - held * before.case.period_h - stays * after.case.period_h
        is_joined = stays < after.case.periods and has_lines_enough(after, stays, bus, moved)
        if is_joined and held < len(earlier) and early_h > HOURS:
            faults.add(f"bus {bus}: is joined {early_h:g} h before min_open_hours is over")


def _lasts(periods: Sequence[dict[str, Arrangement]], bus: str, moved: Arrangement) -> int:
    return sum(1 for _ in takewhile(lambda splits: splits.get(bus) == moved, periods))
