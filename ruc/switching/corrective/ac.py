"""A plan's remedies: DC proposes them hour by hour, and the validator judges both of each one's states in AC.

A refusal names an outage. That outage's remedy is then barred, and the next proposal must pass a power flow
at the refused set-points, which costs far less than a trial.
"""

import logging
from typing import NamedTuple

from ruc.ac.network import AcNetwork
from ruc.ac.opf.point import OperatingPoint
from ruc.ac.power_flow import PowerFlows
from ruc.ac.rules import Refusal, Rules
from ruc.ac.validator import AcValidator, Verdict
from ruc.ac.violations import outage_violations
from ruc.network.states import State
from ruc.network.topology import Remedy, Topology
from ruc.runtime.clock import Deadline
from ruc.switching import tuning
from ruc.switching.corrective.hour import Choices, search_remedies
from ruc.switching.day.subproblems import DayProblem, HourSubproblem
from ruc.switching.search import Budget, Pool, Search

log = logging.getLogger(__name__)


class HourTask(NamedTuple):
    subproblem: HourSubproblem
    preventive: Topology
    point: OperatingPoint
    """The hour in AC with the preventive actions alone."""
    choices: Choices
    deadline: Deadline


class Tried(NamedTuple):
    dc_pool: Pool
    verdicts: dict[Topology, Verdict]


def correct_hour(day: DayProblem, task: HourTask) -> Tried:
    validator, tried = day.validators[task.subproblem.hour], Tried({}, {})
    evaluator = day.of(task.subproblem).evaluator()
    if validator is None or (start := evaluator.evaluate(task.preventive)) is None:
        return tried
    sieve = _Sieve(validator, task.preventive, task.point)
    for _ in range(round(tuning.AC_REMEDY_TRIALS * day.options.effort) or 1):
        budget = Budget(evaluator.work_s + tuning.HOUR_BUDGET_S)
        search = Search(evaluator, start, day.options, task.deadline, budget=budget)
        search_remedies(search, task.choices._replace(allows=sieve.allows))
        best = search.best
        if not best.topology.remedies or best.topology in tried.verdicts or task.deadline.passed:
            break
        suspects = [remedy.outage for remedy in best.topology.remedies]
        verdict = validator.judge(best.topology, best.hour.binding, suspects)
        tried.dc_pool[best.topology], tried.verdicts[best.topology] = best.objective, verdict
        if verdict.refusal is None:
            break
        sieve.learn(best.topology, verdict, verdict.refusal)
    return tried


class _Sieve:
    """The remedies that are worth a trial in AC, by a power flow at the last set-points."""

    def __init__(self, validator: AcValidator, preventive: Topology, point: OperatingPoint) -> None:
        self.rules, self.hour = Rules(validator.baseline, validator.options), validator.hour
        self.flows = PowerFlows(AcNetwork(validator.hour, preventive), point)
        self.barred: set[Remedy] = set()
        self.barred_outages: set[int] = set()
        self.passes: dict[Remedy, bool] = {}

    def allows(self, remedy: Remedy) -> bool:
        if remedy in self.barred or remedy.outage in self.barred_outages:
            return False
        if remedy not in self.passes:
            self.passes[remedy] = not self.rules.options.runs_outages or self._passes(remedy)
        return self.passes[remedy]

    def _passes(self, remedy: Remedy) -> bool:
        network = AcNetwork(self.hour, self.flows.network.topology.adding(remedy))
        found = outage_violations(self.flows, [State.of(network.topology, remedy.outage)], self.rules.options)
        return all(each.rule == "overload" for each in self.rules.outage_refusals(network, found))

    def learn(self, topology: Topology, verdict: Verdict, refusal: Refusal) -> None:
        remedy = topology.remedy_of(refusal.outage)
        if remedy and not refusal.waits:
            self.barred.add(remedy)
        else:
            self.barred_outages.add((remedy or topology.remedies[-1]).outage)
