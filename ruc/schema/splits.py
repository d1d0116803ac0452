"""Reading a result's splits, which it has only if its buses could be split."""

from collections import defaultdict

import pandas as pd

from ruc.case import Split
from ruc.schema.columns import SPLIT_TABLES
from ruc.schema.contents import ResultTables
from ruc.schema.frames import typed_table


def split_table(result: ResultTables, name: str = "split_buses") -> pd.DataFrame:
    """The table ``split_buses`` or ``splits``, with no rows if the result lacks it."""
    return result.tables[name] if name in result.tables else typed_table([], SPLIT_TABLES[name])


def splits_by_hour(result: ResultTables) -> dict[int, list[Split]]:
    """The splits in each hour, counted from 1. Each split is named after its bus."""
    found = defaultdict(list)
    for (hour, bus), rows in split_table(result, "splits").groupby(["hour", "bus"], sort=False):
        elements = tuple(zip(rows.kind, rows.element, strict=True))
        found[int(hour)].append(Split(name=bus, bus=bus, elements=elements))
    return found


def on_first_bars(table: pd.DataFrame) -> pd.DataFrame:
    return table[table.bar == 1] if "bar" in table else table
