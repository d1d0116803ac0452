"""The rules by which a switched hour is no worse in AC than its baseline, as control rooms judge it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from math import inf
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from ruc.ac.network import AcNetwork
from ruc.ac.opf.point import OperatingPoint
from ruc.ac.opf.problem import EnforcedState
from ruc.ac.security import VIOLATION_TOLERANCE_MW
from ruc.ac.violations import SecurityAnalysis, Violation
from ruc.model.violation_caps import HourViolations, past_caps
from ruc.network.states import NO_OUTAGE, State
from ruc.runtime.step_options import AcOptions

LEAST_SAVING = 0.01
COST_TOLERANCE = 1e-7
"""A share of an hour's cost. Two solves of one OPF can differ by nearly this much."""
SHORTFALL_TOLERANCE_MW = 0.01


class Refusal(NamedTuple):
    """A broken rule. ``value`` is the switched hour's, and ``allowed`` the furthest that would pass."""

    rule: str
    value: float = np.nan
    allowed: float = np.nan
    outage: int = NO_OUTAGE
    element: int = -1
    waits: bool = False
    """Whether the rule is broken in the state that waits for the outage's remedy."""

    @property
    def is_of_power_flow(self) -> bool:
        """Whether a power flow after an outage broke the rule, and not the OPF itself."""
        return self.rule in ("no_solution", "voltage", "overload")

    @property
    def severity(self) -> float:
        """How far the rule is broken, as a share of its limit. With no power flow it is infinite."""
        return float(np.nan_to_num(abs(self.value / self.allowed - 1), nan=inf))


def least_saving(objective: float) -> float:
    return max(LEAST_SAVING, COST_TOLERANCE * abs(objective))


class Rules:
    """The rules for one hour, whose limits come from its baseline."""

    def __init__(self, baseline: SecurityAnalysis, options: AcOptions, must_save: bool = True) -> None:
        self.baseline, self.options, self.must_save = baseline.point, options, must_save
        self._before: dict[int, dict[tuple[str, int], float]] = defaultdict(dict)
        for each in baseline.violations:
            self._before[each.outage][each.kind, each.element] = each.value

    @property
    def most_support_mvar(self) -> float:
        return self.baseline.deficit_mvar + self.options.support_tolerance

    def saves(self, point: OperatingPoint) -> bool:
        saving = self.baseline.objective - point.objective
        return not self.must_save or saving >= least_saving(self.baseline.objective)

    @property
    def caps(self) -> HourViolations:
        """The baseline's violations. Each has a little room, since Ipopt needs an interior."""
        overload_mw, column_mw = self.baseline.violations
        return HourViolations(_with_room(overload_mw), _with_room(column_mw))

    def exceeds_caps(self, point: OperatingPoint) -> bool:
        return not self.options.allow_violations and point.violations.exceed(
            self.baseline.violations, VIOLATION_TOLERANCE_MW
        )

    def intact_refusals(self, point: OperatingPoint, violations: Sequence[Violation]) -> list[Refusal]:
        refusals = (
            [] if self.saves(point) else [Refusal("costs_more", point.objective, self.baseline.objective)]
        )
        if point.deficit_mvar > self.most_support_mvar:
            refusals.append(Refusal("support", point.deficit_mvar, self.most_support_mvar))
        if point.shortfall_mw > self.baseline.shortfall_mw + SHORTFALL_TOLERANCE_MW:
            refusals.append(Refusal("reserve", point.shortfall_mw, self.baseline.shortfall_mw))
        if self.options.hard_limits:
            return refusals
        return refusals + [
            Refusal("new_overload", each.value, each.limit, NO_OUTAGE, each.element)
            for each in violations
            if each.outage == NO_OUTAGE
            and each.kind != "support"
            and (each.kind, each.element) not in self._before[NO_OUTAGE]
        ]

    def cap_refusals(self, network: AcNetwork, point: OperatingPoint) -> Iterator[Refusal]:
        """The violations past their caps, in MW. The element is a bus, a line or an interface, or none."""
        for limit, mw in point.violations.overload_mw.items():
            if limit.outage in network.switched.armed:
                yield Refusal("remedy_overload", mw, 0.0, limit.outage, limit.monitor, limit.waits)
        if not self.exceeds_caps(point):
            return
        overload_mw, column_mw = point.violations
        before, resources = self.baseline.violations, network.hour.resources
        for column in past_caps(column_mw, before.column_mw, VIOLATION_TOLERANCE_MW):
            amounts_mw = column_mw[column], before.column_mw.get(column, 0.0)
            if (injection := resources.injection[:, np.searchsorted(resources.columns, column)]).nnz:
                rule = "unserved" if injection.data[0] > 0 else "surplus"
                yield Refusal(rule, *amounts_mw, element=network.bar_of_node[injection.indices[0]])
            else:
                yield Refusal("one_reserve", *amounts_mw)
        for limit in past_caps(overload_mw, before.overload_mw, VIOLATION_TOLERANCE_MW):
            amounts_mw = overload_mw[limit], before.overload_mw.get(limit, 0.0)
            yield Refusal("more_overload", *amounts_mw, limit.outage, limit.monitor)

    def outage_refusals(self, network: AcNetwork, violations: Sequence[Violation]) -> list[Refusal]:
        """The broken rules, the worst first.

        An outage with no solution in the baseline can break none, unless the dispatch counts on its remedy.
        """
        refusals, state_of = [], attrgetter("outage", "waits")
        for (outage, waits), own in groupby(sorted(violations, key=state_of), key=state_of):
            if ("no_solution", -1) in self._before[outage] and not network.topology.remedy_of(outage):
                continue
            _, voltage_pu, limit_mva, _ = self.limits_in(network, State.of(network.topology, outage, waits))
            for _, kind, element, value, *_ in own:
                least, most = voltage_pu[:, element] if kind == "voltage" else (0.0, limit_mva[element])
                if not least <= value <= most:
                    refusals.append(Refusal(kind, value, np.clip(value, least, most), outage, element, waits))
        return sorted(refusals, key=lambda each: -each.severity)

    def limits_in(self, network: AcNetwork, state: State) -> EnforcedState:
        """The limits after an outage. Both bars of a split bus must meet the voltage limits of the bus."""
        options, rating_mva = self.options, network.hour.limit_mva[state.rating]
        band = [[options.outage_min_voltage], [options.outage_max_voltage]]
        voltage_pu, limit_mva = np.tile(band, network.hour.grid.own_buses).astype(float), rating_mva.copy()
        for (kind, element), value in self._before[state.outage].items():
            if kind == "voltage":
                is_high = value > options.outage_max_voltage
                voltage_pu[int(is_high), element] = value + options.voltage_tolerance * (1 if is_high else -1)
            elif kind == "overload":
                limit_mva[element] = max(limit_mva[element], value)
        limit_mva += np.where(np.isfinite(rating_mva), rating_mva, 0.0) * options.loading_tolerance / 100
        return EnforcedState(state, voltage_pu[:, network.bus_of_bar], limit_mva)


def _with_room(amounts_mw: Mapping[Any, float]) -> dict[Any, float]:
    return {key: mw and mw + VIOLATION_TOLERANCE_MW / 2 for key, mw in amounts_mw.items()}
