"""Names on the map, each placed greedily where it covers no other and no marked point."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ruc.report.figures.places import SIZE
from ruc.report.figures.style import LONGEST_LABEL, plain

PANEL_PX = 300
"""On a phone. Labels that are apart there are apart on any screen."""
LETTER_PX, HEIGHT_PX = 6.2, 16
DIRECTIONS = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1)])
DISTANCES_PX = (10, 26, 44)


class Label(NamedTuple):
    text: str
    xy: np.ndarray
    colour: str


def annotations(labels: Sequence[Label], panel: int, extent: np.ndarray) -> list[dict[str, Any]]:
    """The first have the best places. One with no free place is left out."""
    labels, scale = [label for label in labels if np.isfinite(label.xy).all()], PANEL_PX / SIZE
    centres, halves = [label.xy * scale for label in labels], [np.full(2, 5.0)] * len(labels)
    middle, placed = extent * scale / 2, []
    for text, xy, colour in labels:
        text = text if len(text) <= LONGEST_LABEL else f"{text[: LONGEST_LABEL - 1]}…"
        half = np.array([LETTER_PX * len(text) + 4, HEIGHT_PX]) / 2
        for offset in np.concatenate([DIRECTIONS * (half + distance) for distance in DISTANCES_PX]):
            centre = xy * scale + offset
            is_inside = (np.abs(centre - middle) + half <= np.maximum(middle, PANEL_PX / 3) + HEIGHT_PX).all()
            if is_inside and (np.abs(centres - centre) >= halves + half).any(axis=1).all():
                centres, halves = [*centres, centre], [*halves, half]
                placed.append(_annotation(Label(text, xy, colour), offset, panel))
                break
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
