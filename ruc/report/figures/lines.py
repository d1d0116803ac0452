"""The timeline of open lines and split buses, and the limits that bind."""

import math
from typing import NamedTuple

import pandas as pd

from ruc.report.figures.costs import hour_axis
from ruc.report.figures.style import Figure, empty, figure, heatmap, names_axis, plain, ranking, rows_height
from ruc.runtime import words
from ruc.runtime.words import period_word
from ruc.schema.contents import ResultTables
from ruc.schema.splits import split_table
from ruc.schema.wording import claims

MOST_ACTIONS = 20


def open_lines(result: ResultTables) -> pd.DataFrame:
    """A row for each line that opens, the most valuable first."""
    return _over_the_day(result.switching, ["line", "from_bus", "to_bus"])


def split_buses(result: ResultTables) -> pd.DataFrame:
    """A row for each arrangement of each bus that splits, the most valuable first, with its own label."""
    splits = _over_the_day(split_table(result), ["bus", "arrangement"])
    numbers, is_alone = splits.groupby("bus").cumcount() + 1, ~splits.bus.duplicated(keep=False)
    labels = zip(splits.bus, numbers, is_alone, strict=True)
    return splits.assign(
        label=[f"Bus {bus}" + ("" if alone else f" ({number})") for bus, number, alone in labels]
    )


def _over_the_day(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    by_action = rows.groupby(keys, sort=False)
    actions = by_action.agg(hours_open=("hour", "size"), when=("hour", words.spans))
    for name in rows.columns.intersection(["worth", "worth_penalty"]):
        actions[name] = by_action[name].sum().where(by_action[name].count() == actions.hours_open)
    return actions.reset_index().sort_values("worth", ascending=False, kind="stable")


def binding_limits(result: ResultTables) -> pd.DataFrame:
    """A row for each limit and state: its hours and its highest shadow price in each stage."""
    limits = result.constraints.assign(price=result.constraints.shadow_price.abs())
    stages = {
        stage: limits[limits.stage == stage]
        .groupby([key for key in ("line", "outage", "remedy") if key in limits], dropna=False)
        .agg(**{f"{stage}_hours": ("hour", "nunique"), f"{stage}_price": ("price", "max")})
        for stage in ("baseline", "switched")
    }
    both = pd.concat(stages.values(), axis=1).reset_index()
    return both.sort_values(["baseline_price", "switched_price"], ascending=False, kind="stable")


class _Row(NamedTuple):
    label: str
    hover: str
    worth: float
    by_hour: pd.Series


def _timeline(result: ResultTables) -> list[_Row]:
    """The most valuable actions of both kinds."""
    opened, split, has_splits = result.switching, split_table(result), not split_table(result).empty
    rows = [
        _Row(
            f"Line {line}" if has_splits else line,
            f"Line {plain(line)}",
            worth,
            opened[opened.line == line].set_index("hour").worth,
        )
        for line, worth in open_lines(result).head(MOST_ACTIONS)[["line", "worth"]].to_numpy()
    ]
    for bus in split_buses(result).head(MOST_ACTIONS).itertuples():
        hours = split[(split.bus == bus.bus) & (split.arrangement == bus.arrangement)]
        hover = f"Bus {plain(bus.bus)} ({plain(bus.arrangement)})"
        rows.append(_Row(bus.label, hover, bus.worth, hours.set_index("hour").worth))
    return sorted(rows, key=lambda row: math.inf if pd.isna(row.worth) else -row.worth)[:MOST_ACTIONS]


def switching(result: ResultTables) -> Figure:
    """Which lines are open and which buses split in which hours, and what each is worth."""
    rows, has_splits = _timeline(result), not split_table(result).empty
    title = f"What each {'action' if has_splits else 'open line'} is worth"
    labels = [row.label for row in rows]
    if not rows:
        return empty(title, claims.nothing_switched(claims.splits_buses(result.summary)))
    if result.case.periods == 1:
        return ranking(title, labels, [row.worth for row in rows], "Worth ($)")
    hours = list(range(1, result.case.periods + 1))
    cells = heatmap(
        hours,
        [row.by_hour.fillna(0).reindex(hours) for row in rows],
        "Worth<br>($)",
        f"%{{text}}, {period_word(result.case.period_min)} %{{x}}: %{{customdata}}",
    )
    # An action with no known worth is drawn as 0, but must not say so.
    cells["customdata"] = [row.by_hour.reindex(hours).map(words.dollars).tolist() for row in rows]
    cells["text"] = [[row.hover] * len(hours) for row in rows]
    y = names_axis(labels, "" if has_splits else "Line") | {"showgrid": True}
    return figure(title, [cells], hour_axis(result), y, height=rows_height(max(len(rows), 5), 22) + 20)
