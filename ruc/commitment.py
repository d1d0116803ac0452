"""Security-constrained unit commitment."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ruc.clock import Deadline
from ruc.dispatch import Dispatch, dispatch, freeze
from ruc.errors import NoSolutionError
from ruc.model.formulation import Formulation
from ruc.model.secure_lp import HourNetwork, SecureLP
from ruc.model.solver import MipLimits, solve_mip
from ruc.options import Options

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Commitment:
    dispatch: Dispatch
    bound: float
    timed_out: bool = False

    @property
    def gap(self) -> float:
        objective = self.dispatch.objective
        return max(0.0, objective - self.bound) / max(abs(objective), 1e-9)


def commit(
    formulation: Formulation,
    networks: Sequence[HourNetwork],
    options: Options,
    deadline: Deadline,
    hard: Deadline,
    start=None,
) -> Commitment:
    market, settled = formulation.market.fixing(np.array([], int), np.array([]))
    if not market.program.integer.any():
        best = dispatch(freeze(formulation, settled), networks)
        return Commitment(best, best.objective)
    lp = SecureLP(market, networks)
    relaxed = lp.solve(rough=True)
    best = None
    bound = relaxed.objective
    if len(formulation.case.buses) < 30:
        lp.complete(market.hours)
    for round in range(100):
        program = lp.program()
        if round == 0:
            x = np.zeros(program.column_count)
            ins = ~lp.waiting
            x[lp.place[ins]] = relaxed.values[ins]
            fix = np.flatnonzero(program.integer & (abs(x - x.round()) < 1e-6))
            program = program.fixing(fix, x[fix].round())
        out = solve_mip(program, MipLimits(relative_gap=options.gap * (0.9 if round else 0.3)))
        if out.values is None:
            if round:
                raise NoSolutionError("infeasible")
            continue
        values = settled.copy()
        values[market.columns] = lp.values_of(out.values)
        d = dispatch(
            freeze(formulation, values),
            [n._replace(limits=list(b.limits)) for n, b in zip(networks, lp.blocks)],
        )
        for b, h in zip(lp.blocks, d.solution.hours):
            b.add_limits([l for l in h.limits if l not in b.limits])
            b.add_tangents(h.tangents)
        if round:
            bound = max(bound, out.bound)
        if best is None or d.objective < best.objective:
            best = d
        if Commitment(best, bound).gap <= options.gap + 1e-7:
            break
    return Commitment(best, bound)
