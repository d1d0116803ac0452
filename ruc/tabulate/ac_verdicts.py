"""The tables ``ac`` and ``ac_trials`` under ``--ac``: what passed, what was refused, and why."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ruc.ac.network import AcNetwork, Source
from ruc.ac.opf.point import NO_PROOF
from ruc.ac.rules import Refusal
from ruc.ac.validator import Verdict
from ruc.case import Case
from ruc.case.node_breaker import bus_branch
from ruc.dispatch.sced import Dispatch
from ruc.network.states import outage_name
from ruc.network.topology import Topology
from ruc.runtime.words import CENT, limit_in_words, quoted
from ruc.schema.columns import AC_TABLES, AC_TOTALS, AC_TRIAL_COLUMNS
from ruc.schema.frames import typed_table
from ruc.switching.ac.plan import AcPlan
from ruc.tabulate.ac_operation import bus_and_bar
from ruc.tabulate.ac_rows import STATUS_OF_RULE, Figures, compared, figures_of, money_in_ac, with_splits
from ruc.tabulate.stage import Stage


def ac_verdict_tables(
    planned: AcPlan, baseline: Dispatch, supports: Mapping[tuple[int, Topology], Source]
) -> dict[str, pd.DataFrame]:
    case, starts = baseline.frozen.formulation.case, Stage(baseline).start_and_stop_costs
    trials = []
    for t, (network, analysis) in planned.baseline.items():
        hour, before = planned.hours[t], figures_of(analysis, starts[t])
        for rank, (topology, verdict) in enumerate(hour.verdicts.items(), start=1):
            switched, source = AcNetwork(network.hour, topology), supports.get((t, topology))
            trials.append(
                _row(case, switched, verdict, before, starts[t])
                | {"rank": rank, "dc_saving": hour.dc_saving(topology)}
                | {"kept": topology == planned.dispatch.topologies[t]}
                | _support(case, switched, source)
            )
    return {
        "ac": typed_table(_kept_rows(planned, baseline), with_splits(AC_TABLES["ac"], case)),
        "ac_trials": typed_table(trials, [*with_splits(AC_TABLES["ac_trials"], case), *AC_TRIAL_COLUMNS]),
    }


def _kept_rows(planned: AcPlan, baseline: Dispatch) -> list[dict[str, Any]]:
    """The switched hours. On a new commitment it is every hour, and the costs include the starts."""
    case, is_recommitted = baseline.frozen.formulation.case, planned.dispatch.is_recommitted_from(baseline)
    dc_saving = Stage(baseline).cost_and_penalty[0] - Stage(planned.dispatch).cost_and_penalty[0]
    starts, rows = Stage(baseline).start_and_stop_costs * (not is_recommitted), []
    for t, (_, before) in planned.baseline.items():
        network, verdict = planned.passed[t]
        if network.topology or is_recommitted:
            row = _row(case, network, verdict, figures_of(before, starts[t]), starts[t])
            rows.append(row | {"dc_saving": dc_saving[t]})
    return rows


def _support(case: Case, network: AcNetwork, source: Source | None) -> dict[str, Any]:
    if source is None:
        return {"support_bus": ""}
    bus, bar = bus_and_bar(case, network, source.bus)
    return {"support_bus": bus, "support_mvar": source.max_mvar, "support_bar": bar}


def ac_totals(planned: AcPlan) -> dict[str, float]:
    return {name: sum(gains) for name, gains in zip(AC_TOTALS, planned.gains.tolist(), strict=True)}


def _row(case: Case, network: AcNetwork, verdict: Verdict, before: Figures, starts: float) -> dict[str, Any]:
    refusal, after = verdict.refusal, figures_of(verdict.analysis, starts)
    reason = refusal_in_words(case, network, refusal) if refusal else ""
    said = f"is refused: {reason}" if refusal else money_in_ac(before, after)
    if verdict.enforced:
        enforced = ", ".join(quoted(case.outages[outage].name, ",") for outage in verdict.enforced)
        said += f", with set-points chosen to withstand outage {enforced}"
    return compared(case, network.topology, before, after, said) | {
        "hour": network.hour.resources.hours[0] + 1,
        "status": STATUS_OF_RULE[refusal.rule] if refusal else _status(before, after),
        "outage": outage_name(case, refusal.outage) if refusal else "",
        "reason": reason,
    }


def _status(before: Figures, after: Figures) -> str:
    """Of an hour that passed. Only on a new commitment may it fail to save."""
    gain = before.cost + before.penalty - after.cost - after.penalty
    return "no_change" if abs(gain) < CENT else "saves" if gain > 0 else "costs_more"


def refusal_in_words(case: Case, network: AcNetwork, refusal: Refusal) -> str:
    rule, value, allowed, outage, element, waits = refusal
    if rule == "not_solved":
        return f"Ipopt found no solution with it, {NO_PROOF}"
    if rule == "costs_more":
        more = value - allowed
        return (
            f"its cost plus penalty is ${more:,.2f} higher in AC"
            if more >= CENT
            else "it saves nothing in AC"
        )
    if rule == "support":
        return f"it lacks {value:,.1f} MVAr of reactive support, where {allowed:,.1f} is allowed"
    if rule == "reserve":
        return f"it lacks {value - allowed:,.2f} MW more reserve than the baseline"
    if rule == "new_overload":
        return f"it loads {monitor_in_words(case, element)} to {value:,.1f}, over its limit of {allowed:,.1f}"
    if rule in ("one_reserve", "unserved", "surplus", "more_overload"):
        return _past_cap(case, network, refusal)
    after = f"after outage {case.outages[outage].name}"
    if network.topology.remedy_of(outage):
        after += " and before its remedy" if waits else " and its remedy"
    if rule == "remedy_overload":
        return f"{after}, {monitor_in_words(case, element)} is overloaded by {value:,.3f} MW"
    if rule == "splits_imbalance":
        return f"the remedy for outage {case.outages[outage].name} splits a bus that sheds or spills power"
    if rule == "no_solution":
        return f"{after} the power flow finds no solution"
    if rule == "voltage":
        place = _bar_in_words(case, network, element)
        return f"{after}, {place} is at {value:.3f} p.u., where {allowed:.3f} is allowed"
    line = monitor_in_words(case, element)
    return f"{after}, {line} carries {value:,.1f} MVA, where {allowed:,.1f} is allowed"


def _past_cap(case: Case, network: AcNetwork, refusal: Refusal) -> str:
    rule, value, allowed, outage, element, _ = refusal
    mw, before = f"{value:,.3f} MW", f"{allowed:,.3f} MW" if allowed else "none"
    if rule == "one_reserve":
        return f"it lacks {mw} of a reserve of which the baseline lacks {before}"
    if rule == "more_overload":
        limit = limit_in_words(monitor_in_words(case, element), outage_name(case, outage))
        return f"it overloads {limit} by {mw}, where the baseline's overload is {before}"
    verb = "sheds" if rule == "unserved" else "spills"
    return f"it {verb} {mw} at {_bar_in_words(case, network, element)}, where the baseline {verb} {before}"


def _bar_in_words(case: Case, network: AcNetwork, element: int) -> str:
    bus, bar = bus_and_bar(case, network, element)
    return f"the second bar of bus {bus}" if bar == 2 else f"bus {bus}"


def monitor_in_words(case: Case, monitor: int) -> str:
    """As in ``line C6``."""
    if monitor >= len(case.lines):
        return f"interface {case.interfaces[monitor - len(case.lines)].name}"
    line = case.lines[monitor]
    return (
        f"line {line.name}"
        if monitor < len(bus_branch(case).lines)
        else f"the angle across bus {line.from_bus}"
    )
