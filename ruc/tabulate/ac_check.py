"""The tables ``ac`` and ``ac_trials`` of a check with hard limits: what was kept in each hour, and why."""

from typing import Any

import pandas as pd

from ruc.ac.opf.point import NO_PROOF
from ruc.ac.rules import least_saving
from ruc.ac.validator import Verdict
from ruc.ac.violations import SecurityAnalysis
from ruc.case import Case
from ruc.dispatch.sced import Dispatch
from ruc.network.topology import UNSWITCHED, Topology
from ruc.schema.columns import AC_TABLES
from ruc.schema.frames import typed_table
from ruc.switching.ac.check import AcCheck, AcTrials
from ruc.tabulate.ac_rows import STATUS_OF_RULE, compared, figures_of, money_in_ac, with_splits
from ruc.tabulate.stage import Stage


def ac_check_tables(
    checked: AcCheck, baseline: Dispatch, proposed: Dispatch, margin_pu: float
) -> dict[str, pd.DataFrame]:
    case, rows, trials = baseline.frozen.formulation.case, [], []
    dc_saving = Stage(baseline).cost_and_penalty[0] - Stage(checked.kept).cost_and_penalty[0]
    for t, hour in enumerate(checked.hours):
        if not hour.verdicts:
            continue
        kept = checked.kept.topologies[t]
        verdict = hour.verdicts[kept] if kept else Verdict(hour.baseline)
        rows.append(
            ac_row(case, t, kept, hour.baseline, verdict, dc_saving[t])
            | _decision(hour, proposed.topologies[t], kept, kept.in_words(case))
        )
        trials += [
            ac_row(case, t, tried, hour.baseline, trial, hour.pool[UNSWITCHED] - hour.pool[tried])
            | {"rank": rank, "kept": tried == kept}
            for rank, (tried, trial) in enumerate(hour.verdicts.items(), start=1)
        ]
    tables = {
        "ac": typed_table(rows, with_splits(AC_TABLES["ac"], case)),
        "ac_trials": typed_table(trials, with_splits(AC_TABLES["ac_trials"], case)),
    }
    return {name: with_margin_said(table, margin_pu) for name, table in tables.items()}


def ac_row(
    case: Case,
    hour: int,
    topology: Topology,
    baseline: SecurityAnalysis | None,
    verdict: Verdict,
    dc_saving: float,
) -> dict[str, Any]:
    """A row of either table. The hour is counted from 0."""
    row = compared(
        case, topology, figures_of(baseline), figures_of(verdict.analysis), _in_words(baseline, verdict)
    )
    return row | {"hour": hour + 1, "dc_saving": dc_saving, "status": status_of(verdict)}


def status_of(verdict: Verdict) -> str:
    if (refusal := verdict.refusal) is None:
        return "saves"
    if refusal.rule == "no_baseline" and verdict.analysis is None:
        return "neither_solved"
    if refusal.rule == "costs_more" and refusal.value - refusal.allowed < least_saving(refusal.allowed):
        return "no_change"
    return STATUS_OF_RULE[refusal.rule]


def with_margin_said(table: pd.DataFrame, margin_pu: float) -> pd.DataFrame:
    """Every verdict that was reached with wider voltage limits than the case's says so."""
    if not margin_pu:
        return table
    said = f" (voltage limits widened by {margin_pu:g} p.u.)."
    return table.assign(verdict=table.verdict.str.removesuffix(".") + said)


def _in_words(baseline: SecurityAnalysis | None, verdict: Verdict) -> str:
    """The rest of a sentence that begins with the topology's name."""
    money = money_in_ac(figures_of(baseline), figures_of(verdict.analysis), "overload penalty")
    return {
        "saves": money,
        "costs_more": money,
        "new_overload": f"{money}, and overloads a line or an interface more than the baseline does",
        "no_change": "changes nothing in AC",
        "switched_not_solved": f"is unconfirmed, as Ipopt found no solution with it, {NO_PROOF}",
        "baseline_not_solved": "solves in AC, but its saving is unknown, as Ipopt found no solution "
        f"without it, {NO_PROOF}",
        "neither_solved": f"is unconfirmed, as Ipopt found no solution with it or without, {NO_PROOF}",
    }[status_of(verdict)]


def _decision(hour: AcTrials, proposed: Topology, kept: Topology, words: str) -> dict[str, Any]:
    """The status and the verdict: what was kept, and why."""
    if kept and kept == proposed:
        return {
            "status": "kept",
            "verdict": f"Kept the first choice: {words} {_in_words(hour.baseline, hour.verdicts[kept])}.",
        }
    if not proposed:
        why = "the first choice opened nothing"
    else:
        why = f"the first choice {_in_words(hour.baseline, hour.verdicts[proposed])}"
        if hour.passed(proposed):
            why += ", yet the day's schedule is better without it"
    if kept:
        verdict = f"Fell back on {words}, which {_in_words(hour.baseline, hour.verdicts[kept])}; {why}."
        return {"status": "next_best", "verdict": verdict}
    others = [topology for topology in hour.verdicts if topology != proposed]
    if any(map(hour.passed, others)):
        why += "; another saves in AC, but does not fit the day's schedule"
    elif others:
        why += f"; no other saves in AC, of {len(others)} tried"
    return {"status": "baseline", "verdict": f"Fell back on the baseline: {why}."}
