"""A given schedule in AC: the validator's verdict on each switched hour. Workers load no Pyomo for it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ruc.ac.network import AcNetwork
from ruc.ac.rules import Rules
from ruc.ac.validator import AcValidator, Verdict
from ruc.ac.violations import after_every_outage, intact_analysis
from ruc.network.topology import Topology
from ruc.runtime.clock import NEVER
from ruc.switching.ac.plan import AcPlan
from ruc.switching.ac.trials import HourTrials, try_in_ac
from ruc.switching.day.subproblems import DayProblem

if TYPE_CHECKING:
    # At run time they would load Pyomo in every worker.
    from ruc.dispatch.sced import Dispatch
    from ruc.switching.day.job import SwitchingJob


def judge_in_ac(job: "SwitchingJob", validators: Sequence[AcValidator | None], day: "Dispatch") -> AcPlan:
    """The day with every switched hour in AC, whether it passed or not."""
    job = job.with_validators(validators)
    hours = list(map(HourTrials, job.subproblems(job.baseline), validators))
    trials = [(t, topology) for t, topology in enumerate(day.topologies) if topology and validators[t]]
    try_in_ac(job, hours, trials, NEVER)
    refused = [(t, each, hours[t].verdicts[each]) for t, each in trials if hours[t].verdicts[each].refusal]
    for (t, topology, _), verdict in zip(
        refused, job.executor.map(_in_full, job.problem, refused), strict=True
    ):
        hours[t].add_verdict(topology, verdict)
    switched = job.subproblems(day)
    for t, topology in trials:
        hours[t].dc_pool[topology] = switched[t].present.objective
    return AcPlan.of(day, hours, validators)


def _in_full(day: DayProblem, refused: tuple[int, Topology, Verdict]) -> Verdict:
    """A refusal with the violations of every outage. The validator stopped at the first broken rule."""
    hour, topology, verdict = refused
    if (validator := day.validators[hour]) is None or verdict.analysis is None:
        return verdict
    network, point = AcNetwork(validator.hour, topology), verdict.analysis.point
    intact, after = intact_analysis(network, point), after_every_outage(network, point, validator.options)
    # The OPF's objective prices deficits too, and a deficit says more than the sum.
    rules = Rules(validator.baseline, validator.options, must_save=False)
    deficits = [*rules.intact_refusals(point, intact.violations), *rules.cap_refusals(network, point)]
    analysis = intact._replace(violations=intact.violations + after)
    return replace(verdict, analysis=analysis, refusal=deficits[0] if deficits else verdict.refusal)
