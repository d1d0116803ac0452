"""Reliability unit commitment: laying an existing commitment over a case, as its units' ``committed``."""

import os
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import chain
from pathlib import Path
from typing import Any

from ruc.case import Case
from ruc.case.horizon import last_day, window
from ruc.case.times import has_offset, minutes_between, start_times
from ruc.case.validate import some_of, validate
from ruc.case.validate.commitment import commitment_faults
from ruc.formats.overlays.commitment import Commitment, read_commitment
from ruc.results.result import Result, load_one_result
from ruc.results.tableset import is_table_set, load_table_set
from ruc.runtime.errors import MOST_FAULTS_SHOWN, InputError, did_you_mean, list_faults
from ruc.runtime.options import Options
from ruc.runtime.words import count, period_word
from ruc.schema.added import has_commitment
from ruc.schema.columns import SUMMARY
from ruc.studies.commitment_clock import match_periods


def with_commitment(case: Case, options: Options, least_periods: int | None = None) -> tuple[Case, Options]:
    """The case with the commitment of ``--commitment``, and options that hold only its source's name.

    The commitment must cover ``least_periods``, by default all. The case is cut where the commitment ends.
    """
    if options.commitment is None:
        return case, options
    validate(case, case.name)
    given = _read(options.commitment, case)
    matched, notes = match_periods(given, case)
    periods, needed = len(matched), least_periods or case.periods
    if periods < needed:
        word = period_word(case.period_min)
        raise InputError(
            f"{given.source} has a commitment for {count(periods, word)} of the {needed} that are studied; "
            f"give one for every {word}, or study fewer"
        )
    on = {name: tuple(flags[period] for period in matched) for name, flags in given.on.items()}
    case = _laid_over(window(case, 0, periods) if periods < case.periods else case, on, given, options)
    case = replace(case, notes=(*case.notes, *given.notes, *notes))
    return case, replace(options, commitment=given.source)


def check_fixed(case: Case) -> None:
    if not has_commitment(case) and any(unit.committable for unit in case.units):
        raise InputError("--commit fixed needs a commitment to hold; give --commitment RESULT or FILE")
    if faults := [each for unit in case.units if unit.committable for each in commitment_faults(unit, case)]:
        raise InputError(_refusal(f"the fixed commitment of {case.name}", faults))


def _read(source: Any, case: Case) -> Commitment:
    if isinstance(source, Commitment):
        return source
    if isinstance(source, Result):
        return commitment_of(f"the result of {source.case.name}", [source])
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a commitment is a Result, its folder or a file, not a {type(source).__name__}")
    path = Path(os.path.expanduser(source))
    if not str(source) or not os.path.exists(path):
        raise InputError(f"--commitment: there is no result or file named {source}")
    if is_table_set(path, "days"):
        return commitment_of(str(source), _consecutive_days(path, case))
    if (path / SUMMARY).is_file():
        return commitment_of(str(source), [load_one_result(path)])
    return read_commitment(path, case)


def _consecutive_days(folder: Path, case: Case) -> list[Result]:
    """The days of a study, from the one in which the case begins up to the first that the study lacks."""
    if not (starts := start_times(case)):
        raise InputError(
            f"{folder} has many days, and {case.name} has no date; give the folder of one of its days"
        )
    # In another zone, the case's hours may fall on the day before or the day after.
    margin = timedelta(days=has_offset(starts[0]))
    first, last = date.fromisoformat(case.day) - margin, last_day(case) + margin
    solved, results = set(load_table_set(folder).daily_costs.day), list[Result]()
    for day in (str(first + timedelta(days=passed)) for passed in range((last - first).days + 1)):
        if day in solved:
            result = load_one_result(folder / day)
            if results or any(not minutes_between(each, starts[0]) for each in start_times(result.case)):
                results.append(result)
        elif results:
            break
    if not results:
        begins = starts[0] if case.times else case.day
        raise InputError(f"{folder} has no commitment for {begins}; give the folder of one of its days")
    return results


def commitment_of(source: str, results: Sequence[Result], stage: str = "baseline") -> Commitment:
    """One stage's commitments of some results, joined end to end."""
    case, on = results[0].case, dict[str, tuple[bool, ...]]()
    for result in results:
        rows = result.dispatch[result.dispatch.stage == stage].sort_values("hour", kind="stable")
        by_unit = (rows.on == 1).groupby(rows.generator).agg(list)
        for unit in filter(lambda unit: unit.committable, result.case.units):
            if len(flags := by_unit.get(unit.name, ())) != result.case.periods:
                raise InputError(
                    f"{source}: dispatch.csv lacks hours of unit {unit.name}; run its study again"
                )
            on[unit.name] = (*on.get(unit.name, ()), *map(bool, flags))
    recommitted = any(result.summary["options"].get("recommit") for result in results)
    which = f"the baseline's of {source}, from before" if stage == "baseline" else f"that of {source} after"
    return Commitment(
        source,
        on,
        sum(result.case.periods for result in results),
        case.period_min,
        tuple(chain.from_iterable(start_times(result.case) for result in results)),
        (f"the commitment is {which} --recommit",) if recommitted else (),
    )


def _laid_over(case: Case, on: dict[str, tuple[bool, ...]], given: Commitment, options: Options) -> Case:
    faults: list[str] = []
    for name in (name for name in on if name not in case.unit_index):
        hint = did_you_mean(name, case.unit_index) if len(faults) < MOST_FAULTS_SHOWN else ""
        faults.append(f"{case.name} has no unit {name}{hint or '; take it out, or add it to the case'}")
    if faults:
        raise InputError(list_faults(given.source, faults))

    units, unlisted, always_on = [], [], []
    for unit in case.units:
        flags = on.get(unit.name, (False,))
        if unit.committable:
            unit = replace(unit, committed=flags if len(set(flags)) > 1 else flags[0])
            unlisted += [] if unit.name in on else [unit.name]
            # A unit that is not listed is checked only under --commit fixed: otherwise the SCUC may commit
            # it.
            if unit.name in on or options.commit == "fixed":
                faults += commitment_faults(unit, case)
        elif unit.name in on and not all(flags):
            always_on.append(unit.name)
        units.append(unit)
    if faults:
        raise InputError(_refusal(given.source, faults))
    notes = [
        f"unit {some_of(names)}: {note}"
        for names, note in (
            (unlisted, f"not in {given.source}, so committed in no hour"),
            (always_on, f"not committable, so on whatever {given.source} says"),
        )
        if names
    ]
    return replace(case, units=tuple(units), notes=(*case.notes, *notes))


def _refusal(subject: str, faults: Sequence[str]) -> str:
    return list_faults(subject, faults) + "\nchange those hours, or the units' rules and initial conditions"
