"""The switching job: one baseline, one method, and the rules and the record that its steps share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ruc.ac.validator import AcValidator
from ruc.case import Case
from ruc.case.own_dispatch import has_own_dispatch
from ruc.dispatch.day_violations import violations_of
from ruc.dispatch.sced import Dispatch
from ruc.model.resources import residual_slope
from ruc.network.topology import Topology
from ruc.runtime.executor import Executor
from ruc.runtime.step_options import SwitchingOptions
from ruc.switching import tuning
from ruc.switching.day.records import DayRecord
from ruc.switching.day.schedule import ScheduleRules
from ruc.switching.day.subproblems import DayProblem, HourSubproblem, hour_subproblems
from ruc.switching.hour.methods import find_method
from ruc.switching.rules import action_rules


@dataclass(frozen=True, eq=False)
class SwitchingJob:
    """The inputs and the record that the hours' searches, the pricing, the schedule and AC trials share."""

    baseline: Dispatch
    options: SwitchingOptions
    problem: DayProblem
    schedule_rules: ScheduleRules
    executor: Executor
    record: DayRecord
    warm_starts: tuple[Topology, ...] = ()
    """Topologies that every hour's search starts from, beside those of the other hours."""

    @property
    def case(self) -> Case:
        return self.baseline.frozen.formulation.case

    def with_effort(self, share: float) -> "SwitchingJob":
        """The same job and record, with a share of the budget."""
        search = replace(self.options.search, effort=share * self.options.search.effort)
        return replace(self, options=replace(self.options, search=search))

    def with_max_open(self, max_open: int) -> "SwitchingJob":
        """The same job and record, with fewer actions in an hour."""
        search = replace(self.options.search, max_open=max_open)
        return replace(
            self, options=replace(self.options, search=search), problem=replace(self.problem, options=search)
        )

    def with_validators(self, validators: Sequence[AcValidator | None]) -> "SwitchingJob":
        """The same job and record, for trials in AC. Workers keep one shared object: the job's problem."""
        return replace(self, problem=replace(self.problem, validators=validators))

    def subproblems(self, day: Dispatch) -> list[HourSubproblem]:
        hours = list(range(self.case.periods))
        return list(hour_subproblems(day.frozen.resources, day.solution.values, day.solution.hours, hours))


def make_job(
    baseline: Dispatch, options: SwitchingOptions, executor: Executor, *, continues: bool = False
) -> SwitchingJob:
    """A job with an empty record. ``continues`` says that another day will begin where this one ends."""
    formulation = baseline.frozen.formulation
    case = formulation.case
    search = options.search
    if (
        has_own_dispatch(case)
        and not options.allow_violations
        and any(hour.overloads_mw for hour in baseline.solution.hours)
    ):
        search = replace(search, candidates=tuning.OVERLOADED_SCREENED * search.candidates)
    problem = DayProblem(
        formulation.grids,
        formulation.ratings,
        [None] * case.periods if options.allow_violations else violations_of(baseline),
        _offer_prices(baseline),
        case.load_mw,
        action_rules(case, options),
        search,
        find_method(options.method, options.allowed.actions),
    )
    schedule_rules = ScheduleRules(case, options.schedule, continues)
    return SwitchingJob(baseline, options, problem, schedule_rules, executor, DayRecord(case.periods))


def _offer_prices(baseline: Dispatch) -> np.ndarray:
    """The summed prices of each running unit's last segment in use, or else its first: hours by buses."""
    formulation, values = baseline.frozen.formulation, baseline.values
    case, (keys, places) = formulation.case, formulation.variables["segment"]
    used = (values[places] > 1e-6) | (keys[:, 2] == 0)
    prices = np.full((case.periods, len(case.units)), -np.inf)
    resources, columns = formulation.resources, places[used]
    marginal = resources.program.cost[columns] + residual_slope(resources.residual[columns], values[columns])
    np.maximum.at(prices, (keys[used, 1], keys[used, 0]), marginal)
    running = (formulation.total("on", values, len(case.units)) > 0.5) & np.isfinite(prices)
    by_bus = np.zeros((len(case.buses), case.periods))
    np.add.at(by_bus, [case.bus_index[unit.bus] for unit in case.units], np.where(running, prices, 0).T)
    return by_bus.T / case.period_h
