"""The differences between two results, or two studies of days."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from itertools import zip_longest
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from ruc.results.folder import described
from ruc.results.result import Result, load_one_result, load_result
from ruc.results.tableset import TableSet
from ruc.runtime.errors import InputError
from ruc.runtime.options import Options
from ruc.runtime.words import CENT
from ruc.schema.columns import AC_TOTALS, COST_COLUMNS
from ruc.schema.market import mean_prices
from ruc.schema.operations import line_settings
from ruc.schema.splits import split_table
from ruc.schema.wording import claims
from ruc.tabulate.diff import Difference, case_differences, changes, inputs_table, option_differences
from ruc.tabulate.market import market_tables, over_days

KIND = "diff"
OF_THE_MACHINE = ("workers", "scheduler")
"""The options that change no result."""

Side: TypeAlias = Result | str | os.PathLike[str]


def diff(a: Side, b: Side) -> TableSet:
    """What changed from A to B, as tables of costs, inputs, units, limits, prices and actions.

    Each is a result, or the folder of a result or of a study of days. Days are paired in their order.
    """
    first, second = _Side.of(a, "A"), _Side.of(b, "B")
    differences: list[Difference] = list(option_differences(first.options, second.options))
    is_same_commitment = True
    for number, (ours, theirs) in enumerate(zip_longest(first.days(), second.days())):
        if ours and theirs:
            differences += case_differences(ours.case, theirs.case, is_first=not number)
        is_same_commitment &= bool(ours and theirs and _commitment(ours) == _commitment(theirs))
    ours, theirs = first.tables(), second.tables()
    tables = {
        "costs": _costs(first, second, is_same_commitment),
        "inputs": inputs_table(differences),
        "units": changes(
            ours["plants"],
            theirs["plants"],
            ["stage", "generator"],
            ["energy_mwh", "hours_on", "curtailed_mwh", "profit", "co2_t"],
        ),
        "limits": changes(
            ours["congestion"], theirs["congestion"], ["stage", "line", "outage"], ["rent", "hours"]
        ),
        "prices": changes(
            ours["prices"], theirs["prices"], ["stage", "kind", "zone"], ["lmp", "congestion"], float("nan")
        ),
        "actions": changes(ours["actions"], theirs["actions"], ["kind", "element"], ["hours"]),
    }
    summary = {
        "status": claims.combined([first.summary, second.summary])["status"],
        "case": " and ".join(dict.fromkeys(side.summary["case"] for side in (first, second))),
        "options": {},
        "a": first.described(),
        "b": second.described(),
        "same_commitment": is_same_commitment,
        "notes": [
            f"in {side.letter}: {caveat}"
            for side in (first, second)
            for caveat in claims.caveats(side.summary)
        ],
    }
    return TableSet(KIND, summary, tables)


@dataclass(eq=False)
class _Side:
    """A result or a study. Its days are read one at a time, and only their sums are kept."""

    letter: str
    source: str
    study: Result | TableSet
    hours: float = 0.0
    gap_dollars: float = 0.0
    """The most by which the commitments may cost more than the best ones."""
    by_day: dict[str, dict[str, pd.DataFrame]] = field(default_factory=dict)

    @classmethod
    def of(cls, given: Side, letter: str) -> "_Side":
        if isinstance(given, Result):
            return cls(letter, given.case.name, given)
        if not isinstance(given, str | os.PathLike):
            raise InputError(
                f"a diff takes a Result, or the folder of a result or of days, not a {type(given).__name__}"
            )
        study = load_result(given)
        if isinstance(study, TableSet) and study.kind != "days":
            raise InputError(f"{given} is {described(study.kind)}; give a result, or a study of many days")
        if study.summary["status"] == "unfinished":
            raise InputError(
                f"{given} is unfinished; run its command again to resume, or give one of its days"
            )
        return cls(letter, str(given), study)

    @property
    def summary(self) -> dict[str, Any]:
        return self.study.summary

    @property
    def options(self) -> dict[str, Any]:
        """An option that is newer than a stored result had its default there."""
        usual = {
            each.name: list(each.default) if each.default == () else each.default for each in fields(Options)
        }
        given = usual | self.summary["options"] | {"allow_violations": claims.allows_violations(self.summary)}
        return {name: value for name, value in given.items() if name not in OF_THE_MACHINE} | {
            "extend": self.summary.get("extension")
        }

    def days(self) -> Iterator[Result]:
        folders = (Path(self.source, day) for day in self.summary.get("days", ()))
        for day in [self.study] if isinstance(self.study, Result) else map(load_one_result, folders):
            period_h, commitment, tables = day.case.period_h, day.summary["commitment"], market_tables(day)
            hours_on = period_h * day.dispatch.groupby(["stage", "generator"], sort=False).on.sum().to_numpy()
            tables |= {
                "plants": tables["plants"].assign(hours_on=hours_on),
                "actions": _actions(day).assign(hours=period_h),
            }
            self.by_day[day.case.day] = tables
            self.hours += day.case.periods * period_h
            self.gap_dollars += max(commitment["objective"] - commitment["bound"], 0.0)
            yield day

    def tables(self) -> dict[str, pd.DataFrame]:
        tables, actions = over_days(self.by_day), pd.concat(day["actions"] for day in self.by_day.values())
        by_action = actions.groupby(["kind", "element"], as_index=False).hours.sum()
        return tables | {"prices": mean_prices(tables["zone_prices"]), "actions": by_action}

    def described(self) -> dict[str, Any]:
        return {"source": self.source, "hours": self.hours, "gap_dollars": self.gap_dollars}


def _commitment(day: Result) -> set[tuple[str, int, str]]:
    rows = day.dispatch[day.dispatch.on == 1]
    return set(zip(rows.stage, rows.hour, rows.generator, strict=True))


def _actions(day: Result) -> pd.DataFrame:
    """A row for each hour of each action."""
    settings = line_settings(day)
    rows = [("line", name) for name in day.switching.line] + [
        ("split", name) for name in split_table(day).bus
    ]
    return pd.DataFrame(
        [*rows, *zip(settings.kind, settings.line, strict=True)], columns=["kind", "element"], dtype=str
    )


def _costs(a: _Side, b: _Side, is_same_commitment: bool) -> pd.DataFrame:
    """The totals. A change is ``within_gaps`` if another commitment within the gap could undo it."""
    ours, theirs = a.summary["totals"], b.summary["totals"]
    names = [name for name in (*COST_COLUMNS, *AC_TOTALS, "switchings") if name in ours and name in theirs]
    rows = pd.DataFrame(
        {
            "item": names,
            "value_a": [ours[name] for name in names],
            "value_b": [theirs[name] for name in names],
        }
    )
    change = rows.value_b - rows.value_a
    # Only the dearer side's gap can close a difference in cost. Either side's can move a saving.
    room = change.gt(0).map({True: b.gap_dollars, False: a.gap_dollars})
    room = room.where(~rows["item"].str.endswith("saving"), max(a.gap_dollars, b.gap_dollars))
    is_blurred = (
        change.abs().between(CENT, room)
        & rows["item"].str.endswith(("cost", "saving"))
        & (not is_same_commitment)
    )
    return rows.assign(change=change, within_gaps=is_blurred.astype(int))
