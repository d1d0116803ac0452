"""The table that each sheet or file is. Load, units, lines and outages are never left out unseen."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress

from ruc.case import Line, Unit
from ruc.formats.native import schema
from ruc.formats.native.cells import as_number
from ruc.formats.native.hourly.layouts import header_keys
from ruc.formats.native.hourly.time_axis import are_times, time_columns
from ruc.formats.native.hourly.zones import Member
from ruc.formats.native.part_rows import columns_read
from ruc.formats.native.sheet import spellings
from ruc.formats.native.sheet.files import Opener
from ruc.formats.native.sheet.header import as_usual
from ruc.formats.native.sheet.headings import interpret, vocabulary
from ruc.formats.native.sheet.measures import split_measure
from ruc.formats.native.sheet.table import Table
from ruc.formats.native.sheet.totals import is_whole_system
from ruc.runtime.errors import InputError, did_you_mean

_BY_SPELLING = {
    **{word: table for table, words in spellings.TABLES.items() for word in words.split()},
    **{table.replace("_", ""): table for table in schema.TABLES if table != schema.TIMES},
}
_FILLERS = spellings.TABLE_FILLERS.split()
_JOINED_FILLER = re.compile(r"(data|list|table|forecast|(?<=load)bus|(?<=demand)bus)$|^bus(?=load|demand)")
_COLUMNS = {
    "lines": tuple(columns_read(Line)),
    "units": tuple(columns_read(Unit)),
    "outages": schema.LIST_TABLES["outages"],
}
_NEVER_LEFT_OUT = ("buses", "lines", "units", "offers", "load", "availability", "outages")
_LINE_SIGNS = {"reactance_pu", "reactance_ohm", "limit_mw"}
_UNIT_SIGNS = {"max_mw", "min_mw", "heat_rate", "price", "startup_cost", "no_load_cost", "min_up_h"}


def under_own_names(tables: dict[str, Opener]) -> dict[str, Opener]:
    """The tables under ruc's own names, such as units for ``Generators``, wherever there is no doubt."""
    spelled = {name: _by_spelling(name) for name in tables if name not in schema.TABLES}
    meant = {name: own for name, own in spelled.items() if own and _may_be(own, _peek(tables[name]))}
    wanted = list(meant.values())
    return {
        own if (own := meant.get(name)) and own not in tables and wanted.count(own) == 1 else name: opener
        for name, opener in tables.items()
    }


def without_namesakes(tables: dict[str, Opener]) -> dict[str, Opener]:
    """The tables, with any that only has the name of one of ``LATER_TABLES`` renamed, and so left out."""

    def named(name: str) -> str:
        if not (signs := schema.LATER_TABLES.get(name)) or (name == "budgets" and "budget_units" in tables):
            return name
        with suppress(InputError):
            typed = tables[name]((*signs, *as_usual(vocabulary(name, signs))), [])
            if set(signs).isdisjoint(interpret(typed, name, signs).keys):
                return f"{name}, with no column {signs[0]},"
        return name

    return {named(name): opener for name, opener in tables.items()}


def check_table_names(
    tables: dict[str, Opener],
    buses: Sequence[Member],
    units: Collection[str],
    faults: list[str],
    only: Collection[str] = (),
) -> list[str]:
    """Notes on the tables left out. A table that looks like one of ruc's, or of ``only``, is a fault."""
    names = {"load": {name for bus in buses for name in (bus.name, bus.zone) if name}, "availability": units}
    notes, missing = [], set(only or schema.TABLES) - tables.keys() - {schema.TIMES, *schema.RARE_TABLES}
    for name, opener in tables.items():
        if name in schema.TABLES or name.startswith("#"):
            continue
        like, hint = _looks_like(name, _peek(opener), names), did_you_mean(name, missing)
        is_slip = hint.endswith(f" {like}?") and not _by_word(name)
        if like and like in (only or _NEVER_LEFT_OUT) and not is_slip:
            faults.append(
                f"the table {name} looks like {like}; {_remedy(name, like, tables)}, "
                "or begin its name with # to leave it out"
            )
        elif hint and name not in spellings.PROSE_TABLES.split():
            faults.append(f"the table {name} is not known{hint} Begin its name with # to leave it out")
        else:
            notes.append(f"the table {name} is no part of the format, and was left out")
    return notes


def lists_outages(opener: Opener) -> bool:
    """Whether a file is a table with a column of lines or of units."""
    table = _peek(opener)
    return bool(
        table and {"line", "unit", "dc_line"} & set(interpret(table, "outages", _COLUMNS["outages"]).keys)
    )


def _remedy(name: str, like: str, tables: Collection[str]) -> str:
    if like == "outages" and re.search("plan|schedule|maintenance", name):
        return "give planned outages as in_service, since the table of outages lists contingencies"
    return f"move its rows to the table {like}" if like in tables else f"name it {like} to have it read"


def _looks_like(name: str, table: Table | None, names: dict[str, Collection[str]]) -> str | None:
    if (own := _by_spelling(name)) and _may_be(own, table):
        return own
    return (_by_word(name) or _by_headings(table, names)) if table else None


def _may_be(own: str, table: Table | None) -> bool:
    """Whether a table may be the format's table ``own``. Many workbooks have settings of their own."""
    return table is not None and (own != schema.SETTINGS or {"setting", "value"} <= set(table.keys))


def _by_spelling(name: str) -> str | None:
    words = [] if name.startswith("#") else name.split("_")
    bare = "".join(
        word for word in words if word not in _FILLERS and not re.fullmatch(r"(19|20)?\d\d?", word)
    )
    spelled = ("".join(words), bare, re.sub(_JOINED_FILLER, "", bare))
    return next((_BY_SPELLING[each] for each in spelled if each in _BY_SPELLING), None)


def _by_word(name: str) -> str | None:
    words = set(re.findall(r"[a-z]+", name))
    marked = [table for table, signs in spellings.TABLE_WORDS.items() if words & set(signs.split())]
    return marked[-1] if marked else None


def _peek(opener: Opener) -> Table | None:
    """A table of unknown kind, with its faults ignored. ``None`` if the table is empty or unreadable."""
    known = [word for table, columns in _COLUMNS.items() for word in as_usual(vocabulary(table, columns))]
    with suppress(InputError):
        table = opener((*known, *header_keys("bus", ("load_mw", "load"))), [])
        return table if table.header else None
    return None


def _by_headings(table: Table, names: dict[str, Collection[str]]) -> str | None:
    if not table.rows:
        return None
    keys = {name: set(interpret(table, name, columns).keys) for name, columns in _COLUMNS.items()}
    if keys["lines"] >= {"from_bus", "to_bus"} and keys["lines"] & _LINE_SIGNS:
        return "lines"
    has_hours = bool(time_columns(table)) or (len(table.header) > 2 and are_times(table.header[1:]))
    if not has_hours and keys["units"] & {"name", "bus"} and keys["units"] & _UNIT_SIGNS:
        return "units"
    is_list = keys["outages"] & {"line", "unit"} and keys["outages"] <= {*_COLUMNS["outages"], "#"}
    if is_list or any(re.match("contingenc|outage", key) for key in table.keys):
        return "outages"
    headings = [split_measure(heading)[0] for heading in table.header]
    if any(re.search("(^|_)(load|demand)", key) for key in table.keys) and any(map(as_number, table.rows[0])):
        return "load"
    labels = {*headings, *(row[0].strip() for row in table.rows if not as_number(row[0]))}
    labels |= {cell.strip() for cell in table.rows[0] if as_number(cell) is None}
    for name, known in names.items() if has_hours else ():
        if {label.casefold() for label in labels} & {each.casefold() for each in known}:
            return name
    return "load" if has_hours and any(is_whole_system(heading) for heading in headings) else None
