"""The tables of ``--ac`` as a ``Record`` with the AC dispatch, so that the DC checks apply to it too."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ruc.schema.columns import (
    AC_DISPATCH_TABLES,
    AC_TABLES,
    AC_VIOLATIONS,
    AFTER_REMEDY,
    BEFORE_REMEDY,
    STAGES,
    TABLES,
)
from ruc.verify import tolerances
from ruc.verify.faults import Faults
from ruc.verify.reading.bars import spread_by_bar
from ruc.verify.reading.record import NO_OUTAGE, STAGE, Record, axis, hour_axis
from ruc.verify.reading.result import keys_of
from ruc.verify.reading.rows import Arrays, Table, whole_tables

KINDS = tuple(AC_VIOLATIONS)


@dataclass(frozen=True, eq=False)
class AcRecord(Record):
    """A result's AC tables as arrays. An hour with no AC solution has its DC dispatch and no voltages."""

    solved: np.ndarray
    """Whether each stage and period has an AC solution."""

    @cached_property
    def tolerance_mw(self) -> float:
        return tolerances.AC_MW + tolerances.for_mw(self.case)

    @cached_property
    def bus_of_bar(self) -> np.ndarray:
        return np.r_[np.arange(len(self.case.buses)), self.bars.buses]

    def rows_of(self, *kinds: str) -> Arrays:
        """The rows of ``ac_violations`` that are of these kinds."""
        table = self["ac_violations"]
        chosen = np.isin(table["kind"], [KINDS.index(kind) for kind in kinds])
        return {column: values[chosen] for column, values in table.items()}

    def listed(self, kind: str) -> np.ndarray:
        """The listed excess over each limit before any outage: stages by periods by elements."""
        noun, rows = AC_VIOLATIONS[kind], self.rows_of(kind)
        excess = np.zeros((2, self.case.periods, len(_elements(self)[noun])))
        intact = rows["outage"] == NO_OUTAGE
        at = tuple(rows[key][intact] for key in ("stage", "period", "element"))
        np.add.at(excess, at, (rows["value"] - rows["limit"])[intact])
        return excess

    def soft_overloads(self) -> Iterator[Arrays]:
        """The overloads that the AC OPF pays for, by kind. ``element`` counts lines and then interfaces."""
        for kind, first in (("overload", 0), ("lodf_overload", 0), ("interface", len(self.case.lines))):
            rows = self.rows_of(kind)
            is_priced = (rows["outage"] == NO_OUTAGE) | (kind != "overload")
            violation_mw = is_priced * (rows["value"] - rows["limit"])
            yield rows | {"element": first + rows["element"], "violation_mw": violation_mw}


def read_ac_record(record: Record, frames: Mapping[str, pd.DataFrame], faults: Faults) -> AcRecord | None:
    """The AC tables as arrays, or ``None`` where the tables are incomplete."""
    columns = {name: AC_TABLES[name] for name in ("ac", "ac_buses", "ac_violations")}
    for name in AC_DISPATCH_TABLES:
        added = [column for column in record[name] if column not in (*TABLES[name], "listed")]
        by_bar = ["bar"] if name == "imbalance" and "bar" in frames[name] else []
        columns[f"ac_{name}"] = tuple(
            column for column in (*TABLES[name], *added, *by_bar) if column != "price"
        )
    if record.remedy_table:
        columns["ac_violations"] += ("remedy",)
    if (tables := whole_tables(frames, columns, faults)) is None:
        return None
    violations = _read_violations(record, tables["ac_violations"])
    if faults:
        return None
    unsolved = (violations["kind"] == KINDS.index("no_solution")) & (violations["outage"] == NO_OUTAGE)
    solved = np.ones((len(STAGES), record.case.periods), dtype=bool)
    solved[violations["stage"][unsolved], violations["period"][unsolved]] = False
    arrays = {
        **record.arrays,
        **{name: _twin(record, tables[f"ac_{name}"], solved) for name in AC_DISPATCH_TABLES},
        "losses": {"loss_mw": np.zeros(record.load_mw.shape)},
        "ac": tables["ac"].spread({"hour": hour_axis(record.case)}, complete=False),
        "ac_buses": _read_buses(record, tables["ac_buses"], solved),
        "ac_violations": violations,
    }
    given: dict[str, Any] = {each.name: getattr(record, each.name) for each in fields(Record)}
    given.update(arrays=arrays, faults=faults)
    return None if faults else AcRecord(**given, solved=solved)


def _elements(record: Record) -> dict[str, Sequence[str]]:
    case = record.case
    parts = {"line": case.lines, "interface": case.interfaces, "reserve": case.reserves, "unit": case.units}
    return {"bus": record.bar_names, "": [""]} | {noun: axis(noun, own)[1] for noun, own in parts.items()}


def _read_violations(record: Record, table: Table) -> Arrays:
    """The rows of ``ac_violations``. ``element`` counts within its kind, with second bars after buses."""
    kind = table.find("kind", KINDS)
    nouns, element = np.array([*AC_VIOLATIONS.values(), "unknown"])[kind], np.zeros(len(kind), dtype=int)
    for noun, names in _elements(record).items():
        element = np.where(nouns == noun, table.find("element", names, where=nouns == noun), element)
    on_second = table.find("bar", (1, 2)) == 1
    second_bar = len(record.case.buses) + table.find("element", record.bars.names, where=on_second)
    stage, period = table.find("stage", STAGES), table.find(*hour_axis(record.case))
    outage = table.find("outage", ["", *(outage.name for outage in record.case.outages)]) - 1
    remedy = table.find("remedy", ("", BEFORE_REMEDY, AFTER_REMEDY)) if record.remedy_table else 0 * kind
    is_armed = record.armed[stage, period, outage.clip(min=NO_OUTAGE)]
    table.rows.forbid(
        is_armed != (remedy > 0), "remedy must be given if, and only if, the outage has one armed"
    )
    return {
        "stage": stage,
        "period": period,
        "outage": outage,
        "waits": remedy == 1,
        "kind": kind,
        "element": np.where(on_second, second_bar, element),
        **table.numbers(["hour", "bar"], dict.fromkeys(("value", "limit"), nouns == "")),
    }


def _twin(record: Record, table: Table, solved: np.ndarray) -> Arrays:
    name = table.name.removeprefix("ac_")
    keys, in_dc = keys_of(record.case, name), record[name]
    if name == "imbalance" and "bar" in table.columns:
        in_ac = spread_by_bar(table, keys, record.bars)
    else:
        in_ac = table.spread(keys, complete=False)
    if name != "imbalance":
        scope = table.faults.along(*keys.values())
        scope.forbid(solved[..., None] & (in_ac["listed"] == 0), table.name + " has no row for it")
    if name == "dispatch":
        scope.forbid(
            solved[..., None] & (in_ac["on"] != in_dc["on"]),
            "on is {} but {} in DC",
            in_ac["on"],
            in_dc["on"],
        )
    return {column: np.where(solved[..., None], values, in_dc[column]) for column, values in in_ac.items()}


def _read_buses(record: Record, table: Table, solved: np.ndarray) -> Arrays:
    """The table ``ac_buses`` as arrays. A bus that has no row, or no voltage, is de-energised."""
    arrays = spread_by_bar(table, keys_of(record.case, "prices"), record.bars)
    whole = np.ones((2, record.case.periods, len(record.case.buses)), dtype=bool)
    wanted = np.concatenate([whole, record.bars.is_split], axis=2) & solved[..., None]
    buses = table.faults.along(STAGE, hour_axis(record.case), ("bus", record.bar_names))
    buses.forbid(wanted & (arrays["listed"] == 0), "ac_buses has no row for it")
    buses.forbid(~wanted & (arrays["listed"] > 0), "ac_buses has a row for it, in an hour with no solution")
    return {column: np.nan_to_num(values) for column, values in arrays.items()}
