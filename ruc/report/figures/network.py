"""The map of the network in each hour, with the baseline beside the switched stage."""

from collections.abc import Iterable
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from ruc.case import Case
from ruc.report.figures import bars
from ruc.report.figures.labels import Label, annotations
from ruc.report.figures.lines import open_lines
from ruc.report.figures.places import SIZE, Places, place_buses
from ruc.report.figures.style import (
    DARK_PURPLE,
    GREY,
    INK,
    MUTED,
    VERMILION,
    Figure,
    Trace,
    colour_bar,
    figure,
    numbers,
    plain,
    points,
)
from ruc.runtime import words
from ruc.runtime.errors import InputError
from ruc.runtime.words import period_word
from ruc.schema.columns import STAGES
from ruc.schema.contents import ResultTables
from ruc.schema.splits import on_first_bars, split_table

# These caps bound the page's size, whatever the grid and the horizon.
MOST_HOURS = 96
MOST_MARKS = 50
MOST_NOTABLE = 12
MOST_BUSES_NAMED = 15
MOST_NAMED = 4
"""The most labels of each kind in a panel."""

PRICES = [[0, "#fdf3a8"], [0.25, "#9bdc8c"], [0.5, "#35b7a4"], [0.75, "#2f78c4"], [1, "#43177a"]]
MARKS = {"Binding": (VERMILION, "solid", "diamond"), "Open": (INK, "dot", "x-thin")}
"""The colour, the dash and the symbol of each kind of marked line."""
TRACES = 6
"""The traces of a panel: lines, binding lines, open lines, buses, and symbols on binding and open lines."""


def network(result: ResultTables, hour: int | None = None) -> Figure:
    """The network by price, baseline beside switched, with a slider. ``hour`` is where it starts."""
    hours = _hours_by_interest(result)
    if hour is not None and hour not in hours:
        raise InputError(f"hour must be a whole number from 1 to {result.case.periods}, not {hour!r}")
    first = hours[0] if hour is None else int(hour)
    hours = sorted({first, *hours[: MOST_HOURS - 1]})
    split_buses = [result.case.bus_index[bus] for bus in split_table(result).bus.unique()]
    places = place_buses(result.case, _notable_lines(result, hours), split_buses)
    frames = _frames(result, places, hours)
    start = frames[hours.index(first)]
    traces = [trace for panel in range(len(STAGES)) for trace in _panel(result, places, panel)]
    if not split_table(result).empty:
        traces += [{"showlegend": False, "xaxis": "x2", "yaxis": "y2"} | trace for trace in bars.TRACES]
    for at, changes in zip(start["traces"], start["data"], strict=True):
        traces[at] |= changes | {"marker": traces[at].get("marker", {}) | changes.get("marker", {})}
    drawn = figure("Prices and limits", traces, **_layout(result, places, start["layout"]))
    if len(hours) > 1:
        drawn["layout"]["sliders"] = [_slider(result, hours, first)]
        drawn["frames"] = frames
    return drawn


def _hours_by_interest(result: ResultTables) -> list[int]:
    hourly = result.hourly_costs
    gain = hourly.saving + hourly.baseline_penalty - hourly.switched_penalty
    keys = (
        hourly.load_mw,
        hourly.binding_constraints,
        gain.round(2),
        hourly.lines_open + hourly.get("buses_split", 0) > 0,
    )
    return hourly.hour.to_numpy()[np.lexsort(keys)[::-1]].tolist()


def _line_limits(result: ResultTables) -> pd.DataFrame:
    """The limits that belong to one line, the highest shadow price first."""
    limits = result.constraints[result.constraints.kind.isin(["line", "angle"])]
    return limits.sort_values("shadow_price", key=abs, ascending=False, kind="stable")


def _notable_lines(result: ResultTables, hours: list[int]) -> list[int]:
    limits = _line_limits(result)
    names = [*open_lines(result).line[:MOST_NOTABLE], *limits.line.unique()[:MOST_NOTABLE]]
    dearest = limits[limits.hour.isin(hours)].drop_duplicates(["stage", "hour"])
    names += list(dearest.line.unique())
    moved = split_table(result, "splits")
    names += list(moved.element[moved.kind == "line"].unique()[:MOST_NOTABLE])
    return [result.case.line_index[name] for name in names]


def _frames(result: ResultTables, places: Places, hours: list[int]) -> list[dict[str, Any]]:
    """Plotly's frame for each hour, which holds only the parts of the traces and the layout that change."""
    case, names = result.case, [result.case.buses[bus].name for bus in places.buses]
    rows = on_first_bars(result.prices[result.prices.bus.isin(names)])
    prices = rows.pivot(index=["stage", "hour"], columns="bus", values="lmp").reindex(columns=names)
    price_at = dict(zip(prices.index, prices.to_numpy(), strict=True))
    binding, opened = _notes(result)
    costs = result.hourly_costs.set_index("hour").to_dict("index")
    splits = split_table(result)
    second_bars = {} if splits.empty else bars.second_bars(result, places, hours)
    frames = []
    for hour in hours:
        data: list[Trace] = []
        titles, labels = [], []
        for panel, stage in enumerate(STAGES):
            marked = [binding.get((stage, hour), {}), opened.get((stage, hour), {})]
            strokes, symbols = zip(*(_marks(places, case.line_index, notes) for notes in marked), strict=True)
            data += [
                *strokes,
                {"type": "scatter", "marker": {"color": numbers(price_at[stage, hour])}},
                *symbols,
            ]
            facts = f"{words.round_dollars(costs[hour][f'{stage}_cost'])} · {len(marked[0])} binding"
            if stage == "switched":
                facts += f" · {len(marked[1])} open"
                facts += f" · {costs[hour]['buses_split']} split" if second_bars else ""
            titles.append(_title(panel, stage, facts))
            split = splits.bus[(splits.hour == hour) & (stage == "switched")]
            named = _labels(case, places, marked, split, price_at[stage, hour])
            labels += annotations(named, panel, places.xy[places.buses])
        changed = [at for at in range(TRACES * len(STAGES)) if at % TRACES]
        shown = [price_at[stage, hour] for stage in STAGES]
        if second_bars:
            data += second_bars[hour]
            changed += range(changed[-1] + 1, changed[-1] + 1 + len(bars.TRACES))
            shown.append(np.array(data[-1]["marker"]["color"][:-1]))
        layout = {"annotations": titles + labels, "coloraxis": _scale(np.concatenate(shown))}
        frames.append({"name": str(hour), "traces": changed, "data": data, "layout": layout})
    return frames


def _labels(
    case: Case, places: Places, marked: list[dict[str, str]], split: Iterable[str], prices: np.ndarray
) -> list[Label]:
    """A panel's labels by priority: the costliest binding line, split buses, other lines, extreme prices."""
    named = {bus: (f"Split {bus}", DARK_PURPLE) for bus in islice(split, MOST_NAMED)}
    if len(places.buses) > MOST_BUSES_NAMED and np.ptp(prices) >= 1:
        for at in (prices.round(2).argmax(), prices.round(2).argmin()):
            bus = case.buses[places.buses[at]].name
            named.setdefault(bus, (f"Bus {bus}: {words.number(prices[at], 0, '$')}", MUTED))
    lines = [
        Label(f"Line {line}", places.middles[case.line_index[line]], colour)
        for notes, (colour, _, _) in zip(marked, MARKS.values(), strict=True)
        for line in islice(notes, MOST_NAMED)
    ]
    buses = [Label(text, places.xy[case.bus_index[bus]], colour) for bus, (text, colour) in named.items()]
    dearest = 1 if marked[0] else 0
    return sorted([*lines[:dearest], *buses, *lines[dearest:]], key=lambda label: label.colour == MUTED)


def _notes(result: ResultTables) -> list[dict[tuple[str, int], dict[str, str]]]:
    """The hover text of each binding line and of each open line, by stage and hour."""
    binding: dict[tuple[str, int], dict[str, str]] = {}
    for row in _line_limits(result).drop_duplicates(["stage", "hour", "line"]).itertuples():
        after = f" after outage {plain(row.outage)}" if isinstance(row.outage, str) and row.outage else ""
        after += f", {row.remedy} its remedy" if getattr(row, "remedy", "") else ""
        binding.setdefault((row.stage, row.hour), {})[row.line] = (
            f"{abs(row.flow_mw):,.0f} of {abs(row.limit_mw):,.0f} MW{after}<br>"
            f"shadow price {words.dollars(abs(row.shadow_price))}/MWh"
        )
    opened: dict[tuple[str, int], dict[str, str]] = {}
    for row in result.switching.sort_values("worth", ascending=False, kind="stable").itertuples():
        opened.setdefault(("switched", row.hour), {})[row.line] = f"open, worth {words.dollars(row.worth)}"
    return [binding, opened]


def _marks(places: Places, line_index: dict[str, int], notes: dict[str, str]) -> tuple[Trace, Trace]:
    """The strokes along some lines, and the symbols at their middles."""
    names = [name for name in notes if np.isfinite(places.middles[line_index[name], 0])][:MOST_MARKS]
    lines = [line_index[name] for name in names]
    # The closing gap keeps an empty trace in the legend.
    symbols = points([*places.middles[lines], np.full(2, np.nan)])
    symbols["text"] = [f"<b>Line {plain(name)}</b><br>{notes[name]}" for name in names]
    return _strokes(places, lines), symbols


def _strokes(places: Places, lines: np.ndarray | list[int]) -> Trace:
    xy = np.full((len(lines), 4, 2), np.nan)
    xy[:, [0, 2]], xy[:, 1] = places.xy[places.ends[lines]], places.middles[lines]
    return points(xy.reshape(-1, 2))


def _panel(result: ResultTables, places: Places, panel: int) -> list[Trace]:
    """A panel's traces, with the data that is the same in every hour."""
    many, north = len(places.buses), places.xy[places.buses, 1]
    stroke = {"mode": "lines", "hoverinfo": "skip"}
    buses = {
        "type": "scatter",
        "mode": "markers+text" if many <= MOST_BUSES_NAMED else "markers",
        "x": numbers(places.xy[places.buses, 0], 1),
        "y": numbers(north, 1),
        "text": [plain(result.case.buses[bus].name) for bus in places.buses],
        "textposition": np.where(north < north.mean(), "bottom center", "top center").tolist(),
        "cliponaxis": False,
        "marker": {
            "size": places.marker_px,
            "coloraxis": "coloraxis",
            "line": {"color": MUTED, "width": 0.7},
        },
        "hovertemplate": "<b>Bus %{text}</b><br>%{marker.color:$,.2f}/MWh<extra></extra>",
    }
    traces = [
        _strokes(places, places.lines) | stroke | {"line": {"color": GREY, "width": 1, "shape": "spline"}}
    ]
    traces += [
        stroke | {"line": {"color": colour, "dash": dash, "width": 3, "shape": "spline"}}
        for colour, dash, _ in MARKS.values()
    ]
    traces.append(buses)
    for name, (colour, _, symbol) in MARKS.items():
        marker = {"symbol": symbol, "size": 9, "color": colour, "line": {"color": colour, "width": 2}}
        hover = "%{text}<extra></extra>"
        traces.append(
            {
                "mode": "markers",
                "name": f"{name} line",
                "marker": marker,
                "hovertemplate": hover,
                "showlegend": not panel,
            }
        )
    suffix = "2" if panel else ""
    return [{"showlegend": False, "xaxis": f"x{suffix}", "yaxis": f"y{suffix}"} | trace for trace in traces]


def _title(panel: int, stage: str, facts: str) -> dict[str, Any]:
    return {
        "text": f"<b>{stage.title()}</b>  {facts}",
        "xref": f"x{'2' * panel} domain",
        "yref": f"y{'2' * panel} domain",
        "x": 0,
        "y": 1,
        "xanchor": "left",
        "yanchor": "bottom",
        "showarrow": False,
        "font": {"size": 13, "color": INK},
    }


def _scale(prices: np.ndarray) -> dict[str, Any]:
    """The hour's colour range for both panels. It spans at least $1, so that rounding shows no congestion."""
    low, high = np.min(prices), np.max(prices)
    margin = max(0.0, (1 - (high - low)) / 2)
    cmin, cmax = numbers([low - margin, high + margin])
    return {"cmin": cmin, "cmax": cmax}


def _layout(result: ResultTables, places: Places, start: dict[str, Any]) -> dict[str, Any]:
    margin = (0.04 if len(places.buses) > MOST_BUSES_NAMED else 0.12) * SIZE
    width, height = np.nanmax(places.xy, axis=0).tolist()
    x = {"visible": False, "range": [-margin, width + margin]}
    y = {"visible": False, "range": [-margin, height + margin]}
    bar = colour_bar("Price<br>($/MWh)") | {"len": 0.8}
    return {
        "x": x,
        "y": y | {"scaleanchor": "x"},
        "xaxis2": x | {"matches": "x"},
        "yaxis2": y | {"matches": "y"},
        "grid": {"rows": 1, "columns": 2, "pattern": "independent", "xgap": 0.04, "ygap": 0.12},
        "height": 560 if len(places.buses) > MOST_BUSES_NAMED else 460,
        "hovermode": "closest",
        "legend": {"orientation": "h", "x": 0, "y": 0, "yanchor": "top", "itemclick": False},
        "annotations": start["annotations"],
        "coloraxis": start["coloraxis"] | {"colorscale": PRICES, "colorbar": bar},
        "meta": {"map": True, "buses": len(places.buses), "geographic": places.is_geographic},
    }


def _slider(result: ResultTables, hours: list[int], first: int) -> dict[str, Any]:
    at_once = {"mode": "immediate", "frame": {"duration": 0, "redraw": True}, "transition": {"duration": 0}}
    return {
        "active": hours.index(first),
        "currentvalue": {"prefix": f"{period_word(result.case.period_min).title()} "},
        "pad": {"t": 30},
        "steps": [
            {"label": str(hour), "method": "animate", "args": [[str(hour)], at_once]} for hour in hours
        ],
    }
