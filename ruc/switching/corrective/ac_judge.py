"""An hour's states after outages and remedies in AC, by power flows from its held set-points."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from itertools import islice
from math import ceil
from typing import Any

import numpy as np

from ruc.ac.hour import AcGrid
from ruc.ac.network import SwitchedAcGrid
from ruc.ac.own_dispatch import Snapshot
from ruc.ac.power_flow import AfterOutages, PowerFlows
from ruc.ac.set_points import SetPoints
from ruc.ac.support import nearest_buses, weak_buses
from ruc.ac.violations import VOLTAGE_TOLERANCE_PU, Violation, violations_in
from ruc.network.limits import Limit
from ruc.network.states import Rating, State
from ruc.network.topology import UNSWITCHED, Action, OpenLine, Remedy, ShuntOff
from ruc.runtime.step_options import AcOptions
from ruc.switching import tuning
from ruc.switching.corrective.cures import UNSOLVED, Violations
from ruc.switching.corrective.effect import Effect, loadings_pct, status_of
from ruc.switching.corrective.estimate import by_estimate
from ruc.switching.corrective.held import HeldHour, Screen

UNSOLVED_AMOUNT = 1e3
"""The size of a lack of a power flow, beside overloads as shares of their ratings and voltages in p.u."""
STATES_KEPT = 64


@dataclass(frozen=True, eq=False)
class AcJudge:
    hour: HeldHour
    """The same dispatch in DC, for the rules on a remedy and for the screening."""
    grid: AcGrid
    set_points: SetPoints
    options: AcOptions
    switches_shunts: bool
    count: int
    """The number of candidates that the screening keeps."""
    snapshot: Snapshot | None = None
    """Where the set-points are a snapshot's own. Its slack makes up for an outage that splits the grid."""
    excused_pu: np.ndarray | float = 0.0
    """By bus: how far outside its band a voltage may be, if it is outside with no outage."""
    model = "AC"

    def excusing_intact(self) -> "AcJudge":
        """The judge for which a limit that is broken with no outage need only be no worse."""
        options = self.options
        intact = self._flows.solve([State.of(self.hour.topology)])
        hour = self.hour.excusing(self._loadings(intact), options.loading_tolerance)
        outside_pu = np.abs(
            intact.voltage_pu[0]
            - intact.voltage_pu[0].clip(options.outage_min_voltage, options.outage_max_voltage)
        )
        return replace(
            self,
            hour=hour,
            excused_pu=(outside_pu + options.voltage_tolerance) * (outside_pu > VOLTAGE_TOLERANCE_PU),
        )

    def after_split(self, outage: int) -> "AcJudge | None":
        """The largest part of each island stays energised, and the other parts lose their load and units."""
        if self.snapshot is None:
            return None
        whole, grid = self.hour.grid, self.hour.grid.after_split(outage)
        sizes = np.bincount(grid.island[: grid.own_buses])
        main = [
            max(np.unique(grid.island[whole.island == each]), key=sizes.__getitem__)
            for each in np.unique(whole.island)
        ]
        energised = self.grid.energised & np.isin(grid.island, main)
        in_ac, point = self.snapshot.solve(
            replace(self.grid, grid=grid, energised=energised), self.set_points
        )
        change_mw = (point.node_mva - self.set_points.node_mva).real
        hour = replace(self.hour, grid=grid, injection_mw=(self.hour.injection_mw + change_mw) * energised)
        return replace(self, hour=hour, grid=in_ac, set_points=point)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    @cached_property
    def _flows(self) -> PowerFlows:
        """The power flows, on a grid whose limits are raised by what is excused."""
        limit_mva = self.grid.limit_mva
        allowed_mva = np.nan_to_num(limit_mva[Rating.EMERGENCY]) * self.hour.excused[: limit_mva.shape[1]]
        grid = replace(self.grid, limit_mva=np.maximum(limit_mva, allowed_mva))
        return PowerFlows(SwitchedAcGrid(grid, self.hour.topology), self.set_points)

    @cached_property
    def _solve(self) -> Callable[[Remedy], tuple[AfterOutages, list[Violation]]]:
        @lru_cache(STATES_KEPT)
        def solve(remedy: Remedy) -> tuple[AfterOutages, list[Violation]]:
            states = [State(self.hour.topology.adding(*remedy.steps), remedy.outage, Rating.EMERGENCY)]
            after = self._flows.solve(states)
            return after, self._broken(after, states)

        return solve

    def _broken(self, after: AfterOutages, states: Sequence[State]) -> list[Violation]:
        excused_pu = np.broadcast_to(self.excused_pu, after.voltage_pu.shape[1])
        return [
            each
            for each in violations_in(after, self._flows.network, states, self.options)
            if each.kind != "voltage" or abs(each.value - each.limit) > excused_pu[each.element]
        ]

    def _loadings(self, after: AfterOutages) -> np.ndarray:
        return after.loadings(self.grid.limit_mva[Rating.EMERGENCY])[0]

    def breaking(self, outages: Sequence[int]) -> Iterable[int]:
        states = [State(self.hour.topology, each, Rating.EMERGENCY) for each in outages]
        return dict.fromkeys(each.outage for each in self._broken(self._flows.solve(states), states))

    def violations(self, remedy: Remedy) -> Violations | None:
        if self.hour.after_if_allowed(remedy) is None:
            return None
        after, found = self._solve(remedy)
        if not after.solved[0]:
            return Violations({UNSOLVED: UNSOLVED_AMOUNT}, np.inf)
        amounts = {
            (each.kind, each.element): abs(each.value - each.limit) / max(each.limit, 1.0) for each in found
        }
        return Violations(amounts, self.hour.counted(self._loadings(after)).max())

    def candidates(self, remedy: Remedy, screen: Screen) -> list[Action]:
        """The screened actions for overloads. For a voltage, the shunts nearby and the lines at its bus."""
        network, (after, found) = self._flows.network, self._solve(remedy)
        signs = np.where(self.hour.after(remedy).flows_mw < 0, -1, 1).tolist()
        overloads = {
            Limit.intact(each.element, signs[each.element]): each.value - each.limit
            for each in found
            if each.kind == "overload"
        }
        actions = self._relieving(remedy, screen, after, overloads) if overloads else []
        if not (
            worst := _worst_voltage(found) or next((each for each in found if each.kind == UNSOLVED), None)
        ):
            return actions
        if not (weak := weak_buses(network, remedy.outage, worst.kind, worst.element)):
            return actions
        nodes = np.flatnonzero(self.grid.circuit.shunt.imag * self.switches_shunts)
        near = nearest_buses(network, weak, set(network.bar_of_node[nodes].tolist()))
        shunts = nodes[np.isin(network.bar_of_node[nodes], near)].tolist()
        lines = np.flatnonzero(np.isin([network.from_bus, network.to_bus], weak).any(axis=0)).tolist()
        return [*actions, *map(ShuntOff, shunts), *map(OpenLine, lines)]

    def _relieving(
        self, remedy: Remedy, screen: Screen, after: AfterOutages, overloads: dict[Limit, float]
    ) -> list[Action]:
        hour = self.hour
        if hour.grid.own_buses <= tuning.MOST_BUSES_UNESTIMATED:
            return hour.candidates(remedy, screen, overloads)
        count = self.count
        drawn = hour.candidates(remedy, partial(screen, count=tuning.ESTIMATED_DRAW * count), overloads)
        ranked = by_estimate(hour, self._flows.network, remedy, after, drawn)
        allowed = (
            each for each in ranked if hour.after_if_allowed(Remedy(remedy.outage, remedy.steps.adding(each)))
        )
        return list(islice(allowed, ceil(tuning.POWER_FLOWS_A_STEP * count)))

    def effect(self, remedy: Remedy) -> Effect:
        before, broken = self._solve(Remedy(remedy.outage, UNSWITCHED))
        after, left = self._solve(remedy) if remedy.steps else (before, broken)
        until_then = self._broken(before, [State(self.hour.topology, remedy.outage, Rating.SHORT_TERM)])
        # A voltage has no short-term limit, but a collapse leaves no time to act.
        in_time = all(each.kind == "voltage" for each in until_then)
        effect = Effect(
            status_of(remedy, cures=not left, in_time=in_time),
            highest_pct=100 * self.hour.counted(self._loadings(after)).max(),
        )
        if worst := _worst_voltage(broken):
            bus = int(self._flows.network.bus_of_bar[worst.element])
            effect = effect._replace(
                bus=bus, before_pu=worst.value, after_pu=after.voltage_pu[0, worst.element]
            )
        elif not before.solved[0] and after.solved[0]:
            effect = effect._replace(after_pu=after.voltage_pu[0, np.abs(after.voltage_pu[0] - 1).argmax()])
        if any(each.kind == "overload" for each in broken):
            monitor, before_pct, after_pct, _ = loadings_pct(
                self.hour, self._loadings(before), self._loadings(after)
            )
            effect = effect._replace(monitor=monitor, before_pct=before_pct, after_pct=after_pct)
        return effect


def _worst_voltage(found: Sequence[Violation]) -> Violation | None:
    voltages = (each for each in found if each.kind == "voltage")
    return max(voltages, key=lambda each: round(abs(each.value - each.limit), 6), default=None)
