"""``--ac``: the day's schedule from topologies that hold in AC, by column generation with lazy validation.

DC is cheap and AC is dear. So each round prices changes to the present plan in DC, lets the schedule's MIP
choose among them at their expected AC objectives, and tries only the MIP's choices in AC. The plan is the
best schedule of the topologies that passed.
"""

from collections import Counter
from collections.abc import Sequence
from functools import partial

from ruc.ac.validator import AcValidator
from ruc.dispatch.sced import Dispatch
from ruc.network.topology import UNSWITCHED, Action, Topology
from ruc.runtime.clock import Deadline
from ruc.switching import tuning
from ruc.switching.ac.expectations import Expectations
from ruc.switching.ac.plan import AcPlan
from ruc.switching.ac.trials import HourTrials, try_in_ac
from ruc.switching.day.action_intervals import action_intervals, schedule_without
from ruc.switching.day.column_generation import Round, StoppingRule, gains_by_action, generate_columns
from ruc.switching.day.job import SwitchingJob
from ruc.switching.day.passes import hours_to_search
from ruc.switching.day.pools import with_charges
from ruc.switching.day.pricing import PricingTask, price_hours, screened
from ruc.switching.day.redispatch import best_day, dispatch_schedule
from ruc.switching.day.schedule import choose_schedule
from ruc.switching.rules import may_switch
from ruc.switching.search import Pool


def search_in_ac(
    job: SwitchingJob,
    validators: Sequence[AcValidator | None],
    proposed: Dispatch,
    tuned: tuning.PlanTuning,
    deadline: Deadline,
) -> AcPlan:
    """The plan, from the method's day in DC. Only a method that shares topologies screens for others."""
    job = job.with_validators(validators)
    hours = list(map(HourTrials, job.subproblems(job.baseline), validators))
    plan = [UNSWITCHED] * len(hours)
    if may_switch(job.case, job.options):
        plan = _AcSearch(job, hours, tuned, deadline).run(plan, proposed)
    passed = with_charges(job, [hour.ac_pool for hour in hours])
    return AcPlan.of(best_day(job, [dispatch_schedule(job, job.baseline, passed, plan)]), hours, validators)


class _AcSearch:
    """The steps of column generation under a validator. Each step adds its findings to ``hours``."""

    def __init__(
        self, job: SwitchingJob, hours: Sequence[HourTrials], tuned: tuning.PlanTuning, deadline: Deadline
    ) -> None:
        self.job, self.hours, self.tuned, self.deadline = job, hours, tuned, deadline
        self.solved = [t for t, validator in enumerate(job.problem.validators) if validator]
        self.congested = [t for t in hours_to_search(job, job.baseline) if t in self.solved]
        if tuned.screens_binding_hours:
            self.congested = [
                t for t in self.congested if hours[t].subproblem.present.hour.binding
            ] or self.congested
        runs_outages = any(each and each.options.runs_outages for each in job.problem.validators)
        grid = job.problem.grids[0]
        self.trial_s = tuning.ac_trial_s(grid.own_buses, 1, len(grid.outages) if runs_outages else 0)
        """The work of a trial that needs no repair."""

    def run(self, plan: list[Topology], proposed: Dispatch) -> list[Topology]:
        record, effort = self.job.record, self.job.options.search.effort
        day_s = min(self.tuned.day_s, tuning.AC_HOUR_BUDGET_S * max(1, len(self.congested)))
        budget_s = effort * max(day_s, tuning.AC_LEAST_TRIALS * self.trial_s)
        began_s = record.work_s
        if self.tuned.singles_share and self.job.options.search.max_open > 1:
            singles = _AcSearch(self.job.with_max_open(1), self.hours, self.tuned, self.deadline)
            plan = singles._improve(plan, proposed, began_s + self.tuned.singles_share * budget_s)
        plan = self._improve(plan, proposed, began_s + budget_s)
        return plan if self.deadline.passed else self._try_alternatives(plan)

    def _improve(self, plan: list[Topology], proposed: Dispatch, until_work_s: float) -> list[Topology]:
        stop = StoppingRule(until_work_s, tuning.AC_PATIENCE, self.deadline)
        self._price_in_dc(plan, {t: self._found_in_dc(t, proposed.topologies[t]) for t in self.solved})
        start = Expectations(self.hours, plan, self.tuned)
        return generate_columns(start, self._propose, self._price, self._schedule, stop, self.job.record).plan

    def _propose(self, expected: Expectations, tabu: set[Action]) -> list[Action]:
        return self._best_actions(expected, tabu, {t: expected.plan[t] for t in self.solved})

    def _price(self, expected: Expectations, actions: Sequence[Action]) -> list[Pool]:
        allowed = set(actions).union(*expected.plan, self.job.schedule_rules.initial)
        return self._expected_pools(expected, actions, allowed, self.solved)

    def _schedule(self, expected: Expectations, pools: Sequence[Pool]) -> Round[Expectations]:
        trials = self._choose_trials(expected, pools)
        plan = self._validate(expected.plan, trials)
        few = min(tuning.AC_FEW_UNTRIED, self.tuned.alternatives_s / self.trial_s)
        is_exhaustive = not trials and sum(len(hour.untried) for hour in self.hours) <= few
        updated = Expectations(self.hours, plan, self.tuned, is_exhaustive)
        return Round(updated, is_idle=not trials, lifts_tabu=is_exhaustive or plan != expected.plan)

    def _try_alternatives(self, plan: list[Topology]) -> list[Topology]:
        """The plan after trials of the best expected schedule without each action: its next best."""
        expected = Expectations(self.hours, plan, self.tuned)
        most = int(self.tuned.alternatives_s / self.trial_s)
        trials = []
        for interval in action_intervals(self.job.case, plan) if most else ():
            actions = self._best_actions(expected, set(), dict.fromkeys(interval.hours, UNSWITCHED))
            pools = self._expected_pools(expected, actions, set(actions).union(*plan), interval.hours)
            trials += self._untried(schedule_without(self.job, pools, interval))
        return self._validate(plan, list(dict.fromkeys(trials))[:most])

    def _best_actions(
        self, expected: Expectations, tabu: set[Action], over: dict[int, Topology]
    ) -> list[Action]:
        """The actions outside the plan that are expected to gain most over some hours' topologies."""
        gains = gains_by_action(
            {each: expected.gain(hour, each, present) for each in self.hours[hour].untried}
            for hour, present in over.items()
        )
        left_out = tabu.union(*expected.plan)
        most = max(tuning.AC_NEW_ACTIONS, self.job.options.search.max_open)
        return [action for action, _ in gains.most_common() if action not in left_out][:most]

    def _expected_pools(
        self, expected: Expectations, actions: Sequence[Action], allowed: set[Action], hours: Sequence[int]
    ) -> list[Pool]:
        """Every hour's AC pool, with the expected objectives of changes to the plan in some hours."""
        self._price_in_dc(expected.plan, {t: self._changes(expected.plan, t, actions) for t in hours})
        switch_cost = self.job.options.schedule.switch_cost
        return [
            expected.pool(t, allowed, switch_cost) if t in hours else hour.ac_pool
            for t, hour in enumerate(self.hours)
        ]

    def _found_in_dc(self, hour: int, chosen: Topology) -> list[Topology]:
        """The method's choice for an hour, the parts of that choice, and the method's other incumbents."""
        parts = [*map(chosen.without, chosen), *(Topology([action]) for action in chosen)]
        return [chosen, self.job.schedule_rules.initial, *parts, *self.job.record.hours[hour].pool]

    def _changes(self, plan: list[Topology], hour: int, actions: Sequence[Action]) -> list[Topology]:
        """An hour's topology with an action undone, added or swapped in, and the nearby hours' topologies."""
        present, planned = plan[hour], sorted(set().union(*plan))
        reach = self.job.schedule_rules.least_periods
        kept = [present, *map(present.without, present)]
        added = [each.making_room_for(new).adding(new) for new in (*planned, *actions) for each in kept]
        return [*kept, *plan[max(0, hour - reach) : hour + reach + 1], *added]

    def _price_in_dc(self, plan: list[Topology], wanted: dict[int, list[Topology]]) -> None:
        """Price the wanted topologies that are new, and screen the plan's topologies in the same hours."""
        problem, tasks = self.job.problem, []
        bases = {t: self._to_screen(t, plan[t]) for t in wanted}
        for t, topologies in wanted.items():
            possible = filter(problem.has_room_for, problem.in_service(t, topologies))
            if (new := [each for each in possible if each not in self.hours[t].priced]) or bases[t]:
                neighbourhood = partial(
                    screened, new, bases[t], problem.options.candidates, arrangements=self.tuned.arrangements
                )
                tasks.append(PricingTask(self.hours[t].subproblem, (), neighbourhood))
        for t, priced in price_hours(self.job, tasks).items():
            self.hours[t].add_prices(priced, bases[t])

    def _to_screen(self, hour: int, present: Topology) -> list[Topology]:
        if hour not in self.congested or not self.job.problem.method.shares_topologies:
            return []
        has_room = len(present) < self.job.options.search.max_open
        bases = [present] if has_room else map(present.without, present)
        return [base for base in bases if base not in self.hours[hour].screened]

    def _choose_trials(self, expected: Expectations, pools: Sequence[Pool]) -> list[tuple[int, Topology]]:
        """Untried topologies of the best expected schedules, each without the earlier ones' new actions."""
        trials: list[tuple[int, Topology]] = []
        for _ in range(tuning.AC_SCHEDULES):
            if not (untried := self._untried(self._best_schedule(pools))):
                break
            trials += _limit_first_trials(expected, untried)
            new = {action for _, each in untried for action in each} - expected.proven
            pools = [
                {
                    each: cost
                    for each, cost in pool.items()
                    if new.isdisjoint(each) and (t, each) not in trials
                }
                for t, pool in enumerate(pools)
            ]
        return trials

    def _untried(self, schedule: Sequence[Topology]) -> list[tuple[int, Topology]]:
        return [(hour, each) for hour, each in enumerate(schedule) if each not in self.hours[hour].ac_pool]

    def _validate(self, plan: list[Topology], trials: Sequence[tuple[int, Topology]]) -> list[Topology]:
        """The best schedule of the topologies that have passed, after some more trials."""
        try_in_ac(self.job, self.hours, trials, self.deadline)
        if not any(topology in self.hours[hour].ac_pool for hour, topology in trials):
            return plan
        return self._best_schedule([hour.ac_pool for hour in self.hours])

    def _best_schedule(self, pools: Sequence[Pool]) -> list[Topology]:
        return choose_schedule(self.job.schedule_rules, with_charges(self.job, pools))


def _limit_first_trials(
    expected: Expectations, untried: Sequence[tuple[int, Topology]]
) -> list[tuple[int, Topology]]:
    """The trials by falling expected gain. An action that has passed nowhere gets only its best few hours."""
    counts: Counter[Action] = Counter()
    trials = []
    gains = {(hour, each): expected.gain(hour, each, expected.plan[hour]) for hour, each in untried}
    for hour, topology in sorted(gains, key=gains.__getitem__, reverse=True):
        unproven = [action for action in topology if action not in expected.proven]
        if all(counts[action] < tuning.AC_FIRST_TRIALS for action in unproven):
            trials.append((hour, topology))
            counts.update(unproven)
    return trials
