"""One hour's remedies in AC: DC proposes them, and the validator judges both states of each.

A remedy must first pass a power flow at the hour's own set-points, which costs far less than a trial. A
refusal most often names an outage. Its remedy is then barred, and DC proposes again.
"""

from functools import cache
from math import inf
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
from ruc.switching.ac.trials import verdict_on
from ruc.switching.corrective.hour import Choices, search_remedies
from ruc.switching.day.subproblems import DayProblem, HourSubproblem
from ruc.switching.dc_evaluator import DcEvaluator
from ruc.switching.search import Budget, Pool, Search


class HourTask(NamedTuple):
    subproblem: HourSubproblem
    point: OperatingPoint
    """The hour in AC, under its preventive actions alone."""
    choices: Choices
    tried: set[Topology]
    deadline: Deadline


class Tried(NamedTuple):
    dc_pool: Pool
    verdicts: dict[Topology, Verdict]
    solves: int = 0


def correct_hour(day: DayProblem, task: HourTask) -> Tried:
    """The trials of an hour, which end at the first that passes."""
    validator, tried = day.validators[task.subproblem.hour], Tried({}, {})
    evaluator = day.of(task.subproblem).evaluator()
    if validator is None or (start := evaluator.evaluate(task.point.topology)) is None:
        return tried
    sieve = _Sieve(validator, task.point)
    for _ in range(round(tuning.AC_REMEDY_TRIALS * day.options.effort) or 1):
        budget = Budget(evaluator.work_s + tuning.HOUR_BUDGET_S)
        search = Search(evaluator, start, day.options, task.deadline, budget=budget)
        search_remedies(search, task.choices._replace(allows=sieve.allows))
        best, topology = search.best, search.best.topology
        if not topology.remedies or topology in {*task.tried, *tried.verdicts} or task.deadline.passed:
            break
        suspects = [remedy.outage for remedy in topology.remedies]
        verdict = verdict_on(day, validator, topology, best.hour.binding, suspects)
        tried.dc_pool[topology], tried.verdicts[topology] = best.objective, verdict
        if verdict.refusal is None:
            break
        sieve.bar(evaluator, topology, verdict.refusal)
    return tried._replace(solves=evaluator.solves)


class _Sieve:
    """The remedies that are worth a trial in AC."""

    def __init__(self, validator: AcValidator, point: OperatingPoint) -> None:
        self._rules, self._hour = Rules(validator.baseline, validator.options), validator.hour
        self._flows = PowerFlows(AcNetwork(validator.hour, point.topology), point)
        self._holds = cache(self._holds_voltages)
        self._remedies: set[Remedy] = set()
        self._outages: set[int] = set()

    def allows(self, remedy: Remedy) -> bool:
        if remedy in self._remedies or remedy.outage in self._outages:
            return False
        return not self._rules.options.runs_outages or self._holds(remedy)

    def _holds_voltages(self, remedy: Remedy) -> bool:
        """Overloads are left to the trial, since its dispatch will differ."""
        network = AcNetwork(self._hour, self._flows.network.topology.adding(remedy))
        found = outage_violations(
            self._flows, [State.of(network.topology, remedy.outage)], self._rules.options
        )
        return all(each.rule == "overload" for each in self._rules.outage_refusals(network, found))

    def bar(self, evaluator: DcEvaluator, topology: Topology, refusal: Refusal) -> None:
        """Bar the remedy that failed. If the dispatch went too far, bar all those of one outage."""

        def cost_without(remedy: Remedy) -> float:
            trial = evaluator.evaluate(topology.without(remedy))
            return trial.objective if trial else inf

        remedy = topology.remedy_of(refusal.outage)
        if remedy and not refusal.waits:
            self._remedies.add(remedy)
        else:
            self._outages.add((remedy or min(topology.remedies, key=cost_without)).outage)
