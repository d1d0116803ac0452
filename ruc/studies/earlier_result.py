"""The parts of an earlier result that an evaluation reuses: its schedule, case, options and commitment."""

import csv
import os
from collections.abc import Collection
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ruc.case import Case, Outage
from ruc.case.renewables import farms_with_no_range
from ruc.case.schedule import Schedule, kind_of_step
from ruc.case.substations import describe
from ruc.case.times import start_times
from ruc.formats.overlays.intervals import Interval
from ruc.formats.overlays.schedule import Proposal, schedule_of
from ruc.results.folder import is_result
from ruc.results.result import Result, load_one_result
from ruc.results.users_files import written_by_ruc
from ruc.runtime.errors import InputError
from ruc.runtime.options import NOT_FOR_EVALUATIONS, Options
from ruc.schema.columns import STAGES, SUMMARY, reserve_column
from ruc.schema.operations import line_settings
from ruc.schema.remedies import armed_remedies
from ruc.schema.splits import splits_by_hour
from ruc.schema.wording import claims
from ruc.studies.given_commitment import commitment_of
from ruc.studies.prepare import studied_case

OF_ONE_RUN = ("commitment", "time_limit", "workers", "scheduler", "solver")
"""The options that say how one run was made, and so are not reused."""
LEAST_USED_MW = 1e-7


class Earlier(NamedTuple):
    result: Result
    source: str
    """Its name in messages."""
    table: Path | None = None
    """The one of its tables that the user named, if not the whole of it."""


class Reused(NamedTuple):
    case: Case
    options: Options
    modes: dict[str, np.ndarray] | None = None
    """The binaries beside the units' statuses, where the case is the result's own."""


def result_in(schedule: Any) -> Earlier | None:
    """The result that ``--schedule`` names, or one of whose own tables it names, if any."""
    if schedule is None or isinstance(schedule, Earlier):
        return schedule
    if isinstance(schedule, Result):
        return Earlier(schedule, f"the result of {schedule.case.name}")
    if not isinstance(schedule, str | os.PathLike):
        raise InputError(f"a schedule is a Result, its folder or a file, not a {type(schedule).__name__}")
    if not str(schedule) or not (path := Path(schedule).expanduser()).exists():
        raise InputError(f"--schedule: there is no result or file named {schedule}")
    by_table = path.is_file() and is_result(path.parent) and path.name in written_by_ruc(path.parent)
    folder, table = (path.parent, path) if by_table else (path, None)
    return Earlier(load_one_result(folder), str(folder), table) if (folder / SUMMARY).is_file() else None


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
    stored["actions"] = (
        ",".join(kind for kind in stored.get("actions", "lines").split(",") if kind != "shunts") or "lines"
    )
    left_out = {*NOT_FOR_EVALUATIONS, *OF_ONE_RUN}
    left_out |= set() if claims.is_plan(result.summary) else {"ac"}
    left_out |= set() if farms_with_no_range(case) else {"renewable_power_factor"}
    return {
        each.name: stored.get(each.name, each.default)
        for each in fields(Options)
        if each.name not in left_out
    }


def schedule_in(earlier: Earlier, case: Case) -> Schedule:
    result, source = earlier.result, earlier.source
    if result.case.period_min != case.period_min:
        raise InputError(
            f"{source} has periods of {result.case.period_min:g} min, and {case.name} of "
            f"{case.period_min:g}; give a schedule with the case's periods"
        )
    proposals = [_proposal(row.hour, "line", row.line) for row in result.switching.itertuples()]
    for hour, splits in splits_by_hour(result).items():
        proposals += [_proposal(hour, "split", split.bus, describe(split.elements)) for split in splits]
    proposals += [
        _proposal(row.hour, row.kind, row.line, f"{row.tap:g}") for row in line_settings(result).itertuples()
    ]
    return schedule_of(case, source, [*proposals, *remedy_proposals(result, case)])


def remedy_proposals(result: Result, case: Case) -> list[Proposal]:
    """A result's armed remedies, for those of its outages that a case has."""
    rows = armed_remedies(result)
    return [
        _proposal(
            row.hour, kind_of_step(case, row.operation, row.element)[0], row.element, row.detail, row.outage
        )
        for row in rows[rows.outage.isin([outage.name for outage in case.outages])].itertuples()
    ]


def _proposal(hour: int, kind: str, name: str, detail: str = "", outage: str = "") -> Proposal:
    return Proposal(f"hour {hour}", kind, name, Interval(start=str(hour), end=str(hour)), detail, outage)


def with_commitment_of(earlier: Earlier, case: Case, options: Options, given: Collection[str]) -> Reused:
    """A result's commitment: held on its own case, added to on another forecast, or else made anew.

    ``given`` are the options that the user set, and these go first.
    """
    result, source = earlier.result, earlier.source
    if added := result.summary.get("extension"):
        case = _noting(case, f"what the function {added} added to the model of {source} does not hold here")
    is_held = "commit" in given and options.commit == "fixed"
    if options.commit == "fixed" and not is_held:
        # The result's own commitment was given, but this one may not be.
        options = replace(options, commit=None)
    if "commitment" in given or ("commit" in given and not is_held):
        return Reused(case, options)
    if not (is_held or _has_same_units(case, result.case)):
        note = f"the hours or units are not those of {source}, so its commitment is not used"
        return Reused(_noting(case, note), options)
    studied, _, _ = studied_case(case, replace(options, commit="optimize"))
    is_own = _uncommitted(studied) == _uncommitted(result.case)
    options = replace(options, commitment=commitment_of(source, [result], "switched"))
    if not (is_own or is_held):
        # One hour with no commitment data would otherwise run every unit.
        options = replace(options, commit=options.commit or "optimize")
        note = f"the case differs from that of {source}, whose units stay on; more may be added"
        return Reused(_noting(case, note), options)
    # With no check in AC, a search for units that could not be added anyway would only take time.
    in_ac = options.ac_commit if options.ac != "none" or "ac_commit" in given else False
    options = replace(options, commit="fixed", ac_commit=in_ac)
    modes = _modes(result) if is_own else None
    return Reused(_noting(case, f"the commitment is that of {source}"), options, modes)


def _noting(case: Case, note: str) -> Case:
    return replace(case, notes=(*case.notes, note))


def _modes(result: Result) -> dict[str, np.ndarray]:
    """Whether each store charges or discharges, and each unit regulates: hours by elements."""
    stages = STAGES[1:] if result.summary["options"]["recommit"] else STAGES

    def is_used(table: pd.DataFrame, columns: list[str]) -> np.ndarray:
        used = table[table.stage.isin(stages)][columns].sum(axis=1).to_numpy() > LEAST_USED_MW
        shape = len(stages), result.case.periods, len(used) // len(stages) // result.case.periods
        return used.reshape(shape).any(axis=0)

    regulation = {
        reserve_column(each.product or each.name)
        for each in result.case.reserves
        if each.kind == "regulation"
    }
    return {
        "charging": is_used(result.storage, ["charge_mw"]),
        "discharging": is_used(result.storage, ["discharge_mw"]),
        "regulating": is_used(result.dispatch, sorted(regulation)),
    }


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
