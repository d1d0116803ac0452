"""The summary of a study's result: its status, options, totals and gaps."""

from collections.abc import Iterable, Sequence
from dataclasses import fields
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import pandas as pd

from ruc.case.notes import lacking_ac_data
from ruc.commitment.progress import relative_gap
from ruc.runtime.options import Options
from ruc.schema.columns import COST_COLUMNS, FORMAT_VERSION
from ruc.solver.outcome import Status
from ruc.studies.commit import Committed
from ruc.studies.congestion import Congestion, commitment_saving
from ruc.studies.study import Study, Switched
from ruc.switching.day.records import DayRecord
from ruc.switching.day.schedule import count_operations
from ruc.switching.day.switch import largest_gap
from ruc.switching.method_names import method_name
from ruc.tabulate.ac_added import ac_commitment_summary
from ruc.tabulate.ac_verdicts import ac_totals


def summary_of(
    study: Study,
    switched: Switched,
    rivals: Sequence[Switched],
    hourly: pd.DataFrame,
    congestion: Congestion,
    seconds: dict[str, float],
) -> dict[str, Any]:
    options, records = switched.options, {day.job.record for day in (switched, *rivals)}
    objective, bound = study.committed.scuc.require().objective, study.committed.scuc.bound
    operations = count_operations(study.formulation.case, switched.dispatch.topologies)
    summary = {
        "format_version": FORMAT_VERSION,
        "status": _status(study.committed, records),
        "case": study.case.name,
        "options": options_as_json(options),
        "versions": {package: _version(package) for package in ("ruc", "pyomo", "highspy", "numpy", "scipy")},
        "totals": {column: float(hourly[column].sum()) for column in COST_COLUMNS}
        | {"switchings": operations, "switch_cost": operations * options.switch_cost}
        | (ac_totals(switched.planned) if switched.planned else {}),
        "cost_of_congestion": congestion.cost,
        "congestion_removed_pct": congestion.removed_pct,
        "commitment_saving": commitment_saving(study.baseline, switched.dispatch)
        if options.recommit
        else None,
        "commitment": {"objective": objective, "bound": bound, "gap": relative_gap(objective, bound)},
        "switching_gap": largest_gap(switched.job, switched.dispatch),
        "failed_solves": sum(record.failed_solves for record in records),
        **study.chord_error,
        "seconds": seconds,
        "notes": list(study.notes),
        "verified": False,
    }
    if extend := study.formulation.extend:
        summary["extension"] = getattr(extend, "__name__", type(extend).__name__)
    if study.as_plan:
        summary["lacks_for_ac"] = list(lacking_ac_data(study.case))
    if switched.schedule is not None:
        summary["schedule"] = switched.schedule
    if switched.planned and options.recommit:
        summary["ac_recommit_saving"] = switched.ac_recommit_saving
    if in_ac := study.committed.in_ac:
        summary["ac_commitment"] = ac_commitment_summary(in_ac, study.committed.scuc.require())
    return summary


def options_as_json(options: Options) -> dict[str, Any]:
    plain = {option.name: getattr(options, option.name) for option in fields(options)}
    plain["method"] = method_name(options.method)
    return {
        name: list(value) if isinstance(value, tuple) else value.item() if hasattr(value, "item") else value
        for name, value in plain.items()
    }


def _status(committed: Committed, records: Iterable[DayRecord]) -> str:
    if committed.timed_out or any(record.timed_out for record in records):
        return "time_limit"
    return "solved" if committed.scuc.status is Status.OPTIMAL else "gap_not_reached"


@cache
def _version(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:
        return "unknown"
