"""The second bars of split buses on the map: a square beside the bus, with its own price and its lines."""

import numpy as np
import pandas as pd

from ruc.report.figures.places import GAP_A_PX, Places
from ruc.report.figures.style import PURPLE, Trace, numbers, plain, points
from ruc.runtime import words
from ruc.schema.contents import ResultTables
from ruc.schema.splits import splits_by_hour

TRACES: list[Trace] = [
    {"mode": "lines", "hoverinfo": "skip", "line": {"color": PURPLE, "width": 2.5, "shape": "spline"}},
    {
        "mode": "markers",
        "name": "Second bar of a split bus",
        "showlegend": True,
        "marker": {
            "symbol": "square",
            "size": 12,
            "coloraxis": "coloraxis",
            "line": {"color": PURPLE, "width": 2.5},
        },
        "hovertemplate": "%{text}<extra></extra>",
    },
]


def second_bars(result: ResultTables, places: Places, hours: list[int]) -> dict[int, list[Trace]]:
    """The data of the two ``TRACES`` in each hour."""
    case, splits = result.case, splits_by_hour(result)
    prices = result.prices[result.prices.bar == 2].set_index(["hour", "bus"]).lmp
    facts = result.split_buses.set_index(["hour", "bus"])
    by_hour = {}
    for hour in hours:
        strokes, spots, shown = [np.full(2, np.nan)], [], []
        for split in splits.get(hour, ()):
            bus = case.bus_index[split.bus]
            lines = [case.line_index[name] for kind, name in split.elements if kind == "line"]
            lines = [line for line in lines if np.isfinite(places.middles[line, 0])]
            if not np.isfinite(places.xy[bus, 0]):
                continue
            towards = sum((_unit(places.middles[line] - places.xy[bus]) for line in lines), np.zeros(2))
            spots.append(spot := places.xy[bus] + GAP_A_PX * places.marker_px * _unit(towards))
            for line in lines:
                strokes += [spot, places.middles[line], places.xy[places.ends[line].sum() - bus], strokes[0]]
            shown.append((hour, split.bus))
        # The closing gap keeps an empty trace in the legend.
        markers = points([*spots, strokes[0]]) | {
            "marker": {"color": numbers([*(prices[key] for key in shown), 0.0])},
            "text": [_about(key[1], prices[key], facts.loc[key]) for key in shown],
        }
        by_hour[hour] = [points(strokes), markers]
    return by_hour


def _unit(vector: np.ndarray) -> np.ndarray:
    return vector / length if (length := np.hypot(*vector)) > 1e-9 else np.array([1.0, 0.0])


def _about(bus: str, price: float, facts: pd.Series) -> str:
    return (
        f"<b>Bus {plain(bus)}, bar 2</b><br>{plain(facts.arrangement)}<br>"
        f"{words.dollars(price)}/MWh; the split is worth {words.dollars(facts.worth)}"
    )
