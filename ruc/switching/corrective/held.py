"""An hour with its dispatch held, in DC: its flows after an outage and a remedy, and the remedy's candidates.

Candidates are screened in the network after the outage, as if that were an hour of its own. Each overload
takes the place of a shadow price, so that a ranking favours the actions that relieve the most.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ruc.model.lp.chords import NO_BREAKPOINTS
from ruc.model.lp.hour_block import SolvedHour
from ruc.network.grid import Grid
from ruc.network.limits import Limit
from ruc.network.ratings import Ratings
from ruc.network.state_flows import Loading, StateFlows
from ruc.network.states import Rating, State
from ruc.network.switched import SwitchedGrid, switched_grid
from ruc.network.topology import Action, Remedy, Topology
from ruc.switching.corrective.beam import Left
from ruc.switching.dc_evaluator import DcProblem, DcTrial
from ruc.switching.rules import ActionRules

LEAST_OVERLOAD_MW = 1e-4
LEAST_OVERLOAD_SHARE = 1e-4

Screen = Callable[..., Iterable[Action]]
"""The candidates for a problem and a trial. A further keyword, ``count``, overrides their number."""


@dataclass(frozen=True, eq=False, kw_only=True)
class HeldHour:
    grid: Grid
    ratings: Ratings
    rules: ActionRules
    offer_price: np.ndarray
    can_inject: np.ndarray
    topology: Topology
    """The preventive actions."""
    injection_mw: np.ndarray
    control_mw: np.ndarray
    excused: np.ndarray
    """By monitor: the share of its rating that a limit may reach if it is broken with no outage, or 0."""
    lost: Sequence[int] = ()
    """Only while the network after an outage is screened."""

    @classmethod
    def of(cls, problem: DcProblem, hour: SolvedHour) -> "HeldHour":
        """An hour whose dispatch would count on its remedies. The LP has no rows after a closing or a tap."""
        return cls(
            grid=problem.grid,
            ratings=problem.ratings,
            rules=problem.rules.without_settings(),
            offer_price=problem.offer_price,
            can_inject=problem.can_inject,
            topology=hour.topology.preventive,
            injection_mw=hour.injection_mw,
            control_mw=hour.control_mw,
            excused=np.zeros(len(problem.ratings.overload_price)),
        )

    def excusing(self, loadings: np.ndarray, tolerance_pct: float) -> "HeldHour":
        """The hour in which a limit that these loadings break need only be no worse, within a tolerance."""
        shares = np.pad(loadings, (0, len(self.excused) - len(loadings)))
        return replace(
            self, excused=np.where(shares > 1 + LEAST_OVERLOAD_SHARE, shares + tolerance_pct / 100, 0)
        )

    @cached_property
    def switched(self) -> SwitchedGrid:
        return switched_grid(self.grid, self.topology)

    @cached_property
    def loading(self) -> Loading:
        flows_mw = self.switched.with_open_flows(self.injection_mw, self.control_mw)
        return Loading(self.switched, self.ratings, flows_mw, self.control_mw)

    def is_cut_by(self, outage: int) -> bool:
        """Whether an outage splits the network only because of the preventive actions."""
        return not (self.switched.admissible or self.switched.having_lost(outage).admissible)

    def permits(self, remedy: Remedy) -> bool:
        return self.rules.permit_remedy(self.switched, remedy)

    def after(self, remedy: Remedy) -> StateFlows:
        """The flows after a remedy, under the emergency ratings. With no steps, those after its outage."""
        topology = self.topology.adding(*remedy.steps)
        return StateFlows(self.loading, State(topology, remedy.outage, Rating.EMERGENCY))

    def overloads_mw(self, remedy: Remedy) -> dict[Limit, float]:
        return self.broken_mw(self.after(remedy))

    def broken_mw(self, flows: StateFlows) -> dict[Limit, float]:
        """A state's overloads, less what is excused."""
        found = flows.overloads_mw(LEAST_OVERLOAD_MW)
        for limit, mw in found.items():
            side, monitor = int(limit.direction < 0), limit.monitor
            if self.excused[monitor] and monitor not in flows.switched.opened:
                allowed_mw = self.excused[monitor] * self.ratings.limit_mw[Rating.EMERGENCY, side, monitor]
                found[limit] = min(mw, flows.directed_mw[side, monitor] - allowed_mw)
        return {limit: mw for limit, mw in found.items() if mw > LEAST_OVERLOAD_MW}

    def counted(self, loadings: np.ndarray) -> np.ndarray:
        """Loadings by monitor, with 0 for those that are excused."""
        return loadings * (loadings > self.excused[: len(loadings)])

    def after_if_allowed(self, remedy: Remedy) -> StateFlows | None:
        """The flows after a remedy, or ``None`` if its steps break a rule or ``--max-angle``."""
        if not self.permits(remedy):
            return None
        flows = self.after(remedy)
        broken = flows.overloads_mw(LEAST_OVERLOAD_MW) if remedy.steps else ()
        return None if any(each.monitor in flows.switched.opened for each in broken) else flows

    def candidates(
        self, remedy: Remedy, screen: Screen, overloads_mw: Mapping[Limit, float] | None = None
    ) -> list[Action]:
        """The actions that might follow a remedy's steps, to relieve its overloads in DC or some others."""
        flows = self.after(remedy)
        network = flows.switched.having_lost(remedy.outage)
        given = self.broken_mw(flows) if overloads_mw is None else overloads_mw
        excess_mw = {
            Limit.intact(limit.monitor, limit.direction): mw
            for limit, mw in given.items()
            if limit.monitor not in network.opened
        }
        ratings = replace(self.ratings, limit_mw=self.ratings.limit_mw[[Rating.EMERGENCY] * len(Rating)])
        limits, weights = tuple(excess_mw), np.array(list(excess_mw.values()))
        prices = network.combine(limits, ratings).price_effects(network.grid, weights)
        hour = SolvedHour(
            topology=network.topology,
            injection_mw=self.injection_mw,
            control_mw=self.control_mw,
            flows_mw=flows.flows_mw * network.closed,
            limits=limits,
            shadow_prices=weights,
            violations_mw=weights,
            overload_penalty=0.0,
            tangents=(),
            breakpoints=NO_BREAKPOINTS,
            energy=np.zeros_like(prices),
            congestion=prices,
            loss=np.zeros_like(prices),
            control_prices=np.zeros_like(self.control_mw),
        )
        problem = replace(self, grid=network.grid, ratings=ratings, lost=self.switched.lost_in(remedy.outage))
        return list(screen(problem, DcTrial(0.0, hour, np.zeros(0))))


def left_in_dc(hour: HeldHour, remedy: Remedy) -> Left | None:
    """The sum of the overloads after a remedy in MW, or ``None`` if the rules refuse the remedy."""
    if not hour.permits(remedy):
        return None
    flows = hour.after(remedy)
    overload_mw = sum(flows.overloads_mw(LEAST_OVERLOAD_MW).values())
    return Left(round(overload_mw, 4), len(remedy.steps), round(flows.loadings.max(initial=0), 6))
