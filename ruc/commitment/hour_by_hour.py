"""The SCUC decomposed by hour and solved in parallel, without Pyomo.

With no intertemporal constraint, each hour is a MIP of its own, and the hours' bounds add up. Otherwise the
hours' LP relaxations find the binding limits before the day's LP has to.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ruc.commitment import tuning
from ruc.commitment.one_hour import (
    HourCommitment,
    HourTask,
    idle_at_no_cost,
    polish_hour,
    relax_hour,
    solve_hour_mip,
    switch_on_free_units,
)
from ruc.commitment.progress import Progress, relative_gap
from ruc.model.lp.hour_block import SolvedHour
from ruc.model.lp.secure_lp import HourNetwork
from ruc.model.resources import ResourceModel
from ruc.runtime.clock import Deadline
from ruc.runtime.executor import Executor
from ruc.runtime.step_options import CommitmentOptions
from ruc.runtime.words import CENT

SAME_GAP = 1e-10


class HourSolver:
    def __init__(
        self,
        resources: ResourceModel,
        networks: Sequence[HourNetwork],
        executor: Executor,
        progress: Progress,
    ) -> None:
        self._resources, self._networks = resources, networks
        self._executor, self._progress = executor, progress
        self._alone, self._fixed_values = [], np.zeros(len(resources.hour))
        for hour in resources.hours:
            whole = resources.hour_relaxed(hour)
            alone, self._fixed_values[resources.columns_by_hour[hour]] = whole.presolved()
            self._alone.append(alone)
        self.hours = [HourCommitment(network.limits) for network in networks]

    @property
    def networks(self) -> list[HourNetwork]:
        """Each hour's network, with the limits that were found in that hour."""
        return [n._replace(limits=hour.limits) for n, hour in zip(self._networks, self.hours, strict=True)]

    def relax(self, deadline: Deadline) -> list[SolvedHour] | None:
        """Each hour's relaxation, if all were solved in time."""
        self._begin(deadline, None)
        solved = [hour.relaxed for hour in self.hours if hour.relaxed is not None]
        return solved if len(solved) == len(self.hours) else None

    def commit(self, options: CommitmentOptions, deadline: Deadline, last_moment: Deadline) -> None:
        """Commit every hour, in passes with ever more nodes. Each pass begins with the widest gaps."""
        self._begin(last_moment, options)
        for nodes in tuning.HOUR_NODES:
            wide = [at for at, hour in enumerate(self.hours) if hour.gap > options.gap]
            wide.sort(key=lambda at: -self.hours[at].gap)
            # Narrow gaps in some hours offset wide ones, so the day's gap may close before the pass ends.
            for first in range(0, len(wide), tuning.HOURS_AT_ONCE):
                if _gap(self.hours) <= options.gap or deadline.passed:
                    return
                some = wide[first : first + tuning.HOURS_AT_ONCE]
                tasks = [HourTask(self._alone[at], self.hours[at], deadline, options, nodes) for at in some]
                self._gather(
                    "solving each hour's MIP", some, self._executor.map(solve_hour_mip, self._networks, tasks)
                )

    def polish(self, is_penalty: np.ndarray, options: CommitmentOptions, deadline: Deadline) -> None:
        """Remove the penalties that rounding caused. ``is_penalty`` is by column of the formulation."""
        tasks = {}
        for at, (alone, hour) in enumerate(zip(self._alone, self.hours, strict=True)):
            if hour.values is not None and hour.relaxed is not None and hour.relaxed_values is not None:
                paid = alone.program.cost * is_penalty[alone.columns]
                when_relaxed = hour.relaxed.overload_penalty + paid @ hour.relaxed_values
                if when_relaxed < CENT < hour.overload_penalty + paid @ hour.values:
                    tasks[at] = HourTask(alone, hour, deadline, options, tuning.HOUR_NODES[0]), is_penalty
        answers = self._executor.map(polish_hour, self._networks, tasks.values())
        self._take_within(options.gap, "removing penalties", list(tasks), answers)

    def break_ties(self, options: CommitmentOptions, deadline: Deadline) -> None:
        some = [at for at, hour in enumerate(self.hours) if idle_at_no_cost(self._alone[at], hour).size]
        tasks = [HourTask(self._alone[at], self.hours[at], deadline) for at in some]
        answers = self._executor.map(switch_on_free_units, self._networks, tasks)
        self._take_within(options.gap, "switching on units that cost nothing", some, answers)

    def values(self) -> np.ndarray | None:
        """The value of each of the resources' columns, or ``None`` if some hour has no commitment."""
        values = self._fixed_values.copy()
        for alone, hour in zip(self._alone, self.hours, strict=True):
            if hour.values is None:
                return None
            values[np.searchsorted(self._resources.columns, alone.columns)] = hour.values
        return values

    def _begin(self, deadline: Deadline, options: CommitmentOptions | None) -> None:
        """Relax every hour. The peak is solved first and here, to factorise the grid and find limits."""
        doing, peak = "solving each hour's relaxation", int(self._resources.fixed_mw.sum(axis=1).argmin())
        self._progress.step(doing, of=(0, len(self.hours)))
        task = HourTask(self._alone[peak], self.hours[peak], deadline, options)
        self.hours[peak] = first = relax_hour(self._networks, task)
        others, tasks = [at for at in range(len(self.hours)) if at != peak], []
        for at in others:
            is_alike = self._networks[at].switched is self._networks[peak].switched
            known = self.hours[at].with_limits(first.limits if is_alike else ())
            tasks.append(HourTask(self._alone[at], known, deadline, options))
        self._gather(doing, others, self._executor.map(relax_hour, self._networks, tasks))

    def _gather(self, doing: str, hours: list[int], answers: Iterator[HourCommitment]) -> None:
        for done, (at, answer) in enumerate(zip(hours, answers, strict=True), start=1):
            self.hours[at] = answer
            self._report()
            self._progress.step(doing, self.hours, of=(done, len(hours)))
        self._report()

    def _take_within(
        self, gap: float, doing: str, hours: list[int], answers: Iterator[HourCommitment]
    ) -> None:
        """Keep each answer that leaves the day's gap within ``gap``, or no wider than it was."""
        for done, (at, answer) in enumerate(zip(hours, answers, strict=True), start=1):
            changed = [*self.hours[:at], answer, *self.hours[at + 1 :]]
            if _gap(changed) <= max(gap, _gap(self.hours) + SAME_GAP):
                self.hours = changed
            self._progress.step(doing, self.hours, of=(done, len(hours)))

    def _report(self) -> None:
        self._progress.prove(sum(hour.bound for hour in self.hours))
        self._progress.find(sum(hour.objective for hour in self.hours))


def _gap(hours: Sequence[HourCommitment]) -> float:
    objective, bound = np.sum([(hour.objective, hour.bound) for hour in hours], axis=0)
    return relative_gap(objective, bound) if np.isfinite(objective) else np.inf
