"""DC proposes, AC disposes: one hour's topology is accepted, or refused with the rule that it breaks.

Before it refuses, the validator seeks set-points that pass, by preventive security-constrained AC OPF: the
states that failed join the OPF with AC equations of their own. On a large grid that takes minutes, so the
voltage limits of the buses that failed are tightened instead. Only the power flows judge the result.

With hard limits, as under ``--ac-check``, the validator solves one OPF and seeks no other set-points.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ruc.ac.hour import AcHour
from ruc.ac.network import AcNetwork, Source
from ruc.ac.opf.point import OperatingPoint
from ruc.ac.opf.problem import EnforcedState, Opf
from ruc.ac.opf.solve import ADAPTIVE, BRIEF, FLAT, PATIENT, WARM, Attempt, solve_opf
from ruc.ac.power_flow import PowerFlows
from ruc.ac.rules import Refusal, Rules
from ruc.ac.security import VIOLATION_TOLERANCE_MW
from ruc.ac.violations import SecurityAnalysis, in_batches, intact_analysis, outage_violations
from ruc.network.limits import Limit
from ruc.network.state_flows import Loading, StateFlows
from ruc.network.states import State
from ruc.network.topology import UNSWITCHED, Topology
from ruc.runtime.step_options import AcOptions

MOST_REPAIRS = 3
ENFORCED_A_REPAIR = 2
MOST_BUSES_TO_ENFORCE = 500
LEAST_ENFORCED_LOADING = 0.5
"""In an enforced state, the ratings of the less loaded lines would be half of the OPF's rows."""
SUPPORT_MARGIN_MVAR = 10 * VIOLATION_TOLERANCE_MW
MARGIN = 0.002
"""A repair aims this far inside the limits, in p.u. of voltage and of a rating. It doubles each time."""


@dataclass(frozen=True, eq=False)
class Verdict:
    analysis: SecurityAnalysis | None
    """After a refusal, it may lack the violations of some outages."""
    refusal: Refusal | None = None
    enforced: tuple[int, ...] = ()
    """The outages for which the set-points were moved."""
    opfs: int = 1
    """The work, with an OPF counted once for each state of the network in it."""
    power_flows: int = 0


@dataclass(frozen=True, eq=False)
class AcValidator:
    hour: AcHour
    baseline: SecurityAnalysis
    options: AcOptions
    is_recommitted: bool = False
    """Whether the hour has other units than its baseline. Then the day must save, and the hour need not."""

    def judge(
        self,
        topology: Topology,
        binding: Sequence[Limit] = (),
        suspects: Sequence[int] = (),
        source: Source | None = None,
    ) -> Verdict:
        """``binding`` are the topology's limits in DC, and ``suspects`` the outages that refused others."""
        return _Trial(self, AcNetwork(self.hour, topology, source), suspects).run(binding)


def solve_hour(
    hour: AcHour, options: AcOptions, topology: Topology = UNSWITCHED, binding: Sequence[Limit] = ()
) -> SecurityAnalysis | None:
    """An hour's OPF from a flat start, with no power flows after outages."""
    network = AcNetwork(hour, topology)
    points = operating_points(network, options, binding)
    return intact_analysis(network, points[-1]) if points else None


def operating_points(
    network: AcNetwork, options: AcOptions, binding: Sequence[Limit]
) -> list[OperatingPoint]:
    """The OPF's solution, if any. Under ``--ac-commit``, a second follows one that buys support or reserve.

    The second redispatches at nearly any cost to do without them. A snapshot is first solved with no support
    at all: its grid ran with none, and the OPF would buy some only to trim the penalties on overloads.
    """
    opf = Opf.of(network, options, binding)
    if network.hour.is_snapshot and (
        point := solve_opf(replace(opf, most_support_mvar=0.0), None, [FLAT]).solution
    ):
        return [point]
    if (point := solve_opf(opf).solution) is None:
        return []
    if opf.hard_limits or not (options.ac_commit and (point.deficit_mvar or point.shortfall_mw)):
        return [point]
    opf = replace(opf, limits=point.limits, total_support_mvar=0.0, total_shortfall_mw=0.0)
    return [point, solve_opf(opf, point, [WARM, ADAPTIVE]).solution or point]


class _Trial:
    def __init__(self, validator: AcValidator, network: AcNetwork, suspects: Sequence[int]) -> None:
        self.network, self.suspects, self.options = network, suspects, validator.options
        self.rules = Rules(validator.baseline, validator.options, must_save=not validator.is_recommitted)
        self.opfs = self.power_flows = 0

    def run(self, binding: Sequence[Limit]) -> Verdict:
        baseline = self.rules.baseline
        # A baseline that paid to do without support must not lose to an OPF that uses the tolerance.
        aim_mvar = baseline.deficit_mvar if self.options.ac_commit else self.rules.most_support_mvar
        opf = replace(
            Opf.of(self.network, self.options, [*baseline.limits, *binding]),
            total_support_mvar=max(0.0, min(aim_mvar, self.rules.most_support_mvar - SUPPORT_MARGIN_MVAR)),
            total_shortfall_mw=baseline.shortfall_mw,
            most_support_mvar=0.0 if self.network.hour.is_snapshot and not baseline.deficit_mvar else np.inf,
        )
        attempts = [WARM, FLAT, PATIENT] if opf.hard_limits else [ADAPTIVE if self.rules.must_save else FLAT]
        if (point := self._solve(opf, baseline, attempts)) is None:
            return self._verdict(None, Refusal("not_solved"))
        first, refusals = self._check(point)
        if not refusals or not refusals[0].is_of_power_flow:
            return self._verdict(first, *refusals[:1])
        repair = self._enforce if self.network.bus_count <= MOST_BUSES_TO_ENFORCE else self._tighten
        opf = replace(opf, most_support_mvar=self._most_support_mvar(point))
        return repair(opf, point, refusals) or self._verdict(first, refusals[0])

    def _most_support_mvar(self, point: OperatingPoint) -> np.ndarray:
        """Support stands for a deficit, so no repair may buy it at a further bus only to pass an outage."""
        had_mvar = np.zeros(self.network.bus_count)
        had_mvar[: self.network.hour.grid.own_buses] = self.rules.baseline.support_mvar
        either = np.array([point.support_mvar, had_mvar])
        return np.maximum([either.max(axis=0), -either.min(axis=0)], 0.0)

    def _enforce(self, opf: Opf, point: OperatingPoint, refusals: Sequence[Refusal]) -> Verdict | None:
        enforced: dict[tuple[int, bool], Refusal] = {}
        overloaded: list[int] = []
        for repair in range(MOST_REPAIRS):
            for refusal in refusals:
                if len(enforced) < ENFORCED_A_REPAIR * (repair + 1):
                    enforced.setdefault((refusal.outage, refusal.waits), refusal)
            overloaded += [each.element for each in refusals if each.rule == "overload"]
            margin = MARGIN * 2**repair
            states = tuple(self._enforced(each, point, overloaded, margin) for each in enforced.values())
            opf = replace(opf, limits=point.limits, enforced=states)
            if (moved := self._solve(opf, point, [BRIEF])) is None:
                return None
            point, (analysis, refusals) = moved, self._check(moved)
            if not refusals:
                return replace(
                    self._verdict(analysis), enforced=tuple(dict.fromkeys(outage for outage, _ in enforced))
                )
            if not refusals[0].is_of_power_flow:
                return None
        return None

    def _tighten(self, opf: Opf, point: OperatingPoint, refusals: Sequence[Refusal]) -> Verdict | None:
        """Constraint tightening: an outage moves a voltage by about as much from any set-point nearby."""
        least_pu, most_pu = self.network.circuit.voltage_pu.copy()
        for repair in range(MOST_REPAIRS):
            if any(each.rule != "voltage" for each in refusals):
                return None
            for _, value, allowed, _, bus, _ in refusals:
                bound_pu, margin = point.voltage_pu[bus] + allowed - value, MARGIN / 2 * 2**repair
                if value > allowed:
                    most_pu[bus] = np.clip(bound_pu - margin, least_pu[bus], most_pu[bus])
                else:
                    least_pu[bus] = np.clip(bound_pu + margin, least_pu[bus], most_pu[bus])
            opf = replace(opf, limits=point.limits, voltage_pu=np.array([least_pu, most_pu]))
            if (moved := self._solve(opf, point, [WARM, BRIEF])) is None:
                return None
            point, (analysis, refusals) = moved, self._check(moved, going_on_after="voltage")
            if not refusals:
                return self._verdict(analysis)
        return None

    def _enforced(
        self, refusal: Refusal, point: OperatingPoint, overloaded: list[int], margin: float
    ) -> EnforcedState:
        """A refusal's state, with the ratings of the lines that are well loaded in DC or were overloaded."""
        network, state = self.network, State.of(self.network.topology, refusal.outage, refusal.waits)
        allowed = self.rules.limits_in(network, state)
        no_controls = np.zeros(network.hour.grid.control_count)
        hour = Loading(network.switched, network.hour.ratings, point.flows_mw, no_controls)
        flows_mw = StateFlows(hour, state).flows_mw
        is_loaded = np.abs(flows_mw[: len(allowed.limit_mva)]) >= LEAST_ENFORCED_LOADING * allowed.limit_mva
        is_loaded[overloaded] = True
        return allowed._replace(
            voltage_pu=allowed.voltage_pu + np.array([[margin], [-margin]]),
            limit_mva=np.where(is_loaded, allowed.limit_mva * (1 - margin), np.inf),
            overvoltage=refusal.rule == "voltage" and refusal.value > refusal.allowed,
        )

    def _solve(self, opf: Opf, near: OperatingPoint, attempts: Sequence[Attempt]) -> OperatingPoint | None:
        """An OPF whose solution saves by a new violation is solved again within the baseline's caps."""
        self.opfs += 1 + len(opf.enforced)
        point = solve_opf(opf, near, attempts).solution
        if point is None or opf.caps or opf.hard_limits:
            return point
        if self.rules.saves(point) and self.rules.exceeds_caps(point):
            return (
                self._solve(replace(opf, limits=point.limits, caps=self.rules.caps), point, [BRIEF]) or point
            )
        return point

    def _check(
        self, point: OperatingPoint, going_on_after: str = ""
    ) -> tuple[SecurityAnalysis, list[Refusal]]:
        """The check stops at the first batch of states that breaks any rule but ``going_on_after``."""
        violations = intact_analysis(self.network, point).violations
        refusals = [
            *self.rules.intact_refusals(point, violations),
            *self.rules.cap_refusals(self.network, point),
        ]
        if self.options.runs_outages and not refusals:
            flows = PowerFlows(self.network, point)
            for states in in_batches(self._likeliest_first(point)):
                self.power_flows += len(states)
                violations += (found := outage_violations(flows, states, self.options))
                refusals += self.rules.outage_refusals(self.network, found)
                if any(each.rule != going_on_after for each in refusals):
                    break
        return SecurityAnalysis(point, violations), refusals

    def _likeliest_first(self, point: OperatingPoint) -> list[State]:
        """The suspects and the outages with a limit in the OPF, then by the lost lines' change in MVA."""
        change_mva = np.abs(point.loading_mva - self.rules.baseline.loading_mva)
        first, lost = (
            {*self.suspects, *(limit.outage for limit in point.limits)},
            self.network.switched.grid.outages,
        )
        return sorted(
            self.network.outage_states,
            key=lambda state: (state.outage not in first, -change_mva[list(lost[state.outage])].sum()),
        )

    def _verdict(self, analysis: SecurityAnalysis | None, refusal: Refusal | None = None) -> Verdict:
        return Verdict(analysis, refusal, (), self.opfs, self.power_flows)
