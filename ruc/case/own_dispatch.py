"""A snapshot's own dispatch, and the distributed slack by which its units take up an imbalance."""

from dataclasses import dataclass, replace

import numpy as np

from ruc.case.case import Case
from ruc.case.controls import delivered_mw
from ruc.case.costs import Piecewise, Polynomial
from ruc.case.graph import find_islands
from ruc.case.parts import Unit
from ruc.case.series import at, by_period

LEAST_IMBALANCE_MW = 1e-9


def has_own_dispatch(case: Case) -> bool:
    return bool(case.units) and all(unit.dispatch_mw is not None for unit in case.units)


def has_no_costs(case: Case) -> bool:
    return has_own_dispatch(case) and all(unit.cost == Polynomial() for unit in case.units)


def pays_for_redispatch(unit: Unit) -> bool:
    """Whether the unit's curve is that of a redispatch price, which only stands in for a true cost."""
    return isinstance(unit.cost, Piecewise) and (unit.dispatch_mw, 0.0) in unit.cost.points[1:-1]


def with_own_reactive_limits(case: Case) -> Case:
    """The case in which each unit has the reactive limits of its own dispatch."""
    units = (
        replace(
            unit,
            min_mvar=unit.min_mvar if unit.dispatch_min_mvar is None else unit.dispatch_min_mvar,
            max_mvar=unit.max_mvar if unit.dispatch_max_mvar is None else unit.dispatch_max_mvar,
        )
        for unit in case.units
    )
    return replace(case, units=tuple(units))


def slack_weight_mw(unit: Unit, hour: int) -> float:
    if unit.participation_mw is not None:
        return unit.participation_mw
    return max(at(unit.max_mw, hour), 0) * unit.committable


@dataclass(frozen=True, eq=False)
class Slack:
    """By unit. A unit stays within its limits, and does not turn from generating to pumping or back."""

    output_mw: np.ndarray
    weight_mw: np.ndarray
    least_mw: np.ndarray
    most_mw: np.ndarray

    @classmethod
    def of(cls, case: Case, hour: int, output_mw: np.ndarray) -> "Slack":
        rows = [
            (
                slack_weight_mw(unit, hour),
                at(unit.min_mw, hour),
                max(at(unit.max_mw, hour), unit.rated_mw or -np.inf),
            )
            for unit in case.units
        ]
        weight_mw, min_mw, max_mw = np.array(rows, dtype=float).reshape(-1, 3).T
        least_mw = np.maximum(min_mw, np.where(output_mw > 0, 0, -np.inf))
        most_mw = np.minimum(max_mw, np.where(output_mw < 0, 0, np.inf))
        return cls(output_mw, weight_mw * (output_mw != 0), least_mw, most_mw)

    def sharing(self, amounts_mw: np.ndarray, island: np.ndarray) -> "Slack":
        """After each island's units share an amount. ``island`` is by unit. A full unit loses its weight."""
        output_mw, weight_mw, count = self.output_mw.copy(), self.weight_mw.copy(), len(amounts_mw)
        while True:
            left_mw = amounts_mw - np.bincount(island, output_mw - self.output_mw, count)
            total_mw = np.bincount(island, weight_mw, count)
            wanted_mw = output_mw + weight_mw * (left_mw / np.where(total_mw > 0, total_mw, np.inf))[island]
            output_mw = np.where(weight_mw > 0, np.clip(wanted_mw, self.least_mw, self.most_mw), output_mw)
            if not (is_full := np.abs(wanted_mw - output_mw) > LEAST_IMBALANCE_MW).any():
                return replace(self, output_mw=output_mw, weight_mw=weight_mw)
            weight_mw[is_full] = 0


def dc_line_flows_mw(case: Case) -> np.ndarray:
    """Periods by DC lines: the least flow that each allows, which in a snapshot is its set-point."""
    limits_mw = (
        by_period((getattr(line, end) for line in case.dc_lines), case.periods)
        for end in ("min_mw", "max_mw")
    )
    return np.clip(0.0, *limits_mw)


def balanced_mw(case: Case) -> np.ndarray:
    """Periods by units: the own dispatch, with each island's imbalance shared out. There are no losses."""
    index, sent_mw = case.bus_index, dc_line_flows_mw(case)
    pairs = [(index[line.from_bus], index[line.to_bus]) for line in case.lines]
    ends = np.array(pairs, dtype=int).reshape(-1, 2)
    arrived_mw, balanced = delivered_mw(case, sent_mw), []
    for hour, closed in enumerate(by_period((line.in_service for line in case.lines), case.periods) > 0):
        island, drawn_mw = find_islands(len(index), *ends[closed].T), case.load_mw[hour].copy()
        for line, out_mw, in_mw in zip(case.dc_lines, sent_mw[hour], arrived_mw[hour], strict=True):
            drawn_mw[index[line.from_bus]] += out_mw
            drawn_mw[index[line.to_bus]] -= in_mw
        own_mw = np.array([(unit.dispatch_mw or 0.0) * at(unit.in_service, hour) for unit in case.units])
        buses = np.array([index[unit.bus] for unit in case.units], dtype=int)
        lacking_mw = np.bincount(island, drawn_mw - np.bincount(buses, own_mw, len(index)))
        balanced.append(Slack.of(case, hour, own_mw).sharing(lacking_mw, island[buses]).output_mw)
    return np.array(balanced)
