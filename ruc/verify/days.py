"""The check of a study of many days: each day, each seam, and the tables over the days."""

from collections import Counter
from collections.abc import Callable, Generator, Iterator
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ruc.runtime.errors import InputError
from ruc.schema.columns import AC_TOTALS, ADDED_TOTALS, COST_COLUMNS, SUMMARY, TEXT_COLUMNS
from ruc.schema.contents import ResultTables, StudyTables
from ruc.schema.splits import split_table
from ruc.schema.times import costs_by_method
from ruc.schema.wording.claims import in_ac, is_plan
from ruc.verify import find_faults, tolerances
from ruc.verify.plan import SHARED
from ruc.verify.seams import find_seam_faults

Loader: TypeAlias = Callable[[Path], ResultTables]

SUMMED = {"congestion": ["stage", "line", "outage"], "plants": ["stage", "generator"]}
"""The tables that sum those of the days, with their keys."""


def check_days(study: StudyTables, folder: Path, load: Loader) -> list[str]:
    """One line for each fault, with its day. ``load`` reads a day's folder; two are in memory at a time."""
    try:
        return list(_faults(study, folder, load))
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        return [
            f"{SUMMARY} or a table over the days is damaged ({error}); the same command writes them again"
        ]


def _faults(study: StudyTables, folder: Path, load: Loader) -> Iterator[str]:
    chained, whole = not study.summary["options"]["independent_days"], study.summary["status"] != "unfinished"
    earlier, hours_open, hours_split = None, Counter[str](), Counter[tuple[str, str]]()
    actions, totals, sums = [], [], []
    for day in study.summary["days"]:
        result = None
        if day in study.summary["failed"]:
            yield f"{day} failed: {study.summary['failed'][day]}"
        elif not (folder / day).exists():
            yield f"{day} is not there; run the study's command again to solve that day"
        else:
            result = yield from _checked_day(folder, day, load)
        if result is None:
            whole = False
        else:
            if chained and earlier is not None:
                yield from (f"{day}, at the seam: {fault}" for fault in find_seam_faults(earlier, result))
            if whole:
                yield from _row_faults(study, day, result)
            hours_open.update(dict(result.switching.line.value_counts() * result.case.period_h))
            splits = split_table(result)[["bus", "arrangement"]]
            hours_split.update(dict(splits.value_counts() * result.case.period_h))
            actions += [result.actions.assign(day=day)] if is_plan(study.summary) else []
            totals.append(result.summary["totals"])
            sums.append({name: result.tables.get(name) for name in SUMMED})
        earlier = result
    if whole:
        yield from _total_faults(study, hours_open, hours_split, actions, totals)
        yield from _sum_faults(study, sums)
    elif study.summary["status"] == "unfinished":
        yield "the study is unfinished, so the tables over its days are not checked"


def _checked_day(folder: Path, day: str, load: Loader) -> Generator[str, None, ResultTables | None]:
    try:
        result = load(folder / day)
    except InputError as error:
        yield f"{day}: {error}"
        return None
    if result.case.day != day:
        yield f"{day}: the folder holds {result.case.day or 'a case with no date'}"
    yield from (f"{day}: {fault}" for fault in find_faults(result))
    return result


def _row_faults(study: StudyTables, day: str, result: ResultTables) -> Iterator[str]:
    expected = {
        "hourly_costs": result.hourly_costs,
        "daily_costs": result.hourly_costs[list(COST_COLUMNS)].sum().to_frame().T,
    }
    if in_ac(study.summary):
        totals = {name: result.summary["totals"][name] for name in AC_TOTALS}
        expected["daily_costs"] = expected["daily_costs"].assign(**totals)
    if "comparison" in study.tables:
        expected["comparison"] = costs_by_method(result.comparison).sum().to_frame().T
    expected |= {
        name: result.tables[name] for name in ("added", "topologies", "remedies") if name in study.tables
    }
    if "zone_prices" in study.tables and "zone_prices" in result.tables:
        expected["zone_prices"] = result.zone_prices
    for name, true in expected.items():
        rows = study.tables[name][study.tables[name].day == day]
        if wrong := [column for column in true if not _agree(rows[column], true[column])]:
            yield f"{day}: {name}.csv differs from the day's own tables in {', '.join(wrong)}"


def _total_faults(
    study: StudyTables,
    hours_open: Counter[str],
    hours_split: Counter[tuple[str, str]],
    actions: list[pd.DataFrame],
    totals: list[dict[str, float]],
) -> Iterator[str]:
    daily, lines = study.daily_costs, study.lines
    if list(daily.day) != study.summary["days"]:
        yield "daily_costs.csv does not have one row for each day"
    sums = {name: daily[name].sum() for name in (*COST_COLUMNS, *(ac for ac in AC_TOTALS if ac in daily))}
    sums |= {name: sum(each[name] for each in totals) for name in ADDED_TOTALS if "added" in study.tables}
    for name, total in sums.items():
        if not _agree([study.summary["totals"][name]], [total]):
            yield f"summary: totals.{name} is not the sum of the days"
    if set(lines.line) != set(hours_open) or not _agree(
        lines.hours_open, [hours_open[k] for k in lines.line]
    ):
        yield "lines.csv differs from the days' own tables in hours_open"
    shared, files = lines.saving.sum(), "lines.csv"
    if hours_split or "split_buses" in study.tables:
        buses = study.split_buses
        keys = list(zip(buses.bus, buses.arrangement, strict=True))
        if set(keys) != set(hours_split) or not _agree(buses.hours_split, [hours_split[key] for key in keys]):
            yield "split_buses.csv differs from the days' own tables in hours_split"
        shared, files = shared + buses.saving.sum(), "lines.csv and split_buses.csv"
    if "remedies" in study.tables:
        shared, files = shared + study.remedies.dc_saving.sum(), f"remedies.csv, {files}"
    if is_plan(study.summary):
        yield from _plan_faults(study, actions)
    if not _agree([shared], [daily.saving.sum()]) and not study.summary["options"]["recommit"]:
        yield f"the savings in {files} do not add up to those of the days"


def _sum_faults(study: StudyTables, days: list[dict[str, pd.DataFrame | None]]) -> Iterator[str]:
    """A study that an earlier release began has days with no such tables, and then cannot be checked."""
    for name, keys in SUMMED.items():
        if name not in study.tables or any(day[name] is None for day in days):
            continue
        listed, rows = study.tables[name].set_index(keys).sort_index(), pd.concat(day[name] for day in days)
        true = rows.groupby(keys)[listed.select_dtypes("number").columns].agg(
            lambda own: own.sum(skipna=False)
        )
        if name == "congestion":
            by_limit = rows.assign(priced=rows.mean_shadow_price * rows.hours).groupby(keys)
            true["mean_shadow_price"] = by_limit.priced.sum() / true.hours
            true["max_shadow_price"] = by_limit.max_shadow_price.max()
        if list(listed.index) != list(true.index) or not _agree(listed[true.columns], true):
            yield f"{name}.csv differs from the days' own tables"


def _plan_faults(study: StudyTables, actions: list[pd.DataFrame]) -> Iterator[str]:
    keys = ["kind", "element", "detail"]
    by_action, listed = pd.concat(actions).groupby(keys), study.actions.set_index(keys).sort_index()
    true = by_action[list(SHARED)].sum().assign(days=by_action.day.nunique())
    if list(listed.index) != list(true.index) or not _agree(listed[true.columns], true):
        yield "actions.csv differs from the days' own tables"


def _agree(found: ArrayLike, true: ArrayLike) -> bool:
    if np.shape(found) != np.shape(true):
        return False
    if isinstance(true, pd.Series) and true.name in TEXT_COLUMNS:
        return bool(np.array_equal(found, true))
    found, true = np.asarray(found, dtype=float), np.asarray(true, dtype=float)
    return bool(
        np.all((np.abs(found - true) <= tolerances.for_dollars(true)) | (np.isnan(found) & np.isnan(true)))
    )
