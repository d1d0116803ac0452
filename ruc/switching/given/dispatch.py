"""The DC dispatch of a given schedule. An hour that no dispatch can serve as proposed stays unswitched."""

from dataclasses import replace
from math import degrees, inf
from typing import NamedTuple

from ruc.case import Case
from ruc.case.schedule import Schedule, Switches
from ruc.dispatch.day_violations import hours_past_caps, violations_of
from ruc.dispatch.sced import Dispatch, dispatch, dispatch_at_any_cost
from ruc.network.grid import Grid
from ruc.network.switched import SwitchedGrid
from ruc.network.topology import UNSWITCHED, CloseLine, MoveTap, Remedy, Topology, as_actions
from ruc.runtime.clock import Deadline
from ruc.runtime.errors import NoSolutionError
from ruc.runtime.words import CENT
from ruc.switching.corrective.day import remedies_for
from ruc.switching.cuts import cut_in_words, remedy_fault_in_words
from ruc.switching.day.job import SwitchingJob
from ruc.switching.day.redispatch import redispatch
from ruc.switching.day.subproblems import DayProblem, HourSubproblem
from ruc.switching.hour.methods import find_method


class GivenDay(NamedTuple):
    dispatch: Dispatch
    unpriced: dict[int, str]
    """The hours that were left unswitched, each with the reason."""


def topologies_of(case: Case, schedule: Schedule) -> list[Topology]:
    """Each hour's topology, without the lines that are out of service anyway."""
    outages = {outage.name: number for number, outage in enumerate(case.outages)}

    def topology_of(switches: Switches, hour: int) -> Topology:
        opened = Topology.opening(case.line_index[name] for name in switches.open_lines)
        settings = (
            CloseLine(line) if tap is None else MoveTap(line, tap)
            for name, tap in switches.settings.items()
            if tap != case.lines[line := case.line_index[name]].tap_position or tap is None
        )
        in_service = (action for action in (*opened, *settings) if action.is_possible(case, hour))
        steps = {
            outages[name]: topology_of(own, hour)
            for name, own in switches.remedies.items()
            if name in outages
        }
        remedies = (Remedy(outage, own) for outage, own in steps.items() if own)
        return Topology([*in_service, *as_actions(case, switches.splits.values()), *remedies])

    return [topology_of(period, hour) for hour, period in enumerate(schedule.periods)]


def dispatch_given(job: SwitchingJob, proposed: list[Topology]) -> GivenDay:
    """The cheapest dispatch with no new violation, in every hour that has one."""
    proposed = list(map(_without_idle_remedies, job.problem.grids, proposed))
    faults = (_fault(job.case, *hour) for hour in zip(job.problem.grids, proposed, strict=True))
    given = _dispatch_but_for(job, proposed, {t: fault for t, fault in enumerate(faults) if fault})
    while barred := _splitting_imbalance(job, given.dispatch):
        given = _dispatch_but_for(job, proposed, given.unpriced | barred)
    return given


def with_remedies(job: SwitchingJob, given: GivenDay, deadline: Deadline) -> GivenDay:
    """A given day with the remedies that the default search finds for it. No violation may grow."""
    caps = [own and most for own, most in zip(job.problem.caps, violations_of(given.dispatch), strict=True)]
    searching = replace(job, problem=replace(job.problem, caps=caps, method=find_method("auto")))
    return given._replace(dispatch=remedies_for(searching, given.dispatch, deadline))


def _without_idle_remedies(grid: Grid, topology: Topology) -> Topology:
    switched = SwitchedGrid(grid, topology)
    return topology.disarming(*(outage for outage in switched.armed if not switched.can_happen(outage)))


def _fault(case: Case, grid: Grid, topology: Topology) -> str | None:
    if cut := cut_in_words(case, grid, topology.preventive):
        return f"it {cut}"
    unset = topology.preventive.without(*topology.settings)
    if topology.settings and (cut := cut_in_words(case, grid, unset)):
        return f"without its closings it {cut}"
    if any(remedy.steps.settings for remedy in topology.remedies):
        return (
            "a dispatch cannot count on a remedy that closes, joins or moves a tap; ruc remedies seeks those"
        )
    faults = (
        remedy_fault_in_words(case, SwitchedGrid(grid, topology), remedy) for remedy in topology.remedies
    )
    return next(filter(None, faults), None)


def _splitting_imbalance(job: SwitchingJob, day: Dispatch) -> dict[int, str]:
    outages = job.case.outages
    return {
        each.hour: f"its remedy for outage {outages[remedy.outage].name} splits a bus that spills power"
        for each in (job.subproblems(day) if any(topology.remedies for topology in day.topologies) else ())
        for remedy in job.problem.rules.splitting_imbalance(
            each.present.topology, each.resources, each.present.values
        )
    }


def _dispatch_but_for(job: SwitchingJob, proposed: list[Topology], unpriced: dict[int, str]) -> GivenDay:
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
                unpriced[hour.hour] = reason + " and lets its remedies cure their outages" * bool(
                    topology.remedies
                )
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
