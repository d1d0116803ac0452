"""AC contingency analysis: a Newton-Raphson power flow after each outage, by lightsim2grid.

Units hold their voltage set-points until they reach a reactive limit, and share the change in losses. Loads
and any reactive support stay as they were.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ruc.ac.network import SwitchedAcGrid, incidence_of
from ruc.ac.set_points import SetPoints
from ruc.network.states import State

MOST_ITERATIONS = 20
MOST_LIMIT_ROUNDS = 40
TOLERANCE_MVA = 1e-5
LIMIT_TOLERANCE_MVAR = 0.1
NO_LIMIT_MVAR = 1e9
FOOTING_MW = 1e4
"""Added to each unit and to its bus's load, since a unit leaves the shared slack once it falls to zero."""


class AfterOutages(NamedTuple):
    """A row for each state, which is NaN where its power flow has no solution."""

    voltage_pu: np.ndarray
    loading_mva: np.ndarray
    """At each line's higher end."""
    flow_mw: np.ndarray
    """At each line's from end."""

    @property
    def solved(self) -> np.ndarray:
        return ~np.isnan(self.voltage_pu).any(axis=1)

    def loadings(self, limit_mva: np.ndarray) -> np.ndarray:
        """States by lines: each line's MVA as a share of its limit, or 0 where that limit is 0."""
        return self.loading_mva / np.where(limit_mva > 0, limit_mva, np.inf)


class PowerFlows:
    """The power flows of one hour's states, from the set-points of its OPF."""

    def __init__(self, network: SwitchedAcGrid, point: SetPoints, is_solved: bool = True) -> None:
        """``is_solved`` says that the point's voltages are those of this network with no line lost."""
        self.network, self.point, self.is_solved = network, point, is_solved
        self._islands: dict[int, _Island] = {}

    def solve(self, states: Sequence[State]) -> AfterOutages:
        """A bus that only a remedy splits has the voltage of the bar that is further from 1 p.u."""
        network, lines = self.network, len(self.network.closed)
        found = AfterOutages(*(np.empty((len(states), size)) for size in (network.bus_count, lines, lines)))
        networks = [network.in_state(state) for state in states]
        if rows := [row for row, own in enumerate(networks) if own is network]:
            found.voltage_pu[rows], found.loading_mva[rows], found.flow_mw[rows] = self._solve(
                [states[row] for row in rows]
            )
        for row, after in enumerate(networks):
            if after is not network:
                flows = PowerFlows(after, self.point.moved(network, after), is_solved=False)
                (voltage_pu,), (found.loading_mva[row],), (found.flow_mw[row],) = flows._solve([states[row]])
                worst_last = np.argsort(np.abs(voltage_pu - 1))
                found.voltage_pu[row, after.bars_in(network)[0][worst_last]] = voltage_pu[worst_last]
        return found

    def voltages(self, states: Sequence[State]) -> np.ndarray:
        """States of this network by buses: complex voltages, with no check of the reactive limits."""
        network, voltage = self.network, np.tile(self.point.voltage, (len(states), 1))
        closed = np.array([network.closed_in(state) for state in states])
        lost, island_of_line = network.closed & ~closed, network.island[network.from_bus]
        changed = lost if self.is_solved else np.broadcast_to(network.closed, lost.shape)
        for number in np.unique(island_of_line[changed.any(axis=0)]).tolist():
            if number not in self._islands:
                self._islands[number] = _Island(network, self.point, number)
            island = self._islands[number]
            rows = np.flatnonzero(changed[:, island.lines].any(axis=1))
            voltage[np.ix_(rows, island.buses)] = island.solve(lost[np.ix_(rows, island.lines)])
        return voltage

    def _solve(self, states: Sequence[State]) -> AfterOutages:
        network, voltage = self.network, self.voltages(states)
        flows_mva = network.flows_mva(voltage, np.array([network.closed_in(state) for state in states]))
        voltage_pu = np.abs(voltage)
        loading_mva = network.loadings_mva(flows_mva, voltage_pu)
        failed = self._past_reactive_limits(voltage_pu, flows_mva)
        voltage_pu[failed] = loading_mva[failed] = np.nan
        return AfterOutages(voltage_pu, loading_mva, flows_mva[0].real)

    def _past_reactive_limits(self, voltage_pu: np.ndarray, flows_mva: np.ndarray) -> np.ndarray:
        """Where every unit is at a limit, lightsim2grid lets one go past it. That is no solution."""
        network, point = self.network, self.point
        needed_mvar = -network.circuit.base_mva * network.circuit.shunt.imag * voltage_pu**2
        for buses, flow_mva in zip((network.from_bus, network.to_bus), flows_mva, strict=True):
            needed_mvar += flow_mva.imag @ incidence_of(buses, network.bus_count).T
        unit_mvar = needed_mvar - point.injection_mva.imag - point.support_mvar + point.unit_mvar
        past_mvar = np.abs(unit_mvar - np.clip(unit_mvar, *network.regulating_mvar))
        return (past_mvar[:, network.energised] > LIMIT_TOLERANCE_MVAR).any(axis=1)


class _Island:
    def __init__(self, network: SwitchedAcGrid, point: SetPoints, number: int) -> None:
        # lightsim2grid.network would load pandapower and pypowsybl into each worker, if they are installed.
        from lightsim2grid.lightsim2grid_cpp import LSGrid

        self.buses = np.flatnonzero(network.island == number)
        self.lines = np.flatnonzero(network.closed & (network.island[network.from_bus] == number))
        self.start, self.grid = point.voltage[self.buses], LSGrid()
        self._add_lines(network)
        self._add_injections(network, point)
        self._choose_algorithm()

    def _add_lines(self, network: SwitchedAcGrid) -> None:
        """Every line is given as a transformer, which is the general case."""
        circuit, lines, count = network.circuit, self.lines, len(self.buses)
        self.grid.set_sn_mva(circuit.base_mva)
        self.grid.init_bus(count, 1, np.ones(count), 0, len(lines))
        impedance = 1 / circuit.series[lines]
        self.grid.init_trafo(
            impedance.real,
            impedance.imag,
            1j * circuit.charging[lines],
            circuit.tap[lines],
            np.degrees(circuit.shift_rad[lines]),
            [True] * len(lines),
            np.searchsorted(self.buses, network.from_bus[lines]),
            np.searchsorted(self.buses, network.to_bus[lines]),
            True,
        )
        shunt_mva = circuit.base_mva * circuit.shunt[self.buses]
        self.grid.init_shunt(shunt_mva.real, -shunt_mva.imag, np.arange(count))

    def _add_injections(self, network: SwitchedAcGrid, point: SetPoints) -> None:
        """One load at each bus for all that stays fixed, and one unit wherever something responds."""
        buses = self.buses
        limits_mvar = np.clip(network.regulating_mvar[:, buses], -NO_LIMIT_MVAR, NO_LIMIT_MVAR)
        regulates, shares = limits_mvar[1] > limits_mvar[0], network.slack_shares[buses]
        fixed_mva = point.injection_mva[buses] + 1j * (
            point.support_mvar[buses] - point.unit_mvar[buses] * regulates
        )
        units = np.flatnonzero(regulates | (shares > 0))
        fixed_mva[units] -= FOOTING_MW
        self.grid.init_loads(-fixed_mva.real, -fixed_mva.imag, np.arange(len(buses)))
        self.grid.init_generators_full(
            np.full(len(units), FOOTING_MW),
            point.targets_pu(network)[buses[units]],
            np.zeros(len(units)),
            regulates[units].tolist(),
            *limits_mvar[:, units] * regulates[units],
            units,
        )
        for unit in np.flatnonzero(shares[units]).tolist():
            self.grid.add_gen_slackbus(unit, shares[units[unit]])

    def _choose_algorithm(self) -> None:
        from lightsim2grid.algorithm import DistributedSlack, OuterLoopDriverParams, ReactiveLimits

        self.grid.change_algorithm("NROuterDist_KLU")
        self.grid.clear_outer_loops()
        # Without this loop, the first slack bus takes all of the change in losses.
        self.grid.add_outer_loop(DistributedSlack())
        self.grid.add_outer_loop(ReactiveLimits())
        driver = OuterLoopDriverParams()
        driver.max_outer_iterations = MOST_LIMIT_ROUNDS
        driver.voltage_remote_control_robust_mode = False
        # The rules judge a solution's voltages, so none is thrown away for them.
        driver.min_realistic_voltage, driver.max_realistic_voltage = 0.1, 10.0
        self.grid.set_outer_loop_driver_params(driver)

    def solve(self, lost: np.ndarray) -> np.ndarray:
        """Complex voltages for each row of lost lines."""
        from lightsim2grid.contingencyAnalysis import ContingencyAnalysisCPP

        if len(lost) == 1:
            return self._solve_one(np.flatnonzero(lost[0]).tolist())[None]
        analysis, asked = (
            ContingencyAnalysisCPP(self.grid),
            [tuple(np.flatnonzero(row).tolist()) for row in lost],
        )
        for lines in asked:
            analysis.add_nk(lines)
        try:
            analysis.compute(self.start.copy(), MOST_ITERATIONS, TOLERANCE_MVA)
        except RuntimeError:
            # lightsim2grid first solves the intact grid, and raises if that does not converge.
            return np.full((len(lost), len(self.buses)), np.nan)
        voltage = np.where(np.array(analysis.converged_mask())[:, None], analysis.get_voltages(), np.nan)
        # lightsim2grid has its own order, and solves equal outages once.
        row_of = {tuple(sorted(lines)): row for row, lines in enumerate(analysis.my_defaults())}
        return voltage[[row_of[lines] for lines in asked]]

    def _solve_one(self, lines: list[int]) -> np.ndarray:
        """A contingency analysis would solve the intact grid first, and so take twice as long."""
        for line in lines:
            self.grid.deactivate_trafo(line)
        voltage = self.grid.ac_pf(self.start.copy(), MOST_ITERATIONS, TOLERANCE_MVA)
        for line in lines:
            self.grid.reactivate_trafo(line)
        return voltage if len(voltage) else np.full(len(self.buses), np.nan, dtype=complex)
