"""``--ac-check``: DC proposes and AC validates. A topology that fails in AC gives way to the next best."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ruc.ac.comparison import Comparison, compare, solve_baseline
from ruc.ac.hours import AcHour, ac_hours, with_voltage_margin
from ruc.ac.point import OperatingPoint
from ruc.dispatch.sced import Dispatch
from ruc.network.topology import UNSWITCHED, Topology
from ruc.runtime.clock import Deadline
from ruc.runtime.step_options import AcCheckOptions
from ruc.solver.outcome import Outcome
from ruc.switching import tuning
from ruc.switching.day.job import SwitchingJob
from ruc.switching.day.pools import price_pools
from ruc.switching.day.redispatch import best_day, dispatch_schedule
from ruc.switching.day.schedule import choose_schedule
from ruc.switching.search import Pool

log = logging.getLogger(__name__)


@dataclass(eq=False)
class AcTrials:
    """Of one hour."""

    model: AcHour
    pool: Pool
    """With the objectives in DC."""
    tried: dict[Topology, Comparison] = field(default_factory=dict)

    @property
    def baseline(self) -> Outcome[OperatingPoint] | None:
        """The unswitched hour's AC OPF, once it was solved."""
        return next((comparison.baseline for comparison in self.tried.values()), None)

    def add(self, tried: dict[Topology, Comparison]) -> None:
        self.tried |= tried

    def passed(self, topology: Topology) -> bool:
        return not topology or (topology in self.tried and self.tried[topology].status == "saves")

    def still_in(self, untried_too: bool) -> Pool:
        """With no AC baseline, no saving can be shown, so the untried ones are out."""
        untried_too &= self.baseline is None or self.baseline.solution is not None
        return {
            topology: objective
            for topology, objective in self.pool.items()
            if self.passed(topology) or (untried_too and topology not in self.tried)
        }

    def queue(self, first: Topology) -> list[Topology]:
        """``first``, then the untried ones that beat in DC all that have passed."""
        to_beat = min(self.still_in(untried_too=False).values())
        better = [each for each, objective in self.still_in(untried_too=True).items() if objective < to_beat]
        return list(dict.fromkeys([first, *sorted(better, key=self.pool.__getitem__)]))


class AcCheck(NamedTuple):
    kept: Dispatch
    """The day with only topologies that save in AC."""
    hours: list[AcTrials]


class _Task(NamedTuple):
    model: AcHour
    baseline: Outcome[OperatingPoint] | None
    queue: list[Topology]
    deadline: Deadline


def keep_what_saves_in_ac(
    job: SwitchingJob, proposed: Dispatch, options: AcCheckOptions, deadline: Deadline
) -> AcCheck:
    if not proposed.is_switched:
        return AcCheck(proposed, [])
    models = hours_of_dispatch(proposed, job.baseline, options.max_angle, options.voltage_margin)
    hours = [
        AcTrials(*pair) for pair in zip(models, _shortlisted_pools(job, proposed, deadline), strict=True)
    ]
    chosen = _choose(job, hours, proposed.topologies, deadline)
    passed = [hour.still_in(untried_too=False) for hour in hours]
    return AcCheck(best_day(job, [dispatch_schedule(job, proposed, passed, chosen)]), hours)


def hours_of_dispatch(
    day: Dispatch, baseline: Dispatch, max_open_angle_deg: float, voltage_margin_pu: float = 0.0
) -> list[AcHour]:
    """Every hour with a day's commitment, and with storage as the baseline runs it."""
    formulation = day.frozen.formulation
    case = with_voltage_margin(formulation.case, voltage_margin_pu)
    on = formulation.total("on", day.values, len(case.units)) > 0.5
    discharge_mw, charge_mw = (
        baseline.frozen.formulation.total(name, baseline.values, len(case.storage))
        for name in ("discharge", "charge")
    )
    return ac_hours(case, range(case.periods), on, discharge_mw - charge_mw, max_open_angle_deg)


def _shortlisted_pools(job: SwitchingJob, proposed: Dispatch, deadline: Deadline) -> list[Pool]:
    pools, reach = price_pools(job, proposed, deadline), job.schedule_rules.least_periods
    shortlists = [_shortlist(pool) | {own} for pool, own in zip(pools, proposed.topologies, strict=True)]
    trimmed = []
    for hour, pool in enumerate(pools):
        # An action that must last takes its topology into the neighbouring hours.
        wanted = set().union(*shortlists[max(0, hour - reach + 1) : hour + reach])
        trimmed.append({topology: objective for topology, objective in pool.items() if topology in wanted})
    return trimmed


def _shortlist(pool: Pool) -> set[Topology]:
    """The best topologies are much alike and fail together, so the best of each size goes with them."""
    saving = sorted(
        (topology for topology in pool if pool[topology] < pool[UNSWITCHED]), key=pool.__getitem__
    )
    best_of_size = {len(topology): topology for topology in reversed(saving)}
    return {UNSWITCHED, *saving[: 1 + tuning.AC_RUNNERS_UP], *best_of_size.values()}


def _choose(
    job: SwitchingJob, hours: Sequence[AcTrials], chosen: list[Topology], deadline: Deadline
) -> list[Topology]:
    """Check a schedule's topologies and schedule again without those that fail, until none does."""
    while waiting := [(hour, own) for hour, own in zip(hours, chosen, strict=True) if not hour.passed(own)]:
        tasks = [_Task(hour.model, hour.baseline, hour.queue(own), deadline) for hour, own in waiting]
        for done, tried in enumerate(
            job.executor.map(_try_until_one_saves, job.options.allow_violations, tasks)
        ):
            hour, _ = waiting[done]
            hour.add(tried)
            log.info("AC check: %d of %d switched hours solved", done + 1, len(tasks))
        if not all(hour.passed(own) for hour, own in waiting):
            job.record.note_time_limit(out_of_time := deadline.passed)
            chosen = choose_schedule(job.schedule_rules, [hour.still_in(not out_of_time) for hour in hours])
    return chosen


def _try_until_one_saves(allow_violations: bool, task: _Task) -> dict[Topology, Comparison]:
    baseline, tried = task.baseline or solve_baseline(task.model), {}
    for topology in task.queue:
        tried[topology] = compare(task.model, baseline, topology, allow_violations)
        if tried[topology].status == "saves" or baseline.solution is None or task.deadline.passed:
            break
    return tried
