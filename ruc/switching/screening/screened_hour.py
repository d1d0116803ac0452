"""A solved hour as screening reads it: the states in which a limit binds, and the rankings' snapshot."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from candidate_screening import Snapshot
from ruc.network.grid import Grid
from ruc.network.limits import as_arrays
from ruc.network.ratings import Ratings
from ruc.network.state_flows import Loading, StateFlows
from ruc.network.states import Rating, State
from ruc.network.switched import SwitchedGrid
from ruc.switching import tuning
from ruc.switching.dc_evaluator import DcTrial
from ruc.switching.rules import ActionRules


class ScreenedProblem(Protocol):
    """The part of an hour's problem that screening reads."""

    @property
    def grid(self) -> Grid: ...

    @property
    def ratings(self) -> Ratings: ...

    @property
    def rules(self) -> ActionRules: ...

    @property
    def offer_price(self) -> np.ndarray: ...

    @property
    def can_inject(self) -> np.ndarray: ...

    @property
    def lost(self) -> Sequence[int]:
        """The lines that an outage has just taken. Each still counts as one of the two lines on its bar."""
        ...


class BindingState(NamedTuple):
    flows: StateFlows
    prices: np.ndarray
    """The part of each bus's LMP that comes from this state's limits."""
    shadow_prices: np.ndarray
    """By monitor, signed by direction."""


class ScreenedHour:
    """The screening of lines and the screening of splits share one of these, and so its factors."""

    def __init__(self, problem: ScreenedProblem, trial: DcTrial) -> None:
        self.problem, self.solved = problem, trial.hour
        self.switched = SwitchedGrid(problem.grid, trial.topology)

    @cached_property
    def _loading(self) -> Loading:
        return Loading(self.switched, self.problem.ratings, self.solved.flows_mw, self.solved.control_mw)

    @cached_property
    def binding_states(self) -> list[BindingState]:
        """The states whose limits have the highest sum of shadow prices, the highest first."""
        grid, solved, binding = self.switched.grid, self.solved, self.solved.binding
        monitor, outage, direction, rating = as_arrays(binding)
        sums = self.switched.combine(binding, self.problem.ratings)
        all_shadow_prices = solved.shadow_prices[solved.shadow_prices != 0]
        state_numbers = (outage + 1) * len(Rating) + rating
        weight = np.bincount(state_numbers, all_shadow_prices)
        highest = np.argsort(-weight, kind="stable")[: tuning.MOST_OUTAGES_IN_ESTIMATE]
        states = []
        for is_own in highest[weight[highest] > 0, None] == state_numbers:
            shadow_prices = all_shadow_prices * is_own
            states.append(
                BindingState(
                    StateFlows(self._loading, binding[is_own.argmax()].state(solved.topology)),
                    sums.price_effects(grid, shadow_prices),
                    np.bincount(monitor, direction * shadow_prices, grid.line_count + len(grid.interfaces)),
                )
            )
        return states

    def priced_flows(self) -> Iterator[np.ndarray]:
        """For each binding state, and for losses: 4 by lines, as ``_priced`` gives them."""
        grid, solved = self.switched.grid, self.solved
        for flows, prices, shadow_prices in self.binding_states:
            own = shadow_prices[: grid.line_count].copy()
            for shadow_price, terms in zip(shadow_prices[grid.line_count :], grid.interfaces, strict=True):
                for line, weight in terms:
                    own[line] += shadow_price * weight
            yield self._priced(flows, prices, own)
        if solved.tangents:
            marginal_losses = 2 * grid.loss_per_mw2 * solved.flows_mw
            intact = StateFlows(self._loading, State.of(solved.topology))
            yield self._priced(intact, solved.loss, solved.energy[self.switched.ends[0]] * marginal_losses)

    def _priced(self, flows: StateFlows, bus_prices: np.ndarray, line_prices: np.ndarray) -> np.ndarray:
        """Each line's flow, the cost of one more MW on the line, and its upper and lower limit."""
        (from_bus, to_bus), closed = self.switched.ends, flows.closed
        priced = np.array([flows.flows_mw, bus_prices[from_bus] - bus_prices[to_bus] + line_prices]) * closed
        limits_mw = np.where(closed, flows.bounds_mw[:, : len(closed)], np.inf)
        return np.vstack([priced, limits_mw * [[1], [-1]]])

    @cached_property
    def snapshot(self) -> Snapshot:
        """The hour as the rankings take it: the case's own lines, with each second bar as a further bus."""
        problem, solved, switched = self.problem, self.solved, self.switched
        grid, own = switched.grid, slice(problem.grid.own_lines)
        monitor, _, direction, _ = as_arrays(solved.limits)
        on_line = np.flatnonzero(monitor < grid.own_lines)
        shadow_price, violation_mw = np.zeros((2, grid.own_lines))
        np.add.at(shadow_price, monitor[on_line], (direction * solved.shadow_prices)[on_line])
        np.maximum.at(violation_mw, monitor[on_line], solved.violations_mw[on_line])
        offer_price, (bars, nodes) = problem.offer_price.copy(), switched.ends[:, grid.own_lines :]
        np.add.at(offer_price, bars, problem.offer_price[nodes])
        forward_mw, backward_mw = problem.ratings.limit_mw[..., own].swapaxes(0, 1)
        limits_mw = np.where(solved.flows_mw[own] < 0, backward_mw, forward_mw)
        # The arrays are copies, since a user's ranking may write to them.
        return Snapshot(
            from_bus=switched.ends[0, own].copy(),
            to_bus=switched.ends[1, own].copy(),
            susceptance=(grid.susceptance * switched.closed)[own],
            flow_mw=solved.flows_mw[own].copy(),
            may_open=problem.rules.may_open(switched)[own],
            shadow_price=shadow_price * switched.closed[own],
            violation_mw=violation_mw,
            price=solved.prices,
            offer_price=offer_price,
            limit_mw=limits_mw[Rating.NORMAL],
            emergency_limit_mw=limits_mw[Rating.EMERGENCY],
            line_names=grid.line_names.copy(),
            bus_names=grid.bus_names.copy(),
        )
