"""A result's splits as arrays. A bus that is split in any hour has a second bar, counted after the buses."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from ruc.case import Case
from ruc.case.substations import KINDS, Element, describe, elements_by_bus
from ruc.verify.faults import Axis
from ruc.verify.reading.rows import Arrays, Table

Arrangement: TypeAlias = frozenset[tuple[str, str]]
"""The kind and the name of each element on a second bar."""
LISTED_ELEMENT = re.compile(r'(?:^|, )((?:"[^"]*"|[^,"])+)')
"""One element of an arrangement such as ``line C8, unit "North, 2", load``."""


@dataclass(frozen=True, eq=False)
class Bars:
    case: Case
    by_period: list[dict[str, Arrangement]]
    """The switched stage's splits in each period, by bus."""

    @cached_property
    def names(self) -> list[str]:
        return sorted(set().union(*self.by_period), key=self.case.bus_index.__getitem__)

    @cached_property
    def buses(self) -> np.ndarray:
        return np.array([self.case.bus_index[name] for name in self.names], dtype=int)

    @cached_property
    def is_split(self) -> np.ndarray:
        """Stages by periods by second bars."""
        switched = [[name in splits for name in self.names] for splits in self.by_period]
        return np.array([np.zeros_like(switched), switched], dtype=bool)

    @cached_property
    def before(self) -> list[dict[str, Arrangement]]:
        """The splits in the period before each period."""
        initial = {split.bus: frozenset(split.elements) for split in self.case.initial_splits}
        return [initial, *self.by_period[:-1]]

    def of(self, kind: str, names: Sequence[str], buses: Sequence[str]) -> np.ndarray:
        """The bar of some elements of some buses: stages by periods by elements."""
        case, own = self.case, [self.case.bus_index[bus] for bus in buses]
        bars = np.tile(np.array(own, dtype=int), (2, case.periods, 1))
        second = {name: len(case.buses) + place for place, name in enumerate(self.names)}
        for index in np.flatnonzero(np.isin(own, self.buses)).tolist():
            bus = buses[index]
            moved = [(kind, names[index]) in splits.get(bus, ()) for splits in self.by_period]
            bars[1, moved, index] = second[bus]
        return bars


def read_bars(case: Case, table: Table | None) -> Bars:
    by_period: list[dict[str, set[tuple[str, str]]]] = [{} for _ in range(case.periods)]
    if table is not None:
        periods = table.find("hour", range(1, case.periods + 1))
        buses, kinds = table.find("bus", list(case.bus_index)), table.find("kind", KINDS)
        known = (periods >= 0) & (buses >= 0) & (kinds >= 0)
        connected = {(bus, *element) for bus, own in elements_by_bus(case).items() for element in own}
        rows = list(zip(*map(table.cells, ("bus", "kind", "element")), strict=True))
        elsewhere = np.array([row not in connected for row in rows], dtype=bool)
        table.rows.forbid(known & elsewhere, "the bus has no such element")
        table.forbid_repeats(*table.columns)
        for row in np.flatnonzero(known & ~elsewhere):
            by_period[periods[row]].setdefault(rows[row][0], set()).add(rows[row][1:])
    return Bars(case, [{bus: frozenset(moved) for bus, moved in splits.items()} for splits in by_period])


def second_bar(case: Case, bus: str, arrangement: str, at_bus: list[Element]) -> Arrangement:
    """The moved elements, from the name of a listed split or from a list of elements. Empty if neither."""
    for split in case.splits:
        if (split.bus, split.name) == (bus, arrangement):
            return frozenset(split.elements)
    elements = {describe([element]): element for element in at_bus}
    listed = LISTED_ELEMENT.findall(arrangement)
    return frozenset(map(elements.__getitem__, listed) if set(listed) <= set(elements) else ())


def spread_by_bar(table: Table, keys: dict[str, Axis], bars: Bars) -> Arrays:
    """A table of buses, as arrays over the buses and second bars. A joined bar has its bus's prices."""
    keys = {**keys, "bar": ("bar", (1, 2))}
    arrays, is_prices = table.spread(keys, complete=False), table.name == "prices"
    exists = np.zeros(arrays["listed"].shape, dtype=bool)
    exists[..., 0], exists[:, :, bars.buses, 1] = True, bars.is_split
    scope, listed = table.faults.along(*keys.values()), arrays["listed"] > 0
    scope.forbid(listed & ~exists, table.name + " has a row for it, but the bus is not split")
    scope.forbid(~listed & exists & is_prices, table.name + " has no row for it")

    def with_second_bars(values: np.ndarray) -> np.ndarray:
        first, second = values[..., 0], values[:, :, bars.buses, 1]
        joined = first[..., bars.buses] * is_prices
        return np.concatenate([first, np.where(bars.is_split, second, joined)], axis=2)

    return {column: with_second_bars(values) for column, values in arrays.items()}


def check_split_buses(table: Table, keys: dict[str, Axis], bars: Bars) -> None:
    listed = table.spread(keys, complete=False)["listed"] > 0
    is_split = np.zeros(listed.shape, dtype=bool)
    is_split[:, bars.buses] = bars.is_split[1]
    table.faults.along(*keys.values()).forbid(listed != is_split, "is in only one of splits and split_buses")
