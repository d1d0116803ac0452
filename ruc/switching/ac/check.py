"""``--ac-check``: DC proposes and AC validates. A topology that fails in AC gives way to the next best."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ruc.ac.check import CheckTask, check_in_turn
from ruc.ac.hour import AcHour
from ruc.ac.unlinked import UnlinkedDay, unlinked_day
from ruc.ac.validator import Verdict
from ruc.ac.violations import SecurityAnalysis
from ruc.dispatch.sced import Dispatch
from ruc.network.topology import UNSWITCHED, Topology
from ruc.runtime.clock import Deadline
from ruc.runtime.step_options import AcOptions
from ruc.switching import tuning
from ruc.switching.day.job import SwitchingJob
from ruc.switching.day.pools import price_pools
from ruc.switching.day.redispatch import best_day, dispatch_schedule
from ruc.switching.day.schedule import choose_schedule
from ruc.switching.search import Pool

log = logging.getLogger(__name__)


@dataclass(eq=False)
class AcTrials:
    """The topologies of one hour, and the verdicts on those that were tried."""

    hour: AcHour
    pool: Pool
    """The objectives in DC."""
    baseline: SecurityAnalysis | None = None
    verdicts: dict[Topology, Verdict] = field(default_factory=dict)

    def add(self, baseline: SecurityAnalysis | None, verdicts: dict[Topology, Verdict]) -> None:
        self.baseline = baseline
        self.verdicts |= verdicts

    def passed(self, topology: Topology) -> bool:
        return not topology or (topology in self.verdicts and not self.verdicts[topology].refusal)

    def still_in(self, untried_too: bool) -> Pool:
        """Without an AC baseline no saving can be shown, so the untried topologies are out."""
        untried_too &= not self.verdicts or self.baseline is not None
        return {
            topology: objective
            for topology, objective in self.pool.items()
            if self.passed(topology) or (untried_too and topology not in self.verdicts)
        }

    def queue(self, first: Topology) -> list[Topology]:
        """``first``, then the untried topologies that cost less in DC than any that has passed."""
        to_beat = min(self.still_in(untried_too=False).values())
        better = [each for each, objective in self.still_in(untried_too=True).items() if objective < to_beat]
        return list(dict.fromkeys([first, *sorted(better, key=self.pool.__getitem__)]))


class AcCheck(NamedTuple):
    kept: Dispatch
    """The day with only topologies that save in AC."""
    hours: list[AcTrials]


def keep_what_saves_in_ac(
    job: SwitchingJob, proposed: Dispatch, options: AcOptions, deadline: Deadline
) -> AcCheck:
    if not proposed.is_switched:
        return AcCheck(proposed, [])
    models = unlinked_dispatch(proposed, job.baseline, options).hours
    hours = [
        AcTrials(*pair) for pair in zip(models, _shortlisted_pools(job, proposed, deadline), strict=True)
    ]
    chosen = _choose(job, hours, proposed.topologies, options, deadline)
    passed = [hour.still_in(untried_too=False) for hour in hours]
    return AcCheck(best_day(job, [dispatch_schedule(job, proposed, passed, chosen)]), hours)


def unlinked_dispatch(day: Dispatch, baseline: Dispatch, options: AcOptions) -> UnlinkedDay:
    """Every hour with a day's commitment, and with storage as the baseline runs it."""
    formulation = day.frozen.formulation
    case = formulation.case
    on = formulation.total("on", day.values, len(case.units)) > 0.5
    discharge_mw, charge_mw = (
        baseline.frozen.formulation.total(name, baseline.values, len(case.storage))
        for name in ("discharge", "charge")
    )
    return unlinked_day(case, on, discharge_mw - charge_mw, options)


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
    job: SwitchingJob,
    hours: Sequence[AcTrials],
    chosen: list[Topology],
    options: AcOptions,
    deadline: Deadline,
) -> list[Topology]:
    """Check a schedule's topologies and schedule again without those that fail, until none does."""
    while waiting := [(hour, own) for hour, own in zip(hours, chosen, strict=True) if not hour.passed(own)]:
        tasks = [CheckTask(hour.hour, hour.queue(own), hour.baseline, deadline) for hour, own in waiting]
        for done, found in enumerate(job.executor.map(check_in_turn, options, tasks)):
            hour, _ = waiting[done]
            hour.add(*found)
            log.info("AC check: %d of %d switched hours solved", done + 1, len(tasks))
        if not all(hour.passed(own) for hour, own in waiting):
            job.record.note_time_limit(out_of_time := deadline.passed)
            chosen = choose_schedule(job.schedule_rules, [hour.still_in(not out_of_time) for hour in hours])
    return chosen
