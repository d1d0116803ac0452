"""A case as a power flow takes it: one hour, with set-points, fixed loads and a slack unit in each island."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np

from ruc.case.case import Case
from ruc.case.controls import delivered_mw
from ruc.case.graph import find_islands
from ruc.case.horizon import window
from ruc.case.parts import Bus, DcLine, Line, Unit
from ruc.case.series import as_series, at, extremes

PQ, PV, REFERENCE, ISOLATED = 1, 2, 3, 4
"""The types of bus, as both MATPOWER and PSS/E number them."""


@dataclass(frozen=True)
class PowerFlowCase:
    """A case with its operating point. A unit that is off, or a line that is open, is out of service."""

    case: Case
    title: str
    output_mva: Mapping[str, complex] | None = None
    """The dispatch by unit, or ``None`` for a case that was not solved."""
    voltages: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """The magnitude in p.u. and the angle in degrees, by bus, where an AC solution gives them."""

    def output(self, unit: Unit) -> complex:
        """A unit's MW and MVAr. With no dispatch, each is as near to 0 as its limits allow."""
        if self.output_mva is not None:
            return self.output_mva.get(unit.name, 0j)
        return nearest_output(unit, 0.0)

    def voltage(self, bus: Bus) -> tuple[float, float]:
        """A bus's p.u. and degrees. With no AC solution they are a flat start, within the bus's limits."""
        return self.voltages.get(bus.name, (min(max(1.0, bus.min_voltage_pu), bus.max_voltage_pu), 0.0))

    def bus(self, name: str) -> Bus:
        return self.case.buses[self.case.bus_index[name]]

    def mvar_limits(self, unit: Unit) -> tuple[float, float]:
        """A unit's least and most MVAr. A constant power factor leaves a dispatched unit no range."""
        if unit.mvar_per_mw is None:
            return unit.min_mvar, unit.max_mvar
        limits_mw = at(unit.min_mw, 0), at(unit.max_mw, 0)
        reach_mw = limits_mw if self.output_mva is None else (self.output(unit).real,)
        return extremes(tuple(unit.mvar_per_mw * mw for mw in reach_mw))

    def is_transformer(self, line: Line) -> bool:
        """Whether a line has a tap or a shift, or joins two voltage levels with no charging."""
        levels_kv = {self.bus(end).base_kv for end in (line.from_bus, line.to_bus)} - {0.0}
        return line.tap != 1 or line.shift_deg != 0 or (len(levels_kv) > 1 and not line.charging_pu)

    @cached_property
    def island(self) -> dict[str, int]:
        """The number of each bus's island."""
        case = self.case
        closed = [line for line in case.lines if np.any(line.in_service)]
        ends = [(case.bus_index[line.from_bus], case.bus_index[line.to_bus]) for line in closed]
        islands = find_islands(len(case.buses), *np.array(ends, dtype=int).reshape(-1, 2).T)
        return dict(zip(case.bus_index, islands.tolist(), strict=True))

    @cached_property
    def slack_units(self) -> dict[int, Unit]:
        """A unit by island: if possible one that holds voltage, then at the reference, then the largest."""

        def merit(unit: Unit) -> tuple[bool, bool, float]:
            return holds_voltage(unit), self.bus(unit.bus).reference, extremes(unit.max_mw)[1]

        running = (unit for unit in self.case.units if np.any(unit.in_service))
        return {self.island[unit.bus]: unit for unit in sorted(running, key=merit)}

    @cached_property
    def bus_type(self) -> dict[str, int]:
        types = {bus: PQ if island in self.slack_units else ISOLATED for bus, island in self.island.items()}
        types |= {unit.bus: PV for unit in self.case.units if holds_voltage(unit)}
        return types | {unit.bus: REFERENCE for unit in self.slack_units.values()}


def holds_voltage(unit: Unit) -> bool:
    return bool(np.any(unit.in_service)) and unit.mvar_per_mw is None and unit.min_mvar < unit.max_mvar


def nearest_output(unit: Unit, mw: float, mvar: float = 0.0) -> complex:
    """The MW and MVAr that are nearest to these, within the limits of a unit's first period."""
    mw = min(max(mw, at(unit.min_mw, 0)), at(unit.max_mw, 0))
    if unit.mvar_per_mw is not None:
        return complex(mw, unit.mvar_per_mw * mw)
    return complex(mw, min(max(mvar, unit.min_mvar), unit.max_mvar))


def one_hour(case: Case, hour: int) -> Case:
    """The case in one period, counted from 1. A dated case keeps the period's time of day."""
    cut = window(case, hour - 1, 1)
    if case.times or not case.day:
        return cut
    start = datetime.fromisoformat(case.day) + timedelta(minutes=(hour - 1) * case.period_min)
    return replace(cut, times=(start.isoformat(timespec="minutes"),))


def with_load_added(case: Case, drawn_mva: Iterable[tuple[str, complex | np.ndarray]]) -> Case:
    """The case with more load at some buses: MW and MVAr for every period, or for each."""
    added: dict[str, complex | np.ndarray] = defaultdict(complex)
    for name, mva in drawn_mva:
        added[name] = added[name] + mva

    def loaded(bus: Bus) -> Bus:
        mva = np.atleast_1d(added[bus.name])
        return replace(
            bus, load_mw=as_series(mva.real + bus.load_mw), load_mvar=as_series(mva.imag + bus.load_mvar)
        )

    return replace(case, buses=tuple(loaded(bus) if bus.name in added else bus for bus in case.buses))


def least_flow_mw(line: DcLine) -> float:
    """The flow that is nearest to 0, within the limits of a DC line's first period."""
    return min(max(0.0, at(line.min_mw, 0)), at(line.max_mw, 0))


def with_dc_lines_as_load(case: Case) -> Case:
    """The case of one period with a load at each end of each DC line, at its flow that is nearest to 0."""
    sent_mw, drawn_mw = np.array(list(map(least_flow_mw, case.dc_lines))), []
    for line, out_mw, in_mw in zip(case.dc_lines, sent_mw, delivered_mw(case, sent_mw), strict=True):
        drawn_mw += [(line.from_bus, out_mw), (line.to_bus, -in_mw)]
    return replace(with_load_added(case, drawn_mw), dc_lines=())
