"""The meaning of a table's headings: usual names become ruc's own; units are converted or refused."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import product

from ruc.formats.native.sheet import spellings
from ruc.formats.native.sheet.measures import (
    ONE,
    PERCENT,
    Measure,
    quantity_of,
    read_measure,
    scale_to,
    without_unit,
    words_of,
)
from ruc.formats.native.sheet.table import LEFT_OUT, Meaning, Table
from ruc.runtime.words import listed, noun_for

OTHER_NAME = "#id"
"""The key of a column of numbers or codes beside the names, by which other tables may call a part too."""

CO2_RATE = "co2_t_per_mwh"

_BRACKETS = re.compile(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]\s*")
_AMPERES = re.compile(r"[(\[]A[)\]]$")
"""The unit of amperes. ``Rating (A)`` is not ``Rating A``."""
_HINTS = ("yesperno", "ypern", "trueperfalse", "1per0", "0per1", "optional", "required", "")
"""Words in brackets that are no unit, as in ``Must run (yes/no)``."""


class HeadingFault(Exception):
    """A heading that names a known column, but no unit that can be converted."""

    def __init__(self, message: str, column: str) -> None:
        super().__init__(message)
        self.column = column


@cache
def vocabulary(table: str, known: tuple[str, ...]) -> dict[str, list[str]]:
    """The columns that each spelling may mean, the likeliest first. A heading's unit chooses among them."""
    columns = defaultdict(list)
    for column in known:
        columns[column.replace("_", "")].append(column)
    for column, words in spellings.COLUMNS.get(table, {}).items():
        for word in words.split() if column in known else ():
            columns[word].append(column)
    for column in known:
        columns[without_unit(column).replace("_", "")].append(column)
    return {word: list(dict.fromkeys(each)) for word, each in columns.items()}


def read_heading(heading: str, spelled: Mapping[str, list[str]]) -> Meaning | None:
    """A heading's column and scale, or ``None`` if it names no column. Raises ``HeadingFault``."""
    words, refused = words_of(heading), list[str]()
    if _AMPERES.search(heading) and _examples(rated := spelled.get("".join(words[:-1]), [])):
        raise HeadingFault(f"amperes are not converted; give it in {_examples(rated)}", rated[0])
    for cut in range(len(words), 0, -1):
        stem = "".join(words[:cut])
        if not (columns := spelled.get(stem)):
            continue
        if cut == len(words):
            return _bare(stem, columns)
        # The stroke of "Max / MW" only sets off the unit.
        rests = [words[cut:], words[cut + 1 :]] if words[cut] == "per" else [words[cut:]]
        measures = [measure for rest in rests if (measure := read_measure(rest))]
        for measure, column in product(measures, columns):
            if scale := scale_to(quantity_of(column), measure):
                return _measured(stem, column, measure, scale)
        refused = refused or (columns if measures else [])
    if found := _BRACKETS.fullmatch(heading):
        columns = spelled.get(stem := "".join(words_of(found[1])), [])
        if columns and "".join(words_of(found[2])) in _HINTS:
            return _bare(stem, columns)
        refused = refused or columns
    if examples := _examples(refused):
        raise HeadingFault(f"its unit cannot be converted; give it in {examples}", refused[0])
    return None


def _examples(columns: list[str]) -> str:
    return ", or in ".join(quantity.examples for column in columns if (quantity := quantity_of(column)))


def _measured(stem: str, column: str, measure: Measure, scale: Fraction) -> Meaning:
    is_own = stem == column.replace("_", "")
    if is_own and scale != ONE and without_unit(column) != column:
        raise HeadingFault(f"it names two units; write {without_unit(column)} and then one", column)
    if not is_own and stem in spellings.NEED_A_UNIT and measure.bases == ("money",):
        return _bare(stem, [column])
    return Meaning(column, scale, measure.currency)


def _bare(stem: str, columns: list[str]) -> Meaning:
    is_own = stem == columns[0].replace("_", "")
    if not is_own and (stem in spellings.NEED_A_UNIT or columns[0].endswith("_mw_per_h")):
        raise HeadingFault(f"it needs a unit in its heading; give it in {_examples(columns)}", columns[0])
    return Meaning(columns[0])


def interpret(table: Table, name: str, known: Collection[str]) -> Table:
    """The table with ruc's own keys and units. ``name`` is the table's name in ruc's format."""
    spelled, meanings, labels = vocabulary(name, tuple(known)), dict(table.meanings), []
    for column, heading in enumerate(table.header):
        if table.is_comment(column):
            continue
        try:
            meaning = (
                None if _is_note_on_co2(table, column, name, spelled) else read_heading(heading, spelled)
            )
        except HeadingFault as fault:
            table.faults.append(f"{table.source}, column {heading}: {fault}")
            meaning = Meaning(fault.column, Fraction(0))
        if meaning is None and _is_label(heading, name):
            labels.append(heading)
            meaning = Meaning(LEFT_OUT)
        if meaning is not None:
            meanings[column] = meaning
    naming = [column for column, meaning in meanings.items() if meaning.key == "name"]
    worded = [column for column in naming if "name" in table.keys[column]]
    if len(naming) == 2 and len(worded) == 1:
        meanings[sum(naming) - worded[0]] = Meaning(OTHER_NAME)
    note_labels(table, labels)
    return replace(table, meanings=meanings)


def as_fractions(table: Table, keys: Collection[str], most: float) -> Table:
    """The table with each column in % read as fractions, 0.9 for 90%, if no value is above ``most``."""
    for column, meaning in table.meanings.items():
        if meaning.key in keys and meaning.scale == PERCENT:
            as_typed = replace(table, meanings={**table.meanings, column: Meaning(meaning.key)})
            if all(value <= most for value in as_typed.numbers(column) if value):
                if as_typed.numbers(column) != table.numbers(column):
                    table.note(f"by its size, {table.header[column]} is read as fractions")
                table = as_typed
    return table


def note_labels(table: Table, headings: list[str]) -> None:
    if headings:
        columns = f"{noun_for(len(headings), 'column')} {listed(headings)}"
        verb = "were" if headings[1:] else "was"
        table.note(f"{columns} cannot change the result, and {verb} left out")


def _is_note_on_co2(table: Table, column: int, name: str, spelled: Mapping[str, list[str]]) -> bool:
    """A column like ``CO2`` is a label, as stored cases have it, unless it has a rate's unit and numbers."""
    if not _is_label(heading := table.header[column], name):
        return False
    try:
        meaning = read_heading(heading, spelled)
    except HeadingFault as fault:
        return fault.column == CO2_RATE
    if meaning is None or meaning.key != CO2_RATE:
        return False
    trial = replace(table, faults=[], notes=[])
    trial.numbers(column)
    return bool(trial.faults)


def _is_label(heading: str, name: str) -> bool:
    labels = f"{spellings.LABELS['']} {spellings.LABELS.get(name, '')}".split()
    found = _BRACKETS.fullmatch(heading)
    words = words_of(found[1] if found else heading)
    words = words[:-1] if words[-1:] in (("km",), ("mi",), ("miles",), ("name",)) else words
    return "".join(words) in labels
