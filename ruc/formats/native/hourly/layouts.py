"""Tables of values by hour, in whichever layout: hours down, hours across, or a row for each value."""

from collections.abc import Collection, Sequence

from ruc.formats.native.cells import as_number
from ruc.formats.native.hourly.across import read_across_days
from ruc.formats.native.hourly.down import LABELS, read_long, read_wide
from ruc.formats.native.hourly.horizon import Horizon
from ruc.formats.native.hourly.time_axis import HOUR_KEYS, are_times, time_columns
from ruc.formats.native.hourly.values import Hourly, Values, without_totals
from ruc.formats.native.sheet import spellings
from ruc.formats.native.sheet.header import as_usual
from ruc.formats.native.sheet.measures import split_measure, words_of
from ruc.formats.native.sheet.names import Names
from ruc.formats.native.sheet.table import UNNAMED, Table
from ruc.formats.native.sheet.totals import is_whole_system, without_counts
from ruc.formats.native.times.stamps import read_stamp
from ruc.formats.native.times.time_column import shows_clock
from ruc.runtime.words import listed

_FIRST_COLUMNS = 100
_VALUE_NOUNS = {"load_mw": "load", "max_mw": "availability"}


def header_keys(name_key: str, value_keys: Sequence[str]) -> tuple[str, ...]:
    """The column keys that mark the header of a table of values by hour."""
    usual = (*_name_words(name_key), *spellings.ZONE.split(), *_value_words(value_keys))
    return (*HOUR_KEYS, name_key, "name", *value_keys, *as_usual(usual))


def read_hourly(
    table: Table,
    name_key: str,
    value_keys: Sequence[str],
    known: Collection[str] | Names,
    horizon: Horizon | None = None,
    zones: Collection[str] = (),
    flags: bool = False,
) -> list[Hourly]:
    """The values of each bus or unit, in order of time and without totals. ``known`` are their names.

    ``horizon`` gives the day and the period to hours that lack them. With ``flags``, cells are yes or no.
    """
    parts = known if isinstance(known, Names) else Names(known)
    table = without_counts(table, parts.known) if flags else table
    if not table.rows:
        table.faults.append(f"{table.source} has no rows under its header")
        return []
    values = Values(table, name_key, parts, Names(zones), horizon or Horizon(), flags)
    times = time_columns(table, values.folded)
    names = _find(table, (name_key, "name"), _name_words(name_key), values.folded)
    if names is not None:
        values.are_zones = None if table.keys[names] == "name" else False
    elif name_key == "bus" and (names := _find(table, (), spellings.ZONE.split(), values.folded)) is not None:
        values.are_zones = True
    column = _find(table, value_keys, _value_words(value_keys), values.folded)
    times, names = _with_corner(table, times, names, values)
    if names is not None and column is not None:
        found = read_long(values, times, names, column)
    elif times and not _are_dates_beside_hours(table, times, names):
        if question := _unknown_heading(values, times, names, column, value_keys[0]):
            table.refuse(f"{question}")
            return []
        found = read_wide(values, times)
    elif names is None and not times:
        table.refuse(f"it needs a column named hour, or one named {name_key}")
        return []
    else:
        found = read_across_days(values, names, times)
    return without_totals(values, found)


def _name_words(name_key: str) -> list[str]:
    return ["name", name_key, *spellings.PART_NAMES.get(name_key, "").split()]


def _value_words(value_keys: Sequence[str]) -> list[str]:
    usual = [word for key in value_keys for word in spellings.HOURLY_VALUES.get(key, "").split()]
    units = ["mwh", "kw", "kwh", "gw"] if "mw" in value_keys else []
    return [*(key.replace("_", "") for key in value_keys), *usual, *units]


def _find(table: Table, keys: Sequence[str], words: Collection[str], names: Collection[str]) -> int | None:
    """The column with one of ruc's own ``keys``, or else with a usual word that is no part's name."""
    if (own := table.find(*keys)) is not None:
        return own
    for column, heading in enumerate(table.header[:_FIRST_COLUMNS]):
        name = split_measure(heading)[0]
        if "".join(words_of(name)) in words and name.casefold() not in names:
            return column
    return None


def _with_corner(
    table: Table, times: list[int], names: int | None, values: Values
) -> tuple[list[int], int | None]:
    """The columns of times and of names, where the first column's heading is absent or names the others."""
    cells = table.texts(0)
    if table.header[0] == UNNAMED and names is None and not times:
        if not are_times(cells):
            return [], 0
        others_are_names = all(map(values.is_known, table.header[1:])) and not are_times(table.header[1:])
        if all(map(values.is_known, cells)) and not others_are_names:
            table.refuse(f"its first column may be hours or names; head it hour or {values.name_key}")
        return [0], None
    if table.header[0] == UNNAMED and not table.is_comment(0):
        return ([0, *times], names) if are_times(cells) else (times, names)
    is_name = values.is_known(cells[0]) or (cells[0] and is_whole_system(cells[0]))
    names_the_hours = names is None and times == [0] and are_times(table.header[1:])
    if names_the_hours and is_name and not are_times(cells[:1]):
        return [], 0
    return times, names


def _are_dates_beside_hours(table: Table, times: list[int], names: int | None) -> bool:
    """Whether the table has a row for each day, with the hours across the columns."""
    others = [
        heading
        for column, heading in enumerate(table.header)
        if column not in (*times, names) and not table.is_comment(column)
    ]
    if not are_times(others) or table.find(*HOUR_KEYS) is not None:
        return False
    for column in times:
        stamps = [stamp for cell in set(table.texts(column)) if (stamp := read_stamp(cell))]
        is_numbered = any(0 <= (stamp.number or -1) < 10_000 for stamp in stamps)
        if shows_clock(stamps) or (is_numbered and table.keys[column] not in ("year", "month", "day")):
            return False
    return True


def _unknown_heading(
    values: Values, times: list[int], names: int | None, column: int | None, value_key: str
) -> str:
    """The question to ask of a table with a row for each value, if its names or its values were not found."""
    table = values.table
    others = [
        at
        for at, heading in enumerate(table.header[:_FIRST_COLUMNS])
        if not (at in (*times, column) or table.is_comment(at) or values.is_known(heading))
        and table.keys[at].replace("_", "") not in LABELS
    ]
    if names in others:
        others.remove(names)
        asked, key = _VALUE_NOUNS.get(value_key, "status"), value_key
    else:
        repeats = len({tuple(row[at] for at in times) for row in table.rows}) < len(table.rows)
        others = [
            at
            for at in others
            if values.is_known(first := table.text(table.rows[0][at]))
            and (repeats or as_number(first) is None)
        ]
        asked, key = values.name_key, values.name_key
        if not others:
            return ""
    headings = [f'"{table.header[at]}"' for at in others]
    if len(headings) == 1:
        remedy = f"{headings[0]} is not a heading that ruc knows; rename it {key}"
    elif headings:
        remedy = f"{listed(headings)} are not headings that ruc knows; rename one {key}"
    else:
        remedy = f"Add one named {key}"
    return f"which column is the {asked}? {remedy}"
