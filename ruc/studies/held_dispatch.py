"""The switched stage of a result as hours with their dispatch held, read from the result's tables alone."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from ruc.ac.circuit import Circuit, circuit_of
from ruc.ac.hour import AcGrid, ac_grid
from ruc.ac.network import SwitchedAcGrid
from ruc.ac.own_dispatch import Snapshot
from ruc.ac.set_points import SetPoints
from ruc.case import Case
from ruc.case.controls import delivered_mw, shifters_of
from ruc.case.node_breaker import node_breaker
from ruc.case.own_dispatch import Slack
from ruc.case.series import by_period
from ruc.case.substations import LOAD
from ruc.model.balance import fixed_injections
from ruc.network.grid import grids_by_hour, susceptances
from ruc.network.ratings import ratings_by_hour
from ruc.network.states import NO_OUTAGE
from ruc.network.topology import UNSWITCHED, Remedy
from ruc.results.result import Result
from ruc.runtime.options import Options
from ruc.runtime.step_options import AcOptions, SwitchingOptions
from ruc.studies.earlier_result import Earlier, schedule_in
from ruc.switching.corrective.ac_judge import AcJudge
from ruc.switching.corrective.cures import DcJudge, Judge
from ruc.switching.corrective.held import HeldHour
from ruc.switching.given.dispatch import topologies_of
from ruc.switching.rules import action_rules, buses_to_split

LEAST_MW = 1e-9


class HeldDispatch:
    """``case`` is the result's, with any outages. Under ``--ac``, each hour that has voltages is in AC.

    With ``is_own``, the result has a snapshot's own dispatch in DC, and a power flow gives the voltages.
    """

    def __init__(self, result: Result, case: Case, options: Options, is_own: bool = False) -> None:
        self.is_own = is_own
        self.result, self.options, switching = result, options, SwitchingOptions.of(options)
        schedule = schedule_in(Earlier(result, "the result"), case)
        self.case = node_breaker(case, buses_to_split(case, switching.allowed), schedule.splits)
        self.topologies, self.grids = topologies_of(self.case, schedule), grids_by_hour(self.case)
        self._ratings = ratings_by_hour(self.case, self.grids, options.max_angle, options.short_term)
        self.rules = action_rules(self.case, switching)
        self._with_voltages = (
            set() if options.ac == "none" or is_own else set(self._switched("ac_buses").hour)
        )

    @cached_property
    def judges(self) -> list[Judge]:
        return list(self._judges())

    def cutting_outages(self) -> list[str]:
        """The outages that split the network in some hour, only because of the result's switching."""
        hours, outages = [judge.hour for judge in self.judges], enumerate(self.case.outages)
        return [each.name for number, each in outages if any(hour.is_cut_by(number) for hour in hours)]

    def _judges(self) -> Iterator[Judge]:
        case = self.case
        # A unit's marginal price is not stored, so a ranking gets its mean cost.
        offer_price = self._at_nodes(case.units, self._mean_price())
        for t, grid in enumerate(self.grids):
            hour = HeldHour(
                grid=grid,
                ratings=self._ratings[t],
                rules=self.rules,
                offer_price=offer_price[t],
                can_inject=self._is_active[t][grid.to_bus],
                topology=self.topologies[t].preventive,
                injection_mw=self._injection_mw[t],
                control_mw=self._control_mw[t],
                excused=np.zeros(len(self._ratings[t].overload_price)),
            )
            in_ac = self._in_ac_too(t, hour) if t + 1 in self._with_voltages else None
            if self.is_own and self.options.ac != "none":
                in_ac = self._by_power_flow(t, hour)
            intact = hour.after(Remedy(NO_OUTAGE, UNSWITCHED))
            yield (
                in_ac.excusing_intact()
                if in_ac
                else DcJudge(hour.excusing(intact.loadings, self.options.loading_tolerance))
            )

    def _switched(self, name: str) -> pd.DataFrame:
        table = self.result.tables[name]
        return table[table.stage == "switched"]

    def _rows(self, name: str) -> pd.DataFrame:
        """A table's rows, from its twin in AC for the hours that are in AC."""
        in_dc = self._switched(name)
        in_dc = in_dc[~in_dc.hour.isin(self._with_voltages)]
        has_twin = self._with_voltages and f"ac_{name}" in self.result.tables
        return pd.concat([in_dc, self._switched(f"ac_{name}")]) if has_twin else in_dc

    def _by_part(self, name: str, label: str, parts: tuple, column: str) -> np.ndarray:
        """Hours by parts."""
        table = self._rows(name).pivot(index="hour", columns=label, values=column)
        return table.reindex(range(1, self.case.periods + 1), columns=[part.name for part in parts]).to_numpy(
            float
        )

    def _at_nodes(self, parts: tuple, by_part: np.ndarray, end: str = "bus") -> np.ndarray:
        """Hours by nodes."""
        by_node = np.zeros((len(self.case.buses), self.case.periods))
        np.add.at(by_node, [self.case.bus_index[getattr(part, end)] for part in parts], by_part.T)
        return by_node.T

    @cached_property
    def _output_mw(self) -> np.ndarray:
        return self._by_part("dispatch", "generator", self.case.units, "output_mw")

    @cached_property
    def _control_mw(self) -> np.ndarray:
        """Hours by controls."""
        case, shifters = self.case, shifters_of(self.case)
        sent_mw = self._by_part("dc_flows", "line", case.dc_lines, "flow_mw")
        moves_deg = -by_period((line.shift_deg for line in shifters), case.periods)
        if shifters:
            moves_deg += self._by_part("shifters", "line", shifters, "shift_deg")
        moves_mw = np.radians(moves_deg) * susceptances(case, shifters)
        return np.hstack([self._output_mw, -sent_mw, delivered_mw(case, sent_mw), moves_mw])

    @cached_property
    def _on(self) -> np.ndarray:
        return self._by_part("dispatch", "generator", self.case.units, "on") > 0.5

    def _mean_price(self) -> np.ndarray:
        cost, energy_mwh = (
            self._by_part("dispatch", "generator", self.case.units, "cost"),
            self.case.period_h * self._output_mw,
        )
        return np.divide(cost, energy_mwh, out=np.zeros_like(cost), where=energy_mwh > LEAST_MW)

    @cached_property
    def _injection_mw(self) -> np.ndarray:
        """Hours by nodes. A shunt counts as load."""
        case = self.case
        sent_mw = self._by_part("dc_flows", "line", case.dc_lines, "flow_mw")
        stored_mw, released_mw = (
            self._by_part("storage", "storage", case.storage, f"{way}_mw") for way in ("charge", "discharge")
        )
        injection_mw = (
            fixed_injections(case)
            + self._at_nodes(case.units, self._output_mw)
            + self._at_nodes(case.storage, released_mw - stored_mw)
            + self._at_nodes(
                case.dc_lines, sent_mw * [1 - line.loss_fraction for line in case.dc_lines], "to_bus"
            )
            - self._at_nodes(case.dc_lines, sent_mw, "from_bus")
            - self._at_nodes(case.bids, self._by_part("bids", "bid", case.bids, "served_mw"))
        )
        for name, column, sign in (
            ("imbalance", "unserved_mw", 1),
            ("imbalance", "surplus_mw", -1),
            ("losses", "loss_mw", -1),
        ):
            for row in self._rows(name).itertuples():
                node = self._node_of_load(row.hour - 1, row.bus, getattr(row, "bar", 1))
                injection_mw[row.hour - 1, node] += sign * getattr(row, column)
        return injection_mw

    @cached_property
    def _load_bays(self) -> dict[str, int]:
        return {name: line for line, (kind, name) in enumerate(self.case.elements) if kind == LOAD}

    def _node_of_load(self, t: int, bus: str, bar: int) -> int:
        """The node of a bus's load if that is on the given bar, or else the bar's own node."""
        case, bay = self.case, self._load_bays.get(bus)
        split = next((each for each in self.topologies[t].splits if each.bus(case) == bus), None)
        if bay is not None and bool(split and bay in split.moved) == (bar == 2):
            return case.node_of(bay)
        return case.node_of(split.coupler) if split and bar == 2 else case.bus_index[bus]

    @cached_property
    def _load_mvar(self) -> np.ndarray:
        return by_period((bus.load_mvar for bus in self.case.buses), self.case.periods)

    @cached_property
    def _is_active(self) -> np.ndarray:
        """Hours by nodes: whether anything there injects or draws power, or a unit runs."""
        running = self._at_nodes(self.case.units, self._on * [unit.committable for unit in self.case.units])
        return np.abs(self._injection_mw) + np.abs(self._load_mvar) + running > LEAST_MW

    @cached_property
    def _fixed_mvar(self) -> np.ndarray:
        """Hours by nodes: the MVAr of the units with a constant power factor, less the load."""
        ratio = [unit.mvar_per_mw or 0.0 for unit in self.case.units]
        return self._at_nodes(self.case.units, self._output_mw * self._on * ratio) - self._load_mvar

    @cached_property
    def _circuit(self) -> Circuit:
        return circuit_of(self.case, 0.0)

    def _in_ac_too(self, t: int, hour: HeldHour) -> AcJudge:
        case, rows, circuit = self.case, self._switched("ac_buses"), self._circuit
        by_bar = rows[rows.hour == t + 1].set_index(["bus", "bar"])
        is_live = [by_bar.voltage_pu[case.buses[bus].name, 1] > 0 for bus in case.bus_of_node]
        grid = ac_grid(case, circuit, hour.grid, hour.ratings, t, self._on[t], np.array(is_live))
        network = SwitchedAcGrid(grid, hour.topology)
        bars = [
            (case.buses[bus].name, 1 + (at >= hour.grid.own_buses))
            for at, bus in enumerate(network.bus_of_bar)
        ]
        by_bar, fixed_mvar = by_bar.loc[bars], self._fixed_mvar[t]
        set_points = SetPoints(
            voltage_pu=by_bar.voltage_pu.fillna(1.0).to_numpy(),
            angle_rad=np.radians(by_bar.angle_deg.fillna(0.0).to_numpy()),
            injection_mva=(by_bar.injection_mw + 1j * by_bar.injection_mvar).to_numpy(),
            unit_mvar=by_bar.injection_mvar.to_numpy() - network.by_bar @ fixed_mvar,
            support_mvar=by_bar.support_mvar.to_numpy(),
            node_mva=hour.injection_mw + case.base_mva * circuit.shunt.real + 1j * fixed_mvar,
        )
        return self._judge(hour, grid, set_points)

    def _by_power_flow(self, t: int, hour: HeldHour) -> AcJudge | None:
        case, circuit, buses = self.case, self._circuit, hour.grid.unit_bus
        held_pu, units_mw = np.full(len(case.buses), np.nan), self._at_nodes(case.units, self._output_mw)[t]
        for node, unit in zip(buses[::-1], case.units[::-1], strict=True):
            held_pu[node] = unit.voltage_pu or held_pu[node]
        fixed_mva = (
            hour.injection_mw - units_mw + case.base_mva * circuit.shunt.real + 1j * self._fixed_mvar[t]
        )
        snapshot = Snapshot(Slack.of(case, t, self._output_mw[t]), fixed_mva, held_pu)
        grid, set_points = snapshot.solve(
            ac_grid(case, circuit, hour.grid, hour.ratings, t, self._on[t], self._is_active[t])
        )
        return (
            None if np.isnan(set_points.voltage_pu).any() else self._judge(hour, grid, set_points, snapshot)
        )

    def _judge(
        self, hour: HeldHour, grid: AcGrid, point: SetPoints, snapshot: Snapshot | None = None
    ) -> AcJudge:
        options = self.options
        return AcJudge(
            hour,
            grid,
            point,
            AcOptions.of(options),
            "shunts" in options.actions,
            options.candidates,
            snapshot,
        )
