"""A result as arrays. Most are stages by periods by elements, so one expression checks the whole study."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ruc.case import Case
from ruc.case.case import TIE_REACTANCE_PU
from ruc.case.controls import shifters_of
from ruc.case.horizon import part_tables
from ruc.case.parts import Part
from ruc.case.series import by_period
from ruc.case.substations import LOAD, TABLE_OF_KIND, Element, elements_by_bus
from ruc.schema.columns import STAGES
from ruc.verify import tolerances
from ruc.verify.faults import Axis, Faults, Scope, place
from ruc.verify.reading.bars import Bars
from ruc.verify.reading.products import Product
from ruc.verify.reading.remedies import Remedy
from ruc.verify.reading.rows import Arrays, Table
from ruc.verify.reading.settings import Settings

NO_OUTAGE = -1
STAGE: Axis = ("stage", STAGES)
LIMIT_KINDS = ("line", "angle", "open_angle", "interface", "split_angle")
KIND_OF_PART = {part_tables()[table]: kind for kind, table in TABLE_OF_KIND.items()}


@dataclass(frozen=True, eq=False)
class Record:
    case: Case
    options: Mapping[str, Any]
    totals: Mapping[str, float]
    products: list[Product]
    arrays: Mapping[str, Arrays]
    """By table and column. ``constraints`` has one value a row. Arrays by bus include the second bars."""
    constraint_rows: Scope
    faults: Faults
    bars: Bars
    settings: list[Settings]
    """By period, in the switched stage."""
    rejected: np.ndarray
    """By period: whether an evaluation rejects the hour, which then need not keep the rules of switching."""
    is_evaluation: bool
    remedies: list[Remedy]
    remedy_table: Table | None
    remedy_limits: Table | None
    """The rows of ``constraints`` in a remedy's states. The arrays have only the other rows."""
    price_differences: dict[tuple[int, str, str, str], float]
    """By period, bus, kind and name: an element's price in ``remedy_prices``, less its bus's LMP."""

    def __getitem__(self, table: str) -> Arrays:
        return self.arrays[table]

    def about(self, noun: str, parts: Sequence[Part]) -> Scope:
        """A scope for arrays of stages by periods by these parts."""
        return self.faults.along(STAGE, hour_axis(self.case), axis(noun, parts))

    def about_buses(self, noun: str = "bus") -> Scope:
        """A scope for arrays of stages by periods by buses and second bars."""
        return self.faults.along(STAGE, hour_axis(self.case), (noun, self.bar_names))

    def about_switched(self, *elements: Axis) -> Scope:
        """A scope for the rules of switching, on the switched stage's arrays of periods by these elements."""
        scope = self.faults.along(("stage", ["switched"]), hour_axis(self.case), *elements)
        return replace(scope, excused=self.rejected.reshape(-1, *[1] * len(elements)))

    @cached_property
    def bar_names(self) -> list[str]:
        return [*self.case.bus_index, *(f"{name}, bar 2" for name in self.bars.names)]

    @cached_property
    def monitor_names(self) -> list[str]:
        """The names of the elements that can have a limit: the lines, the interfaces, then the couplers."""
        return [
            *(f"line {line.name}" for line in self.case.lines),
            *(f"interface {interface.name}" for interface in self.case.interfaces),
            *(f"bus {name}" for name in self.bars.names),
        ]

    def place_of_limit(self, moment: tuple[int, int], element: int, outage: int) -> str:
        """A place such as ``switched, hour 3, line A1 after outage A2``."""
        after = "" if outage == NO_OUTAGE else f" after outage {self.case.outages[outage].name}"
        return f"{place((STAGE, hour_axis(self.case)), moment)}, {self.monitor_names[element]}{after}"

    def series(self, parts: Sequence[object], field: str, default: Any = np.nan) -> np.ndarray:
        """A field of the parts, periods by parts, with the default where it is ``None``."""
        values = [getattr(part, field) for part in parts]
        table = by_period((np.nan if value is None else value for value in values), self.case.periods)
        return np.where(np.isnan(table), default, table) if None in values else table

    def buses_of(self, parts: Sequence[object], field: str = "bus") -> np.ndarray:
        return np.array([self.case.bus_index[getattr(part, field)] for part in parts], dtype=int)

    def bars_of(self, parts: Sequence[Any], field: str = "bus") -> np.ndarray:
        """Stages by periods by parts: the bus, or its second bar."""
        kind = KIND_OF_PART[type(parts[0])] if parts else ""
        return self.bars.of(kind, [part.name for part in parts], [getattr(part, field) for part in parts])

    def at_buses(self, values: np.ndarray, parts: Sequence[object], field: str = "bus") -> np.ndarray:
        """Values whose last dimension is the parts, summed by stage, period and bar."""
        return self._summed(values, self.bars_of(parts, field))

    def _summed(self, values: np.ndarray, bars: np.ndarray) -> np.ndarray:
        total = np.zeros((*bars.shape[:2], len(self.case.buses) + len(self.bars.names)))
        np.add.at(total, (*np.indices(bars.shape, sparse=True)[:2], bars), values)
        return total

    def with_load(self, by_bus: np.ndarray) -> np.ndarray:
        """Values by bus, each put on the bar that has the bus's load."""
        names = list(self.case.bus_index)
        return self._summed(by_bus, self.bars.of(LOAD, names, names))

    @cached_property
    def load_mw(self) -> np.ndarray:
        return self.with_load(self.case.load_mw)

    def at_parts(self, by_bar: np.ndarray, parts: Sequence[object], field: str = "bus") -> np.ndarray:
        """Stages by periods by parts: the value at each part's bar."""
        return np.take_along_axis(by_bar, self.bars_of(parts, field), axis=2)

    def price_rises(self, parts: Sequence[Any], field: str = "bus") -> np.ndarray:
        """Stages by periods by parts: each part's price less its bar's. Only a remedy makes them differ."""
        rises = np.zeros((len(STAGES), self.case.periods, len(parts)))
        places = {
            (getattr(part, field), KIND_OF_PART[type(part)], part.name): at for at, part in enumerate(parts)
        }
        for (period, bus, kind, name), rise in self.price_differences.items():
            if (at := places.get((bus, kind, name))) is not None:
                rises[1, period, at] = rise
        return rises

    @cached_property
    def injecting_elements(self) -> dict[str, list[Element]]:
        """By bus: its units and devices."""
        return injecting_elements(self.case)

    @cached_property
    def armed(self) -> np.ndarray:
        """Stages by periods by outages, with ``NO_OUTAGE`` last: whether the dispatch counts on a remedy."""
        armed = np.zeros((len(STAGES), self.case.periods, len(self.case.outages) + 1), dtype=bool)
        for remedy in self.remedies:
            armed[1, remedy.period, remedy.outage] = remedy.is_armed
        return armed

    @property
    def is_switched(self) -> np.ndarray:
        """By period: whether the switched stage takes an action or arms a remedy."""
        return (self.action_count > 0) | self.armed[1].any(axis=1)

    def lines_at(self, bus: str) -> np.ndarray:
        return (self._line_ends == self.case.bus_index[bus]).any(axis=0)

    @cached_property
    def _line_ends(self) -> np.ndarray:
        return np.array([self.buses_of(self.case.lines, end) for end in ("from_bus", "to_bus")])

    @property
    def actions(self) -> str:
        return self.options.get("actions", "lines")

    def reserve_mw(self, chosen: Callable[[Product], bool]) -> np.ndarray:
        """Each unit's reserve, summed over the chosen products."""
        dispatch = self["dispatch"]
        held = (dispatch[product.column] for product in self.products if chosen(product))
        return sum(held, np.zeros(self.on.shape))

    @cached_property
    def tolerance_mw(self) -> float:
        return tolerances.for_mw(self.case)

    @cached_property
    def on(self) -> np.ndarray:
        return self["dispatch"]["on"] > 0.5

    @cached_property
    def was_on(self) -> np.ndarray:
        """``on`` in the period before. With no initial condition, the first period is its own past."""
        initial_h = self.series(self.case.units, "initial_h")[0]
        return previous(self.on, np.where(np.isnan(initial_h), self.on[:, 0], initial_h > 0))

    @cached_property
    def committable(self) -> np.ndarray:
        return np.array([unit.committable for unit in self.case.units], dtype=bool)

    @cached_property
    def starts(self) -> np.ndarray:
        return self.committable & self.on & ~self.was_on

    @cached_property
    def stops(self) -> np.ndarray:
        return self.committable & ~self.on & self.was_on

    @cached_property
    def in_service(self) -> np.ndarray:
        """Periods by lines."""
        return self.series(self.case.lines, "in_service") > 0

    @cached_property
    def monitored(self) -> np.ndarray:
        return np.array([line.monitored for line in self.case.lines], dtype=bool)

    @cached_property
    def opened(self) -> np.ndarray:
        switched = self["switching"]["listed"] > 0
        return np.stack([np.zeros_like(switched), switched])

    @cached_property
    def action_count(self) -> np.ndarray:
        """By period: the number of open lines, split buses, closings and taps in the switched stage."""
        return self.opened[1].sum(axis=1) + self.bars.is_split[1].sum(axis=1) + list(map(len, self.settings))

    @property
    def has_earlier_rules(self) -> bool:
        """Whether the result predates ``allow_violations``. If so, maintenance closes an open line too."""
        return "allow_violations" not in self.options

    @cached_property
    def _open_at_start(self) -> np.ndarray:
        return self.series(self.case.lines, "initial_open_h")[0] > 0

    def open_through_maintenance(self) -> np.ndarray:
        """Periods by lines, in the switched stage: open, or out of service and open before that."""
        is_open = [self._open_at_start]
        for opened, in_service in zip(self.opened[1], self.in_service, strict=True):
            is_open.append(opened | (is_open[-1] & ~in_service))
        return np.array(is_open[1:])

    @cached_property
    def breakers_open(self) -> np.ndarray:
        """Periods by lines: the breakers' positions, whose changes are the operations."""
        return self.opened[1] if self.has_earlier_rules else self.open_through_maintenance()

    @cached_property
    def was_opened(self) -> np.ndarray:
        """``breakers_open`` in the period before."""
        return previous(self.breakers_open, self._open_at_start)

    @cached_property
    def closed(self) -> np.ndarray:
        closed = self.in_service & ~self.opened
        for period, settings in enumerate(self.settings):
            closed[1, period, [line for line, tap in settings.items() if tap is None]] = True
        return closed

    def at_taps(self, field: str) -> np.ndarray:
        """A field of the lines, at the taps that they have: stages by periods by lines."""
        values = np.broadcast_to(self.series(self.case.lines, field), self.opened.shape)
        taps = [
            (period, *each) for period, own in enumerate(self.settings) for each in own.items() if each[1]
        ]
        values = values.copy() if taps else values
        for period, line, tap in taps:
            values[1, period, line] = getattr(tap, field)
        return values

    @cached_property
    def susceptance(self) -> np.ndarray:
        """By line, in MW a radian."""
        reactance_pu = [(line.reactance_pu or TIE_REACTANCE_PU) * (line.tap or 1) for line in self.case.lines]
        return self.case.base_mva / np.array(reactance_pu)

    @cached_property
    def shift_rad(self) -> np.ndarray:
        """Periods by lines, as the case gives it."""
        return np.radians(self.series(self.case.lines, "shift_deg"))

    @cached_property
    def shifters(self) -> list[int]:
        return [self.case.line_index[line.name] for line in shifters_of(self.case)]

    def shift_rad_at(self, moment: tuple[int, int]) -> np.ndarray:
        """By line, with the shifts that the dispatch chose."""
        shift_rad = self.shift_rad[moment[1]].copy()
        if self.shifters:
            shift_rad[self.shifters] = np.radians(self["shifters"]["shift_deg"][moment])
        return shift_rad


def injecting_elements(case: Case) -> dict[str, list[Element]]:
    at_bus = elements_by_bus(case)
    return {bus: [each for each in own if each[0] not in ("line", LOAD)] for bus, own in at_bus.items()}


def previous(values: np.ndarray, initial: np.ndarray | float) -> np.ndarray:
    """The values one period earlier."""
    earlier = np.roll(values, 1, axis=-2)
    earlier[..., 0, :] = initial
    return earlier


def axis(noun: str, parts: Sequence[Part]) -> Axis:
    return noun, [part.name for part in parts]


def hour_axis(case: Case) -> Axis:
    return "hour", range(1, case.periods + 1)
