"""SCED, security-constrained economic dispatch: the LP that is left once the commitment is frozen."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ruc.dispatch.independent_hours import dispatch_each_hour
from ruc.model.constraints.reserves import stacked_under
from ruc.model.formulation import Formulation
from ruc.model.lp.near_margin import far_from_margin
from ruc.model.lp.secure_lp import HourNetwork, SecureLP, Solution, with_rows_of
from ruc.model.resources import ResourceModel
from ruc.network.topology import Topology
from ruc.runtime.clock import NEVER, Deadline
from ruc.runtime.executor import Executor, Serial
from ruc.solver.highs import REDUCED
from ruc.solver.outcome import Outcome, Status

LEAST_BUS_HOURS_APART = 10_000
"""Buses times hours. A smaller day is quicker as one LP than as an LP for each hour."""


@dataclass(frozen=True, eq=False)
class Frozen:
    """A frozen commitment: the columns that are left to the SCED, and the values of the fixed columns."""

    formulation: Formulation
    resources: ResourceModel
    fixed_values: np.ndarray


@dataclass(frozen=True, eq=False)
class Dispatch:
    frozen: Frozen
    solution: Solution

    @property
    def objective(self) -> float:
        """Cost plus penalty."""
        return self.solution.objective

    @property
    def topologies(self) -> list[Topology]:
        return [hour.topology for hour in self.solution.hours]

    @property
    def is_switched(self) -> bool:
        return any(self.topologies)

    @property
    def values(self) -> np.ndarray:
        """The value of every column of the formulation."""
        return self.frozen.resources.expand(self.solution.values, self.frozen.fixed_values)

    @property
    def on(self) -> np.ndarray:
        """Whether each unit is on: hours by units."""
        return self.frozen.fixed_values[self.frozen.formulation.on_columns] > 0.5

    @property
    def reserve_prices(self) -> np.ndarray:
        """Prices, hours by reserves: a requirement's dual, plus the duals of the rows that it counts in."""
        case, (keys, rows) = self.frozen.formulation.case, self.frozen.formulation.requirements
        duals = np.zeros((case.periods, len(case.reserves)))
        kept = np.searchsorted(self.frozen.resources.rows, rows)
        duals[keys[:, 1], keys[:, 0]] = self.solution.duals[kept] / case.period_h
        prices = duals.copy()
        for index, reserve in enumerate(case.reserves):
            prices[:, stacked_under(case, reserve)] += duals[:, [index]]
        return prices

    def is_recommitted_from(self, baseline: "Dispatch") -> bool:
        return self.frozen is not baseline.frozen

    def networks(self, topologies: Sequence[Topology] | None = None) -> list[HourNetwork]:
        """Each hour's network under this dispatch's topologies or others, with the rows that it needed."""
        networks = self.frozen.formulation.networks(topologies or self.topologies)
        return with_rows_of(networks, self.solution.hours)


def freeze(formulation: Formulation, values: np.ndarray) -> Frozen:
    """Fix every binary at its value in ``values``, which has one for each column of the formulation."""
    resources = formulation.resources
    binaries = np.flatnonzero(resources.program.integer)
    # The requirements stay even where they cannot bind, since their duals are the reserve prices.
    left, fixed_values = resources.fixing(binaries, np.round(values[binaries]), formulation.priced_rows)
    return Frozen(formulation, left, fixed_values)


def dispatch(
    frozen: Frozen,
    networks: Sequence[HourNetwork],
    deadline: Deadline = NEVER,
    executor: Executor | None = None,
    near: Solution | None = None,
) -> Outcome[Dispatch]:
    """Solve the SCED. Its limits are soft: only caps, open angles or remedies can make it infeasible.

    ``near`` is a solution of the same commitment, from which the LP starts with fewer columns.
    """
    resources = frozen.resources
    if len(networks) > 1 and resources.fixed_mw.size >= LEAST_BUS_HOURS_APART and not resources.ties_hours:
        outcome = dispatch_each_hour(resources, networks, deadline, executor or Serial())
    else:
        start = (far_from_margin(resources, near.values, near.hours), near.values) if near else (None, None)
        outcome = SecureLP(resources, networks, *start, **REDUCED).solve(deadline=deadline)
    return outcome.map(partial(Dispatch, frozen))


def dispatch_at_any_cost(frozen: Frozen, networks: Sequence[HourNetwork]) -> Dispatch | None:
    """The SCED, even where a hard limit takes the shedding of load, at which ``dispatch`` may give up."""
    if (outcome := dispatch(frozen, networks)).status is not Status.STOPPED:
        return outcome.unless_failed()
    lp = SecureLP(frozen.resources, networks, **REDUCED)
    lp.complete(frozen.resources.hours)
    return lp.solve().map(partial(Dispatch, frozen)).unless_failed()


def dispatch_on_true_curves(day: Dispatch) -> Dispatch:
    """The same commitment dispatched on the true cost curves, in place of the chords of ``--segments``."""
    formulation = day.frozen.formulation
    curved = replace(formulation, resources=replace(formulation.resources, residual=formulation.residual))
    return dispatch(freeze(curved, day.values), day.networks()).unless_failed() or day
