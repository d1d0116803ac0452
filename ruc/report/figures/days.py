"""The figures of a study of many days."""

from typing import Any

from ruc.report.figures.style import (
    BLUE,
    GREY,
    Figure,
    axis,
    columns,
    empty,
    figure,
    heatmap,
    ranking,
    whole_axis,
)
from ruc.schema.contents import StudyTables

MOST_LINES = 20
MOST_DAYS_TICKED = 10
DAY_MS = 86_400_000


def savings(days: StudyTables) -> Figure:
    """Each day's saving, beside the cost of congestion that bounds it."""
    daily = days.daily_costs
    traces = [
        columns("Cost of congestion", daily.day, daily.baseline_cost - daily.uncongested_cost, GREY),
        columns("Saving", daily.day, daily.saving, BLUE),
    ]
    y = axis("Amount ($ a day)")
    return figure("Saving by day", traces, _day_axis(len(daily)), y, barmode="overlay", hovermode="x unified")


def calendar(days: StudyTables) -> Figure:
    """The saving in each hour of each day."""
    title = "Saving by day and hour"
    saving = days.hourly_costs.pivot(index="hour", columns="day", values="saving")
    cells = heatmap(saving.columns, saving, "Saving<br>($)", "%{x|%e %b %Y}, hour %{y}: %{z:$,.2f}")
    gap = int(saving.shape[1] <= 62)
    cells |= {"y": saving.index.tolist(), "xgap": gap, "ygap": gap}
    return figure(title, [cells], _day_axis(saving.shape[1]), whole_axis("Hour", int(saving.index.max())))


def lines(days: StudyTables) -> Figure:
    """The lines that save the most over the days."""
    title = "Lines that save the most"
    if days.lines.empty:
        return empty(title, "No line is opened")
    rows = days.lines.nlargest(MOST_LINES, "saving")
    return ranking(title, rows.line, rows.saving, "Saving ($)")


def splits(days: StudyTables) -> Figure:
    """The buses whose splits save the most over the days."""
    title = "Split buses that save the most"
    if days.split_buses.empty:
        return empty(title, "No bus is split")
    saving = days.split_buses.groupby("bus").saving.sum().nlargest(MOST_LINES)
    return ranking(title, saving.index, saving, "Saving ($)")


def _day_axis(many: int) -> dict[str, Any]:
    ticks = {"dtick": DAY_MS, "tickformat": "%e %b"} if many <= MOST_DAYS_TICKED else {}
    return axis("Day", type="date", showgrid=False, hoverformat="%e %b %Y", **ticks)
