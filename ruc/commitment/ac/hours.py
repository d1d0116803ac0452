"""The hours of the commitments that the loop tries: their AC solutions, each solved once, and their cuts."""

from collections.abc import Sequence
from itertools import chain
from math import nan
from typing import NamedTuple

import numpy as np

from ruc.ac.network import AcNetwork
from ruc.ac.violations import Violation
from ruc.case import Case
from ruc.case.series import at
from ruc.commitment import tuning
from ruc.commitment.ac.intact_cuts import IntactHour
from ruc.commitment.ac.outage_cuts import CutTask, outage_cuts
from ruc.commitment.ac.subproblem import AcSolution, IdleUnit, Need, Subproblem, solve_subproblem
from ruc.dispatch.ac_hours import hours_of
from ruc.dispatch.sced import Dispatch
from ruc.model.constraints.reserves import products_of, providers
from ruc.network.states import NO_OUTAGE
from ruc.runtime.executor import Executor
from ruc.runtime.step_options import AcOptions


class _Solved(NamedTuple):
    subproblem: Subproblem
    solution: AcSolution | None


class AcHours:
    """Only the first ``periods`` are solved in AC: the rest are a look-ahead."""

    def __init__(self, case: Case, periods: int, options: AcOptions, executor: Executor) -> None:
        self.case, self.periods, self.options, self.executor = case, periods, options, executor
        self._reserve_mw = _reserve_mw(case)
        self._solved: dict[tuple[int, bytes], _Solved] = {}
        self._cuts: dict[tuple[int, bytes], list[Need]] = {}

    def cuts(self, day: Dispatch, may_run: np.ndarray) -> list[Need]:
        """Each hour's needs, with the shares that the idle units are expected to meet."""
        on, tasks = day.on, {}
        new = [t for t in range(self.periods) if _key(on, t) not in self._cuts]
        for t, (subproblem, solution) in zip(new, self._solve(day, new), strict=True):
            network = subproblem.network
            idle = [self._idle(unit, network) for unit in np.flatnonzero(may_run[t] & ~on[t]).tolist()]
            self._cuts[_key(on, t)] = (
                IntactHour(day, network, solution, self.options).cut(idle) if solution else []
            )
            if solution and solution.failures and idle:
                tasks[t] = CutTask(subproblem, solution, idle)
        for t, needs in zip(tasks, self.executor.map(outage_cuts, self.options, tasks.values()), strict=True):
            self._cuts[_key(on, t)] += needs
        return [need for t in range(self.periods) for need in self._cuts[_key(on, t)]]

    def worth_of(self, unit: int, day: Dispatch, without: Dispatch) -> list[Need]:
        """The needs that one unit does meet, from each hour's solutions with the unit and without it."""
        hours = np.flatnonzero((day.on != without.on)[: self.periods, unit]).tolist()
        needs, tasks = [], []
        for t, on, off in zip(hours, self._solve(day, hours), self._solve(without, hours), strict=True):
            network = off.subproblem.network
            idle = self._idle(unit, network)
            if on.solution and off.solution:
                lacking = IntactHour(without, network, off.solution, self.options)
                left = IntactHour(day, on.subproblem.network, on.solution, self.options)
                if (dollars := lacking.dollars - left.dollars) > tuning.LEAST_RUNNING_COST:
                    needs.append(lacking.need(dollars, {unit: 1.0}, idle))
                tasks.append(CutTask(off.subproblem, off.solution, [idle], on.solution))
            elif on.solution:
                dollars = self.case.penalties.unserved_price * self.case.period_h * self.case.load_mw[t].sum()
                failure = Violation(NO_OUTAGE, "no_solution", -1, nan, nan)
                needs.append(Need(t, failure, int(network.bus_of_bar[idle.bus]), dollars, {unit: 1.0}))
        return [*needs, *chain.from_iterable(self.executor.map(outage_cuts, self.options, tasks))]

    def deficits_mvar(self, day: Dispatch) -> dict[str, float]:
        """The largest reactive deficit of each bus that has one, on the unswitched grid."""
        solutions = filter(None, (each.solution for each in self._solve(day, range(self.periods))))
        most_mvar = np.abs([each.point.support_mvar for each in solutions]).max(axis=0, initial=0)
        return {self.case.buses[bus].name: most_mvar[bus] for bus in np.flatnonzero(most_mvar)}

    def _solve(self, day: Dispatch, hours: Sequence[int]) -> list[_Solved]:
        on, in_dc = day.on, day.solution.hours
        new = [t for t in hours if _key(on, t) not in self._solved]
        subproblems = [
            Subproblem(hour, in_dc[t].binding)
            for t, hour in zip(new, hours_of(day, new, self.options), strict=True)
        ]
        solutions = self.executor.map(solve_subproblem, self.options, subproblems)
        for t, subproblem, solution in zip(new, subproblems, solutions, strict=True):
            self._solved[_key(on, t)] = _Solved(subproblem, solution)
        return [self._solved[_key(on, t)] for t in hours]

    def _idle(self, index: int, network: AcNetwork) -> IdleUnit:
        unit, (t,) = self.case.units[index], network.hour.resources.hours
        min_mw, max_mw = at(unit.min_mw, t), at(unit.max_mw, t)
        mvar = (unit.min_mvar, unit.max_mvar) if unit.mvar_per_mw is None else [unit.mvar_per_mw * min_mw] * 2
        bus = int(network.bar_of_node[self.case.bus_index[unit.bus]])
        reserve_mw = np.minimum(self._reserve_mw[t, index], max_mw - min_mw)
        return IdleUnit(index, bus, min_mw, max_mw, mvar[0], mvar[1], reserve_mw)


def _key(on: np.ndarray, hour: int) -> tuple[int, bytes]:
    """An hour's running units, and those of them that start or stop, since that limits their output."""
    return hour, (on[max(hour - 1, 0) : hour + 2] & on[hour]).tobytes()


def _reserve_mw(case: Case) -> np.ndarray:
    """The most reserve that each unit's ramp allows it: hours by units by reserves."""
    products, most_mw = products_of(case), np.zeros((case.periods, len(case.units), len(case.reserves)))
    for index, reserve in enumerate(case.reserves):
        product = products[reserve.product or reserve.name]
        for provider in providers(case, reserve) if product.kind != "non_spinning" else ():
            unit = case.units[provider]
            ramp_mw_per_h = unit.ramp_up_mw_per_h if product.upward else unit.ramp_down_mw_per_h
            most_mw[:, provider, index] = (
                np.array(ramp_mw_per_h) * min(product.response_min, case.period_min) / 60
            )
    return most_mw
