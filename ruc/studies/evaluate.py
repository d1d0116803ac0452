"""The evaluation of a schedule that someone proposes: a plan's steps, with the search left out."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from ruc.case import Case
from ruc.case.schedule import Schedule
from ruc.formats import Network, as_case
from ruc.formats.overlays.schedule import proposals_in_list, read_schedule, schedule_of
from ruc.formats.overlays.typed_lists import Typed
from ruc.results.result import Result
from ruc.runtime.clock import timed
from ruc.runtime.errors import InputError
from ruc.runtime.options import NOT_FOR_EVALUATIONS, PLAN_DEFAULTS, make_options, sets_lines
from ruc.runtime.step_options import SwitchingOptions
from ruc.runtime.words import hours_in_words
from ruc.schema.columns import UNREAD_IN_A_SCHEDULE
from ruc.studies.circuits import with_separate_circuits
from ruc.studies.earlier_result import (
    Earlier,
    case_of,
    options_of,
    remedy_proposals,
    result_in,
    schedule_in,
    with_commitment_of,
)
from ruc.studies.outages import outages_to_withstand
from ruc.studies.plan import as_far_as_data_allows
from ruc.studies.study import Study, Switched, open_study
from ruc.studies.verified_result import verified_result
from ruc.switching.day.job import make_job
from ruc.switching.given.ac import judge_in_ac
from ruc.switching.given.dispatch import dispatch_given, topologies_of, with_remedies
from ruc.tabulate.verdicts import verdicts_table


def evaluate(
    case: Case | Network | None = None,
    schedule: Result | str | os.PathLike[str] | None = None,
    *,
    open: Typed | None = None,
    **options: Any,
) -> Result:
    """A plan's result for exactly the topologies of ``schedule`` or ``open``, with the table ``verdicts``.

    ``schedule`` is a result, its folder or a table, and ``open`` is as in ``"C14,C28@17-24"``. A result also
    gives the case, if there is none, and the options that are left out. A schedule that has no remedies gets
    some if ``corrective`` is given.
    """
    if (schedule is None) == (open is None):
        raise InputError("give one schedule to evaluate: --schedule RESULT or FILE, or --open C14,C28@17-24")
    for name in filter(options.__contains__, NOT_FOR_EVALUATIONS):
        raise InputError(f"an evaluation searches for nothing, and does not take {name}; leave it out")
    earlier = result_in(schedule)
    if case is None and earlier is None:
        raise InputError("only a result has a case of its own; give the case, as from ruc.read")
    case = case_of(earlier.result) if case is None and earlier else as_case(case)
    defaults = PLAN_DEFAULTS | (options_of(earlier.result, case) if earlier else {}) | {"method": "none"}
    chosen = as_far_as_data_allows(case, make_options(defaults | options))
    case, chosen = with_separate_circuits(case, chosen)
    proposed = _proposed(
        replace(case, outages=outages_to_withstand(case, chosen.security)), schedule, open, earlier
    )
    if "corrective" not in options:
        chosen = replace(chosen, corrective=max(chosen.corrective, proposed.most_steps))
    elif not chosen.corrective:
        proposed = replace(proposed, periods=[replace(period, remedies={}) for period in proposed.periods])
    seeks, modes = bool(options.get("corrective")) and not proposed.most_steps, None
    if earlier:
        case, chosen, modes = with_commitment_of(earlier, case, chosen, options)
    case = replace(case, notes=(*case.notes, *proposed.notes, *_notes_on_maintenance(case, proposed)))
    if not (proposed.splits or seeks) and "lines" in chosen.actions:
        kinds = [kind for kind in chosen.actions.split(",") if kind == "lines" or sets_lines(kind)]
        chosen = replace(chosen, actions=",".join(kinds), splittable=None)
    with open_study(
        case, chosen, as_plan=True, splits=proposed.splits, modes=modes, seeks_remedies=seeks
    ) as study:
        return verified_result(study, _judged(study, proposed, seeks))


def _proposed(case: Case, schedule: Any, open_list: Typed | None, earlier: Earlier | None) -> Schedule:
    if open_list is not None:
        return schedule_of(case, "--open", proposals_in_list(open_list))
    if earlier is None:
        return read_schedule(case, Path(schedule).expanduser(), UNREAD_IN_A_SCHEDULE)
    if not earlier.table or earlier.table.stem == "remedies":
        return schedule_in(earlier, case)
    own = read_schedule(case, earlier.table, UNREAD_IN_A_SCHEDULE)
    armed = zip(
        own.periods,
        schedule_of(case, earlier.source, remedy_proposals(earlier.result, case)).periods,
        strict=True,
    )
    return replace(own, periods=[replace(period, remedies=other.remedies) for period, other in armed])


def _judged(study: Study, schedule: Schedule, seeks_remedies: bool) -> Switched:
    seconds: dict[str, float] = {}
    job, planned = make_job(study.baseline, SwitchingOptions.of(study.options), study.executor), None
    with timed(seconds, "switch"):
        given = dispatch_given(job, topologies_of(job.case, schedule))
    if seeks_remedies:
        with timed(seconds, "remedies"):
            given = with_remedies(job, given, study.deadline)
    if study.options.ac != "none":
        with timed(seconds, "ac"):
            planned = judge_in_ac(job, study.validators, given.dispatch)
    tables = {"verdicts": verdicts_table(job, given, planned)}
    return Switched(given.dispatch, job, study.options, seconds, tables, planned, schedule=schedule.source)


def _notes_on_maintenance(case: Case, schedule: Schedule) -> list[str]:
    idle, unset = dict[str, list[int]](), dict[str, list[int]]()
    for hour, (period, topology) in enumerate(
        zip(schedule.periods, topologies_of(case, schedule), strict=True)
    ):
        for name in sorted(period.open_lines - {case.lines[line].name for line in topology.open_lines}):
            idle.setdefault(name, []).append(hour + 1)
        for name in sorted(
            period.settings.keys() - {case.lines[each.line].name for each in topology.settings}
        ):
            unset.setdefault(name, []).append(hour + 1)
    return [
        f"line {name} cannot be set so in {hours_in_words(hours, case.period_min, '-')}, and stays as it is"
        for name, hours in unset.items()
    ] + [
        f"line {name} is out of service in {hours_in_words(hours, case.period_min, '-')}, so opening it then "
        "changes nothing"
        for name, hours in idle.items()
    ]
