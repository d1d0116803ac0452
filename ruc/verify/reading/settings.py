"""The table ``line_settings``: the lines that are closed and the taps that are moved, in each period."""

import numpy as np

from ruc.case import Case, Line, Tap
from ruc.verify.reading.rows import Table

KINDS = ("closing", "join", "tap")

Settings = dict[int, Tap | None]
"""By line: its tap, or ``None`` for a line that is closed."""


def kind_of(line: Line, tap: Tap | None) -> str:
    return "tap" if tap else "join" if line.coupler else "closing"


def read_settings(case: Case, table: Table | None) -> list[Settings]:
    """By period."""
    by_period: list[Settings] = [{} for _ in range(case.periods)]
    if table is None:
        return by_period
    period, line = table.find("hour", range(1, case.periods + 1)), table.find("line", list(case.line_index))
    is_tap = table.find("kind", KINDS) == KINDS.index("tap")
    positions = table.numbers(["hour"], {"tap": ~is_tap})["tap"]
    table.forbid_repeats("hour", "line")
    if table.faults:
        return by_period
    taps = [
        case.taps_of.get(case.lines[at].name, {}).get(position)
        for at, position in zip(line, positions, strict=True)
    ]
    kinds = np.array([kind_of(case.lines[at], tap) for at, tap in zip(line, taps, strict=True)], dtype=object)
    table.rows.forbid(kinds != table.cells("kind"), "the line has no such tap, or is of another kind")
    for at, own, tap in zip(period.tolist(), line.tolist(), taps, strict=True):
        by_period[at][own] = tap
    return by_period
