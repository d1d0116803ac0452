"""Bounding (Brandwajn, 1988): lines that no outage can overload are ruled out before screening.

Each line keeps the few outages that move its flow most, and one number that bounds all the others. Finding
them takes one pass over the PTDFs. The bound is then safe for any dispatch, and tight near the dispatch that
it was made for.
"""

from collections.abc import Callable, Iterable

import numpy as np

KEPT = 24
"""The number of outages that each line keeps."""
USUAL_SCALE = 2.0
MOST_UNUSUAL = 32
"""An outage that sends over twice its usual MW would loosen every bound, so a few are computed exactly."""


class LargestFactors:
    def __init__(self, blocks: Iterable[tuple[np.ndarray, np.ndarray]], usual_mw: np.ndarray) -> None:
        """Each block is some lines, with their flow per MW that each outage sends: lines by outages."""
        self.usual_mw = usual_mw
        kept = min(KEPT, len(usual_mw) - 1)
        lines, rest_mw = [np.zeros(0, dtype=int)], [np.zeros(0)]
        outages, factors = [np.zeros((0, kept + 1), dtype=int)], [np.zeros((0, kept + 1))]
        for some, rows in blocks:
            size_mw = np.abs(rows) * usual_mw
            order = np.argpartition(size_mw, -kept - 1, axis=1)[:, -kept - 1 :]
            lines.append(some)
            outages.append(order.copy())
            factors.append(np.take_along_axis(rows, order, axis=1))
            rest_mw.append(np.take_along_axis(size_mw, order[:, :1], axis=1)[:, 0])
        self.lines, self._rest_mw = np.concatenate(lines), np.concatenate(rest_mw)
        self._outages, self._factors = np.vstack(outages).T.copy(), np.vstack(factors).T.copy()

    def reach_mw(self, sent_mw: np.ndarray, columns: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        """The most that any outage adds to the flow of each of ``lines``, and the most that any takes away.

        ``columns`` gives the exact factors of some outages, as a new array: outages by all lines.
        """
        scale = np.abs(sent_mw) / self.usual_mw
        unusual = np.flatnonzero(scale > USUAL_SCALE)
        unusual = unusual[np.argsort(-scale[unusual])[:MOST_UNUSUAL]]
        scale[unusual] = 0
        changes_mw = self._factors * sent_mw.take(self._outages)
        reach_mw = np.array([changes_mw.max(axis=0), -changes_mw.min(axis=0)])
        if len(unusual):
            changes_mw = columns(unusual)
            changes_mw *= sent_mw[unusual, None]
            ends_mw = np.array([changes_mw.max(axis=0), -changes_mw.min(axis=0)])
            reach_mw = np.maximum(reach_mw, ends_mw.take(self.lines, 1))
        return np.maximum(reach_mw, scale.max() * self._rest_mw)
