"""Validation, which reports every fault of a case at once."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from datetime import date
from math import inf

from ruc.case.case import Case
from ruc.case.horizon import part_tables
from ruc.case.parts import Line
from ruc.case.times import time_faults
from ruc.case.validate.names import name_faults, reserve_faults
from ruc.case.validate.splits import split_faults
from ruc.case.validate.substations import closing_and_tap_faults, switchgear_faults
from ruc.case.validate.units import lacks_cost, storage_faults, unit_faults
from ruc.case.validate.values import LARGEST, is_number, label, value_faults
from ruc.runtime.errors import InputError, list_faults

MOST_PARTS = 1_000_000
"""The most parts of each kind: buses, lines, units and so on."""
MOST_PERIODS = 110_000
MOST_PART_PERIODS = 200_000_000
GIVE_COSTS = (
    "give a table of them with --units, or run from the file's own dispatch with --redispatch-price 50"
)


def validate(case: Case, source: str, faults: Sequence[str] = (), *, is_studied: bool = True) -> None:
    """Raise one error with a reader's own ``faults`` and every fault of the case, if there are any.

    The limit on parts times periods holds only where the case ``is_studied`` whole, and will not be cut.
    """
    found = [*faults, *_case_faults(case, source, is_studied)]
    if found:
        raise InputError(list_faults(source, list(dict.fromkeys(found))))


def check_size(source: str, periods: int, **counts: int) -> None:
    """Refuse a case past the size limits. Readers call this before they build anything large."""
    for table, count in counts.items():
        if count > MOST_PARTS:
            raise InputError(f"{source} has {count:,} {table}; the limit is {MOST_PARTS:,}")
    if periods > MOST_PERIODS:
        raise InputError(f"{source} has {periods:,} periods; the limit is {MOST_PERIODS:,}")
    if periods * sum(counts.values()) > MOST_PART_PERIODS:
        raise InputError(
            f"{source} has {sum(counts.values()):,} parts over {periods:,} periods; "
            f"the limit is {MOST_PART_PERIODS:,} parts times periods, so study fewer hours at once"
        )


def check_case_size(case: Case, source: str, periods: int) -> None:
    """Refuse a study of ``periods`` periods of the case, if it would pass the size limits."""
    check_size(source, case.periods)
    check_size(source, periods, **{table: len(getattr(case, table)) for table in part_tables()})


def some_of(names: Sequence[str], shown: int = 5) -> str:
    """The first few of many names, for a message."""
    return ", ".join(names[:shown]) + (f" and {len(names) - shown:,} more" if len(names) > shown else "")


def _case_faults(case: Case, source: str, is_studied: bool) -> Iterator[str]:
    if not hasattr(case.periods, "__index__") or case.periods < 1:
        yield f"periods must be a whole number, at least 1, not {case.periods}"
        return
    check_case_size(case, source, case.periods if is_studied else 1)
    yield from _setting_faults(case)
    yield from name_faults(case)
    yield from split_faults(case)
    unsound: set[int] = set()
    for table, kind in part_tables().items():
        for part, fault in value_faults(getattr(case, table), kind, case.periods, unsound):
            yield f"{label(part)}: {fault}"
    for line in case.lines:
        if id(line) not in unsound and (circuits := line.parallel_circuits) % 1:
            yield f"{label(line)}: parallel_circuits must be a whole number, not {circuits:.10g}"
        if id(line) not in unsound and (fault := _shifter_fault(case, line)):
            yield f"{label(line)}: {fault}"
    yield from reserve_faults(case)
    yield from switchgear_faults(case)
    if not unsound:
        yield from closing_and_tap_faults(case)
    period_h = case.period_h if _is_positive(case.period_min) else 1.0
    for unit in case.units:
        if id(unit) not in unsound:
            yield from (f"{label(unit)}: {fault}" for fault in unit_faults(unit, case.periods, period_h))
    for store in case.storage:
        if id(store) not in unsound:
            yield from (f"{label(store)}: {fault}" for fault in storage_faults(store))
    if costless := [unit.name for unit in case.units if lacks_cost(unit)]:
        yield f"there are no costs for unit {some_of(costless)}; {GIVE_COSTS}"


def _shifter_fault(case: Case, line: Line) -> str:
    if (line.min_shift_deg is None) != (line.max_shift_deg is None):
        return "a phase shift that the dispatch chooses needs both min_shift_deg and max_shift_deg"
    if line.min_shift_deg is None:
        return ""
    if line.name in case.taps_of:
        return "it has both a range of phase shifts and a table of taps; keep one"
    if -inf < line.min_angle_deg or line.max_angle_deg < inf:
        return "angle limits are not modelled on a line whose phase shift is chosen; remove them or its range"
    return ""


def _setting_faults(case: Case) -> Iterator[str]:
    if not case.buses:
        yield "there are no buses"
    positive = {"period_min": case.period_min, "base_mva": case.base_mva, **asdict(case.penalties)}
    for name, value in positive.items():
        if not _is_positive(value):
            yield f"{name} must be a number above 0, not {value}"
    try:
        if case.day and str(date.fromisoformat(case.day)) != case.day:
            raise ValueError
    except (TypeError, ValueError):
        yield f"day must be text of the form YYYY-MM-DD, not {case.day!r}"
    if _is_positive(case.period_min):
        yield from time_faults(case)


def _is_positive(value: float) -> bool:
    return is_number(type(value)) and 1 / LARGEST < value < LARGEST
