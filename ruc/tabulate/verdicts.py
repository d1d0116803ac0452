"""The table ``verdicts``: whether each hour of a given schedule is approved, and why."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ruc.case.node_breaker import NodeBreakerCase
from ruc.dispatch.day_violations import violations_of
from ruc.model.formulation import Formulation
from ruc.model.violation_caps import CAP_TOLERANCE_MW, HourViolations, past_caps
from ruc.network.states import outage_name
from ruc.runtime.words import CENT, dollars, limit_in_words
from ruc.schema.columns import APPROVE, REJECT, VERDICTS
from ruc.schema.frames import typed_table
from ruc.switching.ac.plan import AcPlan
from ruc.switching.day.job import SwitchingJob
from ruc.switching.given.broken_rules import broken_rules
from ruc.switching.given.dispatch import GivenDay, is_regained
from ruc.tabulate.ac_verdicts import monitor_in_words, refusal_in_words
from ruc.tabulate.stage import Stage

MOST_REASONS = 4


def verdicts_table(job: SwitchingJob, given: GivenDay, planned: AcPlan | None) -> pd.DataFrame:
    """A row for each hour. Under ``--ac``, the money is judged in AC alone, as it is in a plan."""
    day, rows = given.dispatch, []
    savings, avoided = np.subtract(Stage(job.baseline).cost_and_penalty, Stage(day).cost_and_penalty)
    ac_savings = np.full(len(savings), np.nan)
    if planned:
        ac_savings[list(planned.switched)] = planned.gains[0, list(planned.switched)]
    broken = broken_rules(job, day.topologies)
    for t, (topology, violations) in enumerate(zip(day.topologies, violations_of(day), strict=True)):
        if t in given.unpriced:
            rows.append((t + 1, REJECT, np.nan, np.nan, f"{given.unpriced[t]}, so it is not priced"))
            continue
        against = [*broken[t], *_new_violations(day.frozen.formulation, violations, job.problem.caps[t])]
        approval, gain = "" if topology else "nothing is switched", savings[t] + avoided[t]
        if topology and planned:
            against += _refusal(job, planned, t)
        elif topology and gain <= -CENT and job.case.storage and is_regained(day, t):
            approval = "the day would cost no less without it, since storage moves its saving to other hours"
        elif topology and gain <= -CENT:
            against.append(f"its cost plus penalty is {dollars(-gain)} higher in DC")
        if against[MOST_REASONS:]:
            against[MOST_REASONS:] = [f"and {len(against) - MOST_REASONS} more"]
        rows.append(
            (t + 1, REJECT if against else APPROVE, savings[t], ac_savings[t], "; ".join(against) or approval)
        )
    return typed_table(rows, VERDICTS)


def _refusal(job: SwitchingJob, planned: AcPlan, hour: int) -> list[str]:
    if hour not in planned.passed:
        return ["Ipopt found no solution for its baseline, so it cannot be compared in AC"]
    network, verdict = planned.passed[hour]
    if verdict.refusal is None:
        return []
    reason = refusal_in_words(job.case, network, verdict.refusal)
    return [reason if verdict.refusal.rule in ("costs_more", "not_solved") else f"in AC, {reason}"]


def _new_violations(
    formulation: Formulation, found: HourViolations, caps: HourViolations | None
) -> Iterator[str]:
    """The largest violation of each kind that is new in DC, or larger than the baseline's."""
    if caps is None:
        return
    case = formulation.case
    columns = past_caps(found.column_mw, caps.column_mw, CAP_TOLERANCE_MW)
    for name, verb in (("unserved", "sheds"), ("surplus", "spills"), ("shortfall", "lacks")):
        keys, places = formulation.variables[name]
        rises = [
            (found.column_mw[each] - caps.column_mw.get(each, 0), each) for each in columns if each in places
        ]
        if rises:
            rise_mw, column = max(rises)
            element = keys[np.flatnonzero(places == column)[0], 0]
            if name == "shortfall":
                where = f"of reserve {case.reserves[element].name}"
            else:
                bus = case.bus_of_node[element] if isinstance(case, NodeBreakerCase) else element
                where = f"at bus {case.buses[bus].name}"
            yield f"in DC, it {verb} {rise_mw:,.2f} MW more {where} than the baseline"
    limits = past_caps(found.overload_mw, caps.overload_mw, CAP_TOLERANCE_MW)
    if overloads := [(found.overload_mw[each] - caps.overload_mw.get(each, 0), each) for each in limits]:
        rise_mw, limit = max(overloads)
        where = limit_in_words(monitor_in_words(case, limit.monitor), outage_name(case, limit.outage))
        yield f"in DC, it overloads {where} by {rise_mw:,.2f} MW more than the baseline"
