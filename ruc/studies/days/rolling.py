"""A rolling horizon: each day is committed with a look-ahead, from the end of the day before."""

import hashlib
from dataclasses import dataclass, fields, replace
from datetime import date
from math import inf
from typing import Any

from ruc.case import Case
from ruc.case.budgets import daily
from ruc.case.horizon import day_periods, part_day_notes, part_tables, window
from ruc.case.series import by_period, whole_periods
from ruc.case.validate.units import lowest_mwh
from ruc.results.result import Result
from ruc.runtime.clock import Deadline
from ruc.runtime.errors import NoSolutionError
from ruc.runtime.executor import Executor
from ruc.runtime.options import Options
from ruc.runtime.words import named
from ruc.studies.compare import compare_in
from ruc.studies.days.day_range import ONE_DAY
from ruc.studies.days.initial_conditions import beginning_after
from ruc.studies.study import Study
from ruc.studies.verified_result import verified_result

WARM_UP_GAP = 0.05
"""A warm-up need only give likely initial conditions, and proving 1% can take minutes on a windy day."""
WARM_UP_SHARE = 0.35
"""The warm-up's share of a day's time limit."""


@dataclass(frozen=True, eq=False)
class RollingHorizon:
    """Everything that a worker needs to solve any one day."""

    case: Case
    """The case over all the days."""
    options: Options
    methods: dict[str, Any] | None
    """The methods to compare, or ``None`` for a run."""
    lookahead_h: float
    independent: bool
    as_plan: bool = False

    def solve(self, day: date, earlier: Result | None, executor: Executor, deadline: Deadline) -> Result:
        """Solve a day from the end of ``earlier``, of a warm-up, or from the case's initial conditions."""
        if self._warms_up(day):
            earlier = self._warm_up(day - ONE_DAY, executor, deadline.share(WARM_UP_SHARE))
        options = replace(self.options, method="none") if self.methods == {} else self.options
        study = self._study(day, earlier, options, executor, deadline)
        result = (
            verified_result(study, study.switch())
            if self.methods is None
            else compare_in(study, self.methods)
        )
        if self.independent and earlier is not None and earlier.summary["status"] == "time_limit":
            result.summary["status"] = "time_limit"
        return result

    def digest(self, day: date) -> str:
        """A hash of all the input that a day depends on."""
        case = self._hours_from(day - ONE_DAY, days=2) if self._warms_up(day) else self._hours_from(day)
        data = [
            getattr(case, field.name)
            for field in fields(case)
            if field.compare and field.repr and field.name != "name"
        ]
        # Where parallel circuits affect a day, each circuit is already a line. CO2 changes no dispatch.
        left_out = {"parallel_circuits", "co2_t_per_mwh", "co2_curve"}
        left_out |= set() if self.options.renewable_power_factor else {"rated_mw"}
        return hashlib.sha256(repr(data + _added_fields(case, left_out)).encode()).hexdigest()[:16]

    def longest_first(self, days: list[date]) -> list[date]:
        """The days by likely solve time. With a low net load few units run, and the gap closes slowly."""
        case = self.case
        free_mw = by_period((unit.max_mw for unit in case.units if not unit.committable), case.periods)
        net_mw = case.load_mw.sum(axis=1) - free_mw.sum(axis=1)
        return sorted(days, key=lambda day: net_mw[day_periods(case, day)].sum())

    def _warms_up(self, day: date) -> bool:
        return self.independent and day > date.fromisoformat(self.case.day)

    def _warm_up(self, day: date, executor: Executor, deadline: Deadline) -> Result:
        gap = max(self.options.gap, WARM_UP_GAP)
        options = replace(
            self.options, actions=Options.actions, splittable=None, corrective=0, ac_commit=False
        )
        options = replace(options, method="none", ac_check=False, ac="none", recommit=False, gap=gap)
        try:
            study = self._study(day, None, options, executor, deadline)
        except NoSolutionError as error:
            raise NoSolutionError(f"in its warm-up on the day before, {error}") from None
        return verified_result(study, study.switch())

    def _hours_from(self, day: date, days: int = 1) -> Case:
        """The case over some days and their look-ahead, as far as the data goes."""
        first, end = (
            day_periods(self.case, day).start,
            day_periods(self.case, day + (days - 1) * ONE_DAY).stop,
        )
        end = min(end + whole_periods(self.lookahead_h, self.case.period_h), self.case.periods)
        return replace(window(self.case, first, end - first), day=str(day))

    def _study(
        self, day: date, earlier: Result | None, options: Options, executor: Executor, deadline: Deadline
    ) -> Study:
        longer = self._hours_from(day)
        if earlier is not None:
            longer = beginning_after(earlier, longer)
        case = window(longer, 0, len(day_periods(longer, day)))
        case = replace(case, notes=(*case.notes, *part_day_notes(case, day)))
        ahead_h = (longer.periods - case.periods) * case.period_h
        if ahead_h < self.lookahead_h - 1e-9:
            note = f"the look-ahead of {day} is cut to {ahead_h:g} h, where the data ends"
            case = replace(case, notes=(*case.notes, note))
        if ahead_h:
            # A store's final level applies at the end of the look-ahead, which then decides the level at
            # midnight.
            free = tuple(
                replace(store, final_min_mwh=lowest_mwh(store), final_max_mwh=inf) for store in case.storage
            )
            case = replace(case, storage=free)
        return Study(
            case,
            options,
            executor,
            deadline,
            ahead=longer if ahead_h else None,
            continues=not self.independent,
            as_plan=self.as_plan,
        )


def for_days(case: Case) -> Case:
    """The case with its cycles and its budgets in a form that a rolling horizon can keep."""
    notes = []
    if cyclic := [store.name for store in case.storage if store.cyclic]:
        notes.append(
            f"{named('cyclic store', cyclic)}: each look-ahead ends where the study began, at initial_mwh"
        )
    if long := [budget.name for budget in case.budgets if daily(budget) != budget]:
        notes.append(f"{named('budget', long)}: shared evenly among the days")
    storage = (
        replace(store, cyclic=False, final_min_mwh=store.initial_mwh, final_max_mwh=store.initial_mwh)
        if store.cyclic
        else store
        for store in case.storage
    )
    return replace(
        case, storage=tuple(storage), budgets=tuple(map(daily, case.budgets)), notes=(*case.notes, *notes)
    )


def _added_fields(case: Case, left_out: set[str]) -> list[tuple[Any, ...]]:
    """The fields that ``repr`` leaves out, unless at their defaults, so that stored digests still match."""
    of_parts = [
        (table, index, field.name, value)
        for table, kind in part_tables().items()
        for field in fields(kind)
        if field.compare and not field.repr and field.name not in left_out
        for index, part in enumerate(getattr(case, table))
        if (value := getattr(part, field.name)) != field.default
    ]
    added = [field.name for field in fields(case) if field.compare and not field.repr]
    return [*of_parts, *((name, value) for name in added if (value := getattr(case, name)))]
