"""AC trials: an hour's topology goes to that hour's validator. Workers load no Pyomo for them."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from ruc.ac.rules import Refusal
from ruc.ac.validator import AcValidator, Verdict
from ruc.network.limits import Limit
from ruc.network.topology import UNSWITCHED, Topology
from ruc.runtime.clock import Deadline
from ruc.switching import tuning
from ruc.switching.day.pricing import Priced
from ruc.switching.day.subproblems import DayProblem, HourSubproblem
from ruc.switching.search import Pool

if TYPE_CHECKING:
    # At run time it would load Pyomo in every worker.
    from ruc.switching.day.job import SwitchingJob

log = logging.getLogger(__name__)


class HourTrials:
    """One hour's topologies: their prices in DC, with the other hours at the baseline, and AC's verdicts."""

    def __init__(self, subproblem: HourSubproblem, validator: AcValidator | None) -> None:
        self.subproblem = subproblem
        self.dc_pool: Pool = {UNSWITCHED: subproblem.present.objective}
        self.ac_pool: Pool = {UNSWITCHED: validator.baseline.point.objective if validator else 0.0}
        """The topologies that passed, with their objectives in AC."""
        self.verdicts: dict[Topology, Verdict] = {}
        """In the order of the trials."""
        self.priced = {UNSWITCHED}
        """The topologies of ``dc_pool``, and those that pricing rejected."""
        self.screened: set[Topology] = set()

    @property
    def untried(self) -> list[Topology]:
        return [each for each in self.dc_pool if each and each not in self.verdicts]

    def dc_saving(self, topology: Topology, over: Topology = UNSWITCHED) -> float:
        return self.dc_pool[over] - self.dc_pool[topology]

    def best_subset(self, topology: Topology) -> Topology:
        """The cheapest in AC of a topology's proper subsets that have passed."""
        return min((each for each in self.ac_pool if set(each) < set(topology)), key=self.ac_pool.__getitem__)

    def add_prices(self, priced: Priced, screened: Sequence[Topology] = ()) -> None:
        self.dc_pool |= priced.pool
        self.priced.update(priced.pool, priced.rejected)
        self.screened.update(screened)

    def add_verdict(self, topology: Topology, verdict: Verdict) -> None:
        self.verdicts[topology] = verdict
        if verdict.analysis and not verdict.refusal:
            self.ac_pool[topology] = verdict.analysis.point.objective


class TrialTask(NamedTuple):
    subproblem: HourSubproblem
    topology: Topology
    suspects: Sequence[int]
    """The outages that refused other topologies. The validator runs them first."""
    deadline: Deadline


def judge(day: DayProblem, task: TrialTask) -> Verdict | None:
    """The validator's verdict, or ``None`` if the hour has no validator or the time is up."""
    validator = day.validators[task.subproblem.hour]
    if validator is None or task.deadline.passed:
        return None
    in_dc = day.of(task.subproblem).evaluator().evaluate(task.topology)
    return verdict_on(day, validator, task.topology, in_dc.hour.binding if in_dc else (), task.suspects)


def verdict_on(
    day: DayProblem,
    validator: AcValidator,
    topology: Topology,
    binding: Sequence[Limit],
    suspects: Sequence[int],
) -> Verdict:
    verdict = validator.judge(topology, binding, suspects)
    if verdict.analysis and not verdict.refusal:
        for remedy in day.rules.splitting_imbalance(
            topology, validator.hour.resources, verdict.analysis.point.values
        ):
            return replace(verdict, refusal=Refusal("splits_imbalance", outage=remedy.outage))
    return verdict


def try_in_ac(
    job: "SwitchingJob",
    hours: Sequence[HourTrials],
    trials: Sequence[tuple[int, Topology]],
    deadline: Deadline,
) -> None:
    """Judge some topologies, each in its hour. The verdicts go to ``hours``, and the work to the record."""
    refusals = [verdict.refusal for hour in hours for verdict in hour.verdicts.values()]
    suspects = sorted({refusal.outage for refusal in refusals if refusal})
    tasks = [TrialTask(hours[hour].subproblem, topology, suspects, deadline) for hour, topology in trials]
    buses = job.problem.grids[0].own_buses
    for (hour, topology), verdict in zip(trials, job.executor.map(judge, job.problem, tasks), strict=True):
        if verdict:
            hours[hour].add_verdict(topology, verdict)
            job.record.add_work(tuning.ac_trial_s(buses, verdict.opfs, verdict.power_flows))
            refusals.append(verdict.refusal)
        log.info("AC: %d of %d trials have passed", refusals.count(None), len(refusals))
