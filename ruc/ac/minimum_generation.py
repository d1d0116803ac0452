"""Minimum generation in a load pocket: more output from its running units, to give an outage a power flow.

An outage with no power flow is a voltage collapse, which leaves no time to act. So the units rise beforehand,
where that costs less than the reactive support that would do the same.
"""

from dataclasses import replace

import numpy as np

from ruc.ac.network import AcNetwork, Source
from ruc.ac.opf.point import OperatingPoint
from ruc.ac.support import headroom_mw, least_condenser, nearest_buses, violations_with, weak_buses
from ruc.ac.validator import solve_hour
from ruc.ac.violations import SecurityAnalysis, after_every_outage
from ruc.runtime.step_options import AcOptions

HEADROOM_SHARES = (0.25, 0.5, 1.0)
"""The steps are coarse, so that a cured outage is not left at the edge of collapse."""
LEAST_HEADROOM_MW = 1.0


def with_minimum_generation(
    network: AcNetwork, analysis: SecurityAnalysis, options: AcOptions
) -> tuple[AcNetwork, SecurityAnalysis]:
    """The hour with a row for each pocket's least output, which holds in any topology, and its solution."""
    tried: set[int] = set()
    while pocket := _Pockets(network, analysis, options).best(tried):
        bus, least_mw, dollars = pocket
        tried.add(bus)
        raised = _with_least_output(network, bus, least_mw)
        if intact := solve_hour(raised.hour, options, raised.topology, analysis.point.limits):
            violations = intact.violations + after_every_outage(raised, intact.point, options)
            found, before = SecurityAnalysis(intact.point, violations), analysis.point
            is_cheaper = found.point.objective - before.objective < dollars
            if (
                is_cheaper
                and len(_collapses(found)) < len(_collapses(analysis))
                and _runs(found.point, before)
            ):
                network, analysis = raised, found
    return network, analysis


def _collapses(analysis: SecurityAnalysis) -> set[int]:
    return {each.outage for each in analysis.violations if each.kind == "no_solution"}


def _runs(point: OperatingPoint, before: OperatingPoint) -> bool:
    return (
        point.deficit_mvar <= before.deficit_mvar
        and point.shortfall_mw <= before.shortfall_mw
        and point.penalty <= before.penalty
    )


def _with_least_output(network: AcNetwork, bus: int, least_mw: float) -> AcNetwork:
    resources = network.hour.resources
    program = resources.program.with_rows(network.output[bus], np.array([least_mw]), np.array([np.inf]))
    resources = replace(resources, program=program, rows=np.r_[resources.rows, -1])
    return AcNetwork(replace(network.hour, resources=resources), network.topology)


class _Pockets:
    def __init__(self, network: AcNetwork, analysis: SecurityAnalysis, options: AcOptions) -> None:
        self.network, self.point, self.options = network, analysis.point, options
        self.collapses = _collapses(analysis)
        self.output_mw, self.headroom_mw = (
            network.output @ self.point.values,
            headroom_mw(network, self.point),
        )

    def best(self, tried: set[int]) -> tuple[int, float, float] | None:
        """The bus that cures most outages, its least output, and the cost of the support instead."""
        able = np.flatnonzero(self.headroom_mw > LEAST_HEADROOM_MW).tolist()
        near: dict[int, set[int]] = {}
        for outage in sorted(self.collapses):
            for bus in nearest_buses(self.network, self._weak_buses({outage}), able):
                near.setdefault(bus, set()).add(outage)
        cures = {bus: self._cured(bus, 1.0, outages) for bus, outages in near.items() if bus not in tried}
        if not any(cures.values()):
            return None
        bus = max(cures, key=lambda bus: len(cures[bus]))
        cured = cures[bus]
        share = next(share for share in HEADROOM_SHARES if self._cured(bus, share, cured) == cured)
        condenser = least_condenser(
            lambda source: self._cured_by(source, {}, cured) == cured, [bus, *self._weak_buses(cured)]
        )
        per_h = self.options.support_price * (condenser.max_mvar if condenser else np.inf)
        return (
            bus,
            self.output_mw[bus] + share * self.headroom_mw[bus],
            self.network.hour.resources.period_h * per_h,
        )

    def _weak_buses(self, outages: set[int]) -> list[int]:
        return [
            bus for outage in sorted(outages) for bus in weak_buses(self.network, outage, "no_solution", -1)
        ]

    def _cured(self, bus: int, share: float, outages: set[int]) -> set[int]:
        return self._cured_by(None, {bus: share * self.headroom_mw[bus]}, outages)

    def _cured_by(self, source: Source | None, more_mw: dict[int, float], outages: set[int]) -> set[int]:
        left = violations_with(source, self.network, self.point, outages, self.options, more_mw)
        return outages - {each.outage for each in left if each.kind == "no_solution"}
