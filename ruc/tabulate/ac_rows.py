"""A row of the tables ``ac`` and ``ac_trials``: an hour's AC figures under a topology, and its status."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from ruc.ac.rules import LEAST_SAVING
from ruc.ac.violations import SecurityAnalysis
from ruc.case import Case
from ruc.case.node_breaker import NodeBreakerCase
from ruc.network.topology import Topology

STATUS_OF_RULE = {
    "not_solved": "switched_not_solved",
    "no_baseline": "baseline_not_solved",
    "costs_more": "costs_more",
    "support": "lacks_support",
    "reserve": "lacks_reserve",
    "one_reserve": "lacks_reserve",
    "unserved": "sheds_load",
    "surplus": "has_surplus",
    "new_overload": "new_overload",
    "more_overload": "new_overload",
    "remedy_overload": "new_overload",
    "splits_imbalance": "has_surplus",
    "no_solution": "outage_not_solved",
    "voltage": "outage_voltage",
    "overload": "outage_overload",
}


class Figures(NamedTuple):
    """The figures of an AC OPF. Each is NaN, an empty cell, where the OPF has no solution."""

    cost: float = math.nan
    penalty: float = math.nan
    loss_mw: float = math.nan
    min_voltage: float = math.nan
    max_voltage: float = math.nan


def figures_of(analysis: SecurityAnalysis | None, start_costs: float = 0.0) -> Figures:
    if analysis is None:
        return Figures()
    point, voltage_pu = analysis.point, analysis.point.voltage_pu[analysis.point.energised]
    least_pu, most_pu = (min(voltage_pu, default=math.nan), max(voltage_pu, default=math.nan))
    return Figures(point.cost - start_costs, point.penalty, point.loss_mw, least_pu, most_pu)


def with_splits(columns: Sequence[str], case: Case) -> list[str]:
    """The columns, and those for the further kinds of action that the case has."""
    has_settings = bool(case.shifter_taps) or any(line.closable for line in case.lines)
    return [*columns, *["splits"] * isinstance(case, NodeBreakerCase), *["settings"] * has_settings]


def compared(
    case: Case, topology: Topology, baseline: Figures, switched: Figures, verdict: str
) -> dict[str, Any]:
    """``verdict`` follows the topology's name in a sentence."""
    words = topology.in_words(case) or "the new commitment"
    return {
        "lines": topology.line_names(case),
        "splits": topology.split_names(case),
        "settings": Topology(topology.settings).in_words(case),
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
