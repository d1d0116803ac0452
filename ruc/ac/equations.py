"""The AC OPF in polar form, per unit. The topology is a parameter, so one program serves every trial."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

import casadi as ca
import numpy as np
from scipy import sparse

from ruc.ac.circuit import Flows, branch_flows
from ruc.ac.hours import AcHour
from ruc.ac.security import lines_summed
from ruc.ac.symbols import pick, times
from ruc.network.limits import Limit

DOLLARS = 100.0
"""In one unit of a piecewise cost, which keeps its rows near the size of the others."""


class Variables(NamedTuple):
    angle: Any
    voltage: Any
    output: Any
    piecewise_cost: Any
    overload: Any


class Rows(NamedTuple):
    real_balance: Any
    reactive_need: Any
    """What each bus's units must give beyond its load. Their limits bound it, so it needs no variable."""
    angle_across: Any
    from_end: Any
    to_end: Any
    above_chords: Any
    security: Any


class Equations:
    def __init__(self, hour: AcHour, limits: Sequence[Limit]) -> None:
        self.hour, self.limits = hour, tuple(limits)
        grid = hour.grid
        self.rated = np.flatnonzero(np.isfinite(hour.limit_mva))
        self.piecewise = [s for s, source in enumerate(hour.sources) if source.chords]
        pairs = [(row, line) for row, limit in enumerate(limits) for line in lines_summed(grid, limit)]
        self.weighted = np.array(pairs, dtype=int).reshape(-1, 2).T
        """The limit and the line of each weight among the parameters."""

        sizes = (grid.bus_count, grid.bus_count, len(hour.sources), len(self.piecewise), len(limits))
        x = ca.MX.sym("x", sum(sizes))
        closed, weights = ca.MX.sym("closed", grid.line_count), ca.MX.sym("weights", len(pairs))
        self.variables = Variables(*ca.vertsplit(x, np.cumsum([0, *sizes]).tolist()))
        across = times(grid.incidence.T, self.variables.angle)
        from_pu, to_pu = (pick(self.variables.voltage, buses) for buses in (grid.from_bus, grid.to_bus))
        flows = branch_flows(hour.circuit, from_pu, to_pu, across, closed, ca)
        from_end, to_end = (pick(squared, self.rated) for squared in flows.squared)
        self.rows = Rows(
            *self._balances(flows),
            across,
            from_end,
            to_end,
            self._above_chords(),
            self._security(flows, weights),
        )
        parameters = ca.vertcat(closed, weights)
        self.program = {"x": x, "p": parameters, "f": self._cost(), "g": ca.densify(ca.vertcat(*self.rows))}
        self.flows = ca.Function("flows", [x, parameters], [ca.horzcat(*flows)])

    def _balances(self, flows: Flows) -> tuple[Any, Any]:
        hour, squared = self.hour, self.variables.voltage**2
        leaves, arrives = hour.grid.incidence.maximum(0), (-hour.grid.incidence).maximum(0)
        real = times(leaves, flows.from_real) + times(arrives, flows.to_real)
        reactive = times(leaves, flows.from_reactive) + times(arrives, flows.to_reactive)
        return (
            real + squared * hour.circuit.shunt.real - times(hour.injection, self.variables.output),
            reactive
            - squared * hour.circuit.shunt.imag
            - times(hour.reactive_injection, self.variables.output),
        )

    def _above_chords(self) -> Any:
        hour = self.hour
        chords = [(at, s, *chord) for at, s in enumerate(self.piecewise) for chord in hour.sources[s].chords]
        place, source, base, price = np.array(chords).reshape(-1, 4).T
        output_mw = pick(self.variables.output, source) * hour.circuit.base_mva
        return pick(self.variables.piecewise_cost, place) - (output_mw * price + base) / DOLLARS

    def _security(self, flows: Flows, weights: Any) -> Any:
        row, line = self.weighted
        adding = sparse.csc_matrix(
            (np.ones(len(row)), (row, np.arange(len(row)))), shape=(len(self.limits), len(row))
        )
        midway = (flows.from_real - flows.to_real) / 2
        return times(adding, weights * pick(midway, line)) - self.variables.overload

    def _cost(self) -> Any:
        hour, v = self.hour, self.variables
        output_mw, cost = v.output * hour.circuit.base_mva, ca.MX.zeros(len(hour.sources))
        powers = list(zip_longest(*(source.coefficients for source in hour.sources), fillvalue=0.0))
        for coefficients in reversed(powers):
            cost = cost * output_mw + np.array(coefficients, dtype=float)
        prices = hour.ratings.overload_price[[limit.monitor for limit in self.limits]]
        penalty = ca.sum1(v.overload * (prices * hour.circuit.base_mva))
        return ca.densify(ca.sum1(cost) + DOLLARS * ca.sum1(v.piecewise_cost) + penalty)
