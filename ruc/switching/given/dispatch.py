"""The DC dispatch of a given schedule. An hour that no dispatch can serve as proposed stays unswitched."""

from math import degrees, inf
from typing import NamedTuple

from ruc.case import Case
from ruc.case.schedule import Schedule
from ruc.dispatch.day_violations import hours_past_caps, violations_of
from ruc.dispatch.sced import Dispatch, dispatch, dispatch_at_any_cost
from ruc.network.switched import SwitchedGrid
from ruc.network.topology import UNSWITCHED, Topology, as_actions
from ruc.runtime.errors import NoSolutionError
from ruc.runtime.words import CENT
from ruc.switching.cuts import cut_in_words
from ruc.switching.day.job import SwitchingJob
from ruc.switching.day.redispatch import redispatch
from ruc.switching.day.subproblems import DayProblem, HourSubproblem


class GivenDay(NamedTuple):
    dispatch: Dispatch
    unpriced: dict[int, str]
    """The hours that were left unswitched, each with the reason."""


def topologies_of(case: Case, schedule: Schedule) -> list[Topology]:
    """Each hour's topology, without the lines that are out of service anyway."""
    topologies = []
    for hour, period in enumerate(schedule.periods):
        opened = Topology.opening(case.line_index[name] for name in period.open_lines)
        in_service = (action for action in opened if action.is_possible(case, hour))
        topologies.append(Topology([*in_service, *as_actions(case, period.splits.values())]))
    return topologies


def dispatch_given(job: SwitchingJob, proposed: list[Topology]) -> GivenDay:
    """The cheapest dispatch with no new violation, in every hour that has one."""
    cuts = (cut_in_words(job.case, *hour) for hour in zip(job.problem.grids, proposed, strict=True))
    unpriced = {t: f"it {cut}" for t, cut in enumerate(cuts) if cut}

    def priced() -> list[Topology]:
        return [UNSWITCHED if t in unpriced else topology for t, topology in enumerate(proposed)]

    if day := redispatch(job, job.baseline, priced()):
        return GivenDay(day, unpriced)
    baseline, free = job.baseline, job.problem.allowing_violations()
    if (uncapped := dispatch_at_any_cost(baseline.frozen, baseline.networks(priced()))) is None:
        reason = (
            f"no dispatch keeps its angles within --max-angle {degrees(free.ratings[0].max_open_angle_rad):g}"
        )
        for hour, topology in zip(job.subproblems(baseline), priced(), strict=True):
            if topology and not _has_dispatch(free, hour, topology):
                unpriced[hour.hour] = reason
        uncapped = dispatch_at_any_cost(baseline.frozen, baseline.networks(priced()))
    if uncapped is None:
        raise NoSolutionError("the units cannot ramp between this schedule's angle limits; raise --max-angle")
    hours, networks = job.subproblems(uncapped), job.problem.with_caps(uncapped.networks())
    violations = violations_of(uncapped)
    for t in hours_past_caps(uncapped, job.problem.caps):
        if not _has_dispatch(job.problem, hours[t], uncapped.topologies[t]):
            networks[t] = networks[t]._replace(caps=violations[t])
    return GivenDay(dispatch_at_any_cost(baseline.frozen, networks) or uncapped, unpriced)


def is_regained(day: Dispatch, hour: int) -> bool:
    """Whether the day would cost no less with one hour unswitched. Storage can move that hour's saving."""
    topologies = [UNSWITCHED if t == hour else topology for t, topology in enumerate(day.topologies)]
    undone = dispatch(day.frozen, day.networks(topologies)).unless_failed()
    return undone is not None and undone.objective > day.objective - CENT


def _has_dispatch(problem: DayProblem, hour: HourSubproblem, topology: Topology) -> bool:
    switched = SwitchedGrid(problem.grids[hour.hour], topology)
    return problem.of(hour).evaluator().solve(switched, inf).solution is not None
