"""Tables of values by hour, with the hours down the rows or across the columns."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ruc.case.series import Series
from ruc.formats.tables.table import Table

HOUR_KEYS = ("hour", "period")


class Hourly(NamedTuple):
    name: str
    values: Series
    place: str


def read_hourly(
    table: Table, name_key: str, value_keys: Sequence[str], known: Collection[str]
) -> list[Hourly]:
    """The values of each bus or unit, in whichever layout the table has. ``known`` are their names."""
    hours, names, values = table.find(*HOUR_KEYS), table.find(name_key, "name"), table.find(*value_keys)
    if not table.rows:
        table.faults.append(f"{table.source} has no rows under its header")
        return []
    if names is not None and values is not None:
        table.check_columns((*HOUR_KEYS, name_key, "name", *value_keys))
        return _read_long(table, hours, names, values)
    if hours is not None:
        return _read_down(table, hours, known)
    if names is None:
        table.faults.append(f"{table.source}: it needs a column named hour, or one named {name_key}")
        return []
    rows = zip(table.texts(names), read_across(table, [names]), strict=True)
    return [Hourly(name, series, table.place(row)) for row, (name, series) in enumerate(rows)]


def read_across(table: Table, others: Sequence[int | None], flags: bool = False) -> list[tuple[float, ...]]:
    """Each row's values, from the columns that are headed by hours: all but ``others``."""
    columns = [
        column for column in range(len(table.header)) if column not in others and not table.is_comment(column)
    ]
    hours = [_whole(table.header[column]) for column in columns]
    if fault := _gap(hours):
        table.faults.append(
            f"{table.source}: the other columns must be the hours 1, 2, 3 and so on, but {fault}"
        )
        return [(1.0,) * max(len(columns), 1)] * len(table.rows)
    read = _flags if flags else _sound
    return list(
        zip(*(read(table, column) for _, column in sorted(zip(hours, columns, strict=True))), strict=True)
    )


def order_of_hours(
    table: Table, column: int, rows: Sequence[int] | None = None, whose: str = ""
) -> list[int]:
    """The rows in order of their hours, which must run from 1, or from 0, without a gap."""
    rows = range(len(table.rows)) if rows is None else rows
    hours = [_whole(table.rows[row][column]) for row in rows]
    if words := [(row, hour) for row, hour in zip(rows, hours, strict=True) if isinstance(hour, str)]:
        table.fault(
            words[0][0], column, f"{words[0][1][:40]!r} is not an hour; number them 1, 2, 3 and so on"
        )
        return list(rows)
    if fault := _gap(hours):
        table.faults.append(f"{table.source}: the hours{whose} must be 1, 2, 3 and so on, but {fault}")
        return list(rows)
    return [row for _, row in sorted(zip(hours, rows, strict=True))]


def _read_down(table: Table, hours: int, known: Collection[str]) -> list[Hourly]:
    """Here the names are headings, and like other headings may be in any case that leaves no doubt."""
    order, alike, found = order_of_hours(table, hours), defaultdict(list), []
    for name in known:
        alike[name.casefold()].append(name)
    for column, heading in enumerate(table.header):
        name = table.text(heading)
        matches = alike.get(name.casefold(), [])
        if column != hours and (matches or not table.is_comment(column)):
            values = _pick(_sound(table, column), order)
            found.append(
                Hourly(matches[0] if len(matches) == 1 else name, values, f"{table.source}, column {heading}")
            )
    return found


def _read_long(table: Table, hours: int | None, names: int, values: int) -> list[Hourly]:
    numbers = _sound(table, values)
    if hours is None:
        return [Hourly(name, numbers[row], table.place(row)) for row, name in enumerate(table.texts(names))]
    rows_of = defaultdict(list)
    for row, name in enumerate(table.texts(names)):
        rows_of[name].append(row)
    return [
        Hourly(name, _pick(numbers, order_of_hours(table, hours, rows, f" of {name}")), table.place(rows[0]))
        for name, rows in rows_of.items()
    ]


def _pick(values: list[float], rows: list[int]) -> tuple[float, ...]:
    return tuple(values[row] for row in rows)


def _sound(table: Table, column: int) -> list[float]:
    """A cell at fault is reported here, and then stands as 1 so that it is not reported again."""
    return [1.0 if math.isnan(value) else value for value in table.filled_numbers(column)]


def _flags(table: Table, column: int) -> list[float]:
    for row in (row for row, cell in enumerate(table.texts(column)) if not cell):
        table.fault(row, column, "it is empty, and needs yes or no")
    return [bool(flag) for flag in table.flags(column)]


def _whole(cell: str) -> int | str:
    """An hour's number, or else the cell as it is."""
    try:
        hour = float(cell.replace(",", "."))
    except ValueError:
        return cell.strip()
    return int(hour) if hour.is_integer() else cell.strip()


def _gap(hours: list[int | str]) -> str:
    if not hours:
        return "there are none"
    seen = set()
    for hour in hours:
        if isinstance(hour, str):
            return f"one is {hour[:40]!r}"
        if hour in seen:
            return f"{hour} is there twice"
        seen.add(hour)
    first = 0 if 0 in seen else 1
    return next((f"{hour} is missing" for hour in range(first, first + len(hours)) if hour not in seen), "")
