"""Commitment and dispatch by fuel. A case that names no fuels is shown by unit."""

from functools import partial

import pandas as pd

from ruc.report.figures.costs import by_hour, hour_axis
from ruc.report.figures.money import MOST_UNITS, largest_changes
from ruc.report.figures.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    MUTED,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    YELLOW,
    Figure,
    columns,
    curve,
    empty,
    figure,
    heatmap,
    names_axis,
    plain,
    ranking,
    rows_height,
)
from ruc.runtime.words import number, unit_label
from ruc.schema.columns import STAGES
from ruc.schema.contents import ResultTables

OTHERS = "All others"
MOST_GROUPS = 8
MOST_HOURS_LABELLED = 24
COLOURS = (BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION, MUTED, YELLOW)
USUAL_COLOURS = {
    "coal": MUTED,
    "gas": ORANGE,
    "ng": ORANGE,
    "hydro": BLUE,
    "nuclear": PURPLE,
    "oil": VERMILION,
    "solar": YELLOW,
    "wind": GREEN,
}


def grouped_by(result: ResultTables) -> str:
    return "fuel" if any(unit.fuel for unit in result.case.units) else "unit"


def dispatch(result: ResultTables) -> Figure:
    """Each hour's output by fuel, after switching."""
    title, rows = f"Dispatch by {grouped_by(result)}", _largest_groups(result)
    output_mw = rows.groupby(["group", "hour"], observed=True).output_mw.sum().unstack()
    output_mw = output_mw[output_mw.abs().sum(axis=1) > 0]
    if output_mw.empty:
        return empty(title, "No unit runs")
    if result.case.periods == 1:
        return ranking(title, output_mw.index, output_mw[1], "Output (MW)", partial(number, suffix=" MW"))
    hover, hourly, colours = "%{y:,.0f} MW", result.hourly_costs, _colours(list(output_mw.index))
    traces = [
        columns(str(group), output_mw.columns, mw, colour, hover)
        for (group, mw), colour in zip(output_mw.iterrows(), colours, strict=True)
    ]
    traces.append(curve("Load", hourly.hour, hourly.load_mw, INK, hover, dash="dot"))
    return by_hour(result, title, traces, "Output (MW)", barmode="relative", bargap=0.12)


def redispatch(result: ResultTables) -> Figure:
    """How switching shifts energy from one fuel to another."""
    title, rows = "Energy shifted by switching", _with_groups(result)
    baseline, switched = (rows[rows.stage == stage].groupby("group").output_mw.sum() for stage in STAGES)
    change = largest_changes((switched - baseline) * result.case.period_h, MOST_UNITS)
    if change.empty:
        return empty(title, "Switching shifts no energy")
    in_mwh = partial(number, decimals=1, suffix=" MWh")
    return ranking(title, change.index, change, "Change in energy (MWh)", in_mwh)


def commitment(result: ResultTables) -> Figure:
    """How many units of each fuel are on in each hour."""
    title = "Units committed"
    committable = [unit.name for unit in result.case.units if unit.committable]
    rows = _largest_groups(result)
    by_group = rows[rows.generator.isin(committable)].groupby(["group", "hour"], observed=True).on
    if not committable:
        return empty(title, "No unit has a commitment")
    on, share_pct = by_group.sum().unstack().astype(int), 100 * by_group.mean().unstack()
    cells = heatmap(on.columns, share_pct.where(on > 0), "Share<br>on (%)", "%{customdata}: %{text} on")
    cells |= {
        "showscale": bool(on.to_numpy().max() > 1),
        "zmin": 0,
        "zmax": 100,
        "text": [[str(units or "") for units in row] for row in on.to_numpy().tolist()],
        "customdata": [[plain(group)] * on.shape[1] for group in on.index],
        "texttemplate": "%{text}" if on.shape[1] <= MOST_HOURS_LABELLED and on.to_numpy().max() > 1 else "",
    }
    hours = hour_axis(result)
    return figure(title, [cells], hours, names_axis(on.index), height=rows_height(max(len(on), 4)) + 20)


def _with_groups(result: ResultTables) -> pd.DataFrame:
    by_fuel = grouped_by(result) == "fuel"
    groups = {
        unit.name: (unit.fuel or "Unknown") if by_fuel else unit_label(unit.name)
        for unit in result.case.units
    }
    rows = result.dispatch[["stage", "hour", "generator", "on", "output_mw"]]
    return rows.assign(group=rows.generator.map(groups))


def _largest_groups(result: ResultTables) -> pd.DataFrame:
    """The switched dispatch, with ``group`` in falling order of energy and the small ones merged."""
    rows = _with_groups(result)
    rows = rows[rows.stage == "switched"]
    energy = rows.groupby("group").output_mw.sum().sort_values(ascending=False, kind="stable")
    kept = [group for group in energy.index[:MOST_GROUPS] if group != OTHERS]
    return rows.assign(group=pd.Categorical(rows.group.where(rows.group.isin(kept), OTHERS), [*kept, OTHERS]))


def _colours(groups: list[str]) -> list[str]:
    chosen = {OTHERS: GREY}
    for group in groups:
        if (usual := USUAL_COLOURS.get(group.casefold())) and usual not in chosen.values():
            chosen[group] = usual
    spare = (colour for colour in COLOURS if colour not in chosen.values())
    return [chosen.get(group) or next(spare) for group in groups]
