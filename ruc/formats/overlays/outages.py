"""A file of outages laid over a case: a table, a MATPOWER change table or a PSS/E .con file."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

from ruc.case import Case
from ruc.case.outages import equipment_of
from ruc.formats.diagnostics import Diagnostics
from ruc.formats.matpower.change_table import is_change_table, outages_in_change_table
from ruc.formats.native.sheet.files import read_csv, text_if_any
from ruc.formats.native.sheet.names import notes_on_names
from ruc.formats.native.table_names import lists_outages
from ruc.formats.overlays.tables import outages_in_table
from ruc.formats.psse.contingencies import is_contingency_file, outages_in_contingency_file
from ruc.runtime.errors import InputError
from ruc.runtime.words import count

_END = re.compile(r"^[ \t]*end[ \t]*($|[/!])", re.IGNORECASE | re.MULTILINE)


def lay_outages(case: Case, path: Path, faults: list[str]) -> Case:
    """The case with a file's outages. These replace any of its own with the same name or equipment."""
    text, diagnostics, faults_before = text_if_any(path), Diagnostics(path.name), len(faults)
    if is_change_table(text):
        outages = outages_in_change_table(case, text, diagnostics)
    elif is_contingency_file(text) and not _is_table(path, text):
        outages = outages_in_contingency_file(case, text, diagnostics)
    else:
        listed = outages_in_table(case, path, faults)
        case, outages = replace(case, notes=listed.notes), listed.outages
    if not outages and len(faults) == faults_before:
        raise InputError(f"{path.name} has no outage of anything that {case.name} has in service")
    for note in notes_on_names(replace(case, outages=outages), ["outages"]):
        diagnostics.note(note)
    names, lost = {outage.name for outage in outages}, {equipment_of(outage) for outage in outages}
    kept = [each for each in case.outages if each.name not in names and equipment_of(each) not in lost]
    if kept:
        diagnostics.note(
            f"the case keeps {count(len(kept), 'outage')} of its own, beside those of {path.name}"
        )
    return replace(case, outages=(*kept, *outages), notes=(*case.notes, *diagnostics.notes))


def _is_table(path: Path, text: str) -> bool:
    """Whether a file that begins like a .con file, with ``Contingency Name``, is a table with no END."""
    return not _END.search(text) and (path.suffix.lower() == ".csv" or lists_outages(partial(read_csv, path)))
