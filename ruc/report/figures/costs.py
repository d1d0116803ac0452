"""Figures of each hour's cost, by stage and by method."""

from ruc.report.figures.style import (
    BLUE,
    GREEN,
    GREY,
    Figure,
    Trace,
    axis,
    columns,
    curve,
    empty,
    figure,
    marked_curve,
    ranking,
    whole_axis,
)
from ruc.runtime.words import CENT, period_title
from ruc.schema.contents import ResultTables, StudyTables
from ruc.schema.times import costs_by_method


def hour_axis(result: ResultTables) -> dict[str, object]:
    return whole_axis(period_title(result.case.period_min), result.case.periods)


def by_hour(result: ResultTables, title: str, traces: list[Trace], y_title: str, **more: object) -> Figure:
    hours = hour_axis(result)
    return figure(title, traces, hours, axis(y_title), hovermode="x unified", showlegend=True, **more)


def costs(result: ResultTables) -> Figure:
    """Each hour's cost: baseline, switched and uncongested."""
    hourly = result.hourly_costs
    if len(hourly) == 1:
        amounts = hourly[["baseline_cost", "switched_cost", "uncongested_cost"]].iloc[0]
        names = ["Baseline", "Switched", "Uncongested"]
        return ranking("Cost", names, amounts, "Cost ($)", colours=[GREY, BLUE, GREEN])
    traces = [
        curve("Baseline", hourly.hour, hourly.baseline_cost, GREY, width=5),
        curve("Switched", hourly.hour, hourly.switched_cost, BLUE),
        curve("Uncongested", hourly.hour, hourly.uncongested_cost, GREEN, dash="dot"),
    ]
    return by_hour(result, "Cost", traces, "Cost ($)")


def congestion(result: ResultTables) -> Figure:
    """Each hour's cost above the uncongested one, for the baseline and each method."""
    hourly, title, y_title = result.hourly_costs, "Cost of congestion", "Cost above uncongested ($)"
    compared = "comparison" in result.tables
    stages = (
        costs_by_method(result.comparison).drop(columns="none")
        if compared
        else {"Switched": hourly.switched_cost}
    )
    baseline = hourly.baseline_cost - hourly.uncongested_cost
    excess = {str(name): cost - hourly.uncongested_cost for name, cost in stages.items()}
    if all(cost.abs().max() < CENT for cost in (baseline, *excess.values())):
        return empty(title, "Congestion adds nothing to the cost")
    if len(hourly) == 1:
        amounts = [cost.iloc[0] for cost in (baseline, *excess.values())]
        return ranking(title, ["Baseline", *excess], amounts, y_title, colours=[GREY] + [BLUE] * len(excess))
    traces = [columns("Baseline", hourly.hour, baseline, GREY)]
    for at, (name, cost) in enumerate(excess.items()):
        traces.append(
            marked_curve(at, name, hourly.hour, cost) if compared else columns(name, hourly.hour, cost, BLUE)
        )
    return by_hour(result, title, traces, y_title)


def penalties(result: ResultTables) -> Figure:
    """Each hour's penalty for unserved load, surplus, reserve shortfall and overloads."""
    return _pair(
        result, "Penalties", "hourly_costs", baseline_penalty="Baseline", switched_penalty="Switched"
    )


def ac(result: ResultTables) -> Figure:
    """Each hour's saving in the DC model, beside that in AC."""
    if result.ac.empty:
        return empty("Saving", "Nothing is switched")
    return _pair(result, "Saving", "ac", dc_saving="DC", saving="AC")


def methods(study: ResultTables | StudyTables) -> Figure:
    """The saving of each of the compared methods."""
    column, name = ("ac_saving", "Saving in AC") if "ac_saving" in study.methods else ("saving", "Saving")
    rows = study.methods[study.methods.method != "none"].sort_values(column, ascending=False, kind="stable")
    return ranking(f"{name} by method", rows.method, rows[column], f"{name} ($)")


def _pair(result: ResultTables, title: str, table: str, **names: str) -> Figure:
    """A figure of two columns of an hourly table, side by side."""
    rows, colours = result.tables[table], [GREY, BLUE]
    if result.case.periods == 1:
        return ranking(title, names.values(), rows[list(names)].iloc[0], f"{title} ($)", colours=colours)
    traces = [
        columns(name, rows.hour, rows[column], colour)
        for (column, name), colour in zip(names.items(), colours, strict=True)
    ]
    return by_hour(result, title, traces, f"{title} ($)")
