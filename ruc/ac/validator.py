"""DC proposes, AC disposes: one hour's topology is accepted, or refused with the rule that it breaks.

Before it refuses, it looks for set-points that pass, by preventive security-constrained AC OPF: the outages
that failed join the OPF with AC equations of their own. On a large grid that takes minutes, so the voltage
limits of the buses that failed are tightened instead. Only the power flows judge the result.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ruc.ac.network import AcNetwork
from ruc.ac.power_flow import PowerFlows
from ruc.ac.rules import AcState, Refusal, Rules
from ruc.ac.scheduled import ScheduledHour
from ruc.ac.soft_opf import NOISE_MW, SetPoints, solve_soft_opf
from ruc.ac.soft_terms import GuardedOutage, SoftTerms
from ruc.ac.violations import in_batches, intact_violations, outage_violations, outages_of
from ruc.network.limits import Limit
from ruc.network.states import NO_OUTAGE
from ruc.network.topology import UNSWITCHED, Topology
from ruc.runtime.step_options import AcOptions
from ruc.solver.outcome import Outcome

MOST_REPAIRS = 3
GUARDED_A_REPAIR = 2
MOST_GUARDED_BUSES = 500
MARGIN = 0.002
"""In p.u. of voltage and of a rating, inside what the rules allow. It doubles with each repair."""


@dataclass(frozen=True, eq=False)
class Verdict:
    state: AcState | None
    """The last that was solved. After a refusal, it may lack the violations of some outages."""
    refusal: Refusal | None = None
    guarded: tuple[int, ...] = ()
    """The outages for which the set-points were moved."""
    opfs: int = 1
    """The work, with an OPF counted once for each state of the network in it."""
    power_flows: int = 0


@dataclass(frozen=True, eq=False)
class AcValidator:
    hour: ScheduledHour
    baseline: AcState
    options: AcOptions

    def judge(
        self, topology: Topology, binding: Sequence[Limit] = (), suspects: Sequence[int] = ()
    ) -> Verdict:
        """``binding`` are its limits in DC, and ``suspects`` the outages that refused other topologies."""
        return _Trial(self, AcNetwork(self.hour, topology), suspects).run(binding)


def baseline_point(hour: ScheduledHour, binding: Sequence[Limit], options: AcOptions) -> Outcome[SetPoints]:
    return solve_soft_opf(
        AcNetwork(hour, UNSWITCHED), SoftTerms(options.support_price, lodf_limits(hour, binding))
    )


def lodf_limits(hour: ScheduledHour, limits: Iterable[Limit]) -> tuple[Limit, ...]:
    """Those of some DC limits that the AC OPF has no row of its own for, each once."""
    grid = hour.grid
    return tuple(
        limit
        for limit in dict.fromkeys(limits)
        if limit.monitor >= grid.line_count or (limit.outage != NO_OUTAGE and limit.monitor < grid.own_lines)
    )


class _Trial:
    def __init__(self, validator: AcValidator, network: AcNetwork, suspects: Sequence[int]) -> None:
        self.network, self.suspects, self.options = network, suspects, validator.options
        self.rules = Rules(validator.baseline, validator.options)
        self.opfs = self.power_flows = 0

    def run(self, binding: Sequence[Limit]) -> Verdict:
        baseline = self.rules.baseline
        terms = SoftTerms(
            self.options.support_price,
            lodf_limits(self.network.hour, [*baseline.limits, *binding]),
            total_support_mvar=max(0.0, self.rules.most_support_mvar - 10 * NOISE_MW),
            total_shortfall_mw=baseline.shortfall_mw,
        )
        if (point := self._solve(terms, baseline, ("flat",))) is None:
            return self._verdict(None, Refusal("not_solved"))
        first, refusals = self._check(point)
        if not refusals or not refusals[0].is_of_power_flow:
            return self._verdict(first, *refusals[:1])
        repair = self._guard if self.network.bus_count <= MOST_GUARDED_BUSES else self._tighten
        terms = replace(terms, most_support_mvar=self._most_support_mvar(point))
        return repair(terms, point, refusals) or self._verdict(first, refusals[0])

    def _most_support_mvar(self, point: SetPoints) -> np.ndarray:
        """Support is what the grid lacks, so none may be bought at a further bus only to pass an outage."""
        had_mvar = np.zeros(self.network.bus_count)
        had_mvar[: self.network.hour.grid.own_buses] = self.rules.baseline.support_mvar
        either = np.array([point.support_mvar, had_mvar])
        return np.maximum([either.max(axis=0), -either.min(axis=0)], 0.0)

    def _guard(self, terms: SoftTerms, point: SetPoints, refusals: Sequence[Refusal]) -> Verdict | None:
        guarded: dict[int, Refusal] = {}
        for repair in range(MOST_REPAIRS):
            for each in refusals:
                if len(guarded) < GUARDED_A_REPAIR * (repair + 1):
                    guarded.setdefault(each.outage, each)
            inside = tuple(self._inside(each, MARGIN * 2**repair) for each in guarded.values())
            terms = replace(terms, limits=point.limits, guarded=inside)
            if (moved := self._solve(terms, point, ("brief",))) is None:
                return None
            point, (state, refusals) = moved, self._check(moved)
            if not refusals:
                return replace(self._verdict(state), guarded=tuple(guarded))
            if not refusals[0].is_of_power_flow:
                return None
        return None

    def _tighten(self, terms: SoftTerms, point: SetPoints, refusals: Sequence[Refusal]) -> Verdict | None:
        """Constraint tightening: an outage moves a voltage by about as much from any set-point nearby."""
        least_pu, most_pu = self.network.circuit.voltage_pu.copy()
        for repair in range(MOST_REPAIRS):
            if any(each.rule != "voltage" for each in refusals):
                return None
            for _, value, allowed, _, bus in refusals:
                bound_pu, margin = point.voltage_pu[bus] + allowed - value, MARGIN / 2 * 2**repair
                if value > allowed:
                    most_pu[bus] = np.clip(bound_pu - margin, least_pu[bus], most_pu[bus])
                else:
                    least_pu[bus] = np.clip(bound_pu + margin, least_pu[bus], most_pu[bus])
            terms = replace(terms, limits=point.limits, voltage_pu=np.array([least_pu, most_pu]))
            if (moved := self._solve(terms, point, ("warm", "brief"))) is None:
                return None
            point, (state, refusals) = moved, self._check(moved, going_on_after="voltage")
            if not refusals:
                return self._verdict(state)
        return None

    def _inside(self, refusal: Refusal, margin: float) -> GuardedOutage:
        allowed = self.rules.limits_after(self.network, refusal.outage)
        return allowed._replace(
            voltage_pu=allowed.voltage_pu + np.array([[margin], [-margin]]),
            limit_mva=allowed.limit_mva * (1 - margin),
            too_high=refusal.rule == "voltage" and refusal.value > refusal.allowed,
        )

    def _solve(self, terms: SoftTerms, near: SetPoints, attempts: Sequence[str]) -> SetPoints | None:
        """A solution that saves by a new violation is solved again within the caps, if it can be."""
        self.opfs += 1 + len(terms.guarded)
        point = solve_soft_opf(self.network, terms, near, attempts).solution
        if point and not terms.caps and self.rules.saves(point) and self.rules.exceeds_caps(point):
            capped = replace(terms, limits=point.limits, caps=self.rules.caps)
            return self._solve(capped, point, ("brief",)) or point
        return point

    def _check(self, point: SetPoints, going_on_after: str = "") -> tuple[AcState, list[Refusal]]:
        """It stops at the first batch of outages that breaks a rule other than that one."""
        violations = intact_violations(self.network, point)
        refusals = [
            *self.rules.intact_refusals(point, violations),
            *self.rules.cap_refusals(self.network, point),
        ]
        if self.options.runs_outages and not refusals:
            flows = PowerFlows(self.network, point)
            for outages in in_batches(self._likeliest_first(point)):
                self.power_flows += len(outages)
                violations += (found := outage_violations(flows, outages, self.options))
                refusals += self.rules.outage_refusals(self.network, found)
                if any(each.rule != going_on_after for each in refusals):
                    break
        return AcState(point, violations), refusals

    def _likeliest_first(self, point: SetPoints) -> list[int]:
        """The suspects, those with a limit in the OPF, and then by the change in the lost lines' loading."""
        change_mva, lost = (
            np.abs(point.loading_mva - self.rules.baseline.loading_mva),
            self.network.hour.grid.outages,
        )
        first = {*self.suspects, *(limit.outage for limit in point.limits)}
        return sorted(
            outages_of(self.network),
            key=lambda outage: (outage not in first, -change_mva[list(lost[outage])].sum()),
        )

    def _verdict(self, state: AcState | None, refusal: Refusal | None = None) -> Verdict:
        return Verdict(state, refusal, (), self.opfs, self.power_flows)
