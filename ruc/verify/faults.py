"""Faults: comparisons of arrays, worded as lines that name the stage, hour, element and numbers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

MOST_OF_A_KIND = 10

Axis: TypeAlias = tuple[str, Sequence[Any]]
"""A noun and the names along one dimension of an array: ``("unit", ["G1", "G2"])``."""


class Faults:
    """The faults found so far. The first few of each kind are kept, and the rest are counted."""

    def __init__(self) -> None:
        self._shown: dict[str, list[str]] = {}
        self._counts: dict[str, int] = {}

    def __bool__(self) -> bool:
        return bool(self._counts)

    def add(self, line: str) -> None:
        self.add_many(line, 1, lambda _: line)

    def add_many(self, kind: str, count: int, describe: Callable[[int], str]) -> None:
        if count:
            shown = self._shown.setdefault(kind, [])
            shown += map(describe, range(min(count, MOST_OF_A_KIND - len(shown))))
            self._counts[kind] = self._counts.get(kind, 0) + count

    def include(self, other: "Faults", prefix: str = "") -> None:
        for line in other.lines():
            self.add(prefix + line)

    def along(self, *axes: Axis) -> "Scope":
        """A scope for arrays with one dimension for each axis."""
        return Scope(self, tuple(len(names) for _, names in axes), lambda *index: place(axes, index))

    def lines(self) -> list[str]:
        lines = []
        for kind, shown in self._shown.items():
            more = self._counts[kind] - len(shown)
            lines += [*shown[:-1], shown[-1] + (f" (and {more:,} more like it)" if more else "")]
        return [" ".join(line.splitlines()) for line in lines]


def place(axes: Sequence[Axis], index: Sequence[int]) -> str:
    """A place such as ``baseline, hour 3, unit G1``. An empty name is left out."""
    named = ((noun, names[at]) for (noun, names), at in zip(axes, index, strict=True))
    return ", ".join(name if noun == "stage" else f"{noun} {name}" for noun, name in named if name != "")


@dataclass(frozen=True)
class Scope:
    """Checks on arrays that broadcast to one shape. A NaN fails every comparison."""

    faults: Faults
    shape: tuple[int, ...]
    locate: Callable[..., str]
    """The place of a fault, from its index in each dimension."""
    excused: ArrayLike = False
    """Where no check applies."""

    def forbid(self, wrong: ArrayLike, message: str, *values: ArrayLike) -> None:
        """A fault wherever ``wrong`` is true, with the values there in the message's ``{}``."""
        if not np.any(wrong := np.logical_and(wrong, np.logical_not(self.excused))):
            return
        found = np.argwhere(np.broadcast_to(wrong, self.shape))

        def describe(number: int) -> str:
            index = tuple(found[number])
            shown = (_show(np.broadcast_to(value, self.shape)[index]) for value in values)
            return f"{self.locate(*index)}: {message.format(*shown)}"

        self.faults.add_many(message, len(found), describe)

    def equal(self, what: str, found: ArrayLike, true: ArrayLike, tolerance: ArrayLike) -> None:
        with np.errstate(invalid="ignore"):
            holds = np.equal(found, true) | (np.abs(np.subtract(found, true)) <= tolerance)
        self.forbid(~holds, _literal(what) + " is {} but should be {}", found, true)

    def at_most(
        self,
        what: str,
        value: ArrayLike,
        bound: str,
        limit: ArrayLike,
        tolerance: ArrayLike,
        where: Any = True,
    ) -> None:
        wrong = ~np.less_equal(value, np.add(limit, tolerance)) & where
        self.forbid(wrong, f"{_literal(what)} is {{}}, above {_literal(bound)} of {{}}", value, limit)

    def at_least(
        self,
        what: str,
        value: ArrayLike,
        bound: str,
        limit: ArrayLike,
        tolerance: ArrayLike,
        where: Any = True,
    ) -> None:
        wrong = ~np.greater_equal(value, np.subtract(limit, tolerance)) & where
        self.forbid(wrong, f"{_literal(what)} is {{}}, below {_literal(bound)} of {{}}", value, limit)

    def within(
        self,
        what: str,
        value: ArrayLike,
        least: ArrayLike,
        most: ArrayLike,
        tolerance: float,
        where: Any = True,
    ) -> None:
        self.at_least(what, value, "its minimum", least, tolerance, where)
        self.at_most(what, value, "its maximum", most, tolerance, where)


def _literal(text: str) -> str:
    """The text with its braces escaped for ``format``. A reserve product's name may hold braces."""
    return text.replace("{", "{{").replace("}", "}}")


def _show(value: Any) -> str:
    if isinstance(value, float):
        return f"{round(value, 6) + 0.0:,.6f}".rstrip("0").rstrip(".")
    return str(value)
