"""A result's notes on its switching: options that allow nothing, unknown worths and assumed layouts."""

import numpy as np

from ruc.case import Case
from ruc.network.topology import splits_among
from ruc.runtime.step_options import ActionOptions
from ruc.runtime.words import some_names
from ruc.switching.day.job import SwitchingJob
from ruc.switching.day.worth import Worths
from ruc.switching.rules import buses_to_split


def notes_on_switching(job: SwitchingJob, worths: Worths) -> list[str]:
    notes, case, allowed = [], job.case, job.options.allowed
    if allowed.switchable == ():
        notes.append("--switchable names no line, so none may open; leave it out to allow all")
    if unknown := sorted({action for (_, action), worth in worths.items() if np.isnan(worth).any()}):
        what, undone = ("actions", "undone") if splits_among(unknown) else ("lines", "closed")
        notes.append(
            f"{what} whose worth is unknown, since no dispatch was found, or none in time, with that one "
            f"{undone} ({len(unknown)}): {some_names([action.name(case) for action in unknown])}"
        )
    return notes + _notes_on_splits(case, allowed)


def _notes_on_splits(case: Case, allowed: ActionOptions) -> list[str]:
    if not allowed.splits_buses:
        return []
    buses, notes = buses_to_split(case, allowed), []
    why = "no row in the case's table splits" if case.splits else "fewer than four lines"
    if unable := [name for name in allowed.splittable or () if name not in buses]:
        notes.append(
            f"buses of --splittable that cannot split, with {why} ({len(unable)}): {some_names(unable)}"
        )
    elif allowed.splittable == ():
        notes.append("--splittable names no bus, so none may split; leave it out to allow all")
    elif not buses:
        notes.append(
            "no bus may split, since none has four lines; the case's table splits can list other arrangements"
        )
    if buses and not case.splits:
        notes.append(
            "the substations' layouts were assumed: a bus with four lines or more may split in any way that "
            "leaves two on each bar. List the real arrangements in the case's table splits"
        )
    return notes
