"""The last steps of a study: its switched day is tabulated, summarised and verified."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from ruc.case.node_breaker import NodeBreakerCase
from ruc.results.result import Result
from ruc.runtime.clock import Deadline, timed
from ruc.runtime.errors import VerificationError, list_faults
from ruc.runtime.step_options import ModelOptions
from ruc.schema.added import added_rows, added_totals, has_commitment
from ruc.schema.columns import ADDED_UNITS
from ruc.schema.times import with_times
from ruc.schema.wording.remedies import ratings_note
from ruc.studies.cures import cures_tables
from ruc.studies.held_dispatch import HeldDispatch
from ruc.studies.sensitivity import sensitivity_table
from ruc.studies.study import Study, Switched
from ruc.studies.summary import summary_of
from ruc.studies.switching_notes import notes_on_switching
from ruc.studies.time_limit import for_worths
from ruc.switching.ac.unlock import support_for_refusals
from ruc.switching.day.worth import worth_of_actions
from ruc.tabulate.ac_added import ac_added_table
from ruc.tabulate.ac_operation import ac_operation_tables
from ruc.tabulate.ac_verdicts import ac_verdict_tables
from ruc.tabulate.bars import remedy_prices
from ruc.tabulate.day import tabulate
from ruc.tabulate.market import market_tables
from ruc.tabulate.outages import islanding_outages, notes_on_skipped, skipped_outages
from ruc.tabulate.plan import plan_tables
from ruc.tabulate.remedies import armed_table
from ruc.tabulate.shares import Shares
from ruc.tabulate.unmonitored import unmonitored_overloads
from ruc.verify import find_faults

log = logging.getLogger(__name__)

Tables = dict[str, pd.DataFrame]


def verified_result(
    study: Study,
    switched: Switched,
    rivals: Sequence[Switched] = (),
    *,
    worth: bool = True,
    **more_tables: pd.DataFrame,
) -> Result:
    """``rivals`` are the days that it is compared with. ``worth`` asks for each action's worth."""
    case, day, seconds = study.case, switched.dispatch, study.seconds | switched.seconds
    with timed(seconds, "tables"):
        worths = (
            worth_of_actions(switched.job.problem, day, study.executor, _deadline(study)) if worth else {}
        )
        log.info("tabulating and verifying")
        congestion = study.uncongested.congestion(day, [rival.dispatch for rival in rivals])
        tables = tabulate(switched.job, day, congestion.uncongested, worths)
        skipped = skipped_outages(case, study.formulation.grids)
        tables |= _not_secured(study, switched, skipped, tables["flows"])
        if study.as_plan or switched.options.corrective:
            shares = Shares(study.baseline, day, switched.planned, worths)
            tables |= _plan_tables(study, switched, shares) if study.as_plan else {}
            tables |= _remedy_tables(switched, shares) if switched.options.corrective else {}
        if not switched.options.corrective:
            tables |= {name: each.drop(columns="remedy") for name, each in tables.items() if "remedy" in each}
        if study.as_plan and worth and day.is_switched and switched.schedule is None:
            tables["sensitivity"] = sensitivity_table(
                study.baseline, day, ModelOptions.of(study.options), study.executor, _deadline(study)
            )
        summary = summary_of(study, switched, rivals, tables["hourly_costs"], congestion, seconds)
        if in_ac := study.committed.in_ac:
            tables["ac_added"] = ac_added_table(in_ac, case.periods)
        if has_commitment(case) or study.options.commit == "fixed":
            added = added_rows(case, tables["dispatch"])
            tables["added"] = added[list(ADDED_UNITS)]
            summary["totals"] |= added_totals(case, added)
    summary["notes"] += notes_on_skipped(case, skipped) + notes_on_switching(switched.job, worths)
    summary["notes"] += ratings_note(case, switched.options.corrective, switched.options.short_term)
    result = Result(case, summary, with_times(case, tables | switched.tables | more_tables))
    result = replace(result, tables={**result.tables, **market_tables(result)})
    if "shunts" in switched.options.actions:
        with timed(seconds, "remedies"):
            cures = cures_tables(
                HeldDispatch(result, case, switched.options), study.executor, _deadline(study)
            )
        result = replace(result, tables={**result.tables, **with_times(case, cures)})
    with timed(seconds, "verify"):
        if faults := find_faults(result):
            raise VerificationError(
                list_faults("the result failed its own check, which is a bug in ruc: it", faults)
            )
    result.summary["verified"] = True
    return result


def _deadline(study: Study) -> Deadline:
    return for_worths(study.deadline, study.options.time_limit)


def _not_secured(study: Study, switched: Switched, skipped: pd.DataFrame, flows: pd.DataFrame) -> Tables:
    """The tables of the outages and the limits that the study left out, where there are any."""
    islanding = islanding_outages(study.case, study.outages_asked, study.grids, flows)
    tables = {"skipped_outages": skipped, "islanding_outages": islanding}
    tables = {name: table for name, table in tables.items() if len(table)}
    if not all(line.monitored for line in study.case.lines):
        tables["unmonitored_overloads"] = unmonitored_overloads(
            study.baseline, switched.dispatch, study.options.short_term
        )
    return tables


def _remedy_tables(switched: Switched, shares: Shares) -> Tables:
    job, day = switched.job, switched.dispatch
    tables = {"remedies": armed_table(job, day, switched.planned, shares)}
    if isinstance(job.case, NodeBreakerCase):
        tables["remedy_prices"] = remedy_prices(job.case, day.solution.hours)
    return tables


def _plan_tables(study: Study, switched: Switched, shares: Shares) -> Tables:
    planned, deadline = switched.planned, _deadline(study) if switched.schedule is None else None
    tables = plan_tables(switched.job, switched.dispatch, planned, shares, deadline)
    if planned is None:
        return tables
    supports = support_for_refusals(planned, switched.options.effort, study.executor, study.deadline)
    return (
        tables
        | ac_verdict_tables(planned, study.baseline, supports)
        | ac_operation_tables(planned, study.baseline)
    )
