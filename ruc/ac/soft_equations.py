"""The AC OPF with soft limits, in polar form and per unit. ``docs/reference/plan.md`` has its parts."""

from collections.abc import Sequence
from math import inf
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from ruc.ac.blocks import BlockProgram, Solved
from ruc.ac.circuit import Flows, branch_flows
from ruc.ac.network import AcNetwork, incidence_of
from ruc.ac.security import bounds_mw, thermal_limits_of, weights
from ruc.ac.soft_terms import GuardedOutage, SoftTerms
from ruc.ac.symbols import pick, times
from ruc.model.resources import Role
from ruc.model.violation_caps import capped_upper
from ruc.network.limits import Limit

EXCESS_MARKUP = 20
"""On the support price, for what an hour lacks beyond its cap."""
COMPLEMENTARITY_PRICE = 1e4
"""In dollars for a p.u. of voltage lost times a p.u. of reactive power left. A true power flow pays none."""


class _State(NamedTuple):
    """The network intact or after an outage."""

    angle: Any
    voltage: Any
    flows: Flows
    real_need: Any
    reactive_need: Any
    """What each bus sends into its lines and shunts."""


def build_soft_opf(network: AcNetwork, terms: SoftTerms, near: Solved | None) -> BlockProgram:
    opf = _SoftOpf(network, terms, near)
    opf.balance()
    opf.thermal_limits()
    opf.angle_limits()
    opf.security_limits()
    for guarded in terms.guarded:
        opf.outage_state(guarded)
    return opf.program


class _SoftOpf:
    def __init__(self, network: AcNetwork, terms: SoftTerms, near: Solved | None) -> None:
        self.network, self.hour, self.terms, self.program = network, network.hour, terms, BlockProgram(near)
        self.base_mva, self.zeros = network.circuit.base_mva, np.zeros(network.bus_count)
        self.dollars = self.base_mva * self.hour.resources.period_h
        """What a p.u. costs for the period at $1/MWh."""
        self.start = (
            (self.hour.grid.no_load_angles_rad[network.bus_of_bar], np.clip(1.0, *network.circuit.voltage_pu))
            if near is None
            else tuple(_with_second_bars(near.values[name], network) for name in ("angle", "voltage"))
        )
        voltage_pu = network.circuit.voltage_pu if terms.voltage_pu is None else terms.voltage_pu
        self.intact = self._state("", network.closed, voltage_pu)
        self.real, self.reactive = self._dispatch()
        self.reactive += self._support()

    def _state(self, suffix: str, closed: np.ndarray, voltage_pu: np.ndarray) -> _State:
        network, count = self.network, self.network.bus_count
        turns = np.where(network.energised, inf, 0.0)
        turns[self.hour.grid.references] = 0.0
        angle = self.program.variable(f"angle{suffix}", self.start[0], -turns, turns)
        voltage = self.program.variable(
            f"voltage{suffix}", self.start[1], *np.where(network.energised, voltage_pu, 1.0)
        )
        ends = network.from_bus, network.to_bus
        across = pick(angle, ends[0]) - pick(angle, ends[1])
        flows = branch_flows(
            network.circuit, pick(voltage, ends[0]), pick(voltage, ends[1]), across, 1.0 * closed, ca
        )
        leaves, arrives = (incidence_of(buses, count) for buses in ends)
        shunt = network.circuit.shunt
        real = times(leaves, flows.from_real) + times(arrives, flows.to_real) + voltage**2 * shunt.real
        reactive = (
            times(leaves, flows.from_reactive) + times(arrives, flows.to_reactive) - voltage**2 * shunt.imag
        )
        return _State(angle, voltage, flows, real, reactive)

    def _dispatch(self) -> tuple[Any, Any]:
        """The SCED's own columns and rows. Gives each bus's real and reactive injection."""
        hour, resources, by_bar = self.hour, self.hour.resources, self.network.by_bar
        lp, base_mva = resources.program, self.base_mva
        # The network has its own losses here, and imbalance needs no stand-in.
        used = np.isin(resources.role, (Role.DECISION, Role.IMBALANCE))
        upper = capped_upper(resources, [self.terms.caps]) if self.terms.caps else lp.upper
        columns = self.program.variable(
            "dispatch",
            hour.dc_values * used / base_mva,
            *np.where(used, [lp.lower, upper], 0.0) / base_mva,
        )
        self.program.require(
            "schedule", times(lp.matrix, columns), lp.row_lower / base_mva, lp.row_upper / base_mva
        )
        # A commitment that leaves no room for losses must give up reserve. At its full price, the OPF
        # would buy reactive support only to trim the losses.
        cheaper = resources.period_h * (hour.reserve_price + self.terms.support_price)
        self.program.pay(
            columns * (base_mva * np.where(hour.is_shortfall, np.minimum(lp.cost, cheaper), lp.cost))
        )
        self._cap(
            "shortfall", pick(columns, np.flatnonzero(hour.is_shortfall)), self.terms.total_shortfall_mw
        )
        for power, coefficients in enumerate(resources.residual.T, start=1):
            curved = np.flatnonzero(coefficients)
            self.program.pay((base_mva * pick(columns, curved)) ** power * coefficients[curved])
        fixed = by_bar @ hour.fixed_mva / base_mva
        return (
            times(by_bar @ resources.injection, columns) + fixed.real,
            times(by_bar @ hour.reactive_injection, columns) + fixed.imag,
        )

    def _support(self) -> Any:
        """Reactive power that no unit gives, at a price."""
        terms = self.terms
        most = np.where(self.network.energised, terms.most_support_mvar, np.zeros((2, 1))) / self.base_mva
        given = self.program.variable("support_given", self.zeros, high=most[0])
        taken = self.program.variable("support_taken", self.zeros, high=most[1])
        self.program.pay(self.dollars * terms.support_price * (given + taken))
        self._cap("support", given + taken, terms.total_support_mvar)
        return given - taken

    def _cap(self, name: str, amounts: Any, most: float) -> None:
        """Soft too, since Ipopt is slow to give up on a program with no solution."""
        if most < inf and amounts.numel():
            excess = self.program.variable(f"excess_{name}", np.zeros(1))
            self.program.pay(self.dollars * EXCESS_MARKUP * self.terms.support_price * excess)
            self.program.require(f"total_{name}", ca.sum1(amounts) - excess, high=most / self.base_mva)

    def _at_energised(self, name: str, rows: Any, bounds: np.ndarray | float) -> None:
        self.program.require(name, rows, *np.where(self.network.energised, bounds, [[-inf], [inf]]))

    def balance(self) -> None:
        """A bus's units give the reactive power that it needs, so their limits bound a row."""
        self._at_energised("real_balance", self.intact.real_need - self.real, 0.0)
        self._at_energised(
            "unit_mvar", self.intact.reactive_need - self.reactive, self.network.unit_mvar / self.base_mva
        )

    def _overloads(self, name: str, limits: Sequence[Limit]) -> Any:
        most = self.terms.caps.of_limits(limits) / self.base_mva if self.terms.caps else inf
        over = self.program.variable(name, np.zeros(len(limits)), high=most)
        prices = self.hour.ratings.overload_price[[limit.monitor for limit in limits]]
        self.program.pay(over * (self.dollars * prices))
        return over

    def thermal_limits(self) -> None:
        rated = np.flatnonzero(np.isfinite(self.hour.limit_mva[0]))
        over = self._overloads("overload", thermal_limits_of(rated))
        allowed = (over + self.hour.limit_mva[0, rated] / self.base_mva) ** 2
        for end, squared in enumerate(self.intact.flows.squared):
            self.program.require(f"thermal_{end}", pick(squared, rated) - allowed, high=0.0)

    def angle_limits(self) -> None:
        network, angle = self.network, self.intact.angle
        bounds = np.where(network.closed, network.circuit.angle_rad, [[-inf], [inf]])
        limited = np.flatnonzero(np.isfinite(network.circuit.angle_rad).any(axis=0))
        across = pick(angle, network.from_bus[limited]) - pick(angle, network.to_bus[limited])
        self.program.require("closed_angle", across, *bounds[:, limited])
        near, far = network.open_ends
        shift, most = self.hour.grid.shift_rad[network.switched.opened], self.hour.ratings.max_open_angle_rad
        self.program.require("open_angle", pick(angle, near) - pick(angle, far), shift - most, shift + most)

    def security_limits(self) -> None:
        """On real flows after outages, by LODFs, and on interfaces."""
        limits, switched, flows = self.terms.limits, self.network.switched, self.intact.flows
        over = self._overloads("security_overload", limits)
        summed = times(
            weights(switched, limits)[:, : switched.grid.own_lines], (flows.from_real - flows.to_real) / 2
        )
        self.program.require(
            "security", summed - over, high=bounds_mw(switched, self.hour.ratings, limits) / self.base_mva
        )

    def outage_state(self, guarded: GuardedOutage) -> None:
        """Preventive security: the AC equations once more, after the outage and from the same set-points."""
        network, suffix = self.network, f"_{guarded.outage}"
        after = self._state(suffix, network.closed_after(guarded.outage), guarded.voltage_pu)
        slack = self.program.variable(f"slack{suffix}", np.zeros(len(self.hour.grid.references)), -inf)
        shared = pick(slack, network.island) * network.slack_shares
        self._at_energised(f"real_balance{suffix}", after.real_need - self.real - shared, 0.0)
        self._hold_voltages(suffix, after, guarded.too_high)
        rated = np.flatnonzero(np.isfinite(guarded.limit_mva))
        for end, squared in enumerate(after.flows.squared):
            allowed = (guarded.limit_mva[rated] / self.base_mva) ** 2
            self.program.require(f"thermal_{end}{suffix}", pick(squared, rated), high=allowed)

    def _hold_voltages(self, suffix: str, after: _State, too_high: bool) -> None:
        """PV-PQ switching, on the side that matters: a bus leaves its set-point once its units reach a limit.

        The units' other limit is left out. In a power flow, it can only move voltages the safe way.
        """
        limits, given = self.network.regulating_mvar / self.base_mva, after.reactive_need - self.reactive
        held = np.flatnonzero((limits[1] > limits[0]) & self.network.energised)
        side, sign = (0, -1) if too_high else (1, 1)
        limits[1 - side, held] = -sign * inf
        self._at_energised(f"unit_mvar{suffix}", given, limits)
        limit = limits[side, held]
        drift = sign * pick(self.intact.voltage - after.voltage, held)
        self.program.require(f"set_point{suffix}", drift, 0.0, np.where(np.isfinite(limit), inf, 0.0))
        left = sign * (np.where(np.isfinite(limit), limit, 0.0) - pick(given, held))
        self.program.pay(COMPLEMENTARITY_PRICE * drift * left)


def _with_second_bars(by_bus: np.ndarray, network: AcNetwork) -> np.ndarray:
    return by_bus if len(by_bus) == network.bus_count else by_bus[network.bus_of_bar]
