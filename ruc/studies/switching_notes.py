"""A result's notes on its switching: options that allow nothing, unknown worths and assumed layouts."""

import numpy as np

from ruc.case import Case
from ruc.case.substations import knows_layouts
from ruc.network.grid import Grid
from ruc.network.switched import SwitchedGrid
from ruc.network.topology import OpenLine, Topology
from ruc.runtime.options import sets_lines
from ruc.runtime.step_options import ActionOptions
from ruc.runtime.words import hours_in_words, listed, some_names
from ruc.switching.cuts import cut_in_words
from ruc.switching.day.job import SwitchingJob
from ruc.switching.day.worth import Worths
from ruc.switching.rules import buses_to_split, why_closed

MOST_LINES_NOTED = 10


def notes_on_switching(job: SwitchingJob, worths: Worths) -> list[str]:
    notes, case, allowed = [], job.case, job.options.allowed
    if allowed.switchable == ():
        notes.append("--switchable names no line, so none may open; leave it out to allow all")
    if unknown := sorted({action for (_, action), worth in worths.items() if np.isnan(worth).any()}):
        what, undone = (
            ("lines", "closed")
            if all(isinstance(each, OpenLine) for each in unknown)
            else ("actions", "undone")
        )
        notes.append(
            f"{what} whose worth is unknown, since no dispatch was found, or none in time, with that one "
            f"{undone} ({len(unknown)}): {some_names([action.name(case) for action in unknown])}"
        )
    if sets_lines(allowed.actions) and job.options.search.corrective:
        notes.append(
            "a dispatch counts on no remedy that closes, joins or moves a tap; ruc remedies seeks those"
        )
    return (
        notes + _notes_on_switchable(job) + notes_on_settings(case, allowed) + notes_on_splits(case, allowed)
    )


def _notes_on_switchable(job: SwitchingJob) -> list[str]:
    """The lines of ``--switchable`` that may not open in some hours, each with its hours and the cause."""
    case, allowed, grids = job.case, job.options.allowed, job.problem.grids
    lines = [case.line_index[name] for name in dict.fromkeys(allowed.switchable or ())]
    may_open = {grid: job.problem.rules.may_open(SwitchedGrid(grid)) for grid in set(grids) if lines}
    barred = [line for line in lines if not all(own[line] for own in may_open.values())]
    notes = []
    for line in barred[:MOST_LINES_NOTED]:
        causes = {grid: _cause(job, grid, line) for grid, own in may_open.items() if not own[line]}
        for cause in dict.fromkeys(causes[grid] for grid in grids if grid in causes):
            hours = [hour for hour, grid in enumerate(grids, start=1) if causes.get(grid) == cause]
            when = hours_in_words(hours, case.period_min, "-")
            notes.append(f"--switchable: line {case.lines[line].name} may not open in {when}, since {cause}")
    if rest := [case.lines[line].name for line in barred[MOST_LINES_NOTED:]]:
        notes.append(
            f"--switchable: more lines that may not open in some hours ({len(rest)}): {some_names(rest)}"
        )
    return notes


def _cause(job: SwitchingJob, grid: Grid, line: int) -> str:
    if not grid.in_service[line]:
        return "it is out of service"
    by_option = why_closed(job.case.lines[line], job.options.allowed)
    return by_option or f"that {cut_in_words(job.case, grid, Topology.opening([line]))}"


def notes_on_settings(case: Case, allowed: ActionOptions) -> list[str]:
    is_coupler = {line.coupler for line in case.lines if line.closable}
    offered = {"closings": False in is_coupler, "joins": True in is_coupler, "taps": case.shifter_taps}
    lacking = [kind for kind, some in offered.items() if kind in allowed.actions and not some]
    return [f"--actions has {listed(lacking)}, but the case offers none"] if lacking else []


def notes_on_splits(case: Case, allowed: ActionOptions) -> list[str]:
    if not allowed.splits_buses:
        return []
    buses, notes = buses_to_split(case, allowed), []
    why = "no second busbar" if case.substation_terminals else "fewer than four lines"
    why = "no row in the case's table splits" if case.splits else why
    if unable := [name for name in allowed.splittable or () if name not in buses]:
        notes.append(
            f"buses of --splittable that cannot split, with {why} ({len(unable)}): {some_names(unable)}"
        )
    elif allowed.splittable == ():
        notes.append("--splittable names no bus, so none may split; leave it out to allow all")
    elif not buses and case.substation_terminals:
        notes.append("no bus may split, since none has a second busbar among the case's substations")
    elif not buses:
        notes.append(
            "no bus may split, since none has four lines; the case's table splits can list other arrangements"
        )
    if buses and not knows_layouts(case):
        notes.append(
            "the substations' layouts were assumed: a bus with four lines or more may split in any way that "
            "leaves two on each bar. List the real arrangements in the case's table splits"
        )
    return notes
