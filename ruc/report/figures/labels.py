"""Labels on the map, each placed greedily where it covers no other label, no marked point and few buses."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ruc.report.figures.places import SIZE
from ruc.report.figures.style import plain, shortened

PANELS_PX = np.array([280, 480])
"""A panel's width on a phone and on a laptop. Points move apart with the width, but offsets do not."""
LETTER_PX, HEIGHT_PX = 6.2, 16
DIRECTIONS = np.array([(1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1), (0, 1), (0, -1)])
"""The directions from a point to its label, in order of preference."""
DISTANCES_PX = (10, 26, 44, 64)
PX_A_HIDDEN_BUS = 50
"""How much further a label may move in order to hide one bus fewer."""


class Label(NamedTuple):
    text: str
    xy: np.ndarray
    colour: str


def annotations(labels: Sequence[Label], panel: int, buses_xy: np.ndarray) -> list[dict[str, Any]]:
    """Plotly's annotations, with the best places for the first labels.

    A label with no free place is left out, unless it is the very first.
    """
    labels = [label for label in labels if np.isfinite(label.xy).all()]
    scales = (PANELS_PX / SIZE)[:, None]
    centres, halves = [label.xy * scales for label in labels], [np.full(2, 5.0)] * len(labels)
    middle = buses_xy.max(axis=0) * scales / 2
    placed: list[dict[str, Any]] = []
    distances = np.repeat(DISTANCES_PX, len(DIRECTIONS))
    room = np.maximum(middle, SIZE * scales / 3) + HEIGHT_PX
    for text, xy, colour in labels:
        text = shortened(text)
        half = np.array([LETTER_PX * len(text) + 4, HEIGHT_PX]) / 2
        offsets = np.concatenate([DIRECTIONS * (half + distance) for distance in DISTANCES_PX])
        spots = xy * scales + offsets[:, None]
        is_apart = (np.abs(spots[:, None] - centres) >= (halves + half)[:, None]).any(axis=3).all(axis=(1, 2))
        is_inside = (np.abs(spots - middle) + half <= room).all(axis=(1, 2))
        hides = (np.abs(spots[:, :, None] - buses_xy * scales[..., None]) < half + 4).all(axis=3)
        hidden = hides.sum(axis=2).mean(axis=1)
        best = np.lexsort((distances + PX_A_HIDDEN_BUS * hidden, ~is_apart, ~is_inside))[0]
        if (is_apart[best] and is_inside[best]) or not placed:
            centres, halves = [*centres, spots[best]], [*halves, half]
            placed.append(_annotation(Label(text, xy, colour), offsets[best], panel))
    return placed


def _annotation(label: Label, offset_px: np.ndarray, panel: int) -> dict[str, Any]:
    x, y = label.xy.round(1).tolist()
    return {
        "text": plain(label.text),
        "xref": f"x{'2' * panel}",
        "yref": f"y{'2' * panel}",
        "x": x,
        "y": y,
        "ax": round(offset_px[0]),
        "ay": -round(offset_px[1]),
        "arrowhead": 0,
        "arrowwidth": 1,
        "arrowcolor": label.colour,
        "standoff": 4,
        "bgcolor": "rgba(255,255,255,0.88)",
        "font": {"size": 11, "color": label.colour},
    }
