"""The cells of a table by hour as one series for each part: named, in MW, and without totals."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from ruc.case.series import Series
from ruc.formats.native.cells import is_total
from ruc.formats.native.hourly.horizon import Horizon
from ruc.formats.native.sheet.measures import (
    POWER,
    POWER_OR_ENERGY,
    Measure,
    Quantity,
    scale_to,
    split_measure,
)
from ruc.formats.native.sheet.names import Names
from ruc.formats.native.sheet.table import Table
from ruc.formats.native.sheet.totals import check_total, is_whole_system, mismatch, total_fault
from ruc.formats.native.times.timeline import Timeline

Cell: TypeAlias = tuple[int, int]
"""A row and a column."""

_WORDED = re.compile(
    r"(?:(?:load|demand)[ _]+)?(?:(?P<kind>bus|node|unit|generator|gen|(?P<zone>zone|area))[ _]*)?"
    r"(?P<name>.+?)(?:[ _]+(?:load|demand|forecast|availability))*",
    re.IGNORECASE,
)


class Hourly(NamedTuple):
    name: str
    values: Series
    place: str
    timeline: Timeline = Timeline()
    is_zone: bool | None = None
    """Whether the name is a zone's or a part's, where the table says."""
    part: tuple[float, float] | None = None
    """A bus's weight and the sum of all weights, while its ``values`` are still its zone's."""


@dataclass
class Values:
    table: Table
    name_key: str
    parts: Names
    zones: Names
    horizon: Horizon
    flags: bool = False
    quantity: Quantity | None = POWER
    are_zones: bool | None = None
    _columns: dict[int, Sequence[float | None]] = field(default_factory=dict)

    @cached_property
    def folded(self) -> dict[str, list[str]]:
        """The names of parts and zones, by their lower case."""
        alike = defaultdict(list)
        for name in self.parts.known | self.zones.known:
            alike[name.casefold()].append(name)
        return dict(alike)

    def resolve(self, name: str, is_zone: bool | None = None) -> str:
        found = (self.zones if is_zone else self.parts).resolve(name)
        return found if is_zone or found in self.parts.known else self.zones.resolve(name)

    def is_known(self, name: str) -> bool:
        return self.resolve(name).casefold() in self.folded

    def read_heading(self, heading: str) -> tuple[str, bool | None, Measure | None]:
        """A heading's name, whether that is a zone's, and its unit. Letter case counts only in doubt."""
        bare, measure = split_measure(heading)
        readings: list[tuple[str, bool | None, Measure | None]] = [
            (heading, None, None),
            (bare, None, measure),
        ]
        if worded := _WORDED.fullmatch(bare):
            readings.append((worded["name"], bool(worded["zone"]) if worded["kind"] else None, measure))
        for name, is_zone, unit in readings:
            name = self.resolve(name, is_zone)
            if matches := self.folded.get(name.casefold()):
                own = [match for match in matches if match in self.parts.known and not is_zone]
                matches = [name] if name in own or (is_zone and name in matches) else own or matches
                return matches[0] if len(matches) == 1 else name, is_zone, unit
        return bare, None, measure

    def cell(self, row: int, column: int) -> float:
        """A cell's value. A faulty cell is reported here, and is then 1 to cause no further fault."""
        if column not in self._columns:
            self.table.refuse_percentages(column, None if self.flags else self.quantity)
            self._columns[column] = (self.table.flags if self.flags else self.table.numbers)(column)
        value = self._columns[column][row]
        if value is None and not self.table.rows[row][column].strip():
            self.table.fault(
                row, column, f"it is empty, and needs {'yes or no' if self.flags else 'a number'}"
            )
        return 1.0 if value is None or math.isnan(value) else value

    def constant(self, name: str, cell: Cell, measure: Measure | None) -> Hourly:
        place = self.table.place(cell[0])
        if measure and measure.bases == ("energy",):
            self.table.refuse("energy with no hours gives no MW; add the hours")
        [value] = self._in_mw((self.cell(*cell),), measure, 1.0, self.table.source)
        return Hourly(self.resolve(name, self.are_zones), value, place, is_zone=self.are_zones)

    def series(
        self,
        name: str,
        cells: list[Cell],
        timeline: Timeline,
        place: str,
        measure: Measure | None = None,
        totals: Iterable[Cell] = (),
        is_zone: bool | None = None,
    ) -> Hourly:
        """The series in ``cells``, in MW. Its ``totals`` over the hours are checked."""
        faults, period_min = len(self.table.faults), timeline.period_min or self.horizon.period_min or 60.0
        values = tuple(self.cell(*cell) for cell in cells)
        for row, column in totals if len(self.table.faults) == faults else ():
            check_total(self.table, row, column, values, period_min / 60)
        if measure and measure.bases == ("energy",):
            timeline = timeline._replace(period_min=period_min)
        is_zone = self.are_zones if is_zone is None else is_zone
        values = self._in_mw(values, measure, period_min / 60, place)
        return Hourly(self.resolve(name, is_zone), values, place, timeline, is_zone)

    def note_summaries(self, labels: Iterable[str]) -> None:
        for label in labels:
            self.table.note(f"{label.strip()} is no hour, and was left out")

    def _in_mw(
        self, values: tuple[float, ...], measure: Measure | None, period_h: float, place: str
    ) -> tuple[float, ...]:
        if measure is None:
            return values
        if (scale := scale_to(POWER_OR_ENERGY, measure)) is None:
            self.table.faults.append(
                f"{place}: its unit cannot be converted; give {POWER_OR_ENERGY.examples}"
            )
            return values
        below = scale.denominator * (period_h if measure.bases == ("energy",) else 1)
        return tuple(value * scale.numerator / below for value in values)


def without_totals(values: Values, found: list[Hourly]) -> list[Hourly]:
    """The series without their total. A part or a zone with a name like Total is kept."""
    table, unknown = values.table, [each for each in found if not values.is_known(each.name)]
    totals = [each for each in unknown if each.name and is_whole_system(each.name) and not values.flags]
    # A market's own name often heads its total.
    if len(unknown) == 1 and not totals and len(found) > 2 and _is_sum(values, unknown[0], found):
        totals = unknown
    others = [each for each in found if not any(each is total for total in totals)]
    if not others:
        return found
    for total in totals:
        if _is_sum(values, total, others):
            table.note(f"{total.name} is the sum of the others, and was left out")
        elif not table.faults:
            table.faults.append(f"{total.place}{first_mismatch(total, others)}")
    for each in others:
        if is_total(each.name) and len(others) > 2 and _is_sum(values, each, others):
            table.note(
                f"{each.name} is the sum of the others, "
                f"but is read as the {values.name_key} of that name; remove it if it is only their total"
            )
    return others


def _is_sum(values: Values, total: Hourly, among: list[Hourly]) -> bool:
    """Whether a series is the sum of all the others, or of the buses alone, or of the zones alone."""
    others = [each for each in among if each is not total]
    parts = [each for each in others if each.name in values.parts.known]
    zones = [each for each in others if each.name not in values.parts.known]
    return any(group and not first_mismatch(total, group) for group in (others, parts, zones))


def first_mismatch(total: Hourly, others: list[Hourly]) -> str:
    """The first hour in which a series is not the sum of others, as a message to follow its place."""
    sums, *terms = (np.atleast_1d(each.values).tolist() for each in (total, *others))
    if any(len(each) != len(sums) for each in terms):
        return ": the total has other hours than the rest; correct it, or remove it"
    if (at := mismatch(sums, terms)) is None:
        return ""
    hour = f", hour {at + 1}" if len(sums) > 1 else ""
    return f"{hour}: {total_fault(sums[at], [each[at] for each in terms], 'the others')}"
