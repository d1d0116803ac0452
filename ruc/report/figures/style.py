"""The colours, axes and kinds of trace that the figures share."""

import html
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ruc.runtime.words import round_dollars

Figure: TypeAlias = dict[str, Any]
Trace: TypeAlias = dict[str, Any]

# The colours are Okabe and Ito's, which readers with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, PURPLE = "#0072b2", "#e69f00", "#009e73", "#cc79a7"
SKY, VERMILION, YELLOW = "#56b4e9", "#d55e00", "#f0e442"
DARK_PURPLE = "#a6427d"
INK, MUTED, GREY, RULE = "#17212b", "#566372", "#a9b3be", "#e8ecf0"
SERIES = (BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION, INK, YELLOW)
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "x", "star")
BLUES = [[0, "#cfe3f3"], [0.5, "#4a9bd1"], [1, "#06426e"]]
FONT = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif"

HEIGHT = 380
LONGEST_LABEL = 26


def plain(name: object) -> str:
    """Text escaped for Plotly, which would otherwise read HTML tags, and LaTeX between dollar signs."""
    return html.escape(str(name), quote=False).replace("$", "&#36;")


def shortened(name: str) -> str:
    return name if len(name) <= LONGEST_LABEL else f"{name[: LONGEST_LABEL - 1]}…"


def numbers(values: ArrayLike, decimals: int = 2) -> list[float | None]:
    rounded = np.round(np.asarray(values, dtype=float), decimals) + 0.0
    return [value if math.isfinite(value) else None for value in rounded.tolist()]


def axis(title: str = "", **more: Any) -> dict[str, Any]:
    return {
        "title": {"text": title, "font": {"size": 12}, "standoff": 10},
        "gridcolor": RULE,
        "ticks": "",
        "zerolinecolor": GREY,
        "automargin": True,
        "exponentformat": "B",
        "separatethousands": True,
    } | more


def whole_axis(title: str, last: int, first: int = 1) -> dict[str, Any]:
    """An axis of whole numbers, such as hours."""
    ticks = {"dtick": 1} if last - first < 12 else {}
    return axis(title, showgrid=False, zeroline=False, range=[first - 0.6, last + 0.6], **ticks)


def names_axis(names: Iterable[object], title: str = "") -> dict[str, Any]:
    """An axis with a name on each row, from the top. Row numbers keep equal or numeric names apart."""
    labels = [shortened(str(name)) for name in names]
    return axis(
        title,
        tickvals=list(range(len(labels))),
        ticktext=[f"{plain(label)} " for label in labels],
        range=[len(labels) - 0.5, -0.5],
        showgrid=False,
        zeroline=False,
    )


def rows_height(rows: int, row_px: int = 28) -> int:
    return 130 + row_px * rows


def figure(title: str, traces: Sequence[Trace], x: dict[str, Any], y: dict[str, Any], **more: Any) -> Figure:
    layout = {
        "title": {"text": title, "x": 0, "xref": "paper", "y": 1, "yanchor": "top", "pad": {"t": 14}},
        "template": {},
        "font": {"family": FONT, "size": 12, "color": MUTED},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "height": HEIGHT,
        "margin": {"l": 10, "r": 10, "t": 70, "b": 10},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
        "hoverlabel": {"bgcolor": "white", "bordercolor": GREY, "font": {"color": INK}, "namelength": -1},
        "bargap": 0.25,
        "xaxis": x,
        "yaxis": y,
    }
    return {"data": list(traces), "layout": layout | more}


def empty(title: str, reason: str) -> Figure:
    note = {"text": reason, "showarrow": False, "xref": "paper", "yref": "paper", "x": 0.5, "y": 0.5}
    return figure(title, [], {"visible": False}, {"visible": False}, annotations=[note], height=180)


def columns(name: str, x: Iterable[Any], y: ArrayLike, colour: str, hover: str = "%{y:$,.2f}") -> Trace:
    return {
        "type": "bar",
        "name": plain(name),
        "x": list(x),
        "y": numbers(y),
        "marker": {"color": colour},
        "hovertemplate": hover,
    }


def curve(
    name: str, x: Iterable[Any], y: ArrayLike, colour: str, hover: str = "%{y:$,.2f}", **line: Any
) -> Trace:
    x = list(x)
    return {
        "type": "scatter",
        "mode": "lines" if len(x) > 1 else "markers",
        "name": plain(name),
        "x": x,
        "y": numbers(y, 4),
        "line": {"color": colour, "width": 2} | line,
        "hovertemplate": hover,
    }


def points(xy: ArrayLike) -> Trace:
    """A trace's positions on the map, from an array of points by 2. A point of NaN is a gap."""
    x, y = np.transpose(xy)
    return {"type": "scatter", "x": numbers(x, 1), "y": numbers(y, 1)}


def marked_curve(at: int, name: str, x: Iterable[Any], y: ArrayLike, hover: str = "%{y:$,.2f}") -> Trace:
    """One of several curves, which differ in their markers as well as their colours."""
    marker = {"symbol": SYMBOLS[at % len(SYMBOLS)], "size": 7}
    return curve(name, x, y, SERIES[at % len(SERIES)], hover) | {"mode": "lines+markers", "marker": marker}


def ranking(
    title: str,
    names: Iterable[object],
    values: ArrayLike,
    x_title: str,
    write: Callable[[float], str] = round_dollars,
    colours: Sequence[str] | None = None,
) -> Figure:
    """A bar for each name, labelled by ``write``. Without ``colours``, a gain is blue and a loss orange."""
    names, amounts = list(names), np.asarray(values, dtype=float)
    labels = [write(amount) for amount in amounts.tolist()]
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": list(range(len(names))),
        "x": numbers(amounts, 4),
        "marker": {"color": list(colours or gain_colours(amounts))},
        "customdata": [f"{plain(name)}: {label}" for name, label in zip(names, labels, strict=True)],
        "hovertemplate": "%{customdata}<extra></extra>",
    }
    # The labels are a second axis, so they overlap no name on a narrow screen. Plotly needs a trace on it.
    right = names_axis(labels) | {
        "overlaying": "y",
        "side": "right",
        "fixedrange": True,
        "tickfont": {"color": INK},
    }
    right["ticktext"] = [f"  {label}" for label in labels]
    anchor = {"type": "scatter", "x": [None], "y": [None], "yaxis": "y2"}
    more = {"yaxis2": right, "height": rows_height(len(names)), "showlegend": False}
    return figure(title, [bars, anchor], axis(x_title), names_axis(names) | {"fixedrange": True}, **more)


def gain_colours(amounts: Iterable[float]) -> list[str]:
    return [ORANGE if amount < 0 else BLUE for amount in amounts]


def heatmap(x: Iterable[Any], rows: ArrayLike, unit: str, hover: str) -> Trace:
    """A heat map of rows by ``x``. A cell with no number stays blank."""
    return {
        "type": "heatmap",
        "x": list(x),
        "z": [numbers(row) for row in np.asarray(rows, dtype=float)],
        "xgap": 2,
        "ygap": 2,
        "colorscale": BLUES,
        "colorbar": colour_bar(unit),
        "hoverongaps": False,
        "hovertemplate": f"{hover}<extra></extra>",
    }


def colour_bar(unit: str) -> dict[str, Any]:
    return {
        "title": {"text": unit, "side": "top", "font": {"size": 11}},
        "thickness": 10,
        "outlinewidth": 0,
        "ticks": "",
        "exponentformat": "B",
    }
