"""A cache of the rows of a matrix that is too large to form. A row is computed when first needed."""

from collections.abc import Callable

import numpy as np

CACHED_NUMBERS = 30_000_000
"""The most numbers that one cache holds: 240 MB."""


Row = Callable[[int], np.ndarray]


class RowCache:
    """Each call brings the function that makes a row. If kept, it would tie its owner into a cycle."""

    def __init__(self, count: int, width: int) -> None:
        self._store = np.empty((max(1, min(count, CACHED_NUMBERS // max(width, 1))), width))
        self._slot = np.full(count, -1)
        self._used = 0

    def of(self, make: Row, rows: np.ndarray, columns: np.ndarray | None = None) -> np.ndarray:
        room = len(self._store)
        if len(rows) > room:
            blocks = (rows[at : at + room] for at in range(0, len(rows), room))
            return np.vstack([self.of(make, block, columns) for block in blocks])
        if -1 in (slots := self._slot.take(rows)).tolist():
            slots = self._fill(make, rows)
        if columns is None:
            return self._store.take(slots, 0)
        return self._store.take(slots[:, None] * self._store.shape[1] + columns)

    def _fill(self, make: Row, rows: np.ndarray) -> np.ndarray:
        if self._used + (self._slot[rows] < 0).sum() > len(self._store):
            self._slot[:], self._used = -1, 0
        # Rows are computed one at a time, so that a row's rounding never depends on the other rows asked.
        for row in np.unique(rows[self._slot[rows] < 0]).tolist():
            self._store[self._used], self._slot[row] = make(row), self._used
            self._used += 1
        return self._slot[rows]
