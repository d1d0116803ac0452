"""The tables of the differences between two results, or two studies of days, A and B."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, fields
from typing import Any

import numpy as np
import pandas as pd

from ruc.case import Case, ReserveOffer
from ruc.case.horizon import part_tables
from ruc.runtime.words import CENT, flag
from ruc.schema.columns import DIFF_INPUTS
from ruc.schema.frames import typed_table
from ruc.schema.market import side_by_side

SETTINGS = ("periods", "period_min", "day", "base_mva", "reserves_share_ramp")
CARRIED_OVER = ("day", "initial_h", "initial_mw", "initial_mwh", "initial_open_h", "initial_splits")
"""The inputs of a study's later days that follow from its first."""
MOST_LETTERS = 80
PRESENCE = {False: "absent", True: "present"}

Difference = tuple[str, str, str, str, str]
"""A row of ``DIFF_INPUTS``."""


def option_differences(a: Mapping[str, Any], b: Mapping[str, Any]) -> Iterator[Difference]:
    for name in dict.fromkeys([*a, *b]):
        if a.get(name) != b.get(name):
            yield "options", "", flag(name), _shown(a.get(name)), _shown(b.get(name))


def case_differences(a: Case, b: Case, is_first: bool) -> Iterator[Difference]:
    """Each setting that differs, each part that only one case has, and each field of a part that differs."""
    left_out = () if is_first else CARRIED_OVER
    settings = [{name: getattr(case, name) for name in SETTINGS} | asdict(case.penalties) for case in (a, b)]
    for name, value in settings[0].items():
        if name not in left_out and value != settings[1][name]:
            yield "case", "", name, _shown(value), _shown(settings[1][name])
    for table, kind in part_tables().items():
        columns = [each.name for each in fields(kind) if each.compare and each.name not in left_out]
        in_a, in_b = ({_key(part): part for part in getattr(case, table)} for case in (a, b))
        for name in () if table in left_out else {**in_a, **in_b}:
            if name not in in_a or name not in in_b:
                yield table, name, "", PRESENCE[name in in_a], PRESENCE[name in in_b]
            elif in_a[name] != in_b[name]:
                pairs = ((each, getattr(in_a[name], each), getattr(in_b[name], each)) for each in columns)
                yield from (
                    (table, name, each, *_first_difference(*two)) for each, *two in pairs if two[0] != two[1]
                )


def _key(part: Any) -> str:
    return f"{part.unit} {part.product}" if isinstance(part, ReserveOffer) else part.name


def _first_difference(a: Any, b: Any) -> tuple[str, str]:
    """Two values as text. Of values by hour, only those of the first hour in which they differ."""
    series = [value if isinstance(value, tuple) else (value,) for value in (a, b)]
    lengths = {len(each) for each in series} - {1}
    if len(lengths) != 1 or not all(isinstance(value, float | int) for each in series for value in each):
        return _shown(a), _shown(b)
    first, second = (
        each * (max(lengths) // len(each)) if each else (None,) * max(lengths) for each in series
    )
    hour = next((at for at, pair in enumerate(zip(first, second, strict=True)) if pair[0] != pair[1]), 0)
    return f"{_shown(first[hour])} in hour {hour + 1}", f"{_shown(second[hour])} in hour {hour + 1}"


def _shown(value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        shown = ", ".join(map(_shown, value[:MOST_LETTERS])) or "none"
    else:
        shown = "unset" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)
    return shown if len(shown) <= MOST_LETTERS else f"{shown[: MOST_LETTERS - 3]}..."


def inputs_table(differences: list[Difference]) -> pd.DataFrame:
    """An input that differs on several days has the values of the first."""
    rows = typed_table(differences, DIFF_INPUTS)
    return rows.drop_duplicates(["table", "name", "column"], ignore_index=True)


def changes(
    a: pd.DataFrame, b: pd.DataFrame, keys: list[str], columns: list[str], absent: float = 0.0
) -> pd.DataFrame:
    """The rows in which any column changes, with the largest change of the first column on top.

    Each column is there as ``_a``, ``_b`` and ``_change``, which is B less A. ``absent`` stands for no row.
    """
    rows = side_by_side({"a": a.assign(row=1), "b": b.assign(row=1)}, keys, [*columns, "row"])
    for column in columns:
        for side in "ab":
            rows[f"{column}_{side}"] = rows[f"{column}_{side}"].where(rows[f"row_{side}"] == 1, absent)
        rows[f"{column}_change"] = rows[f"{column}_b"] - rows[f"{column}_a"]
    differs = (rows[[f"{column}_change" for column in columns]].abs() >= CENT).any(axis=1) | (
        rows.row_a != rows.row_b
    )
    rows = rows[differs].sort_values(f"{columns[0]}_change", key=abs, ascending=False, kind="stable")
    return rows[
        [*keys, *(f"{column}_{end}" for column in columns for end in ("a", "b", "change"))]
    ].reset_index(drop=True)
