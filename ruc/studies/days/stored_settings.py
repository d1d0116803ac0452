"""Resuming a stored study as it was begun, although a default or a reader has changed since."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from ruc.case import Case, Penalties
from ruc.case.horizon import day_periods
from ruc.formats.conventions.hard_limits import MOST_PENALTY_POWER, scaled_penalties
from ruc.results.folder import read_summary
from ruc.results.tableset import is_table_set
from ruc.runtime.options import Options
from ruc.studies.circuits import separates_circuits
from ruc.studies.days.folder import KIND, finished_days
from ruc.studies.days.rolling import RollingHorizon

FORMER_SEGMENTS = 4


def with_stored_defaults(options: Options, folder: Path) -> Options:
    """The options with the defaults that a stored study was begun on: four chords, or a commitment in DC."""
    stored = _begun(folder).get("options", {})
    if options.segments is None and stored.get("segments") == FORMER_SEGMENTS:
        options = replace(options, segments=FORMER_SEGMENTS)
    if options.ac_commit is None and stored:
        options = replace(options, ac_commit=stored.get("ac_commit", False))
    return options


def stored_case(horizon: RollingHorizon, folder: Path) -> Case:
    """The horizon's case, or an earlier reading of it that matches the digest of a finished day."""
    earlier = _begun(folder)
    days = map(date.fromisoformat, finished_days(folder, earlier))
    if day := next((day for day in days if day_periods(horizon.case, day)), None):
        for case in _earlier_readings(horizon.case, horizon.options.security):
            if replace(horizon, case=case).digest(day) == earlier["input"].get(str(day)):
                return case
    return horizon.case


def _begun(folder: Path) -> dict[str, Any]:
    """The study's summary. It is empty unless a day is finished."""
    summary = read_summary(folder) if is_table_set(folder, KIND) else {}
    return summary if finished_days(folder, summary) else {}


def _earlier_readings(case: Case, security: str) -> Iterator[Case]:
    """The case as earlier releases read it: with no parallel circuits, or with lower penalties."""
    if separates_circuits(case, security):
        note = "the study goes on as it was begun, with all the parallel circuits of a line failing together"
        lines = tuple(replace(line, parallel_circuits=1.0) for line in case.lines)
        yield (case := replace(case, lines=lines, notes=(*case.notes, note)))
    powers = [scaled_penalties(Penalties(), 10.0**power) for power in range(MOST_PENALTY_POWER + 1)]
    for penalties in powers[: powers.index(case.penalties)] if case.penalties in powers else ():
        price = penalties.overload_price
        note = f"the study keeps the lower penalties that it was begun on: ${price:,.0f}/MWh for an overload"
        yield replace(case, penalties=penalties, notes=(*case.notes, note))
