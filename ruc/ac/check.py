"""The AC check of one hour: the validator's verdicts beside the baseline, which may have no solution."""

from collections.abc import Sequence
from typing import NamedTuple

from ruc.ac.hour import AcHour
from ruc.ac.rules import Refusal
from ruc.ac.validator import AcValidator, Verdict, solve_hour
from ruc.ac.violations import SecurityAnalysis
from ruc.network.topology import Topology
from ruc.runtime.clock import NEVER, Deadline
from ruc.runtime.step_options import AcOptions


class CheckTask(NamedTuple):
    hour: AcHour
    topologies: Sequence[Topology]
    baseline: SecurityAnalysis | None = None
    """Where it was solved before."""
    deadline: Deadline = NEVER


def check_in_turn(
    options: AcOptions, task: CheckTask
) -> tuple[SecurityAnalysis | None, dict[Topology, Verdict]]:
    """The hour's baseline, and a verdict on each topology up to the first that passes."""
    baseline, verdicts = task.baseline or solve_hour(task.hour, options), {}
    for topology in task.topologies:
        verdicts[topology] = judge_against(baseline, task.hour, options, topology)
        if not verdicts[topology].refusal or baseline is None or task.deadline.passed:
            break
    return baseline, verdicts


def judge_against(
    baseline: SecurityAnalysis | None, hour: AcHour, options: AcOptions, topology: Topology
) -> Verdict:
    """Without a baseline no saving can be shown, so the topology is solved and then refused."""
    if baseline is None:
        return Verdict(solve_hour(hour, options, topology), Refusal("no_baseline"))
    return AcValidator(hour, baseline, options).judge(topology)
