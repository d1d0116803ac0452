"""``remedies``: the dispatch is held, and each outage that breaks a limit is searched for a remedy."""

import os
from dataclasses import replace
from typing import Any

import numpy as np

from ruc.ac.requirements import require_ac
from ruc.case import Case, Polynomial
from ruc.case.budgets import without_budgets
from ruc.case.controls import shifters_of
from ruc.case.node_breaker import bus_branch
from ruc.case.notes import lacking_ac_data
from ruc.case.outages import changes_injections
from ruc.case.own_dispatch import balanced_mw, dc_line_flows_mw, has_own_dispatch, with_own_reactive_limits
from ruc.case.series import as_series
from ruc.formats import Network, as_case
from ruc.results.result import Result, load_one_result
from ruc.results.tableset import TableSet
from ruc.runtime.clock import Deadline, timed
from ruc.runtime.errors import InputError, VerificationError, list_faults
from ruc.runtime.options import NOT_FOR_REMEDIES, OF_A_DISPATCH, REMEDY_DEFAULTS, Options, make_options
from ruc.runtime.parallel import open_executor
from ruc.runtime.step_options import ActionOptions
from ruc.runtime.words import flag, hours_in_words, some_names
from ruc.schema.times import with_times
from ruc.schema.wording import claims
from ruc.schema.wording.remedies import ratings_note
from ruc.studies.circuits import with_separate_circuits
from ruc.studies.cures import cures_tables
from ruc.studies.earlier_result import case_of, options_of
from ruc.studies.evaluate import evaluate
from ruc.studies.held_dispatch import HeldDispatch
from ruc.studies.option_names import check_names
from ruc.studies.outages import outages_to_withstand
from ruc.studies.plan import plan
from ruc.studies.prepare import studied_case, without_outages
from ruc.studies.study import is_small
from ruc.studies.summary import options_as_json
from ruc.studies.switching_notes import notes_on_settings, notes_on_splits
from ruc.switching.method_names import check_method
from ruc.verify import find_faults, find_faults_in_remedies

KIND = "remedies"


def remedies(source: Case | Network | Result | str | os.PathLike[str], **options: Any) -> TableSet:
    """The table ``remedies`` of a result or its folder, or of a case's cheapest dispatch with no outages.

    A snapshot of a grid keeps its own dispatch.
    The keywords are the fields of ``Options``. A result gives their defaults, and is judged in its own model.
    """
    for name in filter(options.__contains__, NOT_FOR_REMEDIES):
        raise InputError(f"ruc remedies holds the dispatch, and does not take {flag(name)}; leave it out")
    if isinstance(source, str | os.PathLike):
        source = load_one_result(source)
    case, chosen = (
        _of_result(source, options) if isinstance(source, Result) else _of_case(as_case(source), options)
    )
    seconds: dict[str, float] = {}
    deadline = Deadline.after(chosen.time_limit)
    is_own = has_own_dispatch(case) and not isinstance(source, Result)
    with timed(seconds, "dispatch"):
        dispatched = _at_own_dispatch if is_own else _dispatched
        held = _held(source, chosen) if isinstance(source, Result) else dispatched(case, chosen)
    outages = outages_to_withstand(case, chosen.security)
    case = replace(with_own_reactive_limits(case) if is_own else held.case, outages=outages, notes=())
    studied = _studied(case, chosen, keeps_splitting=is_own and chosen.ac != "none")
    with open_executor(chosen, small=is_small(case, case.periods)) as executor, timed(seconds, "remedies"):
        hours = HeldDispatch(held, studied, chosen, is_own)
        tables = cures_tables(hours, executor, deadline)
    settings = options_as_json(replace(chosen, commitment=None))
    settings = {name: value for name, value in settings.items() if name not in NOT_FOR_REMEDIES}
    if faults := find_faults_in_remedies(held, studied, settings, tables):
        raise VerificationError(
            list_faults("the remedies failed their own check, which is a bug in ruc: they", faults)
        )
    summary = {
        "status": "time_limit" if deadline.passed or held.summary["status"] == "time_limit" else "solved",
        "case": case.name,
        "options": settings,
        "versions": held.summary["versions"],
        "held": "the case's own dispatch" if is_own else _in_words(source, held),
        "periods": case.periods,
        "period_min": case.period_min,
        "outages": len(studied.outages),
        "seconds": seconds,
        "notes": list(dict.fromkeys([*held.case.notes, *studied.notes, *_notes(hours)])),
    }
    return TableSet(KIND, summary, with_times(case, tables), case.grid_file)


def _of_case(case: Case, options: dict[str, Any]) -> tuple[Case, Options]:
    in_ac = not lacking_ac_data(case) and options.get("security") != "all"
    in_ac &= not any(map(changes_injections, case.outages)) and not shifters_of(case)
    for name in filter(options.__contains__, OF_A_DISPATCH if has_own_dispatch(case) else ()):
        raise InputError(f"{flag(name)} cannot change the case's own dispatch, which is held; leave it out")
    return with_separate_circuits(case, _chosen(case, {"ac": "n-1" if in_ac else "none"} | options))


def _of_result(result: Result, options: dict[str, Any]) -> tuple[Case, Options]:
    for name in filter(options.__contains__, OF_A_DISPATCH):
        raise InputError(f"{flag(name)} cannot change a result's dispatch, which is held; leave it out")
    if faults := find_faults(result):
        raise VerificationError(list_faults("no remedies were sought: the result", faults))
    stored, case = options_of(result, result.case), case_of(result)
    defaults = {name: stored[name] for name in stored if name not in (*NOT_FOR_REMEDIES, *REMEDY_DEFAULTS)}
    defaults |= {"ac": "n-1" if claims.in_ac(result.summary) else "none", "security": "case"}
    return case, _chosen(case, defaults | {"corrective": max(stored["corrective"], 1)} | options)


def _chosen(case: Case, options: dict[str, Any]) -> Options:
    in_ac = options["ac"] != "none"
    chosen = make_options(REMEDY_DEFAULTS | ({"actions": "lines,shunts,splits"} if in_ac else {}) | options)
    if chosen.security == "base" or not chosen.corrective or chosen.ac == "intact":
        raise InputError(
            "a remedy is an action after an outage; leave out --security base, --corrective 0 and --ac intact"
        )
    check_method(chosen.method, chosen.actions)
    check_names(case, vars(chosen))
    if in_ac:
        require_ac(case, chosen.ac, chosen.security)
    return chosen if case.outages or chosen.security != "case" else replace(chosen, security="n-1")


def _passed_on(options: Options) -> dict[str, Any]:
    return {name: getattr(options, name) for name in ("workers", "scheduler", "time_limit")}


def _dispatched(case: Case, options: Options) -> Result:
    own = {name: getattr(options, name) for name in (*OF_A_DISPATCH, "renewable_power_factor")}
    in_ac = "none" if options.ac == "none" else "intact"
    return plan(case, method="none", actions="lines", security="base", ac=in_ac, **own, **_passed_on(options))


def _at_own_dispatch(case: Case, options: Options) -> Result:
    """The DC power flow, as a study in which nothing can move and no limit holds."""
    units = (
        replace(
            unit, min_mw=as_series(mw), max_mw=as_series(mw), cost=Polynomial((0.0, 0.0)), committable=False
        )
        for unit, mw in zip(case.units, balanced_mw(case).T, strict=True)
    )
    dc_lines = (
        replace(line, min_mw=as_series(mw), max_mw=as_series(mw))
        for line, mw in zip(case.dc_lines, dc_line_flows_mw(case).T, strict=True)
    )
    lines = (replace(line, monitored=False, min_shift_deg=None, max_shift_deg=None) for line in case.lines)
    held = replace(case, units=tuple(units), dc_lines=tuple(dc_lines), lines=tuple(lines), interfaces=())
    return _dispatched(without_budgets(held), replace(options, ac="none", actions="lines", splittable=None))


def _studied(case: Case, options: Options, keeps_splitting: bool) -> Case:
    """The case without the outages that are not studied. Only a snapshot in AC can follow a split."""
    if not keeps_splitting:
        return studied_case(case, Options(commit="optimize", actions="closings"))[0]
    studied, _, _ = studied_case(replace(case, outages=()), Options(commit="optimize"))
    serving = {line.name for line in case.lines if np.any(line.in_service)}
    idle = [outage.name for outage in case.outages if serving.isdisjoint(outage.lines)]
    return without_outages(replace(studied, outages=case.outages), idle)


def _held(result: Result, options: Options) -> Result:
    """The result itself, or its evaluation if it is in DC and the remedies are to be in AC."""
    if options.ac == "none" or claims.in_ac(result.summary):
        return result
    factor = options.renewable_power_factor
    return evaluate(None, result, ac="intact", renewable_power_factor=factor, **_passed_on(options))


def _in_words(source: Any, held: Result) -> str:
    if not isinstance(source, Result):
        return "the cheapest dispatch with no outages"
    return (
        "the result's dispatch"
        if held is source
        else "the result's units and topologies, dispatched by an AC OPF"
    )


def _notes(held: HeldDispatch) -> list[str]:
    case, options = held.case, held.options
    notes = ratings_note(bus_branch(case), options.corrective, options.short_term, is_held=True)
    notes += [
        note
        for notes_on in (notes_on_settings, notes_on_splits)
        for note in notes_on(case, ActionOptions.of(options))
    ]
    if cutting := held.cutting_outages():
        notes.append(
            "outages left out of some hours, in which the result's switching lets them split the network "
            f"({len(cutting)}): {some_names(cutting)}"
        )
    excused = np.any([judge.hour.excused for judge in held.judges], axis=0)
    if names := [
        each.name for each, flag in zip((*case.lines, *case.interfaces), excused, strict=True) if flag
    ]:
        notes.append(
            "overloaded with no outage, so a remedy need only keep them within "
            f"{options.loading_tolerance:g} points of that, and the highest loading leaves them out "
            f"({len(names)}): {some_names(names)}"
        )
    if held.is_own and (
        names := [each.name for at, each in enumerate(case.outages) if held.grids[0].splits_network(at)]
    ):
        notes.append(
            "outages that split the network, after which the smaller part is lost and the running units make "
            f"up for it ({len(names)}): {some_names(names)}"
        )
    in_dc = [hour for hour, judge in enumerate(held.judges, start=1) if judge.model == "DC"]
    if options.ac != "none" and in_dc:
        when = hours_in_words(in_dc, case.period_min, "-")
        notes.append(f"with no AC solution, these are judged in DC: {when}")
    return notes
