"""A sweep, drawn along the setting that takes the most values."""

import pandas as pd

from ruc.report.figures.style import Figure, axis, figure, marked_curve, numbers
from ruc.schema.contents import StudyTables

SETTINGS = {
    "max_open": ("Most actions", "at most {:g} open"),
    "candidates": ("Candidates", "{:g} candidates"),
    "load_level": ("Load level (share of the case's load)", "load level {:g}"),
}
"""Each setting's title as an axis, and its wording in a legend."""


def saving(sweep: StudyTables) -> Figure:
    """The saving at each setting."""
    return _along(sweep.sweep, "saving", "Saving", "Saving ($)", "%{y:$,.2f}")


def congestion_removed(sweep: StudyTables) -> Figure:
    """The share of the cost of congestion that each setting removes."""
    return _along(
        sweep.sweep, "congestion_removed_pct", "Congestion removed", "Congestion removed (%)", "%{y:.1f}%"
    )


def seconds(sweep: StudyTables) -> Figure:
    """The time that each setting takes."""
    return _along(sweep.sweep, "seconds", "Time to switch", "Time (s)", "%{y:,.2f} s")


def describe(setting: dict[str, float]) -> str:
    return ", ".join(SETTINGS[name][1].format(value) for name, value in setting.items())


def _along(rows: pd.DataFrame, column: str, title: str, y_title: str, hover: str) -> Figure:
    along = max(SETTINGS, key=lambda name: rows[name].nunique())
    others = [name for name in SETTINGS if name != along and rows[name].nunique() > 1]
    rows = rows.sort_values([*others, along])
    names = [describe({name: row[name] for name in others}) or title for row in rows.to_dict("records")]
    traces = [
        marked_curve(at, str(name), numbers(group[along], 6), group[column], hover)
        for at, (name, group) in enumerate(rows.groupby(pd.Series(names, rows.index), sort=False))
    ]
    x = axis(SETTINGS[along][0], tickvals=numbers(rows[along].unique(), 6), showgrid=False, zeroline=False)
    return figure(title, traces, x, axis(y_title, rangemode="tozero"), hovermode="x unified")
