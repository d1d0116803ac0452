"""The tables ``ac`` and ``ac_trials``: each hour's AC figures, and a verdict in words."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from ruc.ac.comparison import LEAST_SAVING, Comparison
from ruc.ac.point import NO_PROOF, OperatingPoint
from ruc.case import Case
from ruc.case.node_breaker import NodeBreakerCase
from ruc.dispatch.sced import Dispatch
from ruc.network.topology import UNSWITCHED, Topology
from ruc.schema.columns import AC_TABLES
from ruc.schema.frames import typed_table
from ruc.solver.outcome import Outcome
from ruc.switching.ac.check import AcCheck, AcTrials
from ruc.tabulate.stage import Stage


class Figures(NamedTuple):
    """What the tables say of an AC OPF. Each is NaN, an empty cell, where it has no solution."""

    cost: float = math.nan
    penalty: float = math.nan
    loss_mw: float = math.nan
    min_voltage: float = math.nan
    max_voltage: float = math.nan


def figures_of(outcome: Outcome[OperatingPoint]) -> Figures:
    if (point := outcome.solution) is None:
        return Figures()
    return Figures(point.cost, point.penalty, point.loss_mw, point.min_voltage, point.max_voltage)


def ac_check_tables(
    checked: AcCheck, baseline: Dispatch, proposed: Dispatch, margin_pu: float
) -> dict[str, pd.DataFrame]:
    """Of ``--ac-check``."""
    case, rows, trials = baseline.frozen.formulation.case, [], []
    dc_saving = Stage(baseline).cost_and_penalty[0] - Stage(checked.kept).cost_and_penalty[0]
    for t, hour in enumerate(checked.hours):
        if hour.baseline is None:
            continue
        kept = checked.kept.topologies[t]
        comparison = hour.tried[kept] if kept else Comparison(hour.baseline, hour.baseline)
        rows.append(
            ac_row(comparison, t, dc_saving[t], kept, case)
            | _decision(hour, proposed.topologies[t], kept, kept.in_words(case))
        )
        trials += [
            ac_row(trial, t, hour.pool[UNSWITCHED] - hour.pool[tried], tried, case)
            | {"rank": rank, "kept": tried == kept}
            for rank, (tried, trial) in enumerate(hour.tried.items(), start=1)
        ]
    tables = {
        "ac": typed_table(rows, with_splits(AC_TABLES["ac"], case)),
        "ac_trials": typed_table(trials, with_splits(AC_TABLES["ac_trials"], case)),
    }
    return {name: with_margin_said(table, margin_pu) for name, table in tables.items()}


def with_splits(columns: Sequence[str], case: Case) -> list[str]:
    return [*columns, "splits"] if isinstance(case, NodeBreakerCase) else list(columns)


def ac_row(
    comparison: Comparison, hour: int, dc_saving: float, topology: Topology, case: Case
) -> dict[str, Any]:
    """For the table ``ac``, with the hour counted from 0."""
    baseline, switched = figures_of(comparison.baseline), figures_of(comparison.switched)
    row = compared(case, topology, baseline, switched, _verdict(comparison))
    return row | {"hour": hour + 1, "dc_saving": dc_saving, "status": comparison.status}


def compared(
    case: Case, topology: Topology, baseline: Figures, switched: Figures, verdict: str
) -> dict[str, Any]:
    """``verdict`` follows the topology's name in a sentence."""
    words = topology.in_words(case)
    return {
        "lines": topology.line_names(case),
        "splits": topology.split_names(case),
        "verdict": f"{words[:1].upper()}{words[1:]} {verdict}.",
        "baseline_cost": baseline.cost,
        "switched_cost": switched.cost,
        "saving": baseline.cost - switched.cost,
        "baseline_loss_mw": baseline.loss_mw,
        "switched_loss_mw": switched.loss_mw,
        "min_voltage": switched.min_voltage,
        "max_voltage": switched.max_voltage,
        "baseline_penalty": baseline.penalty,
        "switched_penalty": switched.penalty,
    }


def money_in_ac(baseline: Figures, switched: Figures, penalty: str = "penalty") -> str:
    saving, relief = baseline.cost - switched.cost, baseline.penalty - switched.penalty
    money = f"{'saves' if saving >= 0 else 'loses'} ${abs(saving):,.2f} in AC"
    if abs(relief) >= LEAST_SAVING:
        link = "and" if (saving >= 0) == (relief > 0) else "but"
        money += f" {link} {'avoids' if relief > 0 else 'adds'} ${abs(relief):,.2f} of {penalty}"
    return money


def with_margin_said(table: pd.DataFrame, margin_pu: float) -> pd.DataFrame:
    """Every verdict that was reached with wider voltage limits than the case's says so."""
    if not margin_pu:
        return table
    said = f" (voltage limits widened by {margin_pu:g} p.u.)."
    return table.assign(verdict=table.verdict.str.removesuffix(".") + said)


def _verdict(comparison: Comparison) -> str:
    """What follows the switching's name in a sentence."""
    money = money_in_ac(figures_of(comparison.baseline), figures_of(comparison.switched), "overload penalty")
    return {
        "saves": money,
        "costs_more": money,
        "new_overload": f"{money}, and overloads a line or an interface more than the baseline does",
        "no_change": "changes nothing in AC",
        "switched_not_solved": f"is unconfirmed, as Ipopt found no solution with it, {NO_PROOF}",
        "baseline_not_solved": "solves in AC, but its saving is unknown, as Ipopt found no solution "
        f"without it, {NO_PROOF}",
        "neither_solved": f"is unconfirmed, as Ipopt found no solution with it or without, {NO_PROOF}",
    }[comparison.status]


def _decision(hour: AcTrials, proposed: Topology, kept: Topology, words: str) -> dict[str, Any]:
    """The status and the verdict: what was kept, and why."""
    if kept and kept == proposed:
        return {
            "status": "kept",
            "verdict": f"Kept the first choice: {words} {_verdict(hour.tried[kept])}.",
        }
    if not proposed:
        why = "the first choice opened nothing"
    else:
        why = f"the first choice {_verdict(hour.tried[proposed])}"
        if hour.passed(proposed):
            why += ", yet the day's schedule is better without it"
    if kept:
        verdict = f"Fell back on {words}, which {_verdict(hour.tried[kept])}; {why}."
        return {"status": "next_best", "verdict": verdict}
    others = [topology for topology in hour.tried if topology != proposed]
    if any(map(hour.passed, others)):
        why += "; another saves in AC, but does not fit the day's schedule"
    elif others:
        why += f"; no other saves in AC, of {len(others)} tried"
    return {"status": "baseline", "verdict": f"Fell back on the baseline: {why}."}
