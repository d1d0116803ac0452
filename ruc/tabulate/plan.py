"""The tables ``actions`` and ``plan``: each action with its effects, and the operations in order of time."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ruc.ac.violations import loading_pct
from ruc.dispatch.sced import Dispatch
from ruc.network.limits import Limit
from ruc.network.radial import radial_load_by
from ruc.network.states import outage_name
from ruc.network.topology import Action, LineSetting, OpenLine, Topology, operations_in_order
from ruc.runtime.clock import Deadline
from ruc.runtime.words import hours_in_words, limit_in_words, quoted
from ruc.schema.columns import PLAN_TABLES, TEXT_COLUMNS
from ruc.schema.frames import typed_table
from ruc.switching.ac.plan import AcPlan
from ruc.switching.day.action_intervals import ActionInterval, action_intervals, next_best, price_alternatives
from ruc.switching.day.job import SwitchingJob
from ruc.switching.day.relieved_limits import angle_across_deg, binding_instead, opened_place, relief_by
from ruc.switching.search import Pool
from ruc.tabulate.ac_verdicts import monitor_in_words
from ruc.tabulate.remedies import named, operation_of
from ruc.tabulate.shares import Shares

EMPTY_ROW = dict.fromkeys(TEXT_COLUMNS.intersection(PLAN_TABLES["actions"]), "")


def plan_tables(
    job: SwitchingJob, day: Dispatch, planned: AcPlan | None, shares: Shares, deadline: Deadline | None
) -> dict[str, pd.DataFrame]:
    """The two tables. ``planned`` is the day in AC, if any. With no ``deadline``, no next best is sought."""
    actions = _Actions(job, day, planned, shares)
    rows = {interval: actions.row(interval) for interval in actions.intervals}
    if rows and deadline:
        pools = (
            [hour.ac_pool for hour in planned.hours] if planned else price_alternatives(job, day, deadline)
        )
        rows = {each: row | actions.alternative(each, pools) for each, row in rows.items()}
    return {
        "plan": typed_table(_operations(job, day.topologies, rows), PLAN_TABLES["plan"]),
        "actions": typed_table([EMPTY_ROW | row for row in rows.values()], PLAN_TABLES["actions"]),
    }


def _operations(
    job: SwitchingJob, topologies: Sequence[Topology], rows: dict[ActionInterval, dict[str, Any]]
) -> list[dict[str, Any]]:
    """The rows of ``plan``."""
    begun, steps = {(interval.first, interval.action): row for interval, row in rows.items()}, []
    for t, action, undoes in operations_in_order(job.case, topologies):
        own, row = named(job.case, action), begun.get((t, action), {})
        step = {"hour": t + 1, "operation": operation_of(own["kind"], undoes)}
        steps.append(own | step | {"relieves": row.get("relieves", ""), "saving": row.get("saving")})
    return [step | {"step": number} for number, step in enumerate(steps, start=1)]


class _Actions:
    def __init__(self, job: SwitchingJob, day: Dispatch, planned: AcPlan | None, shares: Shares) -> None:
        self.job, self.case, self.day, self.planned = job, job.case, day, planned
        self.intervals = action_intervals(job.case, day.topologies)
        self.ac_baseline = planned.baseline if planned else {}
        self.ac_switched = planned.switched if planned else {}
        self.shares = shares

    def row(self, interval: ActionInterval) -> dict[str, Any]:
        share = self.shares.by_hour(interval.action, interval.hours)
        best = max(interval.hours, key=(self.shares.dc_gains.sum(axis=0) * share).__getitem__)
        return (
            named(self.case, interval.action)
            | {"first_hour": interval.first + 1, "last_hour": interval.last + 1, "hour": best + 1}
            | self.shares.columns(interval.action, interval.hours)
            | self._relief(interval.action, best)
            | self._radial_load(interval)
            | {"closing_angle_deg": self._closing_angle_deg(interval)}
        )

    def _relief(self, action: Action, t: int) -> dict[str, Any]:
        baseline, hour = self.job.baseline.solution.hours[t], self.day.solution.hours[t]
        problem = self.job.problem
        row: dict[str, Any] = {}
        if instead := binding_instead(hour, baseline):
            row["binding_line"], row["binding_outage"] = self._in_words(instead)
        if relief := relief_by(action, problem.grids[t], problem.ratings[t], baseline, hour):
            row |= relief._asdict()
            row["line"], row["outage"] = self._in_words(relief.limit)
            row["relieves"] = limit_in_words(row["line"], row["outage"])
            if self.planned and t in self.ac_switched and (validator := self.planned.validators[t]):
                row["ac_baseline_pct"], row["ac_switched_pct"] = (
                    loading_pct(network, analysis.point, relief.limit, validator.options)
                    for network, analysis in (self.ac_baseline[t], self.ac_switched[t])
                )
        return row

    def _in_words(self, limit: Limit) -> tuple[str, str]:
        outage = outage_name(self.case, limit.outage)
        return monitor_in_words(self.case, limit.monitor), outage

    def _radial_load(self, interval: ActionInterval) -> dict[str, Any]:
        grids, topologies = self.job.problem.grids, self.day.topologies
        found = [
            radial_load_by(interval.action, grids[t], topologies[t].preventive, self.case.load_mw[t])
            for t in interval.hours
        ]
        if (worst := max(filter(None, found), key=lambda each: each.load_mw, default=None)) is None:
            return {"radial_load_mw": 0.0}
        lost = "" if worst.lost is None else self.case.lines[worst.lost].name
        return {
            "radial_load_mw": worst.load_mw,
            "radial_outage": lost,
            "radial_line": self.case.lines[worst.line].name,
        }

    def _closing_angle_deg(self, interval: ActionInterval) -> float:
        """The angle difference across an action's open line or coupler, in the interval's last hour."""
        if isinstance(interval.action, LineSetting):
            return np.nan
        if interval.last not in self.ac_switched:
            return angle_across_deg(
                interval.action, self.job.problem.grids[interval.last], self.day.solution.hours[interval.last]
            )
        network, analysis = self.ac_switched[interval.last]
        line = network.switched.opened[opened_place(network.topology, interval.action)]
        near, far = analysis.point.angle_rad[network.ends[:, line]]
        return float(np.degrees(abs(near - far - network.hour.grid.shift_rad[line])))

    def alternative(self, interval: ActionInterval, pools: Sequence[Pool]) -> dict[str, Any]:
        instead, loss = next_best(self.job, pools, self.day.topologies, interval)
        words = []
        for each in instead:
            when = f" in {hours_in_words([t + 1 for t in each.hours], self.case.period_min, '-')}"
            action = Topology([each.action]).in_words(self.case)
            if isinstance(each.action, OpenLine):
                action = f"opening line {quoted(each.action.name(self.case), ';')}"
            words.append(f"{action}{when if self.case.periods > 1 else ''}")
        return {"alternative": "; ".join(words), "alternative_loss": loss}
