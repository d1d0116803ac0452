"""A plan's operations lead through the result's topologies, and its actions and remedies share the saving."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from ruc.case.schedule import OPERATIONS, kind_of_step
from ruc.schema.columns import PLAN_TABLES
from ruc.verify import tolerances
from ruc.verify.costs import remedy_shares
from ruc.verify.reading.record import Record
from ruc.verify.reading.rows import Arrays, Table, whole_tables
from ruc.verify.reading.settings import kind_of

SHARED = ("saving", "dc_saving", "penalty_avoided")
ACTION_COLUMNS = ("kind", "element", "detail", "first_hour", "last_hour", *SHARED)


def check_plan(record: Record, frames: Mapping[str, pd.DataFrame]) -> None:
    if (tables := whole_tables(frames, PLAN_TABLES, record.faults)) is None:
        return
    plan, actions = tables["plan"], replace(tables["actions"], columns=ACTION_COLUMNS)
    steps, held = plan.numbers([]), actions.numbers([])
    plan.rows.equal("step", steps["step"], np.arange(1, len(plan.frame) + 1), 0)
    plan.rows.forbid(np.diff(steps["hour"], prepend=0) < 0, "comes after a later hour")

    changes = list(_changes(record))
    listed = zip(steps["hour"].tolist(), plan.cells("operation"), plan.cells("element"), strict=True)
    _compare(record, "plan", Counter(listed), Counter(changes))
    _check_details(record, frames, actions, held)
    _check_savings(record, plan, actions, steps, held)


def _switch_positions(record: Record) -> list[set[tuple[str, str, object]]]:
    """The actions that hold before the first period, and in each."""
    lines, bars = record.case.lines, record.bars
    return [
        {("line", lines[line].name, None) for line in np.flatnonzero(opened)}
        | {("split", bus, moved) for bus, moved in splits.items()}
        | {(kind_of(lines[line], tap), lines[line].name, tap) for line, tap in settings.items()}
        for opened, splits, settings in zip(
            [record.was_opened[0], *record.breakers_open],
            [bars.before[0], *bars.by_period],
            [{}, *record.settings],
            strict=True,
        )
    ]


def _changes(record: Record) -> Iterator[tuple[float, str, str]]:
    for hour, (before, now) in enumerate(pairwise(_switch_positions(record)), start=1):
        for action in before ^ now:
            yield hour, OPERATIONS[action[0]][action in before], action[1]


def _compare(record: Record, name: str, listed: Counter, true: Counter) -> None:
    for rows, fault in ((true - listed, "lacks"), (listed - true, "has, but the schedule has not")):
        for hour, what, element in sorted(rows, key=str):
            record.faults.add(f"{name} {fault}: {what} {element} in hour {hour:g}")


def _check_details(record: Record, frames: Mapping[str, pd.DataFrame], actions: Table, held: Arrays) -> None:
    """Each action covers its own hours, and a split moves what ``split_buses`` says."""
    true = Counter((hour, "line", line) for hour, line in frames["switching"][["hour", "line"]].to_numpy())
    if "split_buses" in frames:
        splits = frames["split_buses"][["hour", "bus", "arrangement"]].to_numpy()
        true.update((hour, "split", f"{bus} ({moved})") for hour, bus, moved in splits)
    for hour, settings in enumerate(record.settings, start=1):
        for index, tap in settings.items():
            own = record.case.lines[index]
            moved = f" (from tap {own.tap_position:g} to tap {tap.position:g})" if tap else ""
            true[hour, kind_of(own, tap), own.name + moved] += 1
    listed: Counter[tuple[int, str, str]] = Counter()
    rows = zip(*map(actions.cells, ACTION_COLUMNS[:3]), held["first_hour"], held["last_hour"], strict=True)
    for kind, element, detail, first, last in rows:
        name = f"{element} ({detail})" if kind in ("split", "tap") else element
        line = record.case.line_index.get(element) if kind == "line" else None
        hours = np.arange(record.case.periods) if line is None else np.flatnonzero(record.in_service[:, line])
        listed.update((hour, kind, name) for hour in (hours + 1).tolist() if first <= hour <= last)
    _compare(record, "actions", listed, true)


def _check_savings(record: Record, plan: Table, actions: Table, steps: Arrays, held: Arrays) -> None:
    totals, summary = record.totals, record.faults.along(("stage", ["actions"]))
    true = {
        "saving": totals.get("ac_saving", totals["saving"]),
        "dc_saving": totals["saving"],
        "penalty_avoided": totals.get(
            "ac_penalty_avoided", totals["baseline_penalty"] - totals["switched_penalty"]
        ),
    }
    for column in SHARED:
        tolerance = tolerances.for_dollars(totals["baseline_cost"])
        summary.equal(
            f"the sum of {column}",
            held[column].sum() + remedy_shares(record, column),
            true[column],
            tolerance,
        )

    keys = zip(held["first_hour"], *map(actions.cells, ACTION_COLUMNS[:3]), strict=True)
    saving = {
        (hour, OPERATIONS.get(kind, [""])[0], element, detail): dollars
        for (hour, kind, element, detail), dollars in zip(keys, held["saving"], strict=True)
    }
    listed = zip(steps["hour"], *map(plan.cells, ("operation", "element", "detail")), strict=True)
    own = np.array([saving.get(key, np.nan) for key in listed])
    rows = zip(plan.cells("operation"), plan.cells("element"), strict=True)
    takes = np.array([not kind_of_step(record.case, *row)[1] for row in rows], dtype=bool)
    plan.rows.forbid(takes & np.isnan(own), "actions has no such action")
    plan.rows.equal("saving", np.nan_to_num(steps["saving"]), np.nan_to_num(own), tolerances.DOLLARS)
