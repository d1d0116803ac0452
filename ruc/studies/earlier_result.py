"""The parts of an earlier result that an evaluation reuses: its schedule, case, options and commitment."""

import csv
import os
from collections.abc import Collection
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from ruc.case import Case, Outage
from ruc.case.renewables import farms_with_no_range
from ruc.case.schedule import Schedule
from ruc.case.substations import describe
from ruc.case.times import start_times
from ruc.formats.overlays.intervals import Interval
from ruc.formats.overlays.schedule import Proposal, schedule_of
from ruc.results.folder import is_result
from ruc.results.result import Result, load_one_result
from ruc.results.users_files import written_by_ruc
from ruc.runtime.errors import InputError
from ruc.runtime.options import NOT_FOR_EVALUATIONS, Options
from ruc.schema.columns import SUMMARY
from ruc.schema.splits import splits_by_hour
from ruc.schema.wording import claims
from ruc.studies.given_commitment import commitment_of
from ruc.studies.prepare import studied_case

OF_ONE_RUN = ("commitment", "time_limit", "workers", "scheduler", "solver")
"""The options that say how one run was made, and so are not reused."""


def result_in(schedule: Any) -> Result | None:
    """The result that ``--schedule`` names, or one of whose own tables it names, if any."""
    if schedule is None or isinstance(schedule, Result):
        return schedule
    if not isinstance(schedule, str | os.PathLike):
        raise InputError(f"a schedule is a Result, its folder or a file, not a {type(schedule).__name__}")
    if not str(schedule) or not (path := Path(schedule).expanduser()).exists():
        raise InputError(f"--schedule: there is no result or file named {schedule}")
    if path.is_file() and is_result(path.parent) and path.name in written_by_ruc(path.parent):
        path = path.parent
    return load_one_result(path) if (path / SUMMARY).is_file() else None


def case_of(result: Result) -> Case:
    """A result's case, with the outages again that were left out because they would cut off load."""
    case, rows = result.case, result.tables.get("islanding_outages")
    if rows is None or result.summary["options"]["security"] != "case":
        return case
    rows = rows[~rows.outage.isin([outage.name for outage in case.outages])].drop_duplicates("outage")
    lines = map(tuple, csv.reader(rows.lines, delimiter=" "))
    left_out = (Outage(name=name, lines=own) for name, own in zip(rows.outage, lines, strict=True))
    return replace(case, outages=(*case.outages, *left_out))


def options_of(result: Result, case: Case) -> dict[str, Any]:
    """A result's options, as an evaluation's defaults. A day study was not checked in AC, and now is."""
    stored = result.summary["options"] | {"allow_violations": claims.allows_violations(result.summary)}
    left_out = {*NOT_FOR_EVALUATIONS, *OF_ONE_RUN}
    left_out |= set() if claims.is_plan(result.summary) else {"ac"}
    left_out |= set() if farms_with_no_range(case) else {"renewable_power_factor"}
    return {
        each.name: stored.get(each.name, each.default)
        for each in fields(Options)
        if each.name not in left_out
    }


def schedule_in(result: Result, source: str, case: Case) -> Schedule:
    if result.case.period_min != case.period_min:
        raise InputError(
            f"{source} has periods of {result.case.period_min:g} min, and {case.name} of "
            f"{case.period_min:g}; give a schedule with the case's periods"
        )

    def proposal(hour: int, kind: str, name: str, detail: str = "") -> Proposal:
        return Proposal(f"hour {hour}", kind, name, Interval(start=str(hour), end=str(hour)), detail)

    proposals = [proposal(row.hour, "line", row.line) for row in result.switching.itertuples()]
    for hour, splits in splits_by_hour(result).items():
        proposals += [proposal(hour, "split", split.bus, describe(split.elements)) for split in splits]
    return schedule_of(case, source, proposals)


def with_commitment_of(
    result: Result, source: str, case: Case, options: Options, given: Collection[str]
) -> tuple[Case, Options]:
    """The options that hold a result's commitment on its own case, and add to it on another forecast.

    ``given`` are the options of the user. Another day, or other units, get a new commitment.
    """
    if "commitment" in given and "commit" not in given:
        options = replace(options, commit=None)
    if (
        "commitment" in given
        or options.commit == "all-on"
        or ("commit" in given and options.commit != "fixed")
    ):
        return case, options
    if not (options.commit == "fixed" and "commit" in given) and not _has_same_units(case, result.case):
        note = f"the hours or the units are not those of {source}, so the units are committed anew"
        return replace(case, notes=(*case.notes, note)), replace(options, commit=None)
    options = replace(options, commitment=commitment_of(source, [result], "switched"))
    if _uncommitted(studied_case(case, replace(options, commit="optimize"))[0]) == _uncommitted(result.case):
        options = replace(options, commit="fixed")
    if options.commit == "fixed" and options.ac == "none" and "ac_commit" not in given:
        options = replace(options, ac_commit=False)
    if options.commit == "fixed":
        note = f"the commitment is that of {source}"
    else:
        note = f"the case differs from that of {source}, whose units stay on; more may be added"
    return replace(case, notes=(*case.notes, note)), options


def _has_same_units(case: Case, other: Case) -> bool:
    def facts(own: Case) -> tuple[Any, ...]:
        return (
            own.periods,
            start_times(own),
            {(unit.name, unit.in_service, unit.must_run) for unit in own.units},
        )

    return facts(case) == facts(other)


def _uncommitted(case: Case) -> Case:
    return replace(case, name="", units=tuple(replace(unit, committed=None) for unit in case.units))
