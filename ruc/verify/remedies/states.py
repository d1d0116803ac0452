"""The DC network after an outage and some steps of a remedy, factorised afresh.

The bars that a remedy splits off follow the record's own, and so do their couplers.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ruc.case.substations import LOAD
from ruc.verify.faults import Scope
from ruc.verify.network.balance import Injections, drawn_mw, injected_mw, injections
from ruc.verify.network.bounds import Bounds, find_bounds, interface_weights
from ruc.verify.network.grid import DEGREES_A_RADIAN, Grid, Topology, island_shares, moments
from ruc.verify.network.outages import LostUnits
from ruc.verify.reading.record import KIND_OF_PART, Record
from ruc.verify.reading.remedies import Remedy

SWITCHED = 1


class SwitchedStage:
    """The arrays of a record that all its remedies' states share."""

    def __init__(self, record: Record, grid: Grid) -> None:
        self.record, self.case = record, record.case
        self.topologies = {
            period: topology for (stage, period), topology in moments(grid) if stage == SWITCHED
        }
        self.bounds: Bounds = find_bounds(record)
        self.injections: list[Injections] = list(injections(record))
        self.injection_mw = injected_mw(record)[SWITCHED]
        self.losable = LostUnits(record)
        self.participation = record.with_load(record.series(self.case.buses, "participation"))[SWITCHED]
        self.with_load_mw = -drawn_mw(record)[SWITCHED]
        """The injection that goes with each bus's load."""

    def states(self, remedy: Remedy) -> Iterator["State"]:
        """The state that waits for a remedy, and the state after it."""
        return (State(self, each) for each in (remedy.waiting, remedy))


@dataclass(frozen=True, eq=False)
class State:
    stage: SwitchedStage
    remedy: Remedy

    @property
    def before(self) -> Topology:
        """The hour's network before the outage."""
        return self.stage.topologies[self.remedy.period]

    @cached_property
    def new_bars(self) -> dict[str, int]:
        return {bus: len(self.before.island) + place for place, bus in enumerate(self.remedy.splits)}

    @cached_property
    def lost(self) -> list[int]:
        return [line for line in self.before.wiring.outages[self.remedy.outage] if self.before.closed[line]]

    @cached_property
    def network(self) -> Topology:
        case, wiring, count = self.stage.case, self.before.wiring, len(self.new_bars)
        buses, bars = (
            np.array([case.bus_index[bus] for bus in self.new_bars], dtype=int),
            list(self.new_bars.values()),
        )
        ends = np.array([np.r_[wiring.from_bus, buses], np.r_[wiring.to_bus, bars]], dtype=int)
        for bus, moved in self.remedy.splits.items():
            lines = [case.line_index[name] for kind, name in moved if kind == "line"]
            ends[:, lines] = np.where(
                ends[:, lines] == case.bus_index[bus], self.new_bars[bus], ends[:, lines]
            )
        closed = np.pad(self.before.closed, (0, count))
        closed[[line for line, tap in self.remedy.settings.items() if tap is None]] = True
        closed[[*self.lost, *self.remedy.lines]] = False
        after = replace(
            wiring,
            from_bus=ends[0],
            to_bus=ends[1],
            susceptance=np.pad(wiring.susceptance, (0, count), constant_values=DEGREES_A_RADIAN),
            shift_rad=np.pad(wiring.shift_rad, (0, count)),
            references_first=np.r_[wiring.references_first, bars].astype(int),
        )
        return Topology(after.at_taps(self.remedy.settings, case.base_mva), closed, self.place)

    @property
    def place(self) -> str:
        when = "after" if self.remedy.steps else "before"
        outage = self.stage.case.outages[self.remedy.outage].name
        return f"switched, hour {self.remedy.period + 1}, outage {outage}, {when} its remedy"

    def about(self, names: list[str]) -> Scope:
        """A scope for arrays over some elements."""
        return Scope(self.stage.record.faults, (len(names),), lambda at: f"{self.place}, {names[at]}")

    def bar_of(self, bus: str, kind: str, name: str, bar: int) -> int:
        """The bar of an element that was on ``bar`` before the remedy."""
        return self.new_bars[bus] if (kind, name) in self.remedy.splits.get(bus, ()) else bar

    def with_load(self, by_bar: np.ndarray) -> np.ndarray:
        """Values that go with each bar's load, on the bars that the loads have now."""
        moved = np.pad(by_bar, (0, len(self.new_bars))).astype(float)
        for bus, bar in self.new_bars.items():
            if (LOAD, bus) in self.remedy.splits[bus]:
                own = self.stage.case.bus_index[bus]
                moved[bar], moved[own] = moved[own], 0.0
        return moved

    @cached_property
    def change_mw(self) -> np.ndarray:
        """The change in each bar's injection: by the elements that move, and by the units that are lost."""
        stage, case, period = self.stage, self.stage.case, self.remedy.period
        with_load_mw = stage.with_load_mw[period]
        change_mw = self.with_load(with_load_mw) - np.pad(with_load_mw, (0, len(self.new_bars)))
        for parts, end, amounts_mw in stage.injections if self.new_bars else ():
            for part, mw in zip(parts, amounts_mw[SWITCHED, period], strict=True):
                if (KIND_OF_PART[type(part)], part.name) in self.remedy.splits.get(
                    bus := getattr(part, end), ()
                ):
                    change_mw[[self.new_bars[bus], case.bus_index[bus]]] += mw, -mw
        island, weights = (
            self.network.island,
            (stage.participation[period], stage.record.load_mw[SWITCHED, period]),
        )
        for unit in self.before.wiring.lost_units[self.remedy.outage]:
            (part, end), at = stage.losable.ends[unit], (SWITCHED, period, unit)
            lost_mw = stage.losable.amounts_mw[at]
            bar = self.bar_of(getattr(part, end), KIND_OF_PART[type(part)], part.name, stage.losable.bars[at])
            shares = island_shares(stage.record, island, *map(self.with_load, weights))
            change_mw += lost_mw * shares * (island == island[bar])
            change_mw[bar] -= lost_mw
        return change_mw

    @cached_property
    def flow_mw(self) -> np.ndarray:
        """``Topology.flow_mw`` of each line and coupler."""
        before_mw = np.pad(self.stage.injection_mw[self.remedy.period], (0, len(self.new_bars)))
        return self.network.flow_mw(before_mw + self.change_mw)

    def flow_from_mw(self, before_mw: np.ndarray) -> np.ndarray:
        """The flows that follow from some before the outage, such as AC's, by a DC flow of the mismatch."""
        network, count = self.network, len(self.new_bars)
        kept_mw = np.pad(before_mw, (0, count)) * network.closed
        outflow_mw = np.pad((before_mw * self.before.closed) @ self.before.incidence, (0, count))
        mismatch_mw = outflow_mw + self.change_mw - kept_mw @ network.incidence
        return kept_mw + network.angles_across(mismatch_mw[None])[0] * network.wiring.susceptance

    @cached_property
    def interface_weights(self) -> np.ndarray:
        """Interfaces by lines."""
        case, closed = self.stage.case, self.network.closed[: len(self.before.closed)]
        return interface_weights(self.stage.record, closed)[
            : len(case.interfaces), : len(case.lines)
        ].toarray()

    def monitored_mw(self, flow_mw: np.ndarray) -> np.ndarray:
        """The flows of the lines and then the interfaces. An open line has none."""
        lines_mw = (flow_mw * self.network.closed)[: len(self.stage.case.lines)]
        return np.r_[lines_mw, self.interface_weights @ lines_mw]

    def limits_mw(self, rating: int) -> np.ndarray:
        """Sides by lines and interfaces."""
        case = self.stage.case
        return self.stage.bounds.thermal_mw[
            rating, :, self.remedy.period, : len(case.lines) + len(case.interfaces)
        ]

    def excess_mw(self, flow_mw: np.ndarray, rating: int) -> np.ndarray:
        """By line and interface: the flow beyond its limit, which is negative within it."""
        return (np.outer([1, -1], self.monitored_mw(flow_mw)) - self.limits_mw(rating)).max(axis=0)


class Intact(State):
    """A remedy's hour before its outage."""

    @cached_property
    def network(self) -> Topology:
        return self.before

    @cached_property
    def flow_mw(self) -> np.ndarray:
        return self.before.flow_mw(self.stage.injection_mw[self.remedy.period])
