"""A table's rows as arrays, with a fault for what is missing, repeated, unknown or not a number."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
import pandas as pd

from ruc.schema.columns import TEXT_COLUMNS
from ruc.verify.faults import Axis, Faults, Scope

Arrays: TypeAlias = dict[str, np.ndarray]

OF_SWITCHED_IN_AC = (
    "switched_cost",
    "switched_penalty",
    "switched_loss_mw",
    "saving",
    "min_voltage",
    "max_voltage",
)
"""The columns of ``ac`` that are empty for a rejected hour with no AC solution."""
MAY_BE_EMPTY = {
    ("flows", "limit_mw"),
    ("search", "gap"),
    ("plants", "co2_t"),
    ("zone_prices", "load_mw"),
    ("switching", "worth"),
    ("line_settings", "worth"),
    ("line_settings", "worth_penalty"),
    ("split_buses", "worth"),
    ("split_buses", "worth_penalty"),
    ("plan", "saving"),
    ("ac_buses", "voltage_pu"),
    ("ac_buses", "angle_deg"),
    ("ac_flows", "loading_pct"),
    ("verdicts", "saving"),
    ("verdicts", "ac_saving"),
    *(("ac", column) for column in OF_SWITCHED_IN_AC),
}


def has_columns(
    tables: Mapping[str, pd.DataFrame], name: str, columns: Sequence[str], faults: Faults
) -> bool:
    frame = tables.get(name)
    if not isinstance(frame, pd.DataFrame):
        faults.add(f"the table {name} is missing")
        return False
    counts = {column: list(frame.columns).count(column) for column in columns}
    for column, count in counts.items():
        if count != 1:
            faults.add(f"{name}: the column {column} is {'repeated' if count else 'missing'}")
    return set(counts.values()) == {1}


@dataclass(frozen=True)
class Table:
    """A table that has all its columns."""

    name: str
    frame: pd.DataFrame
    columns: Sequence[str]
    faults: Faults
    places: np.ndarray | None = None
    """The rows' places in their file, if they are only some of its rows."""

    def only(self, chosen: np.ndarray) -> "Table":
        return replace(self, frame=self.frame[chosen], places=np.flatnonzero(chosen))

    @property
    def rows(self) -> Scope:
        """A scope for arrays with one value for each row."""
        return Scope(self.faults, (len(self.frame),), self.describe_row)

    def describe_row(self, row: int) -> str:
        cells = self.frame.iloc[row]
        keys = [key for key in self.columns if key == "hour" or key in TEXT_COLUMNS]
        named = (f"{key} {cells[key]}" for key in keys if "_bus" not in key and str(cells[key]))
        place = row if self.places is None else self.places[row]
        return f"{self.name} row {place + 1} ({', '.join(named)})"

    def cells(self, column: str) -> np.ndarray:
        return self.frame[column].to_numpy(dtype=object, na_value=np.nan)

    def find(self, column: str, names: Sequence[object], where: np.ndarray | bool = True) -> np.ndarray:
        """The position of each row's cell among the names, or -1, which is a fault."""
        codes, distinct = pd.factorize(self.frame[column].values)
        positions = {name: position for position, name in enumerate(names)}
        found = np.array([*(positions.get(name, -1) for name in distinct.tolist()), -1])[codes]
        if ((found < 0) & where).any():
            self.rows.forbid((found < 0) & where, column + " {} is unknown", self.cells(column))
        return found

    def forbid_repeats(self, *keys: str) -> None:
        self.rows.forbid(self.frame.duplicated(list(keys)).to_numpy(), "repeats an earlier row")

    def numbers(self, keys: Sequence[str], may_be_empty: Mapping[str, np.ndarray] = {}) -> Arrays:
        """The columns that are neither keys nor text. ``may_be_empty`` flags some rows of a column."""
        arrays = {}
        for column in self.columns:
            if column not in keys and column not in TEXT_COLUMNS:
                cells = self.frame[column].to_numpy()
                values = pd.to_numeric(cells, errors="coerce").astype(float)
                wrong = ~np.isfinite(values)
                excused = may_be_empty.get(column, (self.name, column) in MAY_BE_EMPTY)
                wrong &= ~(pd.isna(cells) & excused)
                self.rows.forbid(wrong, "{} is {}, not a finite number", column, cells)
                arrays[column] = values
        return arrays

    def spread(
        self, keys: Mapping[str, Axis], labels: Mapping[str, Sequence[str]] = {}, complete: bool = True
    ) -> Arrays:
        """Each column of numbers with one dimension for each key, and ``listed``, which counts the rows.

        ``labels`` are columns that repeat a fact about the last key, as a unit's bus. A table that need not
        be ``complete`` is 0 where it has no row.
        """
        positions = np.array([self.find(column, names) for column, (_, names) in keys.items()])
        known = positions.min(axis=0) >= 0
        scope = self.faults.along(*keys.values())
        flat = np.ravel_multi_index(tuple(positions[:, known]), np.maximum(scope.shape, 1))
        listed = np.bincount(flat, minlength=int(np.prod(scope.shape))).reshape(scope.shape)
        scope.forbid(listed > 1, self.name + " has {} rows for it", listed)
        scope.forbid(complete & (listed == 0), self.name + " has no row for it")

        for column, names in labels.items():
            true = np.array([*names, ""], dtype=object)[positions[-1]]
            cells = self.cells(column)
            self.rows.forbid(known & (cells != true), column + " is {} but should be {}", cells, true)

        arrays: Arrays = {"listed": listed}
        for column, values in self.numbers(list(keys)).items():
            arrays[column] = np.zeros(scope.shape)
            arrays[column].flat[flat] = values[known]
        return arrays


def whole_tables(
    frames: Mapping[str, pd.DataFrame], columns: Mapping[str, Sequence[str]], faults: Faults
) -> dict[str, Table] | None:
    """The named tables, or ``None`` unless each of them has all its columns."""
    tables = {
        name: Table(name, frames[name], names, faults)
        for name, names in columns.items()
        if has_columns(frames, name, names, faults)
    }
    return tables if len(tables) == len(columns) else None
