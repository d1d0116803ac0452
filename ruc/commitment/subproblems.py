"""The Lagrangian subproblems: each unit's best schedule at given prices, and the resulting bound.

The power balance, the line limits and the reserve requirements are replaced by prices. The rest separates by
unit, so it is solved in small LPs, each warm-started from its last basis. Any other row in which units meet
is left out, which keeps the bound valid but makes it weak.
"""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ruc.commitment import tuning
from ruc.commitment.dive import INTEGRALITY
from ruc.commitment.relaxation import Relaxation
from ruc.model.formulation import Formulation
from ruc.model.lp.hour_block import SolvedHour
from ruc.model.resources import NO_UNIT, Role, best_output, residual_at, residual_slope
from ruc.solver.highs import REDUCED, Simplex
from ruc.solver.mip import solve_mip
from ruc.solver.program import MipLimits, Program


class Prices(NamedTuple):
    """Lagrange multipliers. ``by_bus`` and ``by_control`` are in $/MWh, by hour."""

    by_bus: np.ndarray
    by_control: np.ndarray
    reserve_duals: np.ndarray
    network_cost: float
    """The constant that the limits and the losses add to the Lagrangian: the congestion rent, negated."""

    @classmethod
    def of(
        cls,
        formulation: Formulation,
        hours: Sequence[SolvedHour],
        values: np.ndarray,
        reserve_duals: np.ndarray,
    ) -> "Prices":
        """The prices of an LP's solution. ``values`` is indexed by the formulation's columns."""
        resources = formulation.resources
        by_bus = np.array([hour.prices for hour in hours])
        by_control = np.array([hour.control_prices for hour in hours])
        paid = sum(hour.prices @ hour.injection_mw + hour.control_prices @ hour.control_mw for hour in hours)
        cost = resources.period_h * paid + sum(hour.overload_penalty for hour in hours)
        if (is_loss := resources.role == Role.LOSS).any():
            cost -= resources.earnings(by_bus, by_control) @ (values * is_loss)
        return cls(by_bus, by_control, reserve_duals, float(cost))

    @classmethod
    def of_relaxation(cls, formulation: Formulation, relaxation: Relaxation) -> "Prices":
        rows = np.searchsorted(relaxation.lp.resources.rows, formulation.requirements.places)
        return cls.of(
            formulation, relaxation.solution.hours, relaxation.values, relaxation.solution.duals[rows]
        )

    def towards(self, other: "Prices", share: float) -> "Prices":
        ends: Iterable[tuple[Any, Any]] = zip(self, other, strict=True)
        return Prices(*(start + share * (end - start) for start, end in ends))


class Response(NamedTuple):
    values: np.ndarray
    """The value of each column of the formulation."""
    net_cost: np.ndarray
    """Each column's cost less its earnings."""
    bound: float


@dataclass(eq=False)
class _Group:
    columns: np.ndarray
    program: Program
    basis: Any = None
    """Only the basis is kept between solves: the solvers of a large system would take gigabytes."""

    def best(self, net_cost: np.ndarray) -> np.ndarray | None:
        simplex = Simplex(replace(self.program, cost=net_cost[self.columns]), **REDUCED)
        if self.basis is not None:
            simplex.start_from(self.basis)
        vertex = simplex.solve().unless_failed()
        self.basis = vertex and simplex.basis()
        return None if vertex is None else vertex.values


class Subproblems:
    def __init__(self, formulation: Formulation, workers: int) -> None:
        self.formulation, self.resources = formulation, formulation.resources
        self._threads = min(workers, tuning.MOST_THREADS)
        program, rows = self.resources.program, formulation.requirements.places
        self._requirements, self._required_mw = program.matrix[rows], program.row_lower[rows]
        decisions = np.flatnonzero(self.resources.role == Role.DECISION)
        # Stores and the like have no unit, and so make a group of their own.
        group = self.resources.unit[decisions] // tuning.UNITS_A_SUBPROBLEM
        order = np.argsort(group, kind="stable")
        columns = np.split(decisions[order], np.flatnonzero(np.diff(group[order])) + 1)
        self._groups = list(
            map(_Group, columns, program.without_rows(formulation.shared_rows).blocks(columns))
        )

    def reserve_surplus_mw(self, values: np.ndarray) -> np.ndarray:
        """The reserve that is provided beyond each requirement."""
        return self._requirements @ values - self._required_mw

    def best(self, prices: Prices) -> Response | None:
        """Every unit's best response to the prices, or ``None`` if some unit has no feasible schedule."""
        resources, net_cost = self.resources, self._net_cost(prices)
        if (values := self._gathered(lambda group: group.best(net_cost))) is None:
            return None
        is_imbalance = resources.role == Role.IMBALANCE
        bound = (
            net_cost @ values + np.minimum(net_cost[is_imbalance], 0) @ resources.program.upper[is_imbalance]
        )
        bound += prices.network_cost + prices.reserve_duals @ self._required_mw
        return Response(
            values, net_cost, bound - resources.period_h * np.sum(prices.by_bus * resources.fixed_mw)
        )

    def schedule(self, values: np.ndarray) -> np.ndarray | None:
        """A rough commitment: the nearest to a relaxation's statuses that keeps each unit's own rules."""
        distance = np.where(self.formulation.is_choice, tuning.KEPT_ON_SHARE - values, 0.0)

        def solve(group: _Group) -> np.ndarray | None:
            program = replace(group.program, cost=distance[group.columns])
            if vertex := Simplex(program, **REDUCED).solve().solution:
                is_whole = np.abs(vertex.values - vertex.values.round()) < INTEGRALITY
                if is_whole[program.integer].all():
                    return vertex.values
                # Only the units with fractional binaries are left to the MIP.
                units = self.resources.unit[group.columns]
                settled = np.flatnonzero(~np.isin(units, [NO_UNIT, *units[program.integer & ~is_whole]]))
                program = program.fixing(settled, vertex.values[settled])
            found = solve_mip(program, MipLimits()).solution
            return None if found is None else found.values

        return self._gathered(solve)

    def _gathered(self, solve: Callable[[_Group], np.ndarray | None]) -> np.ndarray | None:
        # Threads, since the groups are too large to send to processes, and HiGHS releases the GIL.
        with ThreadPoolExecutor(self._threads) as pool:
            parts = list(pool.map(solve, self._groups))
        values = np.zeros(len(self.resources.hour))
        for group, part in zip(self._groups, parts, strict=True):
            if part is None:
                return None
            values[group.columns] = part
        return values

    def _net_cost(self, prices: Prices) -> np.ndarray:
        earned = (
            self.resources.earnings(prices.by_bus, prices.by_control)
            + prices.reserve_duals @ self._requirements
        )
        return self._on_tangents(self.resources.program.cost - earned)

    def _on_tangents(self, net_cost: np.ndarray) -> np.ndarray:
        """The net costs with each chord replaced by its curve's tangent at the most profitable output.

        The tangent's constant is charged to the unit's status.
        """
        variables = self.formulation.variables
        (keys, segments), on = variables["segment"], variables["on"].places
        curved = self.resources.is_curved[segments]
        keys, segments = keys[curved], segments[curved]
        residual, width = self.resources.residual[segments], self.resources.program.upper[segments]
        output = best_output(residual, net_cost[segments], 0 * width, width)
        cost, slope = net_cost.copy(), residual_slope(residual, output)
        cost[segments] += slope
        own_status = on.reshape(-1, len(self.resources.hours))[keys[:, 0], keys[:, 1]]
        np.add.at(cost, own_status, residual_at(residual, output) - slope * output)
        return cost
