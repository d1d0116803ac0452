"""The rules on actions and on their schedule that given topologies break, in words and by hour."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ruc.case import Case
from ruc.network.radial import radial_load_by
from ruc.network.topology import Action, LineSetting, SplitBus, Topology, switch_positions
from ruc.runtime.words import count
from ruc.switching.day.job import SwitchingJob
from ruc.switching.rules import why_closed


def broken_rules(job: SwitchingJob, topologies: Sequence[Topology]) -> dict[int, list[str]]:
    broken = defaultdict(list)
    for hour, reason in _of_schedule(job, topologies):
        broken[hour].append(reason)
    for hour, topology in enumerate(topologies):
        broken[hour] += _of_hour(job, hour, topology)
    return broken


def _of_hour(job: SwitchingJob, hour: int, topology: Topology) -> Iterator[str]:
    case, problem = job.case, job.problem
    every = topology.adding(*(step for remedy in topology.remedies for step in remedy.steps))
    topology, remedies, options = topology.preventive, topology.remedies, problem.options
    if not problem.has_room_for(topology):
        yield f"it has {count(len(topology), 'action')}, and --max-open is {options.max_open}"
    for remedy in (each for each in remedies if len(each.steps) > options.corrective):
        steps = f"{count(len(remedy.steps), 'step')} after outage {case.outages[remedy.outage].name}"
        yield f"it has {steps}, and --corrective is {options.corrective}"
    for line in every.open_lines:
        if why := why_closed(case.lines[line], job.options.allowed):
            yield f"line {case.lines[line].name} may not open, since {why}"
    for split in every.splits:
        if not problem.rules.permit_split(problem.grids[hour], split) or not split.is_possible(case, hour):
            yield f"bus {split.bus(case)} may not split so, since {_why_whole(job, split)}"
    for setting in topology.settings:
        if not problem.rules.permit_setting(problem.grids[hour], setting):
            yield f"{Topology([setting]).in_words(case)} is not among --actions, or would join two islands"
    states = [topology, *(topology.adding(*remedy.steps) for remedy in remedies)]
    orders = problem.rules.orders
    if orders and not all(orders.allow(filter(orders.of, state)) for state in states):
        yield "two of its actions rearrange one voltage level, and switch orders are planned for one alone"
    if (most_mw := problem.rules.max_radial_mw) is None:
        return
    found = (
        radial_load_by(action, problem.grids[hour], topology, problem.load_mw[hour]) for action in topology
    )
    for radial in dict.fromkeys(each for each in found if each and each.load_mw > most_mw):
        left = f"{radial.load_mw:,.0f} MW on line {case.lines[radial.line].name} alone"
        yield f"it can leave {left}, and --max-radial-mw is {most_mw:g}"


def _why_whole(job: SwitchingJob, split: SplitBus) -> str:
    case, allowed, listed = job.case, job.options.allowed, job.problem.rules.listed
    if not allowed.splits_buses:
        return "--actions has no splits"
    if allowed.splittable is not None and split.bus(case) not in allowed.splittable:
        return "--splittable leaves it out"
    if listed is None:
        return "an assumed split needs two lines in service on each bar; list it in the case's table splits"
    if not case.splits or (job.problem.rules.orders and not job.problem.rules.orders.of(split)):
        return "no safe order of its switches was found for that arrangement"
    if split in listed.get(split.coupler, ()):
        return "one of its bars has no line in service"
    return "the case's table splits does not list that arrangement"


def _of_schedule(job: SwitchingJob, topologies: Sequence[Topology]) -> Iterator[tuple[int, str]]:
    rules, options, done = job.schedule_rules, job.options.schedule, 0
    for hour, (before, now) in enumerate(pairwise(switch_positions(job.case, topologies))):
        done += len(before.toggling(*now))
        if before != now and done > rules.most_operations:
            yield hour, f"it takes operation {done}, and --max-operations is {options.max_operations}"
        for action in now.without(*before):
            if early := [t for t in rules.held_through(action, hour) if action not in topologies[t]]:
                least = f"--min-open-hours {options.min_open_hours:g}"
                yield early[0], f"{_undoing(job.case, action)} before {least} is over"


def _undoing(case: Case, action: Action) -> str:
    if isinstance(action, SplitBus):
        return f"bus {action.bus(case)} is joined"
    if isinstance(action, LineSetting):
        return f"line {case.lines[action.line].name} is set back"
    return f"line {action.name(case)} closes"
