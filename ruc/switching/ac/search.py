"""``--ac``: the day's schedule from topologies that hold in AC, by column generation with lazy validation.

DC is cheap and AC is dear. So each round prices changes to the present plan in DC, lets the schedule's MIP
choose among them at what they are expected to save, and tries only its choices in AC. A refusal lowers the
expectation of that action, and of its bus, in the hours around. The plan is the best schedule of what passed.
"""

import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ruc.ac.network import AcNetwork
from ruc.ac.rules import AcState
from ruc.ac.validator import AcValidator
from ruc.dispatch.sced import Dispatch
from ruc.network.topology import UNSWITCHED, Action, Topology
from ruc.runtime.clock import Deadline
from ruc.switching import tuning
from ruc.switching.ac.action_periods import schedule_without, spans_of
from ruc.switching.ac.evidence import Evidence, HourTrials
from ruc.switching.ac.tasks import AcDay, ProposalTask, TrialTask, judge, price_proposals
from ruc.switching.day.job import SwitchingJob
from ruc.switching.day.passes import hours_to_search
from ruc.switching.day.redispatch import as_costs, best_day, dispatch_schedule, schedule_of
from ruc.switching.rules import may_switch
from ruc.switching.search import Pool

log = logging.getLogger(__name__)


class AcPlan(NamedTuple):
    dispatch: Dispatch
    """In DC, on topologies that all passed."""
    hours: list[HourTrials]
    validators: Sequence[AcValidator | None]

    def _states(self, topologies: Sequence[Topology]) -> Iterator[tuple[int, AcValidator, AcState]]:
        for t, (validator, topology) in enumerate(zip(self.validators, topologies, strict=True)):
            if validator and (
                state := self.hours[t].verdicts[topology].state if topology else validator.baseline
            ):
                yield t, validator, state

    def states(self, topologies: Sequence[Topology]) -> dict[int, tuple[AcNetwork, AcState]]:
        """Each hour that has an AC solution, under topologies that passed."""
        return {
            t: (AcNetwork(each.hour, topologies[t]), state) for t, each, state in self._states(topologies)
        }

    @property
    def gains(self) -> np.ndarray:
        """What each hour saves in AC, in cost and in penalty: a row each."""
        gains = np.zeros((2, len(self.hours)))
        for t, validator, state in self._states(self.dispatch.topologies):
            before = validator.baseline.point
            gains[:, t] = before.cost - state.point.cost, before.penalty - state.point.penalty
        return gains


def search_in_ac(
    job: SwitchingJob, validators: Sequence[AcValidator | None], proposed: Dispatch, deadline: Deadline
) -> AcPlan:
    """``proposed`` is the method's day in DC. Only one that may use any topology looks beyond its own."""
    day = AcDay(job.problem, job.subproblems(job.baseline), validators)
    search = _AcSearch(job, day, proposed, deadline)
    if may_switch(job.case, job.options):
        search.run()
    passed = as_costs(job, [hour.passed for hour in search.hours])
    in_dc = best_day(job, [dispatch_schedule(job, job.baseline, passed, search.plan)])
    return AcPlan(in_dc, search.hours, day.validators)


class _AcSearch:
    def __init__(self, job: SwitchingJob, day: AcDay, proposed: Dispatch, deadline: Deadline) -> None:
        self.job, self.day, self.proposed, self.deadline = job, day, proposed, deadline
        self.hours = [HourTrials({UNSWITCHED: 0.0}) for _ in day.subproblems]
        self.plan = [UNSWITCHED] * len(self.hours)
        self.solved = [t for t, validator in enumerate(day.validators) if validator]
        self.congested = [t for t in hours_to_search(job, job.baseline) if t in self.solved]
        self.screened: set[tuple[int, Topology]] = set()
        self.left_s = job.options.search.effort * self._budget_s()

    @cached_property
    def _trial_s(self) -> float:
        """Of one that needs no repair."""
        runs_outages = any(each and each.options.runs_outages for each in self.day.validators)
        return self._work_s(1, len(self.day.problem.grids[0].outages) if runs_outages else 0)

    def _budget_s(self) -> float:
        day_s = min(tuning.AC_DAY_BUDGET_S, tuning.AC_HOUR_BUDGET_S * max(1, len(self.congested)))
        return max(day_s, tuning.AC_LEAST_TRIALS * self._trial_s)

    def _work_s(self, opfs: int, power_flows: int) -> float:
        buses = self.day.problem.grids[0].own_buses
        return tuning.ac_opf_s(buses, opfs) + power_flows * tuning.ac_power_flow_s(buses)

    def run(self) -> None:
        self._price({t: self._found_in_dc(t) for t in self.solved})
        passed_over: set[Action] = set()
        idle = 0
        while idle < tuning.AC_PATIENCE and self.left_s > 0 and not self.deadline.passed:
            evidence = Evidence(self.hours, idle > 0 and self._can_try_all())
            leading = self._leading(evidence, passed_over, {t: self.plan[t] for t in self.solved})
            self._price({t: self._changes(t, leading) for t in self.solved})
            if trials := self._proposals(evidence, leading):
                before, idle = self.plan, 0
                self._try(trials, evidence.suspects)
                passed_over = passed_over if self.plan == before else set()
            else:
                passed_over = set() if self._can_try_all() else passed_over.union(leading)
                idle += 1
        self.job.record.note_time_limit(self.deadline.passed)
        if not self.deadline.passed:
            self._try_alternatives()

    def _can_try_all(self) -> bool:
        untried = sum(len(hour.untried) for hour in self.hours)
        return untried <= min(tuning.AC_FEW_UNTRIED, tuning.AC_ALTERNATIVES_S / self._trial_s)

    def _try_alternatives(self) -> None:
        """The best schedule that is expected without each action, so that the plan can name a next best."""
        evidence, most = Evidence(self.hours), int(tuning.AC_ALTERNATIVES_S / self._trial_s)
        trials: dict[tuple[int, Topology], None] = {}
        for span in spans_of(self.job.case, self.plan) if most else ():
            leading = self._leading(evidence, set(), dict.fromkeys(span.hours, UNSWITCHED))
            self._price({hour: self._changes(hour, leading) for hour in span.hours})
            allowed = set(leading).union(*self.plan)
            expected = [
                self._expected(evidence, hour, allowed, ()) if hour in span.hours else each.passed
                for hour, each in enumerate(self.hours)
            ]
            chosen = enumerate(schedule_without(self.job, expected, span))
            trials |= {(hour, each): None for hour, each in chosen if each not in self.hours[hour].passed}
        self._try(list(trials)[:most], evidence.suspects)

    def _found_in_dc(self, hour: int) -> list[Topology]:
        """The method's own, the best last, and the parts of its choice."""
        own, found = self.proposed.topologies[hour], list(self.job.record.hours[hour].pool)
        return [
            own,
            self.job.schedule_rules.initial,
            *map(own.without, own),
            *(Topology([each]) for each in own),
            *found,
        ]

    def _changes(self, hour: int, actions: Sequence[Action]) -> list[Topology]:
        """The hour's topology with an action undone, added or swapped in, and those of its neighbours."""
        present, planned = self.plan[hour], sorted(set().union(*self.plan))
        reach = self.job.schedule_rules.least_periods
        kept = [present, *map(present.without, present)]
        return [
            *kept,
            *self.plan[max(0, hour - reach) : hour + reach + 1],
            *(
                each.making_room_for(action).adding(action)
                for action in (*planned, *actions)
                for each in kept
            ),
        ]

    def _price(self, wanted: dict[int, list[Topology]]) -> None:
        tasks = []
        for hour, topologies in wanted.items():
            unknown = [
                each
                for each in self.day.problem.in_service(hour, topologies)
                if each not in self.hours[hour].dc and self.day.problem.has_room_for(each)
            ]
            if (bases := self._to_screen(hour)) or unknown:
                tasks.append(ProposalTask(hour, unknown, bases))
        for task, priced in zip(tasks, self.job.executor.map(price_proposals, self.day, tasks), strict=True):
            self.hours[task.hour].add_prices({each: saving for each, saving in priced.pool.items() if each})
            self.job.record.hours[task.hour].add_solves(priced.solves, priced.failed)
            self.screened.update((task.hour, base) for base in task.bases)
            self.left_s -= priced.work_s

    def _to_screen(self, hour: int) -> list[Topology]:
        if hour not in self.congested or not self.job.problem.method.shares_topologies:
            return []
        present, most = self.plan[hour], self.job.options.search.max_open
        bases = [present] if len(present) < most else map(present.without, present)
        return [base for base in bases if (hour, base) not in self.screened]

    def _leading(
        self, evidence: Evidence, passed_over: set[Action], over: dict[int, Topology]
    ) -> list[Action]:
        """Those outside the plan that are expected to gain most over some hours' topologies."""
        gains: Counter[Action] = Counter()
        for hour, present in over.items():
            best: dict[Action, float] = {}
            for topology in self.hours[hour].untried:
                if (gain := evidence.expected_gain(hour, topology, present)) > 0:
                    best |= {action: max(gain, best.get(action, 0.0)) for action in topology}
            gains.update(best)
        left_out = passed_over.union(*self.plan)
        most = max(tuning.AC_LEADING, self.job.options.search.max_open)
        return [action for action, _ in gains.most_common() if action not in left_out][:most]

    def _proposals(self, evidence: Evidence, leading: Sequence[Action]) -> list[tuple[int, Topology]]:
        """The untried topologies of the schedules that are expected to be best."""
        trials: list[tuple[int, Topology]] = []
        allowed = set(leading).union(*self.plan, self.job.schedule_rules.initial)
        for _ in range(tuning.AC_PROPOSALS):
            expected = [self._expected(evidence, hour, allowed, trials) for hour in range(len(self.hours))]
            chosen = enumerate(schedule_of(self.job, expected))
            if not (
                untried := [(hour, each) for hour, each in chosen if each not in self.hours[hour].passed]
            ):
                break
            trials += self._probes(evidence, untried)
            allowed -= {action for _, each in untried for action in each if action not in evidence.proven}
        return trials

    def _expected(
        self, evidence: Evidence, hour: int, allowed: set[Action], taken: Sequence[tuple[int, Topology]]
    ) -> Pool:
        trials, present = self.hours[hour], self.plan[hour]
        idle_dollars = tuning.AC_IDLE_OPERATIONS * self.job.options.schedule.switch_cost
        return trials.passed | {
            each: trials.passed[present]
            + evidence.expected_gain(hour, each, present)
            - idle_dollars * evidence.is_idle(hour, each)
            for each in trials.untried
            if allowed.issuperset(each) and (hour, each) not in taken
        }

    def _probes(self, evidence: Evidence, untried: list[tuple[int, Topology]]) -> list[tuple[int, Topology]]:
        """An action that has passed nowhere is tried only where it would gain most."""
        probed: Counter[Action] = Counter()
        trials = []
        gains = {(hour, each): evidence.expected_gain(hour, each, self.plan[hour]) for hour, each in untried}
        for hour, topology in sorted(gains, key=lambda at: -gains[at]):
            unproven = [action for action in topology if action not in evidence.proven]
            if all(probed[action] < tuning.AC_PROBES for action in unproven):
                trials.append((hour, topology))
                probed.update(unproven)
        return trials

    def _try(self, trials: Sequence[tuple[int, Topology]], suspects: Sequence[int]) -> None:
        tasks = [TrialTask(hour, topology, suspects, self.deadline) for hour, topology in trials]
        for task, verdict in zip(tasks, self.job.executor.map(judge, self.day, tasks), strict=True):
            if verdict and (validator := self.day.validators[task.hour]):
                self.hours[task.hour].add_verdict(task.topology, verdict, validator.baseline.point)
                self.left_s -= self._work_s(verdict.opfs, verdict.power_flows)
            verdicts = [each for hour in self.hours for each in hour.verdicts.values()]
            log.info(
                "AC: %d of %d trials have passed", sum(not each.refusal for each in verdicts), len(verdicts)
            )
        if any(task.topology in self.hours[task.hour].passed for task in tasks):
            self.plan = schedule_of(self.job, [hour.passed for hour in self.hours])
