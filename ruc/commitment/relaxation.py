"""The SCUC's LP relaxation, of the whole day or with some columns fixed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ruc.model.formulation import Formulation
from ruc.model.lp.secure_lp import HourNetwork, SecureLP, Solution
from ruc.model.resources import Role
from ruc.runtime.clock import Deadline
from ruc.solver.highs import DEVEX
from ruc.solver.outcome import Outcome


class Relaxation(NamedTuple):
    lp: SecureLP
    solution: Solution
    fixed_values: np.ndarray
    """The values of the columns that were fixed before the LP, indexed by the formulation's columns."""

    @property
    def values(self) -> np.ndarray:
        """The value of every column of the formulation."""
        return self.lp.resources.expand(self.solution.values, self.fixed_values)


def relax(
    formulation: Formulation,
    held: np.ndarray,
    values: np.ndarray,
    networks: Sequence[HourNetwork],
    deadline: Deadline,
    in_use: np.ndarray | None = None,
    rough: bool = True,
) -> Outcome[Relaxation]:
    """Solve the LP relaxation with the columns ``held`` fixed at ``values``.

    The columns of unserved load and surplus enter by column generation, except those that are ``in_use``.
    """
    resources, fixed_values = formulation.resources.fixing(held, values, formulation.requirements.places)
    waiting = resources.role == Role.IMBALANCE
    if in_use is not None:
        waiting &= ~in_use[resources.columns]
    by_output = any(network.limits for network in networks)
    lp = SecureLP(resources, networks, waiting, by_output=by_output, per_unit=True, **DEVEX)
    outcome = lp.solve(deadline=deadline, rough=rough)
    outcome.unless_failed()
    return outcome.map(lambda solution: Relaxation(lp, solution, fixed_values))
