"""The AC OPF in polar form and per unit. Its dispatch is the SCED's own columns and rows.

A bound that is a function of ``opf`` may differ among the OPFs that share one program.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from math import inf
from threading import get_ident
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from ruc.ac.circuit import Flows, branch_flows
from ruc.ac.hour import AcHour
from ruc.ac.network import AcNetwork, Source, SwitchedAcGrid, incidence_of
from ruc.ac.opf.blocks import BlockProgram, Bounds, pick, times
from ruc.ac.opf.problem import EXCESS_MARKUP, Opf, suffix_of
from ruc.ac.security import thermal_limits_of, weight_pattern
from ruc.model.resources import Role
from ruc.model.violation_caps import capped_upper
from ruc.network.limits import Limit
from ruc.network.states import Rating, State
from ruc.network.topology import Topology

COMPLEMENTARITY_PRICE = 1e4
"""In dollars for a p.u. of voltage lost times a p.u. of reactive power left. A true power flow pays none."""
PROGRAMS_KEPT = 3
FREE = np.array([[-inf], [inf]])


class _Structure(NamedTuple):
    """All that decides a program's symbols. OPFs with one structure differ only in numbers."""

    hour: AcHour
    topology: Topology
    source: Source | None
    support_price: float
    hard_limits: bool
    any_open_lines: bool
    limits: tuple[Limit, ...]
    enforced: tuple[tuple[int, Rating, bool, tuple[int, ...]], ...]
    caps_support: bool
    caps_shortfall: bool


def program_of(opf: Opf) -> BlockProgram:
    hour, topology = opf.network.hour, opf.network.topology
    structure = _Structure(
        hour,
        Topology((*topology.splits, *topology.settings)) if opf.any_open_lines else topology,
        opf.network.source,
        opf.support_price,
        opf.hard_limits,
        opf.any_open_lines,
        opf.limits,
        tuple((each.state.outage, each.state.rating, each.overvoltage, each.rated) for each in opf.enforced),
        opf.total_support_mvar < inf and not opf.hard_limits,
        opf.total_shortfall_mw < inf and bool(hour.is_shortfall.any()),
    )
    # Two threads cannot share a solver.
    return _build(structure, get_ident())


@lru_cache(PROGRAMS_KEPT)
def _build(structure: _Structure, thread: int) -> BlockProgram:
    formulation = _Formulation(structure)
    formulation.balance()
    formulation.thermal_limits()
    formulation.angle_limits()
    formulation.security_limits()
    for place in range(len(structure.enforced)):
        formulation.enforced_state(place)
    # The program's bounds refer to the formulation. In a cycle, its solvers would outlive the cache.
    program = formulation.program
    del formulation.program
    return program


class _PowerFlow(NamedTuple):
    """The symbols of one state of the network."""

    angle: Any
    voltage: Any
    flows: Flows
    real_need: Any
    reactive_need: Any
    """The power that each bus sends into its lines and shunts."""
    loadings: list[Any]
    """At each end of each line, squared."""


class _Formulation:
    def __init__(self, structure: _Structure) -> None:
        self.structure, self.hour, self.program = structure, structure.hour, BlockProgram()
        self.network = network = AcNetwork(structure.hour, structure.topology, structure.source)
        self.base_mva = network.circuit.base_mva
        self.dollars = self.base_mva * self.hour.resources.period_h
        """The cost of a p.u. for the period at $1/MWh."""
        self.intact = self._power_flow(
            network,
            "",
            lambda opf: opf.network.closed,
            lambda opf: network.circuit.voltage_pu if opf.voltage_pu is None else opf.voltage_pu,
        )
        self.columns = self._dispatch()
        self.support = None if structure.hard_limits else self._support()
        self.real, self.reactive = self._injections(network)

    def _power_flow(
        self,
        network: SwitchedAcGrid,
        suffix: str,
        closed: Callable[[Opf], np.ndarray],
        voltage_pu: Callable[[Opf], np.ndarray],
    ) -> _PowerFlow:
        grid = self.hour.grid
        turns = np.where(network.energised, inf, 0.0)
        turns[grid.references] = 0.0
        angle = self.program.variable(
            f"angle{suffix}", grid.no_load_angles_rad[network.bus_of_bar], (-turns, turns)
        )
        voltage = self.program.variable(
            f"voltage{suffix}",
            np.clip(1.0, *network.circuit.voltage_pu),
            lambda opf: np.where(network.energised, voltage_pu(opf), 1.0),
        )
        ends = network.from_bus, network.to_bus
        across = pick(angle, ends[0]) - pick(angle, ends[1])
        status = self.program.parameter(len(network.closed), closed)
        flows = branch_flows(
            network.circuit, pick(voltage, ends[0]), pick(voltage, ends[1]), across, status, ca
        )
        leaves, arrives = (incidence_of(buses, network.bus_count) for buses in ends)
        shunt = network.circuit.shunt
        real = times(leaves, flows.from_real) + times(arrives, flows.to_real) + voltage**2 * shunt.real
        reactive = (
            times(leaves, flows.from_reactive) + times(arrives, flows.to_reactive) - voltage**2 * shunt.imag
        )
        rated = network.circuit.rated_voltages(*(pick(voltage, buses) for buses in ends))
        loadings = [squared / divisor**2 for squared, divisor in zip(flows.squared, rated, strict=True)]
        return _PowerFlow(angle, voltage, flows, real, reactive, loadings)

    def _dispatch(self) -> Any:
        """The columns of the hour's resources, with their rows and their costs."""
        hour, resources = self.hour, self.hour.resources
        lp, base_mva = resources.program, self.base_mva
        # The AC equations have their own losses, and imbalance needs no artificial column.
        used = np.isin(resources.role, [Role.DECISION] + [Role.IMBALANCE] * (not self.structure.hard_limits))

        def bounds(opf: Opf) -> np.ndarray:
            upper = capped_upper(resources, [opf.caps]) if opf.caps else lp.upper
            return np.where(used, [lp.lower, upper], 0.0) / base_mva

        columns = self.program.variable("dispatch", hour.start_values * used / base_mva, bounds)
        self.program.require(
            "schedule", times(lp.matrix, columns), (lp.row_lower / base_mva, lp.row_upper / base_mva)
        )
        # A commitment that leaves no room for losses must give up reserve. At the full shortfall price, the
        # OPF would buy reactive support only to trim the losses.
        cheaper = resources.period_h * (hour.reserve_price + self.structure.support_price)
        self.program.pay(
            columns * (base_mva * np.where(hour.is_shortfall, np.minimum(lp.cost, cheaper), lp.cost))
        )
        if self.structure.caps_shortfall:
            shortfall = pick(columns, np.flatnonzero(hour.is_shortfall))
            self._cap("shortfall", shortfall, lambda opf: opf.total_shortfall_mw)
        for power, coefficients in enumerate(resources.residual.T, start=1):
            curved = np.flatnonzero(coefficients)
            self.program.pay((base_mva * pick(columns, curved)) ** power * coefficients[curved])
        return columns

    def _injections(self, network: SwitchedAcGrid) -> tuple[Any, Any]:
        """Each bus's real and reactive injection. After a remedy's split, the first bar keeps the support."""
        hour, by_bar = self.hour, network.by_bar
        fixed = by_bar @ hour.fixed_mva / self.base_mva
        real = times(by_bar @ hour.resources.injection, self.columns) + fixed.real
        reactive = times(by_bar @ hour.reactive_injection, self.columns) + fixed.imag
        if self.support is None:
            return real, reactive
        before, is_new = network.bars_in(self.network)
        return real, reactive + (
            self.support if network is self.network else pick(self.support, before) * (1.0 - is_new)
        )

    def _support(self) -> Any:
        """Reactive power that no unit gives, at a price."""
        zeros = np.zeros((2, self.network.bus_count))

        def most(opf: Opf) -> np.ndarray:
            return np.where(self.network.energised, opf.most_support_mvar, zeros) / self.base_mva

        given = self.program.variable("support_given", zeros[0], lambda opf: (0.0, most(opf)[0]))
        taken = self.program.variable("support_taken", zeros[1], lambda opf: (0.0, most(opf)[1]))
        self.program.pay(self.dollars * self.structure.support_price * (given + taken))
        if self.structure.caps_support:
            self._cap("support", given + taken, lambda opf: opf.total_support_mvar)
        return given - taken

    def _cap(self, name: str, amounts: Any, most: Callable[[Opf], float]) -> None:
        """A cap on a total. It is soft, since Ipopt is slow to give up on a program with no solution."""
        excess = self.program.variable(f"excess_{name}", np.zeros(1))
        self.program.pay(self.dollars * EXCESS_MARKUP * self.structure.support_price * excess)
        self.program.require(
            f"total_{name}", ca.sum1(amounts) - excess, lambda opf: (-inf, most(opf) / self.base_mva)
        )

    def _at_energised(
        self, network: SwitchedAcGrid, name: str, rows: Any, bounds: np.ndarray | float
    ) -> None:
        self.program.require(name, rows, np.where(network.energised, bounds, FREE))

    def balance(self) -> None:
        """A bus's units give the reactive power that the bus needs, so their limits bound a row."""
        self._at_energised(self.network, "real_balance", self.intact.real_need - self.real, 0.0)
        self._at_energised(
            self.network,
            "unit_mvar",
            self.intact.reactive_need - self.reactive,
            self.network.unit_mvar / self.base_mva,
        )

    def _overloads(self, name: str, limits: Sequence[Limit]) -> Any:
        over = self.program.variable(
            name,
            np.zeros(len(limits)),
            lambda opf: (0.0, opf.caps.of_limits(limits) / self.base_mva if opf.caps else inf),
        )
        prices = self.hour.ratings.overload_price[[limit.monitor for limit in limits]]
        self.program.pay(over * (self.dollars * prices))
        return over

    def _at_both_ends(self, name: str, squared: Sequence[Any], bounds: Bounds) -> None:
        for end, rows in enumerate(squared):
            self.program.require(f"{name}_{end}", rows, bounds)

    def thermal_limits(self) -> None:
        rating_mva = self.hour.limit_mva[Rating.NORMAL]
        rated = np.flatnonzero(np.isfinite(rating_mva))
        squared, rating = (
            [pick(end, rated) for end in self.intact.loadings],
            rating_mva[rated] / self.base_mva,
        )
        if self.structure.hard_limits:
            self._at_both_ends("thermal", squared, (-inf, rating**2))
        else:
            allowed = (self._overloads("overload", thermal_limits_of(rated)) + rating) ** 2
            self._at_both_ends("thermal", [end - allowed for end in squared], (-inf, 0.0))

    def angle_limits(self) -> None:
        """A closed line has its own limits. An open line or coupler must stay within reach of closing."""
        network, grid, own_rad = self.network, self.network.switched.grid, self.network.circuit.angle_rad
        limited = np.flatnonzero(np.isfinite(own_rad).any(axis=0) | self.structure.any_open_lines)
        lines = np.r_[limited, np.setdiff1d(network.switched.opened, limited)]

        def bounds(opf: Opf) -> np.ndarray:
            ends_rad, opened = np.tile(FREE, grid.line_count), opf.network.switched.opened
            ends_rad[:, : grid.own_lines] = np.where(opf.network.closed, own_rad, FREE)
            ends_rad[:, opened] = (
                grid.shift_rad[opened] + np.sign(FREE) * self.hour.ratings.max_open_angle_rad
            )
            return ends_rad[:, lines]

        near, far = network.ends[:, lines]
        self.program.require("across", pick(self.intact.angle, near) - pick(self.intact.angle, far), bounds)

    def security_limits(self) -> None:
        """Limits on real flows after outages, by LODFs, and on interfaces."""
        limits, flows = self.structure.limits, self.intact.flows
        over, pattern = (
            self._overloads("security_overload", limits),
            weight_pattern(self.network.switched, limits),
        )
        lines, rows = pattern.T.nonzero()
        weights = self.program.parameter(pattern.nnz, lambda opf: opf.limit_weights.toarray()[rows, lines])
        real, grid = (flows.from_real - flows.to_real) / 2, self.hour.grid
        if (lines >= grid.own_lines).any():
            # A remedy's split moves bays too, and a bay carries its node's injection.
            resources, added = self.hour.resources, slice(grid.own_buses, None)
            injected = (
                times(resources.injection[added], self.columns) + resources.fixed_mw[0, added] / self.base_mva
            )
            real = ca.vertcat(real, -injected)
        summed = times(pattern[:, : real.numel()], real, weights)
        self.program.require(
            "security", summed - over, lambda opf: (-inf, opf.limit_bounds_mw / self.base_mva)
        )

    def enforced_state(self, place: int) -> None:
        """The AC equations once more, in a state after an outage and from the same set-points."""
        outage, rating, overvoltage, lines = self.structure.enforced[place]
        state = State.of(self.network.topology, outage, rating == Rating.SHORT_TERM)
        network, suffix = self.network.in_state(state), suffix_of(state)
        before, _ = network.bars_in(self.network)
        after = self._power_flow(
            network,
            suffix,
            lambda opf: opf.network.closed_in(opf.enforced[place].state),
            lambda opf: opf.enforced[place].voltage_pu[:, before],
        )
        real, reactive = (self.real, self.reactive) if network is self.network else self._injections(network)
        slack = self.program.variable(f"slack{suffix}", np.zeros(len(self.hour.grid.references)), FREE)
        shared = pick(slack, network.island) * network.slack_shares
        self._at_energised(network, f"real_balance{suffix}", after.real_need - real - shared, 0.0)
        self._hold_voltages(network, suffix, after.reactive_need - reactive, after.voltage, overvoltage)
        rated = np.array(lines, dtype=int)
        self._at_both_ends(
            f"thermal{suffix}",
            [pick(end, rated) for end in after.loadings],
            lambda opf: (-inf, (opf.enforced[place].limit_mva[rated] / self.base_mva) ** 2),
        )

    def _hold_voltages(
        self, network: SwitchedAcGrid, suffix: str, given: Any, voltage: Any, overvoltage: bool
    ) -> None:
        """PV-PQ switching, on the side that matters: a bus leaves its set-point once its units reach a limit.

        The units' other limit is left out. In a power flow, that limit can only move voltages the safe way.
        """
        limits = network.regulating_mvar / self.base_mva
        held = np.flatnonzero((limits[1] > limits[0]) & network.energised)
        side, sign = (0, -1) if overvoltage else (1, 1)
        limits[1 - side, held] = -sign * inf
        self._at_energised(network, f"unit_mvar{suffix}", given, limits)
        limit = limits[side, held]
        set_point = self.intact.voltage
        if network is not self.network:
            set_point = pick(set_point, network.bars_in(self.network)[0])
        drift = sign * pick(set_point - voltage, held)
        self.program.require(f"set_point{suffix}", drift, (0.0, np.where(np.isfinite(limit), inf, 0.0)))
        left = sign * (np.where(np.isfinite(limit), limit, 0.0) - pick(given, held))
        self.program.pay(COMPLEMENTARITY_PRICE * drift * left)
